//! A ledger: one tenant, with its own currency, days and sellers.

use std::fmt;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::values::card_number::ungrouped;
use crate::values::check_digit::{is_digits, passes_luhn};
use crate::values::customer::Address;
use crate::values::language::Language;
use crate::values::mail_address::MailAddress;
use crate::values::money::Currency;
use crate::values::sealed::Sealed;
pub use crate::values::time_zone::TimeZone;
use crate::{BadValue, Refusal, is_default};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String")]
pub struct LedgerId(String);

impl LedgerId {
    pub fn parse(text: &str) -> Result<Self, BadValue> {
        let plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
        if !plain || !(1..=32).contains(&text.len()) {
            return Err(BadValue::new("Must be 1 to 32 letters, digits, hyphens or underscores"));
        }
        Ok(Self(text.to_owned()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl TryFrom<String> for LedgerId {
    type Error = BadValue;

    fn try_from(text: String) -> Result<Self, BadValue> {
        Self::parse(&text)
    }
}

impl fmt::Display for LedgerId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ledger {
    pub id: LedgerId,
    /// The lender, as bills name it.
    pub name: Option<String>,
    pub address: Option<Address>,
    pub currency: Currency,
    pub time_zone: TimeZone,
    pub bank: Option<BankDetails>,
    pub sellers: Vec<Seller>,
    pub ceilings: Ceilings,
    pub autogiro: Option<Autogiro>,
    /// How long before a change of terms for the worse the customer is told.
    #[serde(default = "Ledger::usual_notice_days")]
    pub notice_days: u32,
    /// Its own at the bank, in place of the stack's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub terminal: Option<Terminal>,
    /// Whether the routes that take card numbers are turned off.
    #[serde(default, skip_serializing_if = "is_default")]
    pub refuses_card_numbers: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub language: Language,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub organisation_no: Option<String>,
    /// Without it, nothing is mailed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mail: Option<Sender>,
    /// For how many whole years after its last event an erased customer's account still names them.
    #[serde(default = "Ledger::usual_retention_years")]
    pub retention_years: u16,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sender {
    pub from: MailAddress,
    pub reply_to: Option<MailAddress>,
}

impl Ledger {
    pub fn usual_notice_days() -> u32 {
        30
    }

    pub fn usual_retention_years() -> u16 {
        7
    }

    pub fn check_takes_card_numbers(&self) -> Result<(), Refusal> {
        if self.refuses_card_numbers { Err(Refusal::CardNumbersRefused) } else { Ok(()) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terminal {
    pub merchant: String,
    pub number: u16,
}

impl Terminal {
    pub fn new(merchant: &str, number: u16) -> Result<Self, BadValue> {
        let is_code = merchant.len() == 9 && is_digits(merchant);
        is_code.then(|| Self { merchant: merchant.to_owned(), number }).ok_or_else(|| BadValue::new("Must be 9 digits"))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Seller {
    pub number: String,
    pub name: Option<String>,
}

/// Where customers pay their bills.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BankDetails {
    pub account_no: String,
    pub account_type: String,
    pub bic: Option<String>,
    pub iban: Option<String>,
}

impl BankDetails {
    /// As people write it: `991-2346` for a bankgiro, and `4758-9` for a plusgiro.
    pub fn written_no(&self) -> String {
        let digits = ungrouped(&self.account_no);
        let behind_hyphen = match self.account_type.as_str() {
            "BGSE" => 4,
            "PGSE" | "PKSE" => 1,
            _ => 0,
        };
        match digits.split_at_checked(digits.len().saturating_sub(behind_hyphen)) {
            Some((first, last)) if !first.is_empty() && !last.is_empty() => format!("{first}-{last}"),
            _ => self.account_no.clone(),
        }
    }

    /// In groups of four.
    pub fn written_iban(&self) -> Option<String> {
        Some(Vec::from_iter(self.iban.as_ref()?.as_bytes().chunks(4).map(String::from_utf8_lossy)).join(" "))
    }
}

/// The lender's agreement with Bankgirot.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Autogiro {
    pub customer_no: String,
    /// Digits only.
    pub bankgiro: String,
    /// Without one, files go unsealed.
    pub seal_key: Option<Sealed>,
}

pub fn parse_bankgiro(text: &str) -> Result<String, BadValue> {
    let digits = ungrouped(text);
    if matches!(digits.len(), 7 | 8) && passes_luhn(&digits) {
        Ok(digits)
    } else {
        Err(BadValue::new("Not a valid bankgiro number"))
    }
}

/// A lender in kronor is taken to be Swedish, and its number is spelled `556677-8899`. Another's is kept as it is.
pub fn parse_organisation_no(text: &str, currency: Currency) -> Result<String, BadValue> {
    if currency.code() != "SEK" {
        return Ok(text.to_owned());
    }
    let digits = ungrouped(text);
    let digits = digits.strip_prefix("16").filter(|rest| rest.len() == 10).unwrap_or(&digits);
    (digits.len() == 10 && passes_luhn(digits))
        .then(|| format!("{}-{}", &digits[..6], &digits[6..]))
        .ok_or_else(|| BadValue::new("Not a valid Swedish organisation number"))
}

pub fn parse_seal_key(text: &str) -> Result<[u8; 16], BadValue> {
    let hex = Some(ungrouped(text)).filter(|hex| hex.len() == 32 && hex.bytes().all(|byte| byte.is_ascii_hexdigit()));
    hex.and_then(|hex| u128::from_str_radix(&hex, 16).ok())
        .map(u128::to_be_bytes)
        .ok_or_else(|| BadValue::new("Must be 32 hexadecimal digits"))
}

/// Checks an IBAN and returns it without spaces.
pub fn parse_iban(text: &str) -> Result<String, BadValue> {
    let iban = text.replace(' ', "").to_ascii_uppercase();
    iban.parse::<iban::Iban>().map_err(|_| BadValue::new("Not a valid IBAN"))?;
    Ok(iban)
}

/// The most that a profile or an account in the ledger may charge. They are settings because the law changes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Ceilings {
    pub debt_interest: Option<Decimal>,
    pub penalty_interest: Option<Decimal>,
    pub bill_fee: Option<Decimal>,
    pub reminder_fee: Option<Decimal>,
    pub collection_fee: Option<Decimal>,
    /// A campaign's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub setup_fee: Option<Decimal>,
}
