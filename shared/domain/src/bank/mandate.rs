//! The bank account behind a consent to recurring payment, and where its mandate stands at the bank.

use chrono::NaiveDate;
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize};

use crate::BadValue;
use crate::values::account_no::AccountNo;
use crate::values::card_number::ungrouped;
use crate::values::check_digit::is_digits;
use crate::values::sealed::Sealed;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mandate {
    /// What the bank knows the mandate by: the account's number and two digits more.
    pub payer: u64,
    pub clearing_no: String,
    pub account_no: Sealed,
    pub last_four: String,
    pub status: Status,
    /// The last order that failed: its date, and why.
    pub last_failure: Option<(NaiveDate, String)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// Not yet sent to the bank.
    New,
    /// It cannot be sent until the customer has a Swedish identity number.
    NeedsIdentity,
    Sent,
    Active,
    /// By the payer, who may start it again.
    Stopped,
    Ended(String),
}

impl Status {
    pub fn is_at_the_bank(&self) -> bool {
        matches!(self, Self::Sent | Self::Active | Self::Stopped)
    }
}

pub fn next_payer_number(account: AccountNo, earlier: Option<u64>) -> u64 {
    account.get() * 100 + earlier.map_or(1, |earlier| (earlier + 1) % 100)
}

pub fn account_of(payer: u64) -> Option<AccountNo> {
    AccountNo::parse(&(payer / 100).to_string())
}

/// A Swedish bank account. Its number does not print.
#[derive(Debug)]
pub struct BankAccountNo(SecretString);

impl BankAccountNo {
    pub fn parse(text: &str) -> Result<Self, BadValue> {
        let digits = ungrouped(text).replace('.', "");
        if !is_digits(&digits) || digits.len() > 12 {
            return Err(BadValue::new("Must be at most 12 digits"));
        }
        if digits.bytes().all(|digit| digit == b'0') {
            return Err(BadValue::new("Must not be zero"));
        }
        Ok(Self(digits.into()))
    }

    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }

    pub fn last_four(&self) -> &str {
        &self.expose()[self.expose().len().saturating_sub(4)..]
    }
}

/// Four digits. Swedbank's numbers have a fifth, a check digit, which Autogiro leaves out.
pub fn parse_clearing_no(text: &str) -> Result<String, BadValue> {
    let digits = ungrouped(text);
    if !is_digits(&digits) || !(digits.len() == 4 || (digits.len() == 5 && digits.starts_with('8'))) {
        return Err(BadValue::new("Must be four digits, or five that start with 8"));
    }
    if digits.starts_with('0') {
        return Err(BadValue::new("Must not start with 0"));
    }
    Ok(digits[..4].to_owned())
}
