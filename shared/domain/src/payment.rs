//! The record that makes a payment book once.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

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
}
