//! Autogiro's files: records of 80 characters in Latin-1. Positions count from 1, as Bankgirot's do.

mod answers;
mod reader;
pub mod writer;

use cardledger_domain::bank::bank_import::Format;
use chrono::NaiveDate;
use rust_decimal::Decimal;

pub use self::reader::{is_opening, read, refuse_register};

/// Why a day's debits are held where the bank account shows them.
pub(crate) const DEPOSIT: &str = "Autogiro's debits, which its payment specification books. Import that";

/// What a file says. Its control totals have been checked.
#[derive(Debug)]
pub struct File {
    pub format: Format,
    /// Each section's payee bankgiro number, with its line.
    payees: Vec<(usize, String)>,
    pub records: Vec<Record>,
}

#[derive(Debug)]
pub struct Record {
    pub line: usize,
    /// The line of the record that opens its section, and of the deposit or refund that it is under, if any.
    section: usize,
    group: Option<usize>,
    /// The date of the section that it is in.
    pub reported: NaiveDate,
    pub payer: u64,
    pub kind: Kind,
}

#[derive(Debug)]
pub enum Kind {
    /// With its status: 0 paid, 1 no funds, 2 account closed, 9 to be tried again.
    Specified(Order, u8),
    /// Given back to the payer on that day.
    Refunded(Order, NaiveDate),
    /// With the reason's code.
    Rejected(Order, u8),
    /// With the record's type, which is the cause, and the result's code.
    Changed(Order, u8, u8),
    Advice {
        event: u8,
        result: u8,
    },
}

#[derive(Clone, Debug)]
pub struct Order {
    /// `None` for a record about many orders at once.
    pub debit: Option<bool>,
    /// An order can be rejected for a date that is not one.
    pub date: Option<NaiveDate>,
    pub amount: Decimal,
    pub reference: String,
}
