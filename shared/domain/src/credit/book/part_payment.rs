//! Purchases that are paid in parts at a campaign's price. Their principal counts among the coming parts of plans, and
//! a part's interest and fees arise only with its bill, so leaving early costs nothing more.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, FinanceCharge, Part};
use crate::credit::annuity::{Annuity, Installment};
use crate::credit::journal::Posting;
use crate::credit::terms::Terms;
use crate::is_default;
use crate::values::money::{Currency, offset};

/// Each is a line in the account's item. A returned payment can bring back plans that it had paid off, up to as many again.
pub const MOST_OPEN_PLANS: usize = 24;

/// A plan that has parts left to bill.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PartPayment {
    /// The number of the entry that began it.
    pub id: u64,
    /// The purchase's entry, and its date.
    purchase: u64,
    pub(super) bought: NaiveDate,
    pub annuity: Annuity,
    /// How many of the deferred months are left.
    #[serde(default, skip_serializing_if = "is_default")]
    pub waits: u32,
    /// Whether it has been paid ahead, refunded or disputed, and so has left its quote.
    #[serde(default, skip_serializing_if = "is_default")]
    is_shrunk: bool,
    /// The purchase's time free of interest, which it keeps if the plan is ended before then.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) free_until: Option<NaiveDate>,
    /// The purchase's own balance-days in the cycle that it was split in. A plan that lasts until the bill takes their place.
    #[serde(default, skip_serializing_if = "is_default")]
    overlap: Decimal,
}

/// A purchase becomes a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Split {
    pub id: u64,
    pub purchase: u64,
    pub bought: NaiveDate,
    /// The date of the first bill that shows the purchase, and the first day of the present cycle.
    pub shown: NaiveDate,
    pub cycle: NaiveDate,
    pub annuity: Annuity,
    /// What won disputes have since taken of it. Only a replay knows of any.
    #[serde(skip)]
    pub undone: Decimal,
}

/// What a bill says of a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlanLine {
    pub plan: u64,
    pub purchase: u64,
    pub bought: NaiveDate,
    /// `None` while it is deferred, paused or wholly disputed.
    pub part: Option<Installment>,
    /// How many parts it has in all, as things stand.
    pub parts: u32,
    pub left: Decimal,
}

impl PartPayment {
    pub(super) fn shrink(&mut self, money: &mut Decimal) -> Decimal {
        let taken = offset(&mut self.annuity.left, money);
        self.is_shrunk |= !taken.is_zero();
        taken
    }

    /// A trifle that is all that a shrunk plan has left is billed at once, and costs nothing.
    pub fn next_part(&mut self, terms: &Terms) -> Option<Installment> {
        let left = Some(self.annuity.left).filter(|left| !left.is_zero())?;
        if self.is_shrunk && !terms.is_worth_chasing(left) {
            (self.annuity.left, self.annuity.billed) = (Decimal::ZERO, self.annuity.billed + 1);
            return Some(Installment { number: self.annuity.billed, principal: left, ..Installment::default() });
        }
        let is_deferred = self.waits > 0;
        self.waits -= u32::from(is_deferred);
        if is_deferred { None } else { self.annuity.take(terms.currency) }
    }

    /// Whether more principal would bring fees, or more interest than on a purchase.
    pub(super) fn is_dear(&self, terms: &Terms) -> bool {
        let Annuity { price, left, billed, .. } = self.annuity;
        let setup_fee = if left.is_zero() && billed == 0 { price.setup_fee } else { Decimal::ZERO };
        price.rate.0 > terms.debt_interest.0 || !(setup_fee + price.monthly_fee).is_zero()
    }

    /// With what disputes hold of it.
    fn parts(&self, held: Decimal, currency: Currency) -> u32 {
        let mut whole = self.annuity;
        whole.restore(held);
        whole.coming(currency).last().map_or(whole.billed, |last| last.number)
    }
}

impl Book {
    /// The oldest first.
    pub fn part_payments(&self) -> &[PartPayment] {
        &self.part_payments
    }

    pub fn part_payment(&self, id: u64) -> Option<&PartPayment> {
        self.part_payments.iter().find(|plan| plan.id == id)
    }

    /// The most that can be left of a purchase of that day, which the bill of that date is the first to show.
    pub fn left_of_purchase(&self, bought: NaiveDate, bill: NaiveDate) -> Decimal {
        self.principal.get(bill) + self.principal.in_lots(|lot| lot.bought == bought)
    }

    pub(super) fn split(&mut self, terms: &Terms, split: &Split) {
        let Split { id, purchase, bought, shown, cycle, annuity, mut undone } = *split;
        if self.part_payments.len() >= 2 * MOST_OPEN_PLANS {
            return;
        }
        let (free_until, overlap) = (self.free_until(terms, shown), Decimal::ZERO);
        let waits = annuity.price.deferred_months;
        let mut plan = PartPayment { id, purchase, bought, annuity, waits, is_shrunk: false, free_until, overlap };
        plan.shrink(&mut undone);
        let mut amount = plan.annuity.left;
        if free_until.is_none() {
            let days = (self.today - cycle.max(bought)).num_days();
            plan.overlap = amount.min(self.principal.get(shown)) * Decimal::from(days);
        }
        self.note_coming(bought, amount);
        self.note_purchase_gone(bought, amount, Some(id));
        self.drop_share(terms, bought, amount);
        self.principal.repay_lots(|lot| lot.bought == bought, &mut amount);
        self.principal.repay_from(shown, &mut amount);
        self.surplus += amount;
        self.trim_claims();
        self.note_new_plan(Some(id), plan.annuity.left);
        self.part_payments.push(plan);
    }

    /// No bill so far has asked for what is left, so it joins the next one.
    pub(super) fn end_part_payment(&mut self, id: u64) {
        if let Some(plan) = self.part_payment(id).copied() {
            self.part_payments.retain(|plan| plan.id != id);
            self.note_coming(plan.bought, -plan.annuity.left);
            self.note_later(plan.bought, Part::Purchases, plan.annuity.left);
            self.owe_again([plan.bought, self.today], plan.annuity.left, plan.free_until);
        }
    }

    /// Takes `money` from a plan: what it has left, and then the parts that are billed and unpaid. Returns both.
    pub(super) fn shrink_part_payment(&mut self, id: u64, bought: NaiveDate, money: &mut Decimal) -> [Decimal; 2] {
        let plan = self.part_payments.iter_mut().find(|plan| plan.id == id);
        let coming = plan.map_or(Decimal::ZERO, |plan| plan.shrink(money));
        let billed = self.billed_parts.take(id, money);
        self.lower(Part::Plans, &mut billed.clone());
        self.note_plan_shrunk(id, bought, [coming, billed]);
        self.note_later(bought, Part::Plans, -coming - billed);
        [coming, billed]
    }

    /// The other way, after a dispute that is lost. Returns what has no plan to go back to.
    pub(super) fn restore_part_payment(
        &mut self,
        id: u64,
        bought: NaiveDate,
        [coming, billed]: [Decimal; 2],
    ) -> Decimal {
        self.raise(Part::Plans, billed);
        self.billed_parts.add(id, billed);
        self.note_parts_restored(id, bought, billed);
        let Some(plan) = self.part_payments.iter_mut().find(|plan| plan.id == id) else {
            return coming;
        };
        plan.annuity.restore(coming);
        self.note_coming(bought, coming);
        Decimal::ZERO
    }

    /// It skips the next bill, which leaves time to pay it off again.
    pub(super) fn revive_part_payment(&mut self, plan: PartPayment) {
        if self.part_payments.len() < 2 * MOST_OPEN_PLANS {
            let place = self.part_payments.partition_point(|older| older.id < plan.id);
            self.part_payments.insert(place, PartPayment { waits: plan.waits.max(1), ..plan });
        }
    }

    pub(super) fn left_of_part_payments(&self) -> Decimal {
        self.part_payments.iter().map(|plan| plan.annuity.left).sum()
    }

    pub(super) fn drop_finished_part_payments(&mut self) {
        let mut plans = std::mem::take(&mut self.part_payments);
        let is_over = |plan: &mut PartPayment| (plan.annuity.left + self.held_of_plan(plan.id)).is_zero();
        Vec::from_iter(plans.extract_if(.., is_over)).into_iter().for_each(|plan| self.note_plan_over(plan));
        self.part_payments = plans;
    }

    /// The oldest plan's count as paid first.
    pub(super) fn forget_paid_parts(&mut self) {
        let mut paid = (self.billed_parts.sum() - self.fallen_due(Part::Plans)).max(Decimal::ZERO);
        self.billed_parts.clone().iter().for_each(|(plan, _)| _ = self.billed_parts.take(plan, &mut paid));
    }

    /// The first part has a month's interest, so the purchase keeps none of its own for the same days.
    pub(super) fn drop_overlapping_interest(&mut self) {
        self.part_payments
            .iter_mut()
            .for_each(|plan| self.accrued.forgo([std::mem::take(&mut plan.overlap), Decimal::ZERO]));
    }

    /// Whether there is principal other than these plans', whose price has no room for a bill fee.
    pub(super) fn has_other_principal(&self) -> bool {
        self.principal() > self.left_of_part_payments() + self.billed_parts.sum()
    }

    /// Makes each plan's next part owed, with what is `allowed` of its costs. In a pause they wait, at no cost.
    pub(super) fn bill_part_payments(
        &mut self,
        terms: &Terms,
        mut allowed: impl FnMut(u64, Installment) -> Installment,
    ) -> (Vec<Posting>, Vec<PlanLine>) {
        let (mut plans, mut lines) = (std::mem::take(&mut self.part_payments), Vec::new());
        for plan in &mut plans {
            let part = self.pause.is_none().then(|| plan.next_part(terms)).flatten();
            let part = part.map(|part| allowed(plan.id, part));
            self.billed_parts.add(plan.id, part.unwrap_or_default().principal);
            let parts = plan.parts(self.held_of_plan(plan.id), terms.currency);
            lines.push(PlanLine {
                plan: plan.id,
                purchase: plan.purchase,
                bought: plan.bought,
                part,
                parts,
                left: plan.annuity.left,
            });
        }
        self.part_payments = plans;
        let Installment { principal, interest, fees, .. } = PlanLine::sum(&lines);
        self.raise(Part::Plans, principal);
        self.drop_finished_part_payments();
        self.forget_paid_parts();
        let interest = self.charge(FinanceCharge::Interest, "Interest on part payments", interest);
        let fees = self.charge(FinanceCharge::PlanFee, "Fees for part payments", fees);
        (interest.into_iter().chain(fees).collect(), lines)
    }
}

impl PlanLine {
    pub fn sum(lines: &[Self]) -> Installment {
        lines.iter().filter_map(|line| line.part).fold(Installment::default(), |sum, part| Installment {
            number: 0,
            principal: sum.principal + part.principal,
            interest: sum.interest + part.interest,
            fees: sum.fees + part.fees,
        })
    }
}
