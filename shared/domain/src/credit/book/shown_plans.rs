//! Telling the plans in a bill's balance from newer ones until the bill is due, so that paying that balance ends them.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Grace, Part, PlanLine};
use crate::credit::terms::Terms;
use crate::is_default;
use crate::values::money::offset;
use crate::values::sums::Sums;

/// Since a bill. A plan on a campaign has its own date, but loans are one sum.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct PlansSince {
    /// What has been lent in loans.
    #[serde(default, skip_serializing_if = "is_default")]
    loans: Decimal,
    /// What has come back to each campaign's plan from a dispute that began before the bill: coming parts, and billed ones.
    #[serde(default, skip_serializing_if = "is_default")]
    returned: Sums<u64>,
    #[serde(default, skip_serializing_if = "is_default")]
    returned_parts: Sums<u64>,
    /// The parts that later bills have taken: of loans, and of each other plan.
    #[serde(default, skip_serializing_if = "is_default")]
    loan_parts: Decimal,
    #[serde(default, skip_serializing_if = "is_default")]
    parts: Sums<u64>,
    /// What refunds and disputes have taken off those.
    #[serde(default, skip_serializing_if = "is_default")]
    undone: Sums<u64>,
}

impl PlansSince {
    /// Counts principal that is new to the bill. `None` is the loans.
    pub fn add(&mut self, plan: Option<u64>, amount: Decimal) {
        match plan {
            Some(id) => self.returned.add(id, amount),
            None => self.loans = (self.loans + amount).max(Decimal::ZERO),
        }
    }

    pub fn add_returned_part(&mut self, plan: u64, amount: Decimal) {
        self.returned_parts.add(plan, amount);
    }

    /// What the bill left out of that plan, and has come back.
    fn left_out(&self, plan: u64) -> Decimal {
        self.returned.get(plan) + self.returned_parts.get(plan)
    }

    /// The billed parts that it did not ask for.
    fn newer_parts(&self) -> Sums<u64> {
        self.parts.clone().plus(&self.returned_parts)
    }

    pub fn loans(&self) -> Decimal {
        self.loans
    }
}

impl Book {
    pub(super) fn note_loan(&mut self, day: NaiveDate, amount: Decimal) {
        self.note_coming(day, amount);
        self.graces.iter_mut().filter(|grace| grace.billed <= day).for_each(|grace| grace.plans.add(None, amount));
    }

    /// Until when bills have shown what a dispute for that amount would hold of a plan. The latest can have left it out.
    pub(super) fn plan_shown_until(&self, plan: u64, amount: Decimal) -> NaiveDate {
        let amount = amount.min(self.left_of_plan(plan));
        let left_out = self.graces.iter().rev().take_while(|grace| grace.plans.left_out(plan) >= amount);
        left_out.last().and_then(|grace| grace.billed.pred_opt()).unwrap_or(self.today)
    }

    /// What is unpaid of the plans that this bill showed, and that have come back since a later one.
    pub(super) fn unpaid_of_returned(&self, billed: NaiveDate, since: &PlansSince) -> Decimal {
        let shown = self.part_payments.iter().filter(|plan| plan.bought < billed);
        shown.map(|plan| since.left_out(plan.id).min(self.left_of_plan(plan.id))).sum()
    }

    /// With its billed parts.
    fn left_of_plan(&self, plan: u64) -> Decimal {
        self.part_payment(plan).map_or(Decimal::ZERO, |plan| plan.annuity.left) + self.billed_parts.get(plan)
    }

    /// So much has been taken off a campaign's plan: off its coming parts, and off those that bills have taken. The latest
    /// of those were still coming for an earlier bill.
    pub(super) fn note_plan_shrunk(&mut self, plan: u64, bought: NaiveDate, [coming, billed]: [Decimal; 2]) {
        for grace in &mut self.graces {
            let mut billed = billed;
            let undone = grace.plans.parts.take(plan, &mut billed);
            grace.plans.undone.add(plan, undone);
            grace.later.add(Part::Plans, -grace.plans.returned_parts.take(plan, &mut billed));
            let mut amount = coming + undone;
            if grace.billed > bought {
                grace.later.add(Part::Plans, -grace.plans.returned.take(plan, &mut amount));
                offset(&mut grace.coming, &mut amount);
            }
        }
    }

    /// The other way for billed parts, after a dispute that is lost.
    pub(super) fn note_parts_restored(&mut self, plan: u64, bought: NaiveDate, billed: Decimal) {
        for grace in &mut self.graces {
            let restored = grace.plans.undone.take(plan, &mut billed.clone());
            grace.plans.parts.add(plan, restored);
            grace.coming += if grace.billed > bought { restored } else { Decimal::ZERO };
        }
    }

    pub(super) fn note_parts_billed(&mut self, of_loans: Decimal, lines: &[PlanLine]) {
        for since in self.graces.iter_mut().map(|grace| &mut grace.plans) {
            since.loan_parts += of_loans;
            lines.iter().for_each(|line| since.parts.add(line.plan, line.part.unwrap_or_default().principal));
        }
    }

    /// The plans that a bill showed come before newer ones, and those of a bill whose printed balance has just been paid are first of all.
    /// What a dispute has kept off a later bill counts towards fewer, so it is the last of its own. Otherwise those that have a price are first.
    pub(super) fn pay_plans_ahead(&mut self, money: &mut Decimal) {
        if !money.is_zero() {
            let mut graces = self.graces.clone();
            let returned = graces.iter().fold(Sums::default(), |all, grace| all.plus(&grace.plans.returned));
            graces.sort_by_key(|grace| !grace.is_paid_as_printed);
            for Grace { billed, plans, .. } in graces {
                self.pay_shown_plans(billed, &PlansSince { returned: returned.clone(), ..plans.clone() }, money);
                self.pay_shown_plans(billed, &plans, money);
            }
            self.pay_shown_plans(NaiveDate::MAX, &PlansSince::default(), money);
        }
    }

    /// For a balance that has been paid with its plans. What the money has paid of newer plans is owed in their place:
    /// what went ahead while an older one was in dispute, and then billed parts.
    pub(super) fn end_shown_plans(&mut self, terms: &Terms, grace: &Grace) {
        let paid = self.ahead_on_newer(grace) + self.paid_parts(&grace.plans);
        let mut spare = paid;
        self.pay_shown_plans(grace.billed, &grace.plans, &mut spare);
        let mut moved = paid - spare;
        self.restore_newer_advances(terms, grace, offset(&mut self.ahead_on_newer(grace), &mut moved));
        self.reopen_plans(&grace.plans, moved);
    }

    /// What is owed on plans, and all that [`Self::reopen_plans`] can add.
    pub(super) fn most_of_plans(&self, since: &PlansSince) -> Decimal {
        self.owed(Part::Plans) + self.paid_parts(since) + self.plans_prepaid
    }

    /// Parts that have been billed wait for the next bill. What was paid ahead on loans goes back to its own months.
    pub(super) fn reopen_plans(&mut self, since: &PlansSince, mut amount: Decimal) {
        let parts = offset(&mut self.paid_parts(since), &mut amount);
        self.raise(Part::Plans, parts);
        self.plans_prepaid -= amount;
        for (plan, billed) in since.newer_parts().iter().filter(|_| !parts.is_zero()) {
            self.billed_parts.add(plan, (billed - self.billed_parts.get(plan)).max(Decimal::ZERO));
        }
    }

    /// Of those that later bills have taken.
    fn paid_parts(&self, since: &PlansSince) -> Decimal {
        (since.loan_parts + since.newer_parts().sum() - self.fallen_due(Part::Plans)).max(Decimal::ZERO)
    }

    fn pay_shown_plans(&mut self, billed: NaiveDate, since: &PlansSince, money: &mut Decimal) {
        let mut paid = Vec::new();
        for plan in self.part_payments.iter_mut().filter(|plan| plan.bought < billed) {
            let mut shown = (plan.annuity.left - since.returned.get(plan.id)).max(Decimal::ZERO);
            paid.push((Some(plan.id), plan.shrink(&mut offset(&mut shown, money))));
        }
        let on_loans = offset(&mut (self.coming_free_parts() - since.loans).max(Decimal::ZERO), money);
        self.plans_prepaid += on_loans;
        paid.into_iter().chain([(None, on_loans)]).for_each(|(plan, amount)| self.note_paid_ahead(plan, amount));
    }
}
