//! Giving back the costs of a plan whose purchase has been undone.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::charges::{Charges, days_listed};
use super::{Account, Effects, History, LEFT_FOR_NEXT_BILL};
use crate::Refusal;
use crate::credit::annuity::Installment;
use crate::credit::book::{Charged, FinanceCharge, Movement, PlanLine};
use crate::values::stamp::Stamp;
use crate::values::sums::Sums;

const COSTS_GIVEN_BACK: &str = "Costs of a part payment given back, as its purchase is undone";

impl Account {
    /// For plans whose purchases have been undone. Their fees come back, as far as they stand, and so does the first
    /// part's interest. `history` reaches back to the first of them, and `effects` are those that it does not have yet.
    pub(crate) fn give_back_costs(
        &mut self,
        plans: &[u64],
        history: &History,
        effects: &mut Effects,
        stamp: &Stamp,
    ) -> Result<(), Refusal> {
        if plans.is_empty() || !self.book.left_to_recover().is_zero() {
            return Ok(());
        }
        let history = history.with(effects);
        let (mut standing, mut costs) = (Charges::listed(&history.entries), Vec::new());
        for (day, line) in
            self.replay(&history, &[]).plan_lines.into_iter().filter(|(_, line)| plans.contains(&line.plan))
        {
            let (fees, interest) =
                (line.part.unwrap_or_default().fees, refundable_interest(&history, day, &line, self.today()));
            for (charge, mut amount) in [(FinanceCharge::PlanFee, fees), (FinanceCharge::Interest, interest)] {
                for day in days_listed(&history.entries, charge, day) {
                    costs.push(Charged::new(charge, day, standing.take((charge, day), &mut amount)));
                }
            }
        }
        self.give_back(costs, effects, stamp)?;
        self.follow_up(effects, Movement::Unwind(plans.to_vec()), "A part payment's purchase is undone", stamp)?;
        let rest = self.book.claimed_through(NaiveDate::MAX);
        if !rest.is_zero() && self.book.asks_only_for_charges(&self.terms) {
            self.follow_up(effects, Movement::Unask(rest), LEFT_FOR_NEXT_BILL, stamp)?;
        }
        Ok(())
    }

    /// After a payment has been undone, in `effects`. That can add interest to a plan whose costs have been given back.
    pub(super) fn give_back_added_costs(
        &mut self,
        history: &History,
        effects: &mut Effects,
        stamp: &Stamp,
    ) -> Result<(), Refusal> {
        let unwound = history.unwound_plans();
        if unwound.is_empty() || !self.book.left_to_recover().is_zero() {
            return Ok(());
        }
        let refundable = |history: &History| -> Sums<NaiveDate> {
            let lines = self.replay(history, &[]).plan_lines.into_iter();
            lines
                .filter_map(|(day, line)| {
                    Some((day, refundable_interest(history, day, &line, *unwound.get(&line.plan)?)))
                })
                .collect()
        };
        let more = refundable(&history.with(effects)).minus(&refundable(history));
        let added = effects.entries.iter().flat_map(|entry| &entry.posting.charges);
        let costs = added.filter(|part| part.charge == FinanceCharge::Interest).map(|part| Charged {
            day: self.today(),
            amount: part.amount.min(more.get(part.day)),
            arose: Some(part.day),
            ..*part
        });
        self.give_back(costs.collect(), effects, stamp)
    }

    fn give_back(&mut self, mut costs: Vec<Charged>, effects: &mut Effects, stamp: &Stamp) -> Result<(), Refusal> {
        costs.retain(|cost| cost.amount > Decimal::ZERO);
        if costs.is_empty() {
            Ok(())
        } else {
            self.follow_up(effects, Movement::GiveBack(costs), COSTS_GIVEN_BACK, stamp)
        }
    }
}

/// The interest of a first part, if its purchase is `undone` by the due date. An ordinary purchase would have had none by then.
fn refundable_interest(history: &History, billed: NaiveDate, line: &PlanLine, undone: NaiveDate) -> Decimal {
    let Installment { number, interest, .. } = line.part.unwrap_or_default();
    let is_in_time = history.documents.iter().any(|bill| bill.date == billed && bill.due >= undone);
    if number == 1 && is_in_time { interest } else { Decimal::ZERO }
}
