//! The close of a billing cycle, and the donation that rounds its bill up.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::claim::CLAIMED;
use super::{Accrual, Book, Claim, FinanceCharge, Part, Parts};
use crate::credit::journal::{Heading, Kind, Posting};
use crate::credit::terms::Terms;
use crate::values::money::offset;

/// How a bill's amount is made up.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Statement {
    pub accrued: Accrual,
    /// What is owed from before: what earlier bills still ask for, late fees, and what no bill has asked for yet.
    pub carried: Decimal,
    pub interest: Decimal,
    pub fees: Decimal,
    pub principal: Decimal,
    pub plans: Decimal,
    pub donation: Decimal,
    /// The sum of the above, less what a surplus settled at once.
    pub amount: Decimal,
}

/// What the customer was told on a billing day that is past, and so the most that a replay can ask of them.
/// The default is a day without a bill.
#[derive(Clone, Debug, Default)]
pub struct Billed {
    fee: Decimal,
    asked: Parts,
}

impl Billed {
    /// `issued` is the book as the bill left it, and `fee` what has not been given back of the bill's fee.
    pub fn new(issued: &Book, fee: Decimal) -> Self {
        let own = issued.claims.iter().filter(|claim| claim.billed == issued.today);
        let asked: Parts = own.flat_map(|claim| CLAIMED.map(|part| (part, claim.get(part)))).collect();
        Self { fee, asked: asked.with(Part::Donation, issued.owed(Part::Donation)) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Donation {
    pub amount: Decimal,
    pub lapses: NaiveDate,
}

impl Book {
    /// Charges the cycle's interest and fee, and works out what its bill asks for: all that the terms allow, or
    /// for a day that is played again, no more than was `billed`.
    pub fn close_cycle(&mut self, terms: &Terms, billed: Option<&Billed>) -> (Vec<Posting>, Statement) {
        let (today, due) = (self.today, terms.due_date(self.today));
        let told = |part: Part, amount: Decimal| billed.map_or(amount, |billed| amount.min(billed.asked.get(part)));
        let mut postings = Vec::from_iter(self.write_off_trifle(terms));
        let (is_trifle, carried) = (self.is_trifle(terms), self.asked_through(today) + self.unasked.sum());

        let accrued = std::mem::take(&mut self.accrued);
        postings.extend(self.charge(FinanceCharge::Interest, "Interest", accrued.debt_interest(terms)));
        postings.extend(self.charge(FinanceCharge::Interest, "Penalty interest", accrued.penalty_interest(terms)));
        let fee = if is_trifle || self.deceased || self.principal().is_zero() { Decimal::ZERO } else { terms.bill_fee };
        let fees = billed.map_or(fee, |billed| fee.min(billed.fee));
        postings.extend(self.charge(FinanceCharge::BillFee, "Bill fee", fees));

        let mut plans = self.plans.take(today);
        offset(&mut self.plans_prepaid, &mut plans);
        self.raise(Part::Plans, plans);
        let unasked = self.unasked_principal();
        let principal = told(Part::Purchases, if is_trifle { unasked } else { principal_part(terms, unasked) });
        let mut claim = Claim { principal, ..Claim::empty(today, due) };
        for (part, owed) in self.unasked.clone().iter() {
            claim.add(part, self.unasked.take(part, &mut told(part, owed)));
        }
        self.carry_trifle(terms, &mut claim);
        self.claims.extend(Some(claim).filter(|claim| !claim.total().is_zero()));
        self.note_trifle(terms, due);

        self.next_bill = terms.billing_day.first_after(today);
        let rounding = rounding_up(self.asked_through(today), terms.donation_round_to);
        let donation =
            if self.donating && !is_trifle && !self.deceased { told(Part::Donation, rounding) } else { Decimal::ZERO };
        postings.extend(self.ask_donation(terms, donation));
        self.open_grace(today, due);

        self.merge_old_claims();
        self.principal.merge_past_due(terms, today, &self.claims);
        let (interest, amount) = (accrued.interest(terms), self.asked_through(today));
        (postings, Statement { accrued, carried, interest, fees, principal, plans, donation, amount })
    }

    /// It lapses before any later document could ask for it again.
    fn ask_donation(&mut self, terms: &Terms, amount: Decimal) -> Option<Posting> {
        if amount.is_zero() {
            return None;
        }
        let due = terms.due_date(self.today);
        let first_reminder = terms.reminder_days.get().first().map(|days| due + Days::new((*days).into()));
        let lapses = first_reminder.map_or(self.next_bill, |day| day.min(self.next_bill));
        self.note_later(self.today, Part::Donation, amount);
        let legs = self.earn(Heading::Charity, amount, |book| book.donation = Some(Donation { amount, lapses }));
        Some(Posting::new(Kind::Donation, "Charity donation", self.today, legs))
    }

    pub(super) fn drop_lapsed_donation(&mut self) -> Option<Posting> {
        let amount = self.donation.as_ref().filter(|donation| donation.lapses <= self.today)?.amount;
        self.note_donation_dropped(amount);
        let legs = self.earn(Heading::Charity, -amount, |book| book.donation = None);
        Some(Posting::new(Kind::Donation, "Unpaid donation dropped", self.today, legs))
    }
}

fn principal_part(terms: &Terms, unasked: Decimal) -> Decimal {
    let least = terms.minimum_amount.max(terms.currency.minor_unit());
    terms.currency.round_half_up(terms.minimum_percent.of(unasked)).max(least).min(unasked)
}

/// What `amount` lacks to be a multiple of `step`.
fn rounding_up(amount: Decimal, step: Decimal) -> Decimal {
    amount.checked_rem(step).map_or(Decimal::ZERO, |over| (step - over) % step)
}
