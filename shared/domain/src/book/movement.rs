//! The outside facts that move a book.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Claim};
use crate::journal::{Heading, Kind, Legs};
use crate::money::offset;
use crate::terms::Terms;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Movement {
    Purchase(Decimal),
    /// A seller's refund, by the day of each purchase that it credits.
    Credit(Vec<(NaiveDate, Decimal)>),
    Payment(Decimal),
    /// A payment towards one bill, past or coming, whatever older ones ask for.
    BillPayment(NaiveDate, Decimal),
    /// The payment in the entry of that number never happened. A replay leaves that entry out.
    Return(u64),
    Payout(Decimal),
    /// Parts of plans added to, or taken from, the bills of those dates.
    Plan(Vec<(NaiveDate, Decimal)>),
    /// Charges let go, by the day of each.
    Waiver(Charge, Vec<(NaiveDate, Decimal)>),
    Donating(bool),
}

/// What the lender can add to a debt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Charge {
    Interest,
    Fee,
    Donation,
}

impl Charge {
    pub const ALL: [Self; 3] = [Self::Interest, Self::Fee, Self::Donation];

    pub fn kind(self) -> Kind {
        match self {
            Self::Interest => Kind::Interest,
            Self::Fee => Kind::Fee,
            Self::Donation => Kind::Donation,
        }
    }

    /// The customer's heading, and the lender's.
    pub fn headings(self) -> (Heading, Heading) {
        match self {
            Self::Interest => (Heading::InterestDue, Heading::InterestIncome),
            Self::Fee => (Heading::FeesDue, Heading::FeeIncome),
            Self::Donation => (Heading::DonationDue, Heading::Charity),
        }
    }
}

impl Movement {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Purchase(_) => Kind::Purchase,
            Self::Credit(_) => Kind::Credit,
            Self::Payment(_) | Self::BillPayment(..) => Kind::Payment,
            Self::Return(_) => Kind::ReturnedPayment,
            Self::Payout(_) => Kind::Payout,
            Self::Plan(_) => Kind::Plan,
            Self::Waiver(..) => Kind::Waiver,
            Self::Donating(_) => Kind::Adjustment,
        }
    }
}

fn total(parts: &[(NaiveDate, Decimal)]) -> Decimal {
    parts.iter().map(|(_, amount)| amount).sum()
}

impl Book {
    /// Applies a movement today and returns its legs. The customer's come from how the balances
    /// changed and the lender's from the movement, so their sum checks the one against the other.
    pub fn apply(&mut self, terms: &Terms, movement: &Movement) -> Legs {
        match movement {
            Movement::Purchase(amount) => self.lend(*amount).with(Heading::Sellers, -amount),
            Movement::Payout(amount) => self.lend(*amount).with(Heading::Bank, -amount),
            Movement::Credit(parts) => {
                self.record(|book| book.credit(terms, parts)).with(Heading::Sellers, total(parts))
            }
            Movement::Payment(amount) => self.record(|book| book.surplus += amount).with(Heading::Bank, *amount),
            Movement::BillPayment(bill, amount) => {
                self.record(|book| book.pay_bill(*bill, *amount)).with(Heading::Bank, *amount)
            }
            Movement::Plan(parts) => self.record(|book| book.replan(parts)).with(Heading::Sellers, -total(parts)),
            Movement::Waiver(charge, parts) => {
                self.charge(*charge, -total(parts), |book| book.waive(*charge, total(parts)))
            }
            Movement::Donating(donating) => self.record(|book| book.donating = *donating),
            Movement::Return(_) => Legs::default(),
        }
    }

    /// Makes a change that is worth `amount` to the lender, and returns all its legs.
    pub(super) fn charge(&mut self, charge: Charge, amount: Decimal, change: impl FnOnce(&mut Self)) -> Legs {
        let (_, income) = charge.headings();
        self.earned = self.earned.clone().with(income, -amount);
        self.record(change).with(income, -amount)
    }

    /// A surplus is spent first, so a payout is lent only when the payment behind it came back.
    fn lend(&mut self, amount: Decimal) -> Legs {
        self.record(|book| book.principal.add(book.next_bill, amount))
    }

    fn credit(&mut self, terms: &Terms, parts: &[(NaiveDate, Decimal)]) {
        for &(bought, mut amount) in parts {
            self.principal.repay_from(terms.billing_day.first_after(bought), &mut amount);
            self.surplus += amount;
        }
        self.trim_claims();
    }

    /// What was paid ahead on parts that are dropped comes back.
    fn replan(&mut self, parts: &[(NaiveDate, Decimal)]) {
        parts.iter().for_each(|(bill, amount)| self.plans.add(*bill, *amount));
        let excess = (self.plans_prepaid - self.plans.total()).max(Decimal::ZERO);
        self.plans_prepaid -= excess;
        self.surplus += excess;
    }

    fn pay_bill(&mut self, bill: NaiveDate, mut money: Decimal) {
        match self.claims.iter_mut().find(|claim| claim.billed == bill) {
            Some(claim) => self.principal.repay(&mut claim.settle(&mut money)),
            None => self.principal.repay_from(bill, &mut money),
        }
        self.surplus += money;
        self.trim_claims();
    }

    /// A charge that was already paid comes back as a payment would.
    fn waive(&mut self, charge: Charge, mut amount: Decimal) {
        for Claim { interest, fees, .. } in self.claims.iter_mut().rev() {
            offset(if charge == Charge::Interest { interest } else { fees }, &mut amount);
        }
        self.surplus += amount;
    }
}
