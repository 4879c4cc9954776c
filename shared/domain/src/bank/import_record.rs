//! What became of a transfer, and the names that format 1 kept that under.
//!
//! Answers about orders and mandates are still kept this way. Transfers are only looked up here, so that a file
//! from then is recognised when it comes again; [`crate::bank::recognition`] has the rest.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::bank::bank_import::Format;
use crate::bank::transfer::{BankReference, Transfer, leads_in};
use crate::values::account_no::AccountNo;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Disposition {
    /// On that account, under that reference.
    Booked(AccountNo, String),
    InSuspense(u64),
    /// A lump sum whose parts are booked one by one.
    Split,
    /// Outgoing money that there was no payment to connect with.
    Ignored,
    /// Nothing to come back to.
    Handled,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ImportRecord {
    #[serde(rename = "fate")]
    pub disposition: Disposition,
    pub date: NaiveDate,
}

impl Transfer {
    /// What two reports of the same payment had in common when the bank gave it no name.
    pub fn likeness(&self) -> String {
        let lead = [&self.reference, &self.text].into_iter().find_map(|text| leads_in(text).next());
        let whose = match (self.debit, lead) {
            (Some((payer, date)), _) => format!("payer {payer} {date}"),
            (None, Some(lead)) => format!("account {}", lead.account),
            (None, None) => format!("text {}", self.plain_reference()),
        };
        format!("{} {} {} {} {whose}", self.takes_back, self.date, self.amount, self.amount.currency().code())
    }

    /// The name that the same file gives it again, whatever else it lacks.
    pub fn place(&self, format: Format) -> String {
        let scope = match format {
            Format::Camt054 => format!("notification {}", self.report),
            Format::Camt053 => "statement".to_owned(),
            Format::Csv => "export".to_owned(),
            _ => "autogiro".to_owned(),
        };
        let numbered = self.bank_references.iter().filter(|reference| reference.nth > 0);
        let names: Vec<String> = numbered.map(|reference| reference.name(self.takes_back)).collect();
        format!("{scope} {} {} {}", self.nth, self.likeness(), names.join(" "))
    }
}

impl BankReference {
    pub fn name(&self, takes_back: bool) -> String {
        format!("reference {takes_back} {} {} {}", self.amount.normalize(), self.nth, self.value)
    }
}
