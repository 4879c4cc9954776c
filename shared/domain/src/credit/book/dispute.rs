//! What is disputed is credited as a refund would be, and comes back if the seller is right.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;

use super::{Book, Part};
use crate::credit::journal::{Heading, Legs};
use crate::credit::terms::Terms;

impl Book {
    /// The sum of the open disputes. It is no part of the debt, but it uses up credit.
    pub fn disputed(&self) -> Decimal {
        self.disputed
    }

    /// The last day that is free of interest for what is left of that day's purchases, if there is one.
    pub fn purchase_free_until(&self, terms: &Terms, bought: NaiveDate) -> Option<NaiveDate> {
        self.principal.bills().find(|bill| *bill > bought).and_then(|bill| self.free_until(terms, bill))
    }

    pub(super) fn open_dispute(&mut self, bought: NaiveDate, amount: Decimal) -> Legs {
        let arrears = self.arrears();
        let legs = self.record(|book| book.credit(&[(bought, amount)]));
        if self.arrears() < arrears {
            self.put_on_probation();
        }
        legs.plus(&self.hold_disputed(amount))
    }

    /// It goes in a sum of its own, just before the next bill's, since it has its own first day of interest.
    pub(super) fn reject_dispute(&mut self, amount: Decimal, free_until: Option<NaiveDate>) -> Legs {
        let (place, yesterday) = (self.next_bill - Days::new(1), self.today - Days::new(1));
        let free_until = free_until.max(self.free_until.get(&place).copied()).unwrap_or(yesterday);
        self.free_until.insert(place, free_until);
        self.note_later(self.today, Part::Purchases, amount);
        self.record(|book| book.principal.add(place, amount)).plus(&self.hold_disputed(-amount))
    }

    pub(super) fn hold_disputed(&mut self, amount: Decimal) -> Legs {
        self.disputed += amount;
        Legs::default().with(Heading::Disputed, amount)
    }
}
