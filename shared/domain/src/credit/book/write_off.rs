//! Debt that staff give up, and the money that comes for it afterwards.

use rust_decimal::Decimal;

use super::{Accrual, Book, Part};
use crate::credit::journal::{Heading, Kind, Legs, Posting};
use crate::credit::terms::Terms;

/// What the customer owed, and where the lender takes the loss of it.
pub const LOSSES: [(Heading, Heading); 3] = [
    (Heading::Principal, Heading::CreditLosses),
    (Heading::InterestDue, Heading::InterestIncome),
    (Heading::FeesDue, Heading::FeeIncome),
];

const CHARGES: [Part; 3] = [Part::BillFees, Part::Interest, Part::LateFees];

impl Book {
    /// The lender's side of the write-offs by staff, and of the recoveries.
    pub fn lost(&self) -> &Legs {
        &self.lost
    }

    pub fn written_off(&self) -> Decimal {
        self.lost.sum() + self.recovered()
    }

    pub fn recovered(&self) -> Decimal {
        -self.lost.get(Heading::Recoveries)
    }

    /// What the lender keeps of any money that comes. A write-off of part of a debt only forgives it.
    pub fn left_to_recover(&self) -> Decimal {
        if self.recovering { self.lost.sum() } else { Decimal::ZERO }
    }

    /// It takes what a payment would settle. `None` takes all there is, and so more or less after late news; the
    /// interest that is not billed yet is then never charged. If late news leaves a part too little to take, the rest waits
    /// as a surplus for what open disputes hold.
    pub(super) fn write_off(&mut self, amount: Option<Decimal>) -> Legs {
        let (debt, charges) = (self.debt().max(Decimal::ZERO), CHARGES.map(|part| (part, self.owed(part))));
        let most = (self.debt() + self.held()).max(Decimal::ZERO);
        let customers = self.record(|book| book.surplus += amount.map_or(debt, |amount| amount.min(most)));
        charges.into_iter().for_each(|(part, before)| self.note_written_off(part, before - self.owed(part)));
        if amount.is_none() {
            self.accrued = Accrual::default();
            self.recovering |= !debt.is_zero();
            self.end_pause();
        }
        let lenders: Legs = LOSSES.into_iter().map(|(owed, loss)| (loss, -customers.get(owed))).collect();
        let lenders = lenders.with(Heading::CreditLosses, -customers.get(Heading::Surplus));
        self.note_forgiven(&lenders);
        self.lost = std::mem::take(&mut self.lost).plus(&lenders);
        customers.plus(&lenders)
    }

    /// The next bill's interest needs its own money, and so does a dispute that may be lost.
    pub(super) fn recover(&mut self, terms: &Terms) -> Option<Posting> {
        self.recovering &= !self.lost.sum().is_zero();
        let left = Some(self.left_to_recover()).filter(|left| !left.is_zero())?;
        let amount = left.min(self.surplus - self.held() - self.unbilled_interest(terms));
        (amount > Decimal::ZERO).then(|| {
            self.lost.add(Heading::Recoveries, -amount);
            self.recovering = amount < left;
            let legs = self.record(|book| book.surplus -= amount).with(Heading::Recoveries, -amount);
            Posting::new(Kind::Recovery, "Counted towards the debt that was written off", self.today, legs)
        })
    }
}
