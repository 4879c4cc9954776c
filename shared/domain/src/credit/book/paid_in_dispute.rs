//! A bill that is paid on time stays paid, though a purchase on it was in dispute and the dispute is then lost.
//!
//! Nobody need pay what is disputed, so the money goes to other debt. The book notes how much of it would have paid the
//! purchase. If the dispute is lost it has done so after all, and what it went to is owed in the purchase's place.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Grace, Hold, MOST_OPEN_PLANS, Part, PartPayment};
use crate::is_default;
use crate::values::money::offset;

/// What has been paid on time towards a disputed purchase, and the first bill that this was for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Paid {
    billed: NaiveDate,
    amount: Decimal,
}

/// Money that a plan may have to give back.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Advance {
    /// `None` is the loans.
    plan: Option<u64>,
    amount: Decimal,
    /// The plan, once it has nothing left.
    #[serde(default, skip_serializing_if = "is_default")]
    ended: Option<PartPayment>,
}

impl Hold {
    fn paid_from(&mut self, billed: NaiveDate) -> &mut Paid {
        self.paid.get_or_insert(Paid { billed, amount: Decimal::ZERO })
    }
}

impl Book {
    /// Shares out what has been paid beyond the rest of that bill's balance, the oldest dispute first. If all of it
    /// has been paid, the plans that it showed stay paid.
    pub(super) fn count_paid_in_dispute(&mut self, grace: &Grace) {
        let shown = || self.holds.iter().filter(|hold| hold.is_on(grace.billed));
        let [billed, coming] = [Hold::billed, Hold::coming].map(|share| shown().map(share).sum::<Decimal>());
        // Late fees need not be included in a whole balance, and nor need the coming parts of plans.
        let beyond = grace.optional().sum() - self.debt();
        let mut on_billed = if beyond + grace.late_fees >= billed { billed } else { beyond.max(Decimal::ZERO) };
        let on_newer_plans = self.on_newer_plans(grace);
        let mut on_coming = (on_newer_plans.iter().sum::<Decimal>() + self.surplus - billed).max(Decimal::ZERO);
        if grace.since().sum() - self.debt() + grace.late_fees >= billed + coming {
            on_coming = coming;
            self.advances.iter_mut().rev().zip(on_newer_plans).for_each(|(advance, newer)| advance.amount = newer);
        }
        for hold in self.holds.iter_mut().filter(|hold| hold.is_on(grace.billed)) {
            let amount = offset(&mut hold.billed(), &mut on_billed) + offset(&mut hold.coming(), &mut on_coming);
            if !amount.is_zero() {
                let paid = hold.paid_from(grace.billed);
                paid.amount = paid.amount.max(amount);
            }
        }
    }

    /// After a dispute is lost. Takes from the hold what has been paid of it. Unless that is still a surplus, as much else is
    /// owed again: first what has been paid ahead on plans, and then a purchase that is as free of interest as a new one.
    pub(super) fn owe_in_place_of(&mut self, hold: &mut Hold) {
        let Some(Paid { billed, amount }) = hold.paid else {
            return;
        };
        let paid = hold.pay(amount);
        let (mut spent, mut restored) = (paid, Vec::new());
        offset(&mut self.surplus, &mut spent);
        for mut advance in std::mem::take(&mut self.advances).into_iter().rev() {
            restored.push((advance.plan, self.restore(&mut advance, &mut spent)));
            self.advances.insert(0, advance);
        }
        self.raise_as_of(billed, Part::Purchases, spent);
        // It is all new to the bills that did not show the purchase.
        for grace in self.graces.iter_mut().filter(|grace| !hold.is_on(grace.billed)) {
            grace.later.add(Part::Purchases, paid);
            for &(plan, amount) in restored.iter().filter(|_| grace.billed > hold.shown_until) {
                grace.later.add(Part::Purchases, -amount);
                grace.later.add(Part::Plans, amount);
                grace.plans.add(plan, amount);
            }
        }
        self.hold_again(billed, spent, hold.shown_until);
    }

    /// What had been paid of a disputed purchase and is owed again after all is held with the rest: whatever its plan has,
    /// and so much of the purchases since that bill as has been `reopened`. No bill after `shown_until` has shown that.
    pub(super) fn hold_again(&mut self, billed: NaiveDate, mut reopened: Decimal, shown_until: NaiveDate) {
        self.forget_paid_parts();
        for place in 0..self.holds.len() {
            let mut hold = self.holds[place].clone();
            let mut room = hold.at_stake - hold.held();
            if let Some(plan) = hold.plan {
                let [coming, billed] = self.shrink_part_payment(plan, hold.bought, &mut room);
                if hold.held().is_zero() && !coming.is_zero() {
                    hold.shown_until = hold.shown_until.min(shown_until);
                }
                // A bill that showed the rest of it did not ask for this, so there it counts as paid.
                let showing =
                    self.graces.iter_mut().filter(|grace| grace.billed > shown_until && hold.is_on(grace.billed));
                showing.for_each(|grace| grace.later.add(Part::Plans, coming));
                hold.parts = [hold.parts[0] + coming, hold.parts[1] + billed];
            }
            let purchases = if hold.bought >= billed { offset(&mut room, &mut reopened) } else { Decimal::ZERO };
            if !purchases.is_zero() {
                self.principal.repay_from(self.next_bill, &mut purchases.clone());
                let is_later = |bill: NaiveDate| bill <= hold.bought || bill > shown_until;
                let graces = self.graces.iter_mut().filter(|grace| is_later(grace.billed));
                graces.for_each(|grace| grace.later.add(Part::Purchases, -purchases));
                hold.reopened += purchases;
            }
            self.holds[place] = hold;
        }
    }

    /// For a seller's refund. What was paid of the `refunded` purchase beyond what is left of it passes to the bill's others.
    pub(super) fn pass_on_paid(&mut self, refunded: usize) {
        let held = self.holds[refunded].held();
        let Some(paid) = self.holds[refunded].paid.as_mut().filter(|paid| paid.amount > held) else {
            return;
        };
        let (billed, mut spare) = (paid.billed, std::mem::replace(&mut paid.amount, held) - held);
        for hold in self.holds.iter_mut().filter(|hold| hold.is_on(billed)) {
            let unpaid = hold.billed() - hold.paid.map_or(Decimal::ZERO, |paid| paid.amount);
            let more = offset(&mut unpaid.max(Decimal::ZERO), &mut spare);
            if !more.is_zero() {
                hold.paid_from(billed).amount += more;
            }
        }
    }

    pub(super) fn note_paid_ahead(&mut self, plan: Option<u64>, amount: Decimal) {
        if self.may_pay_in_dispute() {
            self.add_advance(plan, amount);
        }
    }

    /// Before a surplus goes to a new plan of that amount. After the due date, no other money can be for the purchase.
    pub(super) fn note_new_plan(&mut self, plan: Option<u64>, amount: Decimal) {
        if !self.may_pay_in_dispute() && self.has_paid_in_dispute() {
            self.add_advance(plan, amount.min(self.surplus));
        }
    }

    /// The latest come last, and the earliest are forgotten if there are too many.
    fn add_advance(&mut self, plan: Option<u64>, amount: Decimal) {
        if amount > Decimal::ZERO {
            // Older loans are paid before newer campaigns and newer loans after them, so those keep their places.
            let from = if plan.is_some() { 0 } else { self.advances.len().saturating_sub(1) };
            let earlier: Decimal = self.advances.extract_if(from.., |own| own.plan == plan).map(|own| own.amount).sum();
            self.advances.push(Advance { plan, amount: earlier + amount, ended: None });
            self.advances.drain(..self.advances.len().saturating_sub(MOST_OPEN_PLANS + 1));
        }
    }

    /// So much of what was paid on that plan has been refunded.
    pub(super) fn note_advance_undone(&mut self, plan: u64, mut amount: Decimal) {
        let own = self.advances.iter_mut().filter(|advance| advance.plan == Some(plan));
        own.for_each(|advance| _ = offset(&mut advance.amount, &mut amount));
    }

    pub(super) fn note_plan_over(&mut self, plan: PartPayment) {
        let own = self.advances.iter_mut().filter(|advance| advance.plan == Some(plan.id));
        own.for_each(|advance| advance.ended = Some(plan));
    }

    pub(super) fn forget_advances(&mut self) {
        let may_restore = self.may_pay_in_dispute() || self.has_paid_in_dispute();
        self.advances.retain(|advance| may_restore && !advance.amount.is_zero());
    }

    fn may_pay_in_dispute(&self) -> bool {
        self.holds.iter().any(|hold| self.graces.iter().any(|grace| hold.is_on(grace.billed)))
    }

    fn has_paid_in_dispute(&self) -> bool {
        self.holds.iter().any(|hold| hold.paid.is_some())
    }

    /// How much of each advance, the latest first, has gone to a plan that the bill did not show.
    fn on_newer_plans(&self, grace: &Grace) -> Vec<Decimal> {
        let mut on_loans = (grace.plans.loans() - self.coming_free_parts()).max(Decimal::ZERO);
        let on_newer = |advance: &Advance| match advance.plan.map(|id| self.part_payment(id).or(advance.ended.as_ref()))
        {
            None => offset(&mut on_loans, &mut advance.amount.clone()),
            Some(Some(plan)) if plan.bought >= grace.billed => advance.amount,
            Some(_) => Decimal::ZERO,
        };
        self.advances.iter().rev().map(on_newer).collect()
    }

    /// Takes what it gives back to its plan off `most` too, and returns that.
    fn restore(&mut self, advance: &mut Advance, most: &mut Decimal) -> Decimal {
        let wanted = advance.amount.min(*most);
        let restored = match advance.plan {
            _ if wanted.is_zero() => wanted,
            None => offset(&mut self.plans_prepaid, &mut wanted.clone()),
            Some(id) => {
                advance.ended.take().into_iter().for_each(|plan| self.revive_part_payment(plan));
                let plan = self.part_payments.iter_mut().find(|plan| plan.id == id);
                plan.map(|plan| plan.annuity.restore(wanted)).map_or(Decimal::ZERO, |()| wanted)
            }
        };
        advance.amount -= restored;
        *most -= restored;
        restored
    }
}
