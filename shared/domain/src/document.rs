//! Bills, reminders and collection demands, as they were issued. They never change: what is left
//! to pay of one is a question for its account.

use std::ops::RangeInclusive;

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::account::AccountNo;
use crate::book::{Reminder, Statement, Step};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Document {
    /// The document's place among the account's, from 1.
    pub seq: u32,
    pub date: NaiveDate,
    pub due: NaiveDate,
    pub amount: Decimal,
    /// The account's whole debt when the document was issued.
    pub debt: Decimal,
    pub content: Content,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Content {
    Bill(Bill),
    Reminder(Reminder),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bill {
    /// The first day that the bill covers. The last is the day before its date.
    pub from: NaiveDate,
    pub opening_debt: Decimal,
    /// The entries booked since the last bill.
    pub entries: RangeInclusive<u64>,
    /// The earliest value date among them, which late news can put before `from`.
    pub earliest: NaiveDate,
    pub statement: Statement,
}

impl Document {
    /// `None` for a bill.
    pub fn step(&self) -> Option<Step> {
        match &self.content {
            Content::Bill(_) => None,
            Content::Reminder(reminder) => Some(reminder.step),
        }
    }
}

pub fn type_name(step: Option<Step>) -> &'static str {
    match step {
        None => "bill",
        Some(Step::First | Step::Second) => "reminder",
        Some(Step::Collection) => "collection",
    }
}

/// The number printed on a document. It needs no counter that accounts would share.
pub fn number(account: AccountNo, seq: u32) -> String {
    format!("{account}{seq:04}")
}

/// The place among the account's documents that a number stands for.
pub fn parse_number(account: AccountNo, text: &str) -> Option<u32> {
    text.strip_prefix(&account.to_string())?.parse().ok().filter(|seq| number(account, *seq) == text)
}
