//! The record that makes a payment book once.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::values::money::Money;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Payment {
    /// Unique within the account.
    pub reference: String,
    pub amount: Decimal,
    /// The value date.
    pub date: NaiveDate,
    /// The journal entry that booked it.
    pub entry: u64,
    pub returned_on: Option<NaiveDate>,
    /// Whether one of the account's own orders brought it.
    #[serde(default)]
    pub by_debit: bool,
}

impl Payment {
    /// One that is yet to be booked, and so has no entry.
    pub fn new(reference: &str, amount: Money, date: NaiveDate) -> Self {
        let (reference, amount) = (reference.to_owned(), amount.amount());
        Self { reference, amount, date, entry: 0, returned_on: None, by_debit: false }
    }

    pub fn is_from_a_file(&self) -> bool {
        self.transfer().is_some()
    }

    /// The id of the bank's transfer that it was booked from.
    pub fn transfer(&self) -> Option<u64> {
        transfer_of(&self.reference)
    }
}

/// The other way round from [`payment_reference`].
pub fn transfer_of(reference: &str) -> Option<u64> {
    reference.strip_prefix("bank:")?.parse().ok()
}

pub fn payment_reference(transfer: u64) -> String {
    format!("bank:{transfer}")
}
