//! Giving back the costs of a plan whose purchase has been undone.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::charges::{Charges, days_listed};
use super::replay::PlayedLine;
use super::{Account, Effects, History, LEFT_FOR_NEXT_BILL};
use crate::Refusal;
use crate::credit::annuity::Installment;
use crate::credit::book::{Charged, FinanceCharge, Movement};
use crate::values::stamp::Stamp;
use crate::values::sums::Sums;

impl Account {
    /// For plans whose purchases have been undone. Their fees come back, as far as they stand; and so does the first
    /// part's interest until its bill is due, as an ordinary purchase would have had none by then. `history` reaches
    /// back to the first of them, and `effects` are those that it does not have yet.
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
        let mut history = history.clone();
        history.entries.extend(effects.entries.iter().cloned());
        let (mut standing, mut costs, mut first_interest) =
            (Charges::listed(&history.entries), Vec::new(), Sums::default());
        for PlayedLine { billed, due, line } in
            self.replay(&history, &[]).plan_lines.into_iter().filter(|played| plans.contains(&played.line.plan))
        {
            let Installment { number, interest, fees, .. } = line.part.unwrap_or_default();
            let interest = if number == 1 && self.today() <= due { interest } else { Decimal::ZERO };
            first_interest.add(line.plan, interest);
            for (charge, mut amount) in [(FinanceCharge::PlanFee, fees), (FinanceCharge::Interest, interest)] {
                for day in days_listed(&history.entries, charge, billed) {
                    let amount = standing.take((charge, day), &mut amount);
                    costs.push(Charged { charge, day, amount, arose: (day != billed).then_some(billed) });
                }
            }
        }
        let unwound = plans.iter().map(|plan| (*plan, first_interest.get(*plan))).collect();
        self.follow_up(effects, Movement::Unwind(unwound), "A part payment's purchase is undone", stamp)?;
        costs.retain(|cost| !cost.amount.is_zero());
        if !costs.is_empty() {
            let description = "Costs of a part payment given back, as its purchase is undone";
            self.follow_up(effects, Movement::GiveBack(costs), description, stamp)?;
        }
        let rest = self.book.claimed_through(NaiveDate::MAX);
        if !rest.is_zero() && self.book.asks_only_for_charges(&self.terms) {
            self.follow_up(effects, Movement::Unask(rest), LEFT_FOR_NEXT_BILL, stamp)?;
        }
        Ok(())
    }
}
