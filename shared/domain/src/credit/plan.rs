//! An amount spread over a card's coming bills.

use chrono::{Datelike, Months, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::credit::account::{Account, Effects};
use crate::credit::annuity::Installment;
use crate::credit::book::{Book, Movement};
use crate::credit::purchase_plan::PurchasePlan;
use crate::values::calendar::{BillingDay, month_number};
use crate::values::money::{Money, offset};
use crate::values::stamp::Stamp;
use crate::values::sums::Sums;
use crate::{Refusal, is_default};

pub const MOST_PARTS: u32 = 600;

/// Bounds the months that an account's schedule can span.
const MOST_YEARS_AHEAD: i32 = 100;

type ByDay = Sums<NaiveDate>;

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
    /// How much of it came to its account on each day. What format 1 lent has no day, and is older than any write-off.
    #[serde(default, skip_serializing_if = "is_default")]
    lent: ByDay,
    /// The parts that had been billed when the plan was last written. They stay as they were.
    kept: Vec<Part>,
    /// How the other parts reach bills: the card's billing day, and the earliest bill that can take
    /// one. `None` in another currency than the card's.
    bills: Option<(BillingDay, NaiveDate)>,
    /// The book's [`Book::months_postponed`] when the plan was last written. Each month more puts those parts off.
    #[serde(default, skip_serializing_if = "is_default")]
    months_postponed: u32,
    /// By how many months the plan that it replaced had been put off. Its parts reach bills that much later.
    #[serde(default, skip_serializing_if = "is_default")]
    delay: u32,
    /// For a purchase on a campaign. The rest then only describes it, for those who list plans by their outlines.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub purchase: Option<PurchasePlan>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Part {
    pub date: NaiveDate,
    pub amount: Decimal,
    /// The date of the bill that takes it.
    bill: Option<NaiveDate>,
}

/// Amounts to add to, or take from, an account's bills.
#[derive(Default)]
pub struct Replanning {
    /// By the dates of the bills.
    parts: ByDay,
    /// The same sum, by the days that it was lent.
    lent: ByDay,
}

impl Part {
    fn is_billed(&self, today: NaiveDate) -> bool {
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
        let (customer, months_postponed) = (account.customer.clone(), account.book().months_postponed());
        let (lent, kept) = (ByDay::default().with(account.today(), outline.amount.amount()), billed);
        let plan =
            Self { id, customer, issued, outline, lent, kept, bills, months_postponed, delay: 0, purchase: None };
        match plan.unkept() {
            (Some(0), rest) if rest.is_zero() => Ok(plan),
            (Some(1..), rest) if rest >= Decimal::ZERO => Ok(plan),
            (_, rest) => Err(Refusal::PlanBelowBilled {
                parts: plan.kept.len(),
                amount: account.currency().of(plan.outline.amount.amount() - rest),
            }),
        }
    }

    /// Its outline has the quote's total. `card` is one of the account's, or 0 if it has none.
    pub fn of_purchase(id: u64, card: u64, purchase: PurchasePlan, account: &Account) -> Result<Self, Refusal> {
        let (amount, concept) = (account.currency().of(purchase.quote()?.total()), purchase.description.clone());
        Ok(Self {
            id,
            customer: account.customer.clone(),
            issued: true,
            outline: Outline { card, concept, amount, start: purchase.first_bill, count: purchase.price.months },
            lent: ByDay::default(),
            kept: Vec::new(),
            bills: None,
            months_postponed: 0,
            delay: 0,
            purchase: Some(purchase),
        })
    }

    /// Takes the place of `old`, on the same account. It keeps the days on which that was lent, and unless it has a new
    /// start, the time that pauses and new billing days have given it.
    #[must_use]
    pub fn replacing(mut self, old: &Self) -> Self {
        let more = self.outline.amount.amount() - old.outline.amount.amount();
        self.lent = old.lent.clone().minus(&old.lent_last(-more)).plus(&self.lent_last(more));
        let (Some((before, _)), Some((now, _)), true) =
            (old.bills, self.bills, old.outline.start == self.outline.start)
        else {
            return self;
        };
        let [before, now] = [before, now].map(|day| month_number(day.first_on_or_after(self.outline.start)));
        let delay = (old.delay + self.months_postponed - old.months_postponed).saturating_add_signed(before - now);
        Self { delay, ..self }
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
                bill: self.bills.map(|(day, earliest)| {
                    day.in_month_of(day.first_on_or_after(date) + Months::new(self.delay)).max(earliest)
                }),
            }
        };
        self.kept.iter().copied().chain((0..count).map(part)).collect()
    }

    /// The first ones. Without the card's book, as when the card is gone, they go by their dates.
    pub fn billed_parts(&self, book: Option<&Book>, today: NaiveDate) -> Vec<Part> {
        let mut parts = self.parts();
        match book.filter(|_| self.bills.is_some()) {
            Some(book) => parts.truncate(parts.len() - self.coming(book).count()),
            None => parts.retain(|part| part.is_billed(today)),
        }
        parts
    }

    /// The parts that are yet to be billed, each with a day in the month of its bill.
    pub fn coming(&self, book: &Book) -> impl Iterator<Item = (NaiveDate, Decimal)> {
        let (delay, next) =
            (Months::new(book.months_postponed() - self.months_postponed), month_number(book.next_bill()));
        let unkept = self.parts().into_iter().skip(self.kept.len());
        unkept
            .filter_map(move |part| Some((part.bill? + delay, part.amount)))
            .filter(move |(bill, _)| month_number(*bill) >= next)
    }

    /// The same for a plan of either kind, each part with the date of its bill.
    pub fn coming_on(&self, account: &Account) -> Vec<(NaiveDate, Installment)> {
        let free = |(month, principal)| {
            (account.terms().billing_day.in_month_of(month), Installment { principal, ..Installment::default() })
        };
        match &self.purchase {
            Some(purchase) => account.coming_parts_of(purchase.entry),
            None => self.coming(account.book()).map(free).collect(),
        }
    }

    /// The same, less what has been paid ahead. That covers the earliest bills, and on each the oldest of the
    /// account's `loans` first.
    pub fn left_to_bill(&self, account: &Account, loans: &[Self]) -> Vec<(NaiveDate, Installment)> {
        let mut coming = self.coming_on(account);
        if self.purchase.is_none() {
            let older = loans.iter().filter(|loan| loan.id < self.id).flat_map(|loan| loan.coming_on(account));
            let mut before: ByDay = older.map(|(bill, part)| (bill, part.principal)).collect();
            coming.retain_mut(|(bill, part)| {
                let mut paid = (account.book().paid_ahead_from(*bill) - before.get(*bill)).max(Decimal::ZERO);
                // Parts whose dates have passed share a bill.
                before.add(*bill, part.principal);
                offset(&mut part.principal, &mut paid);
                !part.principal.is_zero()
            });
        }
        coming
    }

    /// The other account would ask for what this one has forgiven.
    pub fn check_can_leave(&self, account: &Account, stamp: &Stamp) -> Result<(), Refusal> {
        let mut without = account.clone();
        Replanning::default().dropping(self, account).apply(&mut without, self, stamp).map(drop)?;
        match without.book().written_off() < account.book().written_off() {
            true => Err(Refusal::WrittenOff("this loan cannot move to another")),
            false => Ok(()),
        }
    }

    /// When the last `amount` of it was lent.
    fn lent_last(&self, amount: Decimal) -> ByDay {
        let mut amount = amount.max(Decimal::ZERO);
        self.lent.iter().rev().map(|(day, mut lent)| (day, offset(&mut lent, &mut amount))).collect()
    }

    /// How many parts, and how much, are left beside the kept ones.
    fn unkept(&self) -> (Option<u32>, Decimal) {
        let count = u32::try_from(self.kept.len()).ok().and_then(|kept| self.outline.count.checked_sub(kept));
        (count, self.outline.amount.amount() - self.kept.iter().map(|part| part.amount).sum::<Decimal>())
    }
}

impl Replanning {
    #[must_use]
    pub fn adding(self, plan: &Plan, account: &Account) -> Self {
        self.with_coming(plan, account, Sums::plus)
    }

    #[must_use]
    pub fn dropping(self, plan: &Plan, account: &Account) -> Self {
        self.with_coming(plan, account, Sums::minus)
    }

    fn with_coming(self, plan: &Plan, account: &Account, join: fn(ByDay, &ByDay) -> ByDay) -> Self {
        let coming: ByDay = plan.coming(account.book()).collect();
        let dated = plan.lent_last(coming.sum());
        let undated = coming.sum() - dated.sum();
        Self { parts: join(self.parts, &coming), lent: join(self.lent, &dated.with(NaiveDate::default(), undated)) }
    }

    /// On a tracked card a plan records a fact, so only a loan needs available credit.
    pub fn apply(self, account: &mut Account, plan: &Plan, stamp: &Stamp) -> Result<Effects, Refusal> {
        if self.parts.is_empty() {
            return Ok(Effects::default());
        }
        if plan.issued && self.parts.sum() > Decimal::ZERO {
            account.check_credit(self.parts.sum())?;
        }
        let movement = Movement::Replan { parts: self.parts.iter().collect(), lent: self.lent.iter().collect() };
        account.enter(movement, &format!("Installments: {}", plan.outline.concept), None, stamp)
    }
}
