//! Cards that the lender issues on an account.

use serde::{Deserialize, Serialize};

use crate::BadValue;
use crate::values::account_no::AccountNo;
use crate::values::card_number::CardNumber;
use crate::values::sealed::Sealed;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Card {
    pub id: u64,
    pub account: AccountNo,
    /// What a seller presents in place of the card's number.
    pub token: String,
    pub masked_number: MaskedNumber,
    pub main: bool,
    pub deleted: Option<DeletedBy>,
    pub holder: CardHolder,
}

/// The owner can restore only a card that they deleted themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DeletedBy {
    Owner,
    Operator,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CardHolder {
    pub number: Option<String>,
    pub name: String,
    pub national_id: Option<Sealed>,
}

/// A card number with enough of it hidden to be kept in the clear.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MaskedNumber(String);

impl MaskedNumber {
    /// PCI DSS lets the first eight and the last four digits show, at most.
    const MOST_DIGITS: usize = 12;

    pub fn parse(text: &str) -> Result<Self, BadValue> {
        let is_mask = |symbol: char| matches!(symbol, '*' | 'x' | 'X' | '•');
        let plain = text.chars().all(|symbol| symbol.is_ascii_digit() || is_mask(symbol) || " -".contains(symbol));
        let digits = text.chars().filter(char::is_ascii_digit).count();
        let hidden = digits <= 4 || (digits <= Self::MOST_DIGITS && text.contains(is_mask));
        if !plain || !hidden || digits == 0 || text.chars().count() > 25 {
            return Err(BadValue::new("Must be a truncated card number, such as 854790******0648"));
        }
        Ok(Self(text.to_owned()))
    }

    /// The first six and the last four digits.
    pub fn of(number: &CardNumber) -> Self {
        let digits = number.expose();
        Self(format!("{}{}{}", &digits[..6], "*".repeat(digits.len() - 10), number.last_four()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}
