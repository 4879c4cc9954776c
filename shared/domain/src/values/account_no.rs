//! An account's number, and the payment reference that is made of it.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::values::card_number::ungrouped;
use crate::values::check_digit::{is_digits, ocr};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct AccountNo(u64);

impl AccountNo {
    /// The number of a ledger's `nth` account. Starting at a million gives them all one length.
    pub fn nth(nth: u64) -> Self {
        Self(1_000_000 + nth)
    }

    /// A tracked account goes by its card's id. It is never looked up by this.
    pub(crate) fn tracked(card: u64) -> Self {
        Self(card)
    }

    /// At most 14 digits, which keeps a payment reference within Autogiro's 16.
    pub fn parse(text: &str) -> Option<Self> {
        let shaped = is_digits(text) && text.len() <= 14 && !text.starts_with('0');
        text.parse().ok().filter(|_| shaped).map(Self)
    }

    pub fn get(self) -> u64 {
        self.0
    }

    /// The account whose payment reference this is. Gaps and leading zeros do not matter.
    pub fn from_reference(text: &str) -> Option<Self> {
        let digits = ungrouped(text);
        let digits = digits.trim_start_matches('0');
        let account = Self::parse(digits.get(..digits.len().checked_sub(2)?)?)?;
        Some(account).filter(|account| *account >= Self::nth(1) && account.payment_reference() == digits)
    }

    pub fn payment_reference(self) -> String {
        ocr(&self.to_string())
    }
}

/// Any system's payment reference, however a format pads, groups and spells it.
pub fn plain_reference(text: &str) -> String {
    ungrouped(text).trim_start_matches('0').to_lowercase()
}

impl fmt::Display for AccountNo {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}
