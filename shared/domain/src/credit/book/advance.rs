//! What is paid ahead on plans with money that may turn out to be for a disputed purchase, and giving that back.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Grace, MOST_OPEN_PLANS, Part, PartPayment, Parts};
use crate::credit::terms::Terms;
use crate::is_default;
use crate::values::money::offset;

/// Money that a plan may have to give back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Advance {
    /// `None` is the loans.
    plan: Option<u64>,
    amount: Decimal,
    /// The plan, once it has nothing left.
    #[serde(default, skip_serializing_if = "is_default")]
    ended: Option<PartPayment>,
}

impl Book {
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
            let earlier: Decimal = self.advances.extract_if(.., |own| own.plan == plan).map(|own| own.amount).sum();
            self.advances.push(Advance { plan, amount: earlier + amount, ended: None });
            self.advances.drain(..self.advances.len().saturating_sub(MOST_OPEN_PLANS + 1));
        }
    }

    /// So much of what was paid on that plan has been refunded.
    pub(super) fn note_advance_undone(&mut self, plan: u64, bought: NaiveDate, mut amount: Decimal) {
        let own = self.advances.iter_mut().filter(|advance| advance.plan == Some(plan));
        let undone = own.map(|advance| offset(&mut advance.amount, &mut amount)).sum();
        self.note_advance_kept(bought, undone);
    }

    /// A campaign of that day will not get so much back, so to the bills before it that is a newer purchase.
    fn note_advance_kept(&mut self, bought: NaiveDate, amount: Decimal) {
        self.note_later(bought, Part::Plans, -amount);
        self.note_later(bought, Part::Purchases, amount);
    }

    /// Leaves it with its campaign for good, as far as `most` reaches.
    fn keep(&mut self, advance: &mut Advance, most: &mut Decimal) {
        if let Some(bought) = self.plan_of(advance).map(|plan| plan.bought) {
            self.note_advance_kept(bought, offset(&mut advance.amount, most));
        }
    }

    fn keep_all(&mut self, mut advance: Advance) {
        let mut all = advance.amount;
        self.keep(&mut advance, &mut all);
    }

    pub(super) fn note_plan_over(&mut self, plan: PartPayment) {
        let own = self.advances.iter_mut().filter(|advance| advance.plan == Some(plan.id));
        own.for_each(|advance| advance.ended = Some(plan));
    }

    pub(super) fn forget_advances(&mut self) {
        let may_restore = self.may_pay_in_dispute() || self.has_paid_in_dispute();
        let over = Vec::from_iter(self.advances.extract_if(.., |own| !may_restore || own.amount.is_zero()));
        over.into_iter().for_each(|advance| self.keep_all(advance));
        if !may_restore {
            self.charges_paid = Parts::default();
        }
    }

    fn may_pay_in_dispute(&self) -> bool {
        self.holds.iter().any(|hold| self.can_pay_on_time(hold))
    }

    fn has_paid_in_dispute(&self) -> bool {
        self.holds.iter().any(|hold| hold.paid.is_some())
    }

    /// What has gone to plans that the bill did not show.
    pub(super) fn ahead_on_newer(&self, grace: &Grace) -> Decimal {
        let [_, newer] = self.shown_and_newer(grace);
        newer.iter().map(|advance| advance.amount).sum()
    }

    /// Puts that last, so that it is given back first. The rest is forgotten if the bill's plans are to `stay_paid`.
    pub(super) fn sort_advances(&mut self, grace: &Grace, stay_paid: bool) {
        let [mut shown, newer] = self.shown_and_newer(grace);
        shown.extract_if(.., |_| stay_paid).for_each(|advance| self.keep_all(advance));
        self.advances = shown.into_iter().chain(newer).filter(|advance| !advance.amount.is_zero()).collect();
    }

    fn shown_and_newer(&self, grace: &Grace) -> [Vec<Advance>; 2] {
        let (loans, campaigns): (Vec<Advance>, Vec<Advance>) = self.advances.iter().partition(|own| own.plan.is_none());
        let is_newer = |advance: &Advance| self.plan_of(advance).is_some_and(|plan| plan.bought >= grace.billed);
        let (mut newer, mut shown): (Vec<Advance>, Vec<Advance>) = campaigns.into_iter().partition(is_newer);
        let on_loans: Decimal = loans.iter().map(|advance| advance.amount).sum();
        let on_newer_loans = (grace.plans.loans() - self.coming_free_parts()).clamp(Decimal::ZERO, on_loans);
        shown.push(Advance { plan: None, amount: on_loans - on_newer_loans, ended: None });
        newer.push(Advance { plan: None, amount: on_newer_loans, ended: None });
        [shown, newer]
    }

    /// Makes `money` owed on the plans again, the last first, and leaves in it what they have not had. Returns each one's share.
    /// A plan that would cost more than an ordinary purchase stays as it is, and its share counts as a purchase.
    pub(super) fn restore_advances(&mut self, terms: &Terms, money: &mut Decimal) -> Vec<(Option<u64>, Decimal)> {
        let mut advances = std::mem::take(&mut self.advances);
        let shares =
            advances.iter_mut().rev().map(|advance| (advance.plan, self.restore(terms, advance, money))).collect();
        let mut kept = *money;
        advances.iter_mut().rev().for_each(|advance| self.keep(advance, &mut kept));
        self.advances = advances;
        shares
    }

    /// The same for the plans that the bill did not show, and no others. What they keep is owed as a purchase.
    pub(super) fn restore_newer_advances(&mut self, terms: &Terms, grace: &Grace, mut amount: Decimal) {
        let [shown, newer] = self.shown_and_newer(grace);
        self.advances = newer;
        self.restore_advances(terms, &mut amount);
        self.advances.splice(..0, shown);
        self.advances.retain(|advance| !advance.amount.is_zero());
        self.raise_as_of(grace.billed, Part::Purchases, amount);
    }

    fn plan_of<'a>(&'a self, advance: &'a Advance) -> Option<&'a PartPayment> {
        self.part_payment(advance.plan?).or(advance.ended.as_ref())
    }

    fn restore(&mut self, terms: &Terms, advance: &mut Advance, most: &mut Decimal) -> Decimal {
        let wanted = advance.amount.min(*most);
        let restored = match advance.plan {
            _ if wanted.is_zero() => wanted,
            None => offset(&mut self.plans_prepaid, &mut wanted.clone()),
            Some(_) if self.plan_of(advance).is_none_or(|plan| plan.is_dear(terms)) => Decimal::ZERO,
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
