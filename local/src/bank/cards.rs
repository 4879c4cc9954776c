//! The cards that the simulated bank takes: any valid one, and Redsys's test cards as they are published.

use cardledger_domain::cards::stored_card::Expiry;
use cardledger_domain::values::card_number::CardNumber;
use cardledger_domain::values::check_digit::is_digits;
use cardledger_domain::values::money::Money;
use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::{Behaviour, Refused};

pub const CHALLENGE_CODE: &str = "123456";

const CHALLENGED: [&str; 6] = [
    "4548810000000003",
    "4548817212493017",
    "4918019199883839",
    "4907271141151707",
    "4548816131164386",
    "4548815374025114",
];
const DECLINED: [&str; 3] = ["5576440022788500", "4907277775205123", "4907271141151707"];
const NEVER_UNAUTHENTICATED: &str = "4548810000000003";

/// What the bank keeps of a card. Its number is not among it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Card {
    pub last_four: String,
    /// `YYMM`.
    pub expiry: String,
    pub is_challenged: bool,
    pub needs_authentication: bool,
    /// The code that its issuer declines it with.
    decline: Option<u32>,
}

impl Card {
    pub fn read(number: &str, expiry: &str, cvv: &str, today: NaiveDate) -> Result<Self, Refused> {
        let number = CardNumber::parse(number).ok_or("SIS0253")?;
        let (year, month) =
            expiry.split_at_checked(2).filter(|_| expiry.len() == 4 && is_digits(expiry)).ok_or("SIS0089")?;
        let (year, month) =
            year.parse().ok().zip(month.parse().ok()).filter(|(_, month)| (1..=12).contains(month)).ok_or("SIS0089")?;
        if (Expiry { year, month }).has_passed(today) {
            return Err("SIS0071");
        }
        if cvv.len() != number.cvv_length() || !is_digits(cvv) {
            return Err("SIS0216");
        }
        let by_cvv = cvv.parse().ok().filter(|code| (172..=174).contains(code));
        Ok(Self {
            last_four: number.last_four().to_owned(),
            expiry: expiry.to_owned(),
            is_challenged: CHALLENGED.contains(&number.expose()),
            needs_authentication: number.expose() == NEVER_UNAUTHENTICATED,
            decline: by_cvv.or(DECLINED.contains(&number.expose()).then_some(190)),
        })
    }

    /// The issuer's `Ds_Response`. `is_vouched_for` is true after 3-D Secure, and for a charge that was agreed then.
    pub fn response(&self, amount: Money, behaviour: Behaviour, is_vouched_for: bool) -> u32 {
        let is_unlucky = amount.currency().code() == "EUR" && [72, 73, 74, 96].contains(&(amount.minor_units() % 100));
        match behaviour {
            Behaviour::RequireAuthentication => 195,
            _ if self.needs_authentication && !is_vouched_for => 195,
            _ if behaviour == Behaviour::Decline || is_unlucky => 190,
            _ => self.decline.unwrap_or(0),
        }
    }
}
