//! What is left of purchases.
//!
//! Purchases that first show on the same bill start to bear interest on the same day, and are
//! repaid next to each other, so one sum per bill tells all that the rules need. Sums whose
//! interest-free time is over merge into one.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::money::offset;
use crate::terms::Terms;

/// Sums by the date of the first bill that shows them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Principal(BTreeMap<NaiveDate, Decimal>);

impl Principal {
    pub fn total(&self) -> Decimal {
        self.0.values().sum()
    }

    pub fn add(&mut self, bill: NaiveDate, amount: Decimal) {
        *self.0.entry(bill).or_default() += amount;
    }

    /// Repays the oldest first, and leaves in `money` what was not needed.
    pub fn repay(&mut self, money: &mut Decimal) {
        self.0.retain(|_, left| {
            offset(left, money);
            !left.is_zero()
        });
    }

    /// Repays the purchases of one bill, then the oldest. A sum that has merged is the oldest.
    pub fn repay_from(&mut self, bill: NaiveDate, money: &mut Decimal) {
        if let Some(left) = self.0.get_mut(&bill) {
            offset(left, money);
        }
        self.repay(money);
    }

    pub fn bearing_interest(&self, terms: &Terms, day: NaiveDate) -> Decimal {
        let bears = |bill: NaiveDate| !terms.interest_free_until_due || terms.due_date(bill) < day;
        self.0.iter().filter(|(bill, _)| bears(**bill)).map(|(_, left)| left).sum()
    }

    pub fn merge_past_due(&mut self, terms: &Terms, day: NaiveDate) {
        while let Some(second) = self.0.keys().nth(1).copied().filter(|bill| terms.due_date(*bill) < day) {
            let oldest = self.0.pop_first().map_or(Decimal::ZERO, |(_, left)| left);
            self.add(second, oldest);
        }
    }
}
