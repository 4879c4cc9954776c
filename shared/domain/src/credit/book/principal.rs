//! What is left of purchases.
//!
//! Purchases that first show on the same bill start to bear interest on the same day, and are
//! repaid next to each other, so one sum per bill tells all that the rules need. Sums whose
//! interest-free time is over merge, unless an unpaid bill showed the one and not the other.

use std::collections::BTreeMap;

use chrono::{Months, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::Claim;
use crate::credit::terms::Terms;
use crate::values::money::offset;

/// Past that the oldest lot joins the sum of its bill.
const MOST_LOTS: usize = 50;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Principal {
    /// By the date of the first bill that shows them.
    #[serde(flatten)]
    sums: BTreeMap<NaiveDate, Decimal>,
    /// The day of the first purchase that went into each sum, where that is known.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    since: BTreeMap<NaiveDate, NaiveDate>,
    /// The oldest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    lots: Vec<Lot>,
}

/// What has come back of a purchase, from a dispute or a plan. It has its own first day of interest.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Lot {
    pub bought: NaiveDate,
    /// The first bill to show it again.
    pub bill: NaiveDate,
    /// The last bill that showed it before its dispute began or its plan ended, if that was not past due when it came back.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shown: Option<NaiveDate>,
    pub left: Decimal,
    pub free_until: Option<NaiveDate>,
}

impl Lot {
    /// Whether it was bought before that bill and was still free at it, and so bears interest no later than its sum.
    fn is_ahead_of(&self, bill: NaiveDate) -> bool {
        self.bought < bill && self.free_until >= Some(bill)
    }

    pub fn was_on(&self, bill: NaiveDate) -> bool {
        self.bill <= bill || self.shown.is_some_and(|until| is_shown_on(bill, [self.bought, until]))
    }
}

/// Whether a purchase is in that bill's balance, if bills show it until the second day.
pub(super) fn is_shown_on(bill: NaiveDate, [bought, until]: [NaiveDate; 2]) -> bool {
    bought < bill && bill <= until
}

impl Principal {
    pub fn total(&self) -> Decimal {
        self.shown_by(NaiveDate::MAX)
    }

    pub fn get(&self, bill: NaiveDate) -> Decimal {
        self.sums.get(&bill).copied().unwrap_or_default()
    }

    /// What is left of the purchases that the bill of that date had in its balance.
    pub fn shown_by(&self, bill: NaiveDate) -> Decimal {
        self.sums.range(..=bill).map(|(_, left)| left).sum::<Decimal>() + self.in_lots(|lot| lot.bill <= bill)
    }

    /// The bills whose sums can have something left of a purchase of that day.
    pub fn sums_with(&self, bought: NaiveDate) -> impl Iterator<Item = NaiveDate> {
        self.bills().filter(move |bill| *bill > bought && self.since.get(bill) <= Some(&bought))
    }

    pub fn in_lots(&self, is_counted: impl Fn(&Lot) -> bool) -> Decimal {
        self.lots.iter().filter(|lot| is_counted(lot)).map(|lot| lot.left).sum()
    }

    pub fn first_lot(&self, bought: NaiveDate) -> Option<&Lot> {
        self.lots.iter().find(|lot| lot.bought == bought)
    }

    pub fn add_lot(&mut self, lot: Lot) {
        self.lots.extend(Some(lot).filter(|lot| !lot.left.is_zero()));
        if self.lots.len() > MOST_LOTS {
            let oldest = self.lots.remove(0);
            self.add(oldest.bill, Some(oldest.bought), oldest.left);
        }
    }

    pub fn repay_lots(&mut self, is_chosen: impl Fn(&Lot) -> bool, money: &mut Decimal) {
        self.lots.iter_mut().filter(|lot| is_chosen(lot)).for_each(|lot| _ = offset(&mut lot.left, money));
        self.lots.retain(|lot| !lot.left.is_zero());
    }

    /// Nothing of `amount` was bought before `since`.
    pub fn add(&mut self, bill: NaiveDate, since: Option<NaiveDate>, amount: Decimal) {
        let since = if self.sums.contains_key(&bill) { self.since.remove(&bill).min(since) } else { since };
        self.since.extend(since.map(|since| (bill, since)));
        *self.sums.entry(bill).or_default() += amount;
    }

    /// Repays the oldest first, and leaves in `money` what was not needed.
    pub fn repay(&mut self, money: &mut Decimal) {
        for (bill, mut left) in std::mem::take(&mut self.sums) {
            self.repay_lots(|lot| lot.bill <= bill || lot.is_ahead_of(bill), money);
            offset(&mut left, money);
            self.sums.extend((!left.is_zero()).then_some((bill, left)));
        }
        self.repay_lots(|_| true, money);
        self.since.retain(|bill, _| self.sums.contains_key(bill));
    }

    /// Repays the purchases of one bill, then the oldest. A sum that has merged is in the next one.
    pub fn repay_from(&mut self, bill: NaiveDate, money: &mut Decimal) {
        if let Some((_, left)) = self.sums.range_mut(bill..).next() {
            offset(left, money);
        }
        self.repay(money);
    }

    /// Takes out what is left of all that was in that bill's balance, and returns it. Nothing in the other sums is older then.
    pub fn take_balance(&mut self, bill: NaiveDate) -> Decimal {
        self.since.retain(|own, _| *own > bill);
        self.since.values_mut().for_each(|since| *since = bill.max(*since));
        let sums = self.sums.extract_if(..=bill, |_, _| true).map(|(_, left)| left);
        sums.chain(self.lots.extract_if(.., |lot| lot.was_on(bill)).map(|lot| lot.left)).sum()
    }

    pub fn bills(&self) -> impl Iterator<Item = NaiveDate> {
        self.sums.keys().copied()
    }

    /// For a bill that comes on another day.
    pub fn redate(&mut self, from: NaiveDate, to: NaiveDate) {
        self.move_sum(from, to);
        self.lots.iter_mut().filter(|lot| lot.bill == from).for_each(|lot| lot.bill = to);
    }

    pub fn sum_of(&self, is_counted: impl Fn(NaiveDate) -> bool) -> Decimal {
        self.sums.iter().filter(|(bill, _)| is_counted(**bill)).map(|(_, left)| left).sum()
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
                self.move_sum(*older, *newer);
            }
        }
    }

    /// Gives each claim its share of a sum that was merged regardless of it. That changes no interest.
    pub fn unmerge(&mut self, terms: &Terms, day: NaiveDate, claims: &[Claim]) {
        let Some(merged) = self.past_due(terms, day).first().copied() else {
            return;
        };
        let mut left = self.sums.remove(&merged).unwrap_or_default();
        for claim in claims.iter().filter(|claim| claim.billed < merged) {
            self.add(claim.billed, None, offset(&mut left, &mut claim.principal.clone()));
        }
        self.add(merged, None, left);
        self.sums.retain(|_, left| !left.is_zero());
    }

    /// For sums that are not dated. One that is not past due has not merged, and so has only its own cycle's purchases.
    pub fn date_by_cycles(&mut self, terms: &Terms, day: NaiveDate) {
        let unmerged = self.sums.keys().filter(|bill| terms.due_date(**bill) >= day);
        self.since.extend(unmerged.map(|bill| (*bill, terms.billing_day.in_month_of(*bill - Months::new(1)))));
    }

    fn move_sum(&mut self, from: NaiveDate, to: NaiveDate) {
        if let Some(left) = self.sums.remove(&from) {
            let since = self.since.remove(&from);
            self.add(to, since, left);
        }
    }

    fn past_due(&self, terms: &Terms, day: NaiveDate) -> Vec<NaiveDate> {
        self.sums.keys().copied().take_while(|bill| terms.due_date(*bill) < day).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::values::money::Currency;

    #[test]
    fn a_merged_sum_gives_each_older_bill_what_that_asks_for() {
        let terms = Terms::standard(Currency::parse("SEK").unwrap());
        let bill = |month| NaiveDate::from_ymd_opt(2027, month, 15).unwrap();
        let claims = [(1, 200), (2, 190), (3, 180)].map(|(month, principal)| Claim {
            principal: principal.into(),
            ..Claim::empty(bill(month), terms.due_date(bill(month)))
        });
        let mut principal = Principal::default();
        principal.add(bill(2), None, 4000.into());
        principal.unmerge(&terms, bill(3), &claims);
        assert_eq!([1, 2, 3].map(|month| principal.get(bill(month))), [200, 3800, 0].map(Decimal::from));
    }
}
