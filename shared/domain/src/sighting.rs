//! Knowing a payment that the bank has reported before.
//!
//! The bank's own references decide where there are any. Otherwise payments that look alike are
//! counted: if a statement shows three and notifications have brought two, one is new.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::account::AccountNo;
use crate::bank_import::{BankReference, Format, Level, Transfer};

/// A bank's reference that comes again with a date further off than this is a new use of it.
const DAYS_APART: i64 = 10;

/// What became of a transfer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Fate {
    /// On that account, under that reference.
    Booked(AccountNo, String),
    InSuspense(u64),
    /// A lump sum whose parts are booked one by one.
    Split,
    /// Nothing to come back to.
    Handled,
}

/// What is kept under each name that a transfer has had.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sighting {
    pub fate: Fate,
    pub date: NaiveDate,
    /// The formats that have reported it.
    pub formats: Vec<Format>,
    /// Whether the name is only its entry's, and the transfer had one of its own.
    pub borrowed: bool,
}

impl Sighting {
    /// Two payments with names of their own, under one entry's name in one format, are two payments.
    pub fn is_of(&self, transfer: &Transfer, reference: &BankReference, format: Format) -> bool {
        let both_borrowed = self.borrowed && transfer.borrows(reference) && self.formats.contains(&format);
        !both_borrowed && (self.date - transfer.date).num_days().abs() <= DAYS_APART
    }
}

impl Transfer {
    pub fn borrows(&self, reference: &BankReference) -> bool {
        reference.level == Level::Entry && self.bank_references.iter().any(|own| own.level == Level::Payment)
    }

    /// The name that the same file gives it again, whatever else it lacks. A statement or an export
    /// covers whole days, so two of them that overlap tell of the same payments; each notification
    /// tells of new ones.
    pub fn place(&self, format: Format) -> String {
        let scope = match format {
            Format::Camt054 => format!("notification {}", self.report),
            Format::Camt053 => "statement".to_owned(),
            Format::Csv => "export".to_owned(),
            _ => "autogiro".to_owned(),
        };
        let names: Vec<String> = self.bank_references.iter().map(|reference| reference.name(self.takes_back)).collect();
        format!("{scope} {} {} {}", self.nth, self.likeness(), names.join(" "))
    }
}

impl BankReference {
    pub fn name(&self, takes_back: bool) -> String {
        format!("reference {takes_back} {} {} {}", self.amount.normalize(), self.nth, self.value)
    }
}

/// The count of the transfers that look the same.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Alike {
    taken: u32,
    /// How many of those have no name from the bank yet.
    nameless: u32,
    reported: BTreeMap<Format, u32>,
}

impl Alike {
    /// Notes that a format has reported one more, which its name has shown to be known.
    pub fn note(&mut self, format: Format) -> u32 {
        let reported = self.reported.entry(format).or_default();
        *reported += 1;
        *reported
    }

    /// Counts one whose name, if it has any, is new. Returns whether the transfer is.
    pub fn is_new(&mut self, format: Format, named: bool) -> bool {
        let new = self.note(format) > self.taken || (named && self.nameless == 0);
        self.taken += u32::from(new);
        match (new, named) {
            (true, false) => self.nameless += 1,
            (false, true) => self.nameless -= 1,
            _ => {}
        }
        new
    }
}
