//! Paying a bill's whole balance by its due date leaves nothing of that balance.
//!
//! Money settles what bills ask for first, and that can be a later bill's fee, a donation or a new plan's part. Once the debt
//! is no more than what has come after a bill, its balance has been paid, and whatever is left of it changes places with
//! what the money went to.

use rust_decimal::Decimal;

use super::grace::is_rounding_up;
use super::{Book, Grace, Hold, Part, Parts};
use crate::credit::terms::Terms;
use crate::values::money::offset;

impl Book {
    /// Clears each balance that has now been paid. A donation that was left out lapses.
    pub(super) fn honour_graces(&mut self, terms: &Terms) {
        let (mut newer_plans, mut all_paid) = (None, Vec::new());
        for place in 0..self.graces.len() {
            // The plans in an older balance that has been paid are not coming any more.
            let grace = &mut self.graces[place];
            let planned = grace.later.get(Part::Plans);
            grace.coming =
                newer_plans.map_or(grace.coming, |newer: Decimal| (newer - planned).clamp(Decimal::ZERO, grace.coming));
            let (grace, next_due) = (&grace.clone(), self.graces.get(place + 1).map(|next| next.due));
            let unbilled = self.principal.get(self.next_bill);
            // Late fees that are left out must bring nothing further, so they do not spoil it.
            let older_fees = (self.late_fees - grace.optional().get(Part::LateFees)).max(grace.late_fees);
            self.leave_only(grace, self.sparing_plans(grace).with(Part::LateFees, older_fees));
            let is_cleared = self.leave_only(grace, self.sparing_plans(grace));
            if let Some(donation) = self.donation.as_mut().filter(|_| is_cleared && next_due.is_none()) {
                donation.lapses = self.today;
            }
            // Money for a later bill is not meant for this one's plans: if they share their day, or it is just that one's minimum.
            let past_minimum = self.past_later_minimum(terms, grace);
            let is_meant =
                next_due != Some(grace.due) && past_minimum != Some(Decimal::ZERO) && !self.is_for_older(terms, grace);
            if is_meant && self.leave_only(grace, grace.since().with(Part::LateFees, older_fees)) {
                if past_minimum.is_none() {
                    self.end_shown_plans(terms, grace);
                }
                // Plans that run on can yet be ended by the rest of the printed balance.
                let is_over = self.leave_only(grace, grace.since()) && past_minimum.is_none();
                all_paid.extend(is_over.then_some(grace.billed));
                newer_plans = Some(planned);
            }
            let reopened = (self.principal.get(self.next_bill) - unbilled).max(Decimal::ZERO);
            self.hold_again(grace.billed, reopened, self.today);
        }
        // What a dispute holds can come back into the balance.
        if self.held().is_zero() {
            self.graces.retain(|grace| !all_paid.contains(&grace.billed));
        }
    }

    /// If the payments have passed that bill's whole balance and met a later one's larger minimum, but for a trifle: by
    /// how much they pass that minimum.
    pub(super) fn past_later_minimum(&self, terms: &Terms, grace: &Grace) -> Option<Decimal> {
        let (bill, excess) = grace.outgrown_by?;
        let is_met = !terms.is_worth_chasing(self.claimed_through(bill));
        (is_met && !self.is_just_the_balance(terms, grace)).then_some(self.beyond_balance(grace) - excess)
    }

    /// As it was printed, or less what has been credited since, with or without what is disputed.
    fn is_just_the_balance(&self, terms: &Terms, grace: &Grace) -> bool {
        let held: Decimal = self.holds.iter().filter(|hold| hold.is_on(grace.billed)).map(Hold::held).sum();
        let beyond = self.beyond_balance(grace);
        grace.is_paid_as_printed || is_rounding_up(terms, beyond) || is_rounding_up(terms, beyond - held)
    }

    /// Whether the payments reach that bill's whole balance only with what can be meant for an older bill's lost dispute.
    fn is_for_older(&self, terms: &Terms, grace: &Grace) -> bool {
        !grace.for_older.is_zero()
            && self.beyond_balance(grace) + grace.late_fees < grace.for_older
            && !self.is_just_the_balance(terms, grace)
    }

    /// What need not be paid if the bill's plans run on. Their parts do not change places with an older bill's purchase.
    fn sparing_plans(&self, grace: &Grace) -> Parts {
        let later = grace.optional();
        let [of_plans, of_purchases] = [Part::Plans, Part::Purchases].map(|part| self.owed(part) - later.get(part));
        let spared = of_plans.min(-of_purchases).clamp(Decimal::ZERO, grace.for_older);
        later.with(Part::Plans, spared).with(Part::Purchases, -spared)
    }

    /// If the debt is no more than what came `later` than that bill, makes it consist of nothing else, and returns true.
    /// What is owed again by that waits for the next bill: the money that an earlier one asked for did come.
    fn leave_only(&mut self, grace: &Grace, later: Parts) -> bool {
        // What is paid ahead on campaigns stays paid, as it would fall due at once. A newer one's is owed as a purchase.
        let most = self.most_of_plans(&grace.plans);
        let [on_all, on_newer] =
            [&later, &grace.since()].map(|parts| (parts.get(Part::Plans) - most).max(Decimal::ZERO));
        let later = later.with(Part::Plans, -on_all).with(Part::Purchases, on_newer);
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
            let reopened = offset(&mut moved, &mut -paid);
            match part {
                Part::Plans => self.reopen_plans(&grace.plans, reopened),
                _ => self.raise_as_of(grace.billed, part, reopened),
            }
        }
        // A purchase that has come back from a dispute is paid out of its turn.
        let passed_over = self.principal.take_balance(grace.billed);
        self.raise_as_of(grace.billed, Part::Purchases, passed_over);
        self.trim_claims();
        true
    }
}
