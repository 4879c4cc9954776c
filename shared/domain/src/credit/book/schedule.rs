//! What an account's plans add to each coming bill.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::values::calendar::month_number;

/// The monthly sum, kept as its steps up and down by month number. A plan of any length is a few
/// steps, and plans that start in the same month share them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Schedule(BTreeMap<i32, Decimal>);

impl Schedule {
    /// Adds to the bill of that date. A negative amount takes back what was added.
    pub fn add(&mut self, bill: NaiveDate, amount: Decimal) {
        let month = month_number(bill);
        self.step(month, amount);
        self.step(month + 1, -amount);
    }

    /// Removes and returns the sum for the earliest bill that is still to come.
    pub fn take(&mut self, bill: NaiveDate) -> Decimal {
        let due = self.0.get(&month_number(bill)).copied().unwrap_or_default();
        self.add(bill, -due);
        due
    }

    /// Moves every sum a month on.
    pub fn postpone(&mut self) {
        self.0 = self.0.iter().map(|(month, step)| (month + 1, *step)).collect();
    }

    pub fn total(&self) -> Decimal {
        // The steps sum to zero, so the area under them does not depend on where months are counted from.
        self.0.iter().map(|(month, step)| -Decimal::from(*month) * step).sum()
    }

    /// The sum for the bills up to the one of that date.
    pub fn through(&self, bill: NaiveDate) -> Decimal {
        let end = month_number(bill) + 1;
        self.0.range(..end).map(|(month, step)| Decimal::from(end - month) * step).sum()
    }

    fn step(&mut self, month: i32, amount: Decimal) {
        let step = self.0.remove(&month).unwrap_or_default() + amount;
        if !step.is_zero() {
            self.0.insert(month, step);
        }
    }
}
