//! camt.054 notifications and camt.053 statements, from version .02.

mod check;
mod fields;
mod payments;
mod reader;

use cardledger_domain::bank::bank_import::Format;
use cardledger_domain::bank::transfer::Level;
use cardledger_domain::values::money::Money;
use chrono::NaiveDate;
use rust_decimal::Decimal;

pub use self::reader::read;
use crate::Refused;

/// What a file says, before it is checked.
#[derive(Debug)]
pub struct Message {
    pub format: Format,
    pub page: String,
    /// Its id, and when it was made.
    id: String,
    created: String,
    pub reports: Vec<Report>,
}

/// One notification or statement.
#[derive(Debug, Default)]
pub struct Report {
    line: usize,
    /// Its id with its page, and each by itself.
    name: String,
    id: String,
    page: String,
    is_copy: bool,
    /// The first thing in it that could not be read, outside its entries. That matters only if it is ours.
    fault: Option<Refused>,
    account: Option<(usize, String)>,
    balances: Vec<Balance>,
    /// For all entries, the credits and the debits.
    totals: [Total; 3],
    pub entries: Vec<Entry>,
}

#[derive(Debug, Default)]
struct Balance {
    line: usize,
    code: String,
    amount: Option<Money>,
    credit: Option<bool>,
}

#[derive(Debug, Default)]
struct Total {
    line: usize,
    count: Option<usize>,
    sum: Option<Decimal>,
}

#[derive(Debug, Default)]
pub struct Entry {
    line: usize,
    pub amount: Option<Money>,
    pub credit: Option<bool>,
    pub reversal: bool,
    /// Whether it gives a reason for a return.
    is_return: bool,
    has_charges: bool,
    fault: Option<Box<Refused>>,
    status: String,
    booking_date: Option<NaiveDate>,
    value_date: Option<NaiveDate>,
    bank_reference: Option<String>,
    family: String,
    subfamily: String,
    text: String,
    more_text: String,
    batches: Vec<Total>,
    pub details: Vec<Detail>,
}

#[derive(Debug, Default)]
pub struct Detail {
    amount: Option<Money>,
    credit: Option<bool>,
    bank_references: Vec<(String, Level)>,
    end_to_end: Option<String>,
    payer: Option<String>,
    remittances: Vec<Remittance>,
    text: String,
    more_text: String,
}

#[derive(Debug, Default)]
struct Remittance {
    reference: Option<String>,
    invoice: Option<String>,
    amount: Option<Money>,
}

fn signed(amount: Option<Money>, credit: Option<bool>) -> Decimal {
    amount.map_or(Decimal::ZERO, |amount| if credit == Some(false) { -amount.amount() } else { amount.amount() })
}
