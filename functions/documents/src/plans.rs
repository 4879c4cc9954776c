//! What a bill says of the purchases that are paid in parts.

use cardledger_domain::credit::book::PlanLine;
use cardledger_domain::credit::journal::Entry;
use cardledger_domain::values::masking::masked;

use crate::wording::Wording;

pub const TITLE: &str = "Part payments";
pub const COLUMNS: [&str; 6] = ["Purchase", "Part", "Repayment", "Interest", "Fees", "Left"];

impl Wording<'_> {
    /// `purchases` are theirs.
    pub fn plan_rows(&self, purchases: &[Entry]) -> Vec<[String; 6]> {
        let row = |line: &PlanLine| {
            let purchase = purchases.iter().find(|entry| entry.seq == line.purchase);
            let name = purchase.map(|entry| masked(&entry.posting.description)).unwrap_or_default();
            let place = line.part.map_or("None now".to_owned(), |part| format!("{} of {}", part.number, line.parts));
            let part = line.part.unwrap_or_default();
            let [principal, interest, fees, left] =
                [part.principal, part.interest, part.fees, line.left].map(|amount| self.figure(amount));
            [name, place, principal, interest, fees, left]
        };
        self.document.plan_lines().iter().map(row).collect()
    }

    pub fn plans(&self) -> Option<String> {
        self.document.plan_lines().iter().find(|line| !line.left.is_zero())?;
        let rest =
            Some(self.document.book.left_of_balance(self.document.date)).filter(|rest| *rest > self.document.amount);
        let rest = rest
            .filter(|_| self.document.book.pause().is_none())
            .map(|rest| format!(" To pay everything else and let them run, pay {} by the due date.", self.money(rest)));
        let price = "Each has the interest and fees that were agreed for it, and they arise only as its parts are billed. \
                     Paying ahead costs nothing, and goes to the oldest once all else is paid. You can also end one, \
                     which moves what is left to your ordinary balance.";
        Some(format!("{price}{}", rest.unwrap_or_default()))
    }
}
