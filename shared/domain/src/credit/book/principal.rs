//! What is left of purchases.
//!
//! Purchases that first show on the same bill start to bear interest on the same day, and are
//! repaid next to each other, so one sum per bill tells all that the rules need. Sums whose
//! interest-free time is over merge, unless an unpaid bill showed the one and not the other.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::Claim;
use crate::credit::terms::Terms;
use crate::values::money::offset;

/// Sums by the date of the first bill that shows them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Principal(BTreeMap<NaiveDate, Decimal>);

impl Principal {
    pub fn total(&self) -> Decimal {
        self.0.values().sum()
    }

    pub fn get(&self, bill: NaiveDate) -> Decimal {
        self.0.get(&bill).copied().unwrap_or_default()
    }

    /// What is left of the purchases that the bill of that date had in its balance.
    pub fn shown_by(&self, bill: NaiveDate) -> Decimal {
        self.0.range(..=bill).map(|(_, left)| left).sum()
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

    /// Repays the purchases of one bill, then the oldest. A sum that has merged is in the next one.
    pub fn repay_from(&mut self, bill: NaiveDate, money: &mut Decimal) {
        if let Some((_, left)) = self.0.range_mut(bill..).next() {
            offset(left, money);
        }
        self.repay(money);
    }

    pub fn bills(&self) -> impl Iterator<Item = NaiveDate> {
        self.0.keys().copied()
    }

    /// For a bill that comes on another day.
    pub fn redate(&mut self, from: NaiveDate, to: NaiveDate) {
        if let Some(left) = self.0.remove(&from) {
            self.add(to, left);
        }
    }

    pub fn sum_of(&self, is_counted: impl Fn(NaiveDate) -> bool) -> Decimal {
        self.0.iter().filter(|(bill, _)| is_counted(**bill)).map(|(_, left)| left).sum()
    }

    /// `free_until` has the sums whose time free of interest is not what the terms say.
    pub fn merge_past_due(
        &mut self,
        terms: &Terms,
        day: NaiveDate,
        claims: &[Claim],
        free_until: &BTreeMap<NaiveDate, NaiveDate>,
    ) {
        let bears = |bill: &NaiveDate| free_until.get(bill).is_none_or(|last| *last < day);
        let past_due: Vec<NaiveDate> = self.past_due(terms, day).into_iter().take_while(bears).collect();
        for (older, newer) in past_due.iter().zip(past_due.iter().skip(1)) {
            if !claims.iter().any(|claim| (older..newer).contains(&&claim.billed)) {
                let left = self.0.remove(older).unwrap_or_default();
                self.add(*newer, left);
            }
        }
    }

    /// Gives each claim its share of a sum that was merged regardless of it. That changes no interest.
    pub fn unmerge(&mut self, terms: &Terms, day: NaiveDate, claims: &[Claim]) {
        let Some(merged) = self.past_due(terms, day).first().copied() else {
            return;
        };
        let mut left = self.0.remove(&merged).unwrap_or_default();
        for claim in claims.iter().filter(|claim| claim.billed < merged) {
            self.add(claim.billed, offset(&mut left, &mut claim.principal.clone()));
        }
        self.add(merged, left);
        self.0.retain(|_, left| !left.is_zero());
    }

    fn past_due(&self, terms: &Terms, day: NaiveDate) -> Vec<NaiveDate> {
        self.0.keys().copied().take_while(|bill| terms.due_date(*bill) < day).collect()
    }
}
