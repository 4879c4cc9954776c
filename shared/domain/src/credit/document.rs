//! Bills, reminders and collection demands, as they were issued. They never change: what is left
//! to pay of one is a question for its account.

use std::ops::RangeInclusive;

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::credit::book::{Book, PlanLine, Reminder, Statement, Step};
use crate::is_default;
use crate::values::account_no::AccountNo;
use crate::values::customer::{Address, Customer};
use crate::values::language::Language;
use crate::values::ledger::{BankDetails, Ledger};
use crate::values::masking::masked;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Document {
    /// The document's place among the account's, from 1.
    pub seq: u32,
    pub date: NaiveDate,
    pub due: NaiveDate,
    pub amount: Decimal,
    /// What a payment order was to debit on the due date.
    pub debit: Option<Decimal>,
    /// What the orders of earlier bills had yet to bring in; for a letter, those that are at the bank by its due date.
    #[serde(default, skip_serializing_if = "is_default")]
    pub earlier_debits: Decimal,
    /// The entry that it followed, if it was issued in the course of its day and not at the start.
    #[serde(default, skip_serializing_if = "is_default")]
    pub after_entry: Option<u64>,
    /// The limit, the balances and the two parties, all as they were that day.
    pub limit: Decimal,
    pub book: Book,
    pub parties: Parties,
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
    pub previous_bill: Option<NaiveDate>,
    pub opening_debt: Decimal,
    /// The entries booked since the last bill.
    pub entries: RangeInclusive<u64>,
    /// The earliest value date among them, which late news can put before `from`.
    pub earliest: NaiveDate,
    pub statement: Statement,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Parties {
    pub lender: String,
    pub lender_address: Option<Address>,
    pub bank: Option<BankDetails>,
    pub customer: Option<String>,
    pub customer_address: Option<Address>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub organisation_no: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub language: Language,
}

impl Parties {
    pub fn of(ledger: &Ledger, customer: Customer) -> Self {
        Self {
            lender: ledger.name.as_deref().map_or_else(|| format!("Ledger {}", ledger.id), masked),
            lender_address: ledger.address.clone().map(Address::masked),
            bank: ledger.bank.clone(),
            customer: customer.name.as_deref().map(masked),
            customer_address: customer.address.map(Address::masked),
            organisation_no: ledger.organisation_no.clone(),
            language: customer.language.unwrap_or(ledger.language),
        }
    }
}

impl Document {
    /// The account's whole debt when the document was issued.
    pub fn debt(&self) -> Decimal {
        self.book.debt()
    }

    pub fn plan_lines(&self) -> &[PlanLine] {
        if let Content::Bill(bill) = &self.content { &bill.statement.plan_lines } else { &[] }
    }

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

/// The account and the place that a number stands for, among the first nine million accounts.
pub fn split_number(text: &str) -> Option<(AccountNo, u32)> {
    let account = AccountNo::parse(text.get(..7).filter(|_| text.len() == 11)?)?;
    Some((account, parse_number(account, text)?))
}
