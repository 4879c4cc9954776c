//! Debt that staff give up, and the money that comes for it afterwards.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::{Accrual, Book};
use crate::credit::journal::{Heading, Kind, Legs, Posting};
use crate::credit::terms::Terms;

/// What the customer owed, and where the lender takes the loss of it.
pub const LOSSES: [(Heading, Heading); 3] = [
    (Heading::Principal, Heading::CreditLosses),
    (Heading::InterestDue, Heading::InterestIncome),
    (Heading::FeesDue, Heading::FeeIncome),
];

pub(crate) const TAKEN_BACK: &str = "Write-off taken back, as the debt is cancelled";

impl Book {
    /// The lender's side of the write-offs by staff, and of the recoveries.
    pub fn lost(&self) -> &Legs {
        &self.lost
    }

    /// What write-offs have let go of under that heading, if any of them came on or after that day.
    pub(crate) fn lost_since(&self, day: NaiveDate, loss: Heading) -> Decimal {
        self.lost_until(day).map_or(Decimal::ZERO, |_| self.lost.get(loss))
    }

    /// The principal that write-offs on or after that day have let go of, as far as it has not been recovered.
    pub(crate) fn forgiven_since(&self, day: NaiveDate) -> Decimal {
        let since = self.lost_until(day).map(|earlier| self.lost.get(Heading::CreditLosses) - earlier);
        since.unwrap_or_default().min(self.lost.sum()).max(Decimal::ZERO)
    }

    /// The principal that was written off before that day, if a write-off has come since.
    fn lost_until(&self, day: NaiveDate) -> Option<Decimal> {
        self.lost_before.range(day..).next().map(|(_, lost)| *lost)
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
    /// interest that is not billed yet is then never charged.
    pub(super) fn write_off(&mut self, amount: Option<Decimal>) -> Legs {
        let (debt, prepaid) = (self.debt().max(Decimal::ZERO), self.plans_prepaid);
        let customers = self.record(|book| book.surplus += amount.map_or(debt, |amount| amount.min(debt)));
        self.lost_before.entry(self.today).or_insert(self.lost.get(Heading::CreditLosses));
        self.plans_forgiven += self.plans_prepaid - prepaid;
        if amount.is_none() {
            self.accrued = Accrual::default();
            self.recovering |= !debt.is_zero();
            self.end_pause();
        }
        let lenders: Legs = LOSSES.into_iter().map(|(owed, loss)| (loss, -customers.get(owed))).collect();
        self.lost = std::mem::take(&mut self.lost).plus(&lenders);
        customers.plus(&lenders)
    }

    /// Before a refund. What it would credit beyond the purchases that are left was not paid for, but written off.
    pub(super) fn unforgive_purchases(&mut self, parts: &[(NaiveDate, Decimal)]) -> Option<Posting> {
        let earlier = parts.iter().filter(|(bought, _)| self.lost_until(*bought).is_some());
        let beyond = earlier.map(|(_, amount)| amount).sum::<Decimal>() - self.principal.total();
        let forgiven = parts.iter().map(|(bought, _)| self.forgiven_since(*bought)).max()?;
        let place = self.principal.bills().next().unwrap_or(self.next_bill);
        self.unforgive(beyond.min(forgiven), |book, amount| book.principal.add(place, Some(book.today), amount))
    }

    /// After a won dispute. What it leaves to pay out was not paid for either, if it has been written off since the purchase.
    pub(super) fn unforgive_surplus(&mut self, bought: NaiveDate, most: Decimal) -> Legs {
        let amount = most.min(self.surplus).min(self.forgiven_since(bought));
        self.unforgive(amount, |book, amount| book.surplus -= amount).map(|posting| posting.legs).unwrap_or_default()
    }

    /// The same, before so much of the coming parts of plans is dropped.
    pub(super) fn unforgive_plans(&mut self, dropped: Decimal) -> Option<Posting> {
        self.unforgive((dropped - self.coming_free_parts()).min(self.plans_forgiven), |book, amount| {
            book.plans_forgiven -= amount;
            book.plans_prepaid -= amount;
        })
    }

    fn unforgive(&mut self, most: Decimal, owe: impl FnOnce(&mut Self, Decimal)) -> Option<Posting> {
        let amount = most.min(self.lost.get(Heading::CreditLosses)).min(self.lost.sum());
        (amount > Decimal::ZERO).then(|| {
            self.lost.add(Heading::CreditLosses, -amount);
            let left = self.lost.get(Heading::CreditLosses);
            self.lost_before.values_mut().for_each(|lost| *lost = left.min(*lost));
            let legs = self.record(|book| owe(book, amount)).with(Heading::CreditLosses, -amount);
            Posting::new(Kind::WriteOff, TAKEN_BACK, self.today, legs)
        })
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
