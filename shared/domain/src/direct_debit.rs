//! What waits to go to Bankgirot, and the files that it goes in.

use chrono::{DateTime, Days, NaiveDate, Utc};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::account::AccountNo;
use crate::calendar::Calendar;
use crate::journal::Stamp;

/// An order must reach Bankgirot on the bank day before its date. Its file is made a bank day before
/// that, which gives the operator two days to send it.
const BANK_DAYS_AHEAD: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outgoing {
    /// The first day on which it may go.
    pub from: NaiveDate,
    pub account: AccountNo,
    pub errand: Errand,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Errand {
    /// By payer number.
    NewMandate(u64),
    EndMandate(u64),
    /// The order of that bill.
    Debit(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum FileKind {
    Mandates,
    Debits,
}

impl Errand {
    pub fn kind(self) -> FileKind {
        if matches!(self, Self::Debit(_)) { FileKind::Debits } else { FileKind::Mandates }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OutgoingFile {
    pub id: u64,
    pub kind: FileKind,
    pub created_at: DateTime<Utc>,
    /// Its records are kept in this many pieces, sealed, since a mandate holds an identity number.
    pub pieces: u32,
    pub records: usize,
    pub total: Decimal,
    /// The bank day by which it must be at Bankgirot.
    pub send_by: Option<NaiveDate>,
    /// What stands before and after its records. Once these are set, the file never changes.
    pub ends: Option<(Vec<String>, Vec<String>)>,
    pub first_fetched: Option<Stamp>,
}

/// The day on which the bank carries out an order for `due`, if it is written on `today`.
pub fn debit_date(due: NaiveDate, today: NaiveDate) -> NaiveDate {
    let reaches_the_bank = Calendar::Sweden.bank_day_from(today);
    Calendar::Sweden.bank_day_from(due.max(reaches_the_bank + Days::new(1)))
}

/// The `nth` bank day before a date, from 1.
pub fn bank_day_before(date: NaiveDate, nth: usize) -> NaiveDate {
    std::iter::successors(date.pred_opt(), NaiveDate::pred_opt)
        .filter(|day| Calendar::Sweden.is_bank_day(*day))
        .nth(nth - 1)
        .unwrap_or(date)
}

pub fn first_day_to_send(due: NaiveDate) -> NaiveDate {
    bank_day_before(Calendar::Sweden.bank_day_from(due), BANK_DAYS_AHEAD)
}
