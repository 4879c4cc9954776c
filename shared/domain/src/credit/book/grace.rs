//! Until a bill is due, the book keeps count of what has come after it, to tell when its balance has been paid.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Part, Parts, PlansSince};
use crate::credit::terms::Terms;
use crate::is_default;

/// The time from a bill to its due date.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Grace {
    pub billed: NaiveDate,
    pub due: NaiveDate,
    /// Its balance as it was issued, less its donation and the payments since. Format 1 kept none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub unpaid: Option<Decimal>,
    /// Whether the payments are just that balance.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_paid_as_printed: bool,
    /// What has been added to the debt since, paid or not; and the bill's own donation, which is optional.
    #[serde(default, skip_serializing_if = "is_default")]
    pub later: Parts,
    /// That donation, unless it has been dropped.
    #[serde(default, skip_serializing_if = "is_default")]
    pub donation: Decimal,
    /// The coming parts of plans in the balance. Paying all but those clears all but those.
    #[serde(default, skip_serializing_if = "is_default")]
    pub coming: Decimal,
    /// The late fees in the balance. The same goes for those.
    #[serde(default, skip_serializing_if = "is_default")]
    pub late_fees: Decimal,
    #[serde(default, skip_serializing_if = "is_default")]
    pub plans: PlansSince,
    /// The first later bill whose minimum is more than what was left of this one's whole balance, and by how much.
    #[serde(default, skip_serializing_if = "is_default")]
    pub outgrown_by: Option<(NaiveDate, Decimal)>,
    /// What lost disputes have brought back that this bill left out, and an older one that it overlaps showed.
    /// The payments since can be meant for that.
    #[serde(default, skip_serializing_if = "is_default")]
    pub for_older: Decimal,
}

impl Grace {
    /// What need not be paid to clear the bill.
    pub fn since(&self) -> Parts {
        // The refund of what had been paid on a plan is counted among the purchases.
        let refunded = self.later.get(Part::Purchases).min(Decimal::ZERO);
        self.later.clone().with(Part::Plans, refunded).iter().filter(|(_, amount)| *amount > Decimal::ZERO).collect()
    }

    /// The same, if its plans are left to run.
    pub fn optional(&self) -> Parts {
        self.since().with(Part::Plans, self.coming)
    }

    /// For coming parts that were not in the balance, though their purchase is older.
    pub fn count_as_newer(&mut self, plan: Option<u64>, amount: Decimal) {
        self.later.add(Part::Plans, amount);
        self.plans.add(plan, amount);
        self.coming -= self.coming.min(amount);
    }
}

/// Whether so much beyond a balance is no more than a donation can be.
pub(super) fn is_rounding_up(terms: &Terms, beyond: Decimal) -> bool {
    (Decimal::ZERO..=terms.donation_round_to).contains(&beyond)
}

impl Book {
    /// What is left of the balance of a bill that is not past its due date, without the coming parts of plans.
    pub fn left_of_balance(&self, billed: NaiveDate) -> Decimal {
        let left = |grace: &Grace| self.debt() - grace.optional().sum() + grace.donation;
        self.graces.iter().find(|grace| grace.billed == billed).map_or(Decimal::ZERO, left).max(Decimal::ZERO)
    }

    /// What has been paid beyond that bill's whole balance. What disputes hold of it counts as paid.
    pub(super) fn beyond_balance(&self, grace: &Grace) -> Decimal {
        grace.since().sum() - self.debt()
    }

    /// `balance` is what the customer was told, which late news does not change.
    pub(super) fn open_grace(&mut self, billed: NaiveDate, due: NaiveDate, balance: Decimal) {
        let unasked = self.debt() - self.asked_through(billed);
        for grace in self.graces.iter_mut().filter(|grace| unasked < grace.since().sum()) {
            grace.outgrown_by = grace.outgrown_by.or(Some((billed, grace.since().sum() - unasked)));
        }
        if self.debt() > Decimal::ZERO {
            let (donation, coming) = (self.owed(Part::Donation), self.coming_parts());
            let later = Parts::default().with(Part::Donation, donation);
            let (late_fees, unpaid) = (self.late_fees, Some(balance).filter(|balance| *balance > Decimal::ZERO));
            self.graces.push(Grace { billed, due, unpaid, later, donation, coming, late_fees, ..Grace::default() });
        }
    }

    pub(super) fn note_payment(&mut self, terms: &Terms, amount: Decimal) {
        for grace in &mut self.graces {
            grace.unpaid = grace.unpaid.map(|unpaid| unpaid - amount);
            grace.is_paid_as_printed = grace.unpaid.is_some_and(|unpaid| is_rounding_up(terms, -unpaid));
        }
    }

    /// Counts a change in something that arose on `day`, for the bills that had been issued by then.
    pub(super) fn note_later(&mut self, day: NaiveDate, part: Part, amount: Decimal) {
        self.graces.iter_mut().filter(|grace| grace.billed <= day).for_each(|grace| grace.later.add(part, amount));
    }

    /// Before so much is taken off a purchase of that day, or is moved to a `plan`. It is later than the bills that were
    /// issued before it, and than those that a dispute kept it off.
    pub(super) fn note_purchase_gone(&mut self, bought: NaiveDate, amount: Decimal, plan: Option<u64>) {
        self.note_later(bought, Part::Purchases, -amount);
        for grace in self.graces.iter_mut().filter(|grace| grace.billed > bought) {
            let unshown = self.principal.in_lots(|lot| lot.bought == bought && !lot.was_on(grace.billed)).min(amount);
            grace.later.add(Part::Purchases, -unshown);
            grace.for_older -= unshown.min(grace.for_older);
            if plan.is_some() {
                grace.count_as_newer(plan, unshown);
            }
        }
    }

    /// Counts a change in the coming parts of what was bought or lent on that day.
    pub(super) fn note_coming(&mut self, day: NaiveDate, amount: Decimal) {
        self.note_later(day, Part::Plans, amount);
        let showing = self.graces.iter_mut().filter(|grace| grace.billed > day);
        showing.for_each(|grace| grace.coming = (grace.coming + amount).max(Decimal::ZERO));
    }

    pub(super) fn note_late_fee_waived(&mut self, charged: NaiveDate, amount: Decimal) {
        for grace in self.graces.iter_mut().filter(|grace| grace.billed >= charged) {
            grace.late_fees -= amount.min(grace.late_fees);
        }
    }

    /// A charge that has been written off, the oldest first, cannot change places with a balance and be owed again.
    pub(super) fn note_written_off(&mut self, part: Part, amount: Decimal) {
        let left = self.owed(part);
        for grace in &mut self.graces {
            let newer = (grace.later.get(part) - left).clamp(Decimal::ZERO, amount);
            grace.later.add(part, -newer);
            if part == Part::LateFees {
                grace.late_fees -= (amount - newer).min(grace.late_fees);
            }
        }
    }

    pub(super) fn note_donation_dropped(&mut self, amount: Decimal) {
        self.note_later(self.today, Part::Donation, -amount);
        if let Some(grace) = self.graces.last_mut() {
            grace.donation = (grace.donation - amount).max(Decimal::ZERO);
        }
    }

    /// At the start of a day.
    pub(super) fn end_graces(&mut self, terms: &Terms) {
        let today = self.today;
        let ended = Vec::from_iter(self.graces.extract_if(.., |grace| grace.due < today));
        for grace in &ended {
            self.count_paid_in_dispute(terms, grace);
            self.limit_for_older(grace.billed);
        }
        self.forget_advances();
    }
}
