//! An amount spread over a card's coming bills.

use std::collections::BTreeMap;

use chrono::{Datelike, Months, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::Refusal;
use crate::credit::account::{Account, Effects};
use crate::credit::book::Movement;
use crate::values::calendar::BillingDay;
use crate::values::money::Money;
use crate::values::stamp::Stamp;

pub const MOST_PARTS: u32 = 600;

/// Bounds the months that an account's schedule can span.
const MOST_YEARS_AHEAD: i32 = 100;

/// What is asked for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Outline {
    pub card: u64,
    pub concept: String,
    pub amount: Money,
    pub start: NaiveDate,
    pub count: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub id: u64,
    pub customer: String,
    /// Whether the card is the lender's, which makes the plan a loan.
    pub issued: bool,
    pub outline: Outline,
    /// The parts that had been billed when the plan was last written. They stay as they were.
    kept: Vec<Part>,
    /// How the other parts reach bills: the card's billing day, and the earliest bill that can take
    /// one. `None` in another currency than the card's.
    bills: Option<(BillingDay, NaiveDate)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Part {
    pub date: NaiveDate,
    pub amount: Decimal,
    /// The date of the bill that takes it.
    bill: Option<NaiveDate>,
}

/// Amounts to add to, or take from, an account's bills by their dates.
#[derive(Default)]
pub struct Replanning(BTreeMap<NaiveDate, Decimal>);

impl Part {
    pub fn is_billed(&self, today: NaiveDate) -> bool {
        self.bill.is_some_and(|bill| bill <= today)
    }
}

impl Plan {
    /// `billed` is what the plan that this one replaces has had billed; they become its first parts.
    pub fn new(id: u64, outline: Outline, billed: Vec<Part>, account: &Account, issued: bool) -> Result<Self, Refusal> {
        let in_own_currency = outline.amount.currency() == account.currency();
        if !in_own_currency && (issued || !billed.is_empty()) {
            return Err(Refusal::PlanCurrency);
        }
        if outline.start.year() > account.today().year() + MOST_YEARS_AHEAD {
            return Err(Refusal::PlanTooFarAhead(MOST_YEARS_AHEAD));
        }
        let bills = in_own_currency.then(|| (account.terms().billing_day, account.book().next_bill()));
        let plan = Self { id, customer: account.customer.clone(), issued, outline, kept: billed, bills };
        match plan.unkept() {
            (Some(0), rest) if rest.is_zero() => Ok(plan),
            (Some(1..), rest) if rest >= Decimal::ZERO => Ok(plan),
            (_, rest) => Err(Refusal::PlanBelowBilled {
                parts: plan.kept.len(),
                amount: account.currency().of(plan.outline.amount.amount() - rest),
            }),
        }
    }

    /// The parts differ by at most one minor unit, the larger ones first, and sum to the total.
    pub fn parts(&self) -> Vec<Part> {
        let (Some(count @ 1..), rest) = self.unkept() else {
            return self.kept.clone();
        };
        let unit = self.outline.amount.currency().minor_unit();
        let (units, divisor) = (rest / unit, Decimal::from(count));
        let (larger, first) = (units % divisor, self.outline.count - count);
        let part = |index: u32| {
            let date = self.outline.start + Months::new(first + index);
            let units = (units - larger) / divisor + Decimal::from(u8::from(Decimal::from(index) < larger));
            Part {
                date,
                amount: units * unit,
                bill: self.bills.map(|(day, earliest)| day.first_on_or_after(date).max(earliest)),
            }
        };
        self.kept.iter().copied().chain((0..count).map(part)).collect()
    }

    pub fn billed_parts(&self, today: NaiveDate) -> Vec<Part> {
        self.parts().into_iter().filter(|part| part.is_billed(today)).collect()
    }

    /// How many parts, and how much, are left beside the kept ones.
    fn unkept(&self) -> (Option<u32>, Decimal) {
        let count = u32::try_from(self.kept.len()).ok().and_then(|kept| self.outline.count.checked_sub(kept));
        (count, self.outline.amount.amount() - self.kept.iter().map(|part| part.amount).sum::<Decimal>())
    }
}

impl Replanning {
    #[must_use]
    pub fn adding(self, plan: &Plan, today: NaiveDate) -> Self {
        self.with_unbilled(plan, today, Decimal::ONE)
    }

    #[must_use]
    pub fn dropping(self, plan: &Plan, today: NaiveDate) -> Self {
        self.with_unbilled(plan, today, Decimal::NEGATIVE_ONE)
    }

    fn with_unbilled(mut self, plan: &Plan, today: NaiveDate, sign: Decimal) -> Self {
        for part in plan.parts().into_iter().filter(|part| !part.is_billed(today)) {
            if let Some(bill) = part.bill {
                *self.0.entry(bill).or_default() += sign * part.amount;
            }
        }
        self
    }

    /// On a tracked card a plan records a fact, so only a loan needs available credit.
    pub fn apply(self, account: &mut Account, plan: &Plan, stamp: &Stamp) -> Result<Effects, Refusal> {
        let changes: Vec<(NaiveDate, Decimal)> = self.0.into_iter().filter(|(_, amount)| !amount.is_zero()).collect();
        let more: Decimal = changes.iter().map(|(_, amount)| amount).sum();
        if changes.is_empty() {
            return Ok(Effects::default());
        }
        if plan.issued && more > Decimal::ZERO {
            account.check_credit(more)?;
        }
        account.enter(Movement::Plan(changes), &format!("Installments: {}", plan.outline.concept), None, stamp)
    }
}
