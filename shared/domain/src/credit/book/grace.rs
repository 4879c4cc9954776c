//! Paying a bill's whole balance by its due date leaves nothing of that balance.
//!
//! Money settles what bills ask for first, and that can be a later bill's fee, a donation or a new plan's part.
//! So until a bill is due, the book keeps count of what has come after it. Once the debt is no more than that,
//! the balance has been paid, and whatever is left of it changes places with what the money went to.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Part, Parts};
use crate::is_default;
use crate::values::calendar::month_number;
use crate::values::money::offset;

/// The time from a bill to its due date.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Grace {
    pub billed: NaiveDate,
    pub due: NaiveDate,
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
}

impl Grace {
    /// What need not be paid to clear the bill, if its plans are left to run.
    fn optional(&self) -> Parts {
        positive(&self.later.clone().with(Part::Plans, self.coming))
    }
}

fn positive(parts: &Parts) -> Parts {
    parts.iter().filter(|(_, amount)| *amount > Decimal::ZERO).collect()
}

impl Book {
    /// What is left of the balance of a bill that is not past its due date, without the coming parts of plans.
    pub fn left_of_balance(&self, billed: NaiveDate) -> Decimal {
        let left = |grace: &Grace| self.debt() - grace.optional().sum() + grace.donation;
        self.graces.iter().find(|grace| grace.billed == billed).map_or(Decimal::ZERO, left).max(Decimal::ZERO)
    }

    pub(super) fn open_grace(&mut self, billed: NaiveDate, due: NaiveDate) {
        if self.debt() > Decimal::ZERO {
            let (donation, coming) = (self.owed(Part::Donation), self.coming_parts());
            let later = Parts::default().with(Part::Donation, donation);
            self.graces.push(Grace { billed, due, later, donation, coming, late_fees: self.late_fees });
        }
    }

    /// Counts a change in something that arose on `day`, for the bills that had been issued by then.
    pub(super) fn note_later(&mut self, day: NaiveDate, part: Part, amount: Decimal) {
        self.graces.iter_mut().filter(|grace| grace.billed <= day).for_each(|grace| grace.later.add(part, amount));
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

    /// Before a purchase comes `back` from a dispute to the last bill's balance. The money that has gone to later
    /// purchases meanwhile was for this one, so they are owed in its place.
    pub(super) fn reopen_later_purchases(&mut self, bought: NaiveDate, disputed: NaiveDate, back: &mut Decimal) {
        let last = self.graces.last().filter(|grace| self.is_last_bill(grace.billed));
        if let Some(grace) = last.filter(|grace| bought < grace.billed && grace.billed <= disputed) {
            let mut paid = (grace.later.get(Part::Purchases) - self.owed(Part::Purchases)).max(Decimal::ZERO);
            self.raise_as_of(grace.billed, Part::Purchases, offset(back, &mut paid));
        }
    }

    /// Clears each balance that has now been paid. A donation that was left out lapses.
    pub(super) fn honour_graces(&mut self) {
        let last_bill = self.graces.last().map(|grace| grace.billed);
        let mut newer_plans = None;
        let mut graces = std::mem::take(&mut self.graces).into_iter().peekable();
        while let Some(mut grace) = graces.next() {
            // The plans in an older balance that has been paid are not coming any more.
            let planned = grace.later.get(Part::Plans);
            grace.coming =
                newer_plans.map_or(grace.coming, |newer: Decimal| (newer - planned).clamp(Decimal::ZERO, grace.coming));
            self.graces.push(grace.clone());
            // Late fees that are left out must bring nothing further, so they do not spoil it.
            let older_fees = (self.late_fees - grace.optional().get(Part::LateFees)).max(grace.late_fees);
            self.leave_only(grace.billed, &grace.optional().with(Part::LateFees, older_fees));
            let is_cleared = self.leave_only(grace.billed, &grace.optional());
            if let Some(donation) = self.donation.as_mut().filter(|_| is_cleared && Some(grace.billed) == last_bill) {
                donation.lapses = self.today;
            }
            // Money for a later bill that is due on the same day is not meant for this one's plans.
            let shares_its_day = graces.peek().is_some_and(|next| next.due == grace.due);
            let later = positive(&grace.later);
            let has_paid_plans =
                !shares_its_day && self.leave_only(grace.billed, &later.clone().with(Part::LateFees, older_fees));
            let is_all_paid = has_paid_plans && self.leave_only(grace.billed, &later);
            newer_plans = if has_paid_plans { Some(planned) } else { newer_plans };
            // What a dispute holds can come back into the balance.
            if is_all_paid && self.held().is_zero() {
                self.graces.pop();
            }
        }
    }

    /// If the debt is no more than what came `later` than that bill, makes it consist of nothing else, and returns true.
    /// What is owed again by that waits for the next bill: the money that an earlier one asked for did come.
    fn leave_only(&mut self, billed: NaiveDate, later: &Parts) -> bool {
        // Until another bill comes, parts of plans can only have been paid ahead. Those of loans can go back to their
        // own months. Those on campaigns stay paid, as they would fall due at once.
        let (mut later, is_last_bill) = (later.clone(), self.is_last_bill(billed));
        if is_last_bill {
            let on_campaigns = later.get(Part::Plans) - self.owed(Part::Plans) - self.plans_prepaid;
            later.add(Part::Plans, -on_campaigns.max(Decimal::ZERO));
        }
        if self.debt() > later.sum() {
            return false;
        }
        let beyond = Part::ALL.map(|part| (part, self.owed(part) - later.get(part)));
        let mut moved = Decimal::ZERO;
        for (part, mut stale) in beyond.into_iter().filter(|(_, amount)| *amount > Decimal::ZERO) {
            moved += stale;
            self.lower(part, &mut stale);
        }
        // The donation is last in line, so it stays given if the payment had room for it.
        for (part, paid) in beyond.into_iter().filter(|(_, amount)| *amount < Decimal::ZERO) {
            let mut reopened = moved.min(-paid);
            moved -= reopened;
            if part == Part::Plans && is_last_bill {
                offset(&mut self.plans_prepaid, &mut reopened);
            }
            self.raise_as_of(billed, part, reopened);
        }
        true
    }

    fn is_last_bill(&self, billed: NaiveDate) -> bool {
        month_number(self.next_bill) == month_number(billed) + 1
    }
}
