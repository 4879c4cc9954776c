//! The record that makes a payment book once.

use chrono::{Months, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::Refusal;
use crate::values::account_no::AccountNo;
use crate::values::money::Money;

/// A move rewrites a checkpoint a month on each of two accounts, all in one transaction.
const MOST_MONTHS_TO_MOVE: u32 = 30;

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
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub moved: Option<Moved>,
}

/// Where a payment has gone. It is a payment of its own there.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Moved {
    pub on: NaiveDate,
    pub to: AccountNo,
    pub reference: String,
}

impl Payment {
    /// One that is yet to be booked, and so has no entry.
    pub fn new(reference: &str, amount: Money, date: NaiveDate) -> Self {
        let (reference, amount) = (reference.to_owned(), amount.amount());
        Self { reference, amount, date, entry: 0, returned_on: None, by_debit: false, moved: None }
    }

    /// Whether it counts on this account.
    pub fn stands(&self) -> bool {
        self.returned_on.is_none() && self.moved.is_none()
    }

    pub fn check_movable(&self, today: NaiveDate) -> Result<(), Refusal> {
        match (&self.moved, self.returned_on) {
            (Some(moved), _) => Err(Refusal::PaymentMoved { to: moved.to }),
            (_, Some(_)) => Err(Refusal::PaymentReturned),
            _ if self.date < today - Months::new(MOST_MONTHS_TO_MOVE) => Err(Refusal::TooOld(MOST_MONTHS_TO_MOVE)),
            _ => Ok(()),
        }
    }

    pub fn is_from_a_file(&self) -> bool {
        self.transfer().is_some()
    }

    /// The id of the bank's transfer that it was booked from.
    pub fn transfer(&self) -> Option<u64> {
        transfer_of(&self.reference)
    }
}

/// The other way round from [`payment_reference`]. One that has been moved back has a number after it.
pub fn transfer_of(reference: &str) -> Option<u64> {
    reference.strip_prefix("bank:")?.split(' ').next()?.parse().ok()
}

pub fn payment_reference(transfer: u64) -> String {
    format!("bank:{transfer}")
}
