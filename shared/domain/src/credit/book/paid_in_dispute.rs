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

impl Book {
    /// Shares out what has been paid beyond the rest of that bill's balance, the oldest dispute first.
    pub(super) fn count_paid_in_dispute(&mut self, grace: &Grace) {
        let shown = || self.holds.iter().filter(|hold| hold.is_shown_by(grace));
        let (held, coming): (Decimal, Decimal) = (shown().map(Hold::held).sum(), shown().map(Hold::coming).sum());
        if held.is_zero() {
            return;
        }
        // Late fees need not be included in a whole balance, and nor need the coming parts of plans.
        let (billed, beyond) = (held - coming, grace.optional().sum() - self.debt());
        let mut on_billed = if beyond + grace.late_fees >= billed { billed } else { beyond.max(Decimal::ZERO) };
        let on_newer_plans = Vec::from_iter(self.advances.iter().map(|advance| self.on_newer_plan(advance, grace)));
        let mut on_coming = (on_newer_plans.iter().sum::<Decimal>() + self.surplus - billed).max(Decimal::ZERO);
        if grace.since().sum() - self.debt() + grace.late_fees >= held {
            on_coming = coming;
            self.advances.iter_mut().zip(on_newer_plans).for_each(|(advance, newer)| advance.amount = newer);
        }
        for hold in self.holds.iter_mut().filter(|hold| hold.is_shown_by(grace)) {
            let amount =
                offset(&mut (hold.held() - hold.coming()), &mut on_billed) + offset(&mut hold.coming(), &mut on_coming);
            if !amount.is_zero() {
                let paid = hold.paid.get_or_insert(Paid { billed: grace.billed, amount });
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
        for grace in self.graces.iter_mut().filter(|grace| !hold.is_shown_by(grace)) {
            grace.later.add(Part::Purchases, paid);
            for &(plan, amount) in restored.iter().filter(|_| grace.billed > hold.shown_until) {
                grace.later.add(Part::Purchases, -amount);
                grace.later.add(Part::Plans, amount);
                grace.plans.add(plan, amount);
            }
        }
    }

    /// The latest come last, and the earliest are forgotten if there are too many.
    pub(super) fn note_advance(&mut self, plan: Option<u64>, amount: Decimal) {
        if !amount.is_zero() && self.may_restore() {
            let earlier: Decimal = self.advances.extract_if(.., |own| own.plan == plan).map(|own| own.amount).sum();
            self.advances.push(Advance { plan, amount: earlier + amount, ended: None });
            self.advances.drain(..self.advances.len().saturating_sub(MOST_OPEN_PLANS + 1));
        }
    }

    /// So much of what was paid on that plan has been refunded or disputed.
    pub(super) fn note_advance_undone(&mut self, plan: u64, mut amount: Decimal) {
        let own = self.advances.iter_mut().filter(|advance| advance.plan == Some(plan));
        own.for_each(|advance| _ = offset(&mut advance.amount, &mut amount));
    }

    pub(super) fn note_plan_over(&mut self, plan: PartPayment) {
        let own = self.advances.iter_mut().filter(|advance| advance.plan == Some(plan.id));
        own.for_each(|advance| advance.ended = Some(plan));
    }

    pub(super) fn forget_advances(&mut self) {
        let may_restore = !self.advances.is_empty() && self.may_restore();
        self.advances.retain(|advance| may_restore && !advance.amount.is_zero());
    }

    fn may_restore(&self) -> bool {
        self.holds.iter().any(|hold| hold.paid.is_some() || self.graces.iter().any(|grace| hold.is_shown_by(grace)))
    }

    /// How much of it has gone to a plan that the bill did not show.
    fn on_newer_plan(&self, advance: &Advance, grace: &Grace) -> Decimal {
        let Some(id) = advance.plan else {
            return (grace.plans.loans() - self.coming_free_parts()).clamp(Decimal::ZERO, advance.amount);
        };
        let plan = self.part_payment(id).or(advance.ended.as_ref());
        if plan.is_some_and(|plan| plan.bought >= grace.billed) { advance.amount } else { Decimal::ZERO }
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
