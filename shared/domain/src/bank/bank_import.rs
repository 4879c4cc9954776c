//! What a file from the bank asks to have done, and how far that has got.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::bank::import_record::Disposition;
use crate::bank::recognition::Twin;
pub use crate::bank::transfer::{BankReference, Lead, Level, Transfer};
use crate::is_default;
use crate::values::account_no::AccountNo;
use crate::values::money::Money;
use crate::values::stamp::Stamp;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "BankFileFormat")]
pub enum Format {
    #[serde(rename = "camt.054")]
    Camt054,
    #[serde(rename = "camt.053")]
    Camt053,
    Csv,
    Workbook,
    AutogiroPayments,
    AutogiroRejections,
    AutogiroMandates,
    AutogiroCancellations,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Import {
    pub id: u64,
    pub format: Format,
    pub received: Stamp,
    /// How many instructions there are, and how many have been carried out.
    pub total: usize,
    pub done: usize,
    pub counts: Counts,
    /// How many there are with the rows that are passed over, which come last. Format 1 kept no rows.
    #[serde(default)]
    pub rows: Option<usize>,
    #[serde(default)]
    pub former_until: Option<NaiveDate>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Counts {
    pub booked: usize,
    /// Payments that wait in suspense for a person.
    pub unmatched: usize,
    /// Those of the unmatched that may have been reported before.
    #[serde(default)]
    pub doubtful: usize,
    pub duplicates: usize,
    /// Payments that were taken back.
    pub reversed: usize,
    /// Payments that wait for their value date.
    pub scheduled: usize,
    /// Answers about orders and mandates.
    pub answers: usize,
    pub pending: usize,
    pub ignored: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Instruction {
    Transfer(Box<Transfer>),
    Answer(Box<Answer>),
    Passed(Box<Passed>),
}

/// A row or an entry that there is nothing to do about, with as much of it as was read.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Passed {
    pub line: usize,
    /// Whether the bank has yet to book it, so that a later file brings it again.
    pub is_pending: bool,
    pub why: Box<str>,
    pub date: Option<NaiveDate>,
    /// Negative if it is outgoing.
    pub amount: Option<Money>,
    pub text: Box<str>,
}

/// Bankgirot's word on an order or a mandate.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer {
    #[serde(default)]
    pub line: usize,
    pub date: NaiveDate,
    pub payer: u64,
    /// The order's date, and its amount; zero stands for all the payer's orders.
    pub order: Option<(NaiveDate, Decimal)>,
    pub outcome: Outcome,
    pub nth: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    OrderRetried,
    OrderFailed { why: String, ends_mandate: bool },
    MandateActive,
    MandateStopped,
    MandateEnded(String),
}

/// What became of one instruction. It holds nothing that a payer wrote.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Handling {
    pub result: RowResult,
    #[serde(default, skip_serializing_if = "is_default")]
    pub account: Option<AccountNo>,
    /// Where the money went.
    #[serde(default, skip_serializing_if = "is_default")]
    #[serde(rename = "fate")]
    pub disposition: Option<Disposition>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub why: Option<String>,
    /// What it is, or may be, a second report of; or what it took back.
    #[serde(default, skip_serializing_if = "is_default")]
    pub earlier: Option<Twin>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum RowResult {
    Booked,
    Unmatched,
    Doubtful,
    Duplicate,
    Reversed,
    Scheduled,
    Answer,
    Pending,
    Ignored,
}

impl Handling {
    pub fn of(result: RowResult) -> Self {
        Self { result, account: None, disposition: None, why: None, earlier: None }
    }

    #[must_use]
    pub fn because(self, why: &str) -> Self {
        Self { why: Some(why.to_owned()), ..self }
    }
}

impl Counts {
    pub fn add(&mut self, result: RowResult) {
        self.doubtful += usize::from(result == RowResult::Doubtful);
        *match result {
            RowResult::Booked => &mut self.booked,
            RowResult::Unmatched | RowResult::Doubtful => &mut self.unmatched,
            RowResult::Duplicate => &mut self.duplicates,
            RowResult::Reversed => &mut self.reversed,
            RowResult::Scheduled => &mut self.scheduled,
            RowResult::Answer => &mut self.answers,
            RowResult::Pending => &mut self.pending,
            RowResult::Ignored => &mut self.ignored,
        } += 1;
    }
}

impl Passed {
    pub fn handling(&self) -> Handling {
        Handling::of(if self.is_pending { RowResult::Pending } else { RowResult::Ignored }).because(&self.why)
    }
}

impl Import {
    /// The last day on which a file came that format 1 read. What it booked is known by other names.
    pub fn former_until(&self) -> Option<NaiveDate> {
        if self.rows.is_some() { self.former_until } else { Some(self.received.at.date_naive()) }
    }
}

impl Answer {
    /// Without the wording of the reason, which may change between versions.
    pub fn likeness(&self) -> String {
        let outcome = match self.outcome {
            Outcome::OrderRetried => "retried",
            Outcome::OrderFailed { .. } => "failed",
            Outcome::MandateActive => "active",
            Outcome::MandateStopped => "stopped",
            Outcome::MandateEnded(_) => "ended",
        };
        let order = self.order.map(|(date, amount)| format!("{date} {amount}")).unwrap_or_default();
        format!("{outcome} {} {} {order}", self.date, self.payer)
    }
}
