//! What a file from the bank asks to have done, and how far that has got.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::account::AccountNo;
use crate::card_number::ungrouped;
use crate::journal::Stamp;
use crate::money::Money;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "BankFileFormat")]
pub enum Format {
    #[serde(rename = "camt.054")]
    Camt054,
    #[serde(rename = "camt.053")]
    Camt053,
    Csv,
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
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Counts {
    pub booked: usize,
    pub unmatched: usize,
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
    Transfer(Transfer),
    Answer(Box<Answer>),
}

/// Money that came in, or was taken back. Its texts are boxed because a file can hold very many.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Transfer {
    /// The value date.
    pub date: NaiveDate,
    pub amount: Money,
    pub takes_back: bool,
    /// The structured reference or invoice number, and the free text.
    pub reference: Box<str>,
    pub text: Box<str>,
    pub payer: Option<Box<str>>,
    /// Why it must not be matched without a person looking at it.
    pub hold: Option<Box<str>>,
    /// For Autogiro: the payer number, and the day of the debit.
    pub debit: Option<(u64, NaiveDate)>,
    pub bank_references: Vec<BankReference>,
    /// The camt report that it is in.
    pub report: Box<str>,
    /// Its place among the transfers in the report or file that look the same, from 1.
    pub nth: u32,
}

/// One of the bank's own names for a transfer. Banks reuse them, so amount and place are part of it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BankReference {
    pub value: Box<str>,
    pub level: Level,
    pub amount: Decimal,
    pub nth: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    Payment,
    Entry,
    /// The lump sum that the transfer is one part of.
    Whole,
}

/// Bankgirot's word on an order or a mandate.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer {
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

/// Whose money a transfer says that it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lead {
    pub account: AccountNo,
    /// A bill's number has no check digit, so it counts only if the account has this document.
    pub document: Option<u32>,
}

impl Transfer {
    pub fn new(date: NaiveDate, amount: Money) -> Self {
        let (reference, text, report) = Default::default();
        Self {
            date,
            amount,
            takes_back: false,
            reference,
            text,
            payer: None,
            hold: None,
            debit: None,
            bank_references: Vec::new(),
            report,
            nth: 1,
        }
    }

    /// The accounts that it may be for, the likeliest first: by reference, then by bill number, then
    /// by the one reference that the free text holds.
    pub fn leads(&self) -> Vec<Lead> {
        let by_ocr = |text: &str| AccountNo::from_reference(text).map(|account| Lead { account, document: None });
        let by_bill = |text: &str| {
            crate::document::split_number(&ungrouped(text)).map(|(account, seq)| Lead { account, document: Some(seq) })
        };
        let inside = |text: &str| {
            let runs = text.split(|symbol: char| !symbol.is_ascii_digit() && !symbol.is_whitespace());
            let mut found = runs.chain(text.split(|symbol: char| !symbol.is_ascii_digit())).filter_map(by_ocr);
            found.next().filter(|first| found.all(|other| other == *first))
        };
        [&self.reference, &self.text]
            .into_iter()
            .flat_map(|text| [by_ocr(text).or_else(|| inside(text)), by_bill(text)])
            .flatten()
            .collect()
    }

    /// What two reports of the same payment have in common when the bank gives it no name.
    pub fn likeness(&self) -> String {
        let whose = match (self.debit, self.leads().first()) {
            (Some((payer, date)), _) => format!("payer {payer} {date}"),
            (None, Some(lead)) => format!("account {}", lead.account),
            (None, None) => format!(
                "text {}",
                ungrouped(if self.reference.is_empty() { &self.text } else { &self.reference })
                    .trim_start_matches('0')
                    .to_lowercase()
            ),
        };
        format!("{} {} {} {} {whose}", self.takes_back, self.date, self.amount, self.amount.currency().code())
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
