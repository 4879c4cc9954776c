//! What a bill says of the purchases that are paid in parts.

use cardledger_domain::credit::book::PlanLine;
use cardledger_languages::say;

use crate::wording::{Wording, sentences};

pub const COLUMNS: [&str; 6] =
    ["plan.purchase", "plan.part", "plan.repayment", "sum.interest", "sum.fees", "plan.left"];

impl Wording<'_> {
    pub fn plan_rows(&self) -> Vec<[String; 6]> {
        let row = |line: &PlanLine| {
            let purchase = self.planned.iter().find(|entry| entry.seq == line.purchase);
            let name = purchase.map(|entry| self.words.describe(&entry.posting)).unwrap_or_default();
            let place = match line.part {
                Some(part) => say!(self.words, "plan.place", number = part.number, count = line.parts),
                None => say!(self.words, "plan.none"),
            };
            let part = line.part.unwrap_or_default();
            let [principal, interest, fees, left] =
                [part.principal, part.interest, part.fees, line.left].map(|amount| self.figure(amount));
            [name, place, principal, interest, fees, left]
        };
        self.document.plan_lines().iter().map(row).collect()
    }

    pub fn plans(&self) -> Option<String> {
        let Wording { document, words, .. } = *self;
        document.plan_lines().iter().find(|line| !line.left.is_zero())?;
        let rest = Some(document.book.left_of_balance(document.date))
            .filter(|rest| *rest > document.amount && document.book.pause().is_none());
        Some(sentences([
            Some(say!(words, "note.plans")),
            rest.map(|rest| say!(words, "note.plans-rest", amount = self.money(rest))),
        ]))
    }
}
