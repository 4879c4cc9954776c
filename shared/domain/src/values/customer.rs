//! Customers, and the numbers that identify them.

use chrono::{Datelike, NaiveDate};
use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Serialize};

use crate::BadValue;
use crate::values::check_digit::{is_digits, passes_luhn};
use crate::values::language::Language;
use crate::values::mail_address::MailAddress;
use crate::values::masking::masked;
use crate::values::sealed::Sealed;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Customer {
    pub number: String,
    pub name: Option<String>,
    pub national_id: Option<Sealed>,
    pub address: Option<Address>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub email: Option<MailAddress>,
    /// In place of the ledger's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub language: Option<Language>,
    /// The day that their contact details were erased, unless they have opened an account since.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub erased_on: Option<NaiveDate>,
}

/// What a request or a file says about a customer. Whatever it leaves out stays as it is.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Details {
    pub name: Option<String>,
    pub national_id: Option<NationalId>,
    pub address: Option<Address>,
    /// An inner `None` removes it.
    #[serde(default, skip_serializing_if = "Option::is_none", with = "serde_with::rust::double_option")]
    pub email: Option<Option<MailAddress>>,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "serde_with::rust::double_option")]
    pub language: Option<Option<Language>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Address {
    pub addressee: Option<String>,
    pub care_of: Option<String>,
    pub street: Option<String>,
    pub zip_code: Option<String>,
    pub city: Option<String>,
    pub country_code: Option<String>,
}

impl Address {
    /// For one that was stored before card numbers were masked.
    #[must_use]
    pub fn masked(self) -> Self {
        let [addressee, care_of, street, zip_code, city] =
            [self.addressee, self.care_of, self.street, self.zip_code, self.city]
                .map(|line| line.as_deref().map(masked));
        Self { addressee, care_of, street, zip_code, city, ..self }
    }
}

/// Checks the shape of an ISO 3166-1 alpha-2 code and returns it in capitals.
pub fn parse_country(code: &str) -> Result<String, BadValue> {
    if code.len() != 2 || !code.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        return Err(BadValue::new("Must be a two-letter country code"));
    }
    Ok(code.to_ascii_uppercase())
}

/// A national identity number in its one spelling. It does not print, and what it is serialised into must be sealed.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "(String, String)", into = "(String, String)")]
pub struct NationalId {
    country: String,
    value: SecretString,
}

impl NationalId {
    /// A Swedish number is checked in full and spelled `YYYYMMDD-NNNC`; `today` gives a short one its
    /// century. Other countries' numbers are taken as they are.
    pub fn parse(country: &str, value: &str, today: NaiveDate) -> Result<Self, BadValue> {
        let country = parse_country(country)?;
        let value = value.replace(' ', "").to_ascii_uppercase();
        let plain = value.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-+./".contains(&byte));
        let value = match country.as_str() {
            "SE" => swedish(&value, today),
            _ => Some(value).filter(|value| plain && (4..=30).contains(&value.len())),
        };
        let value = value.ok_or_else(|| BadValue(format!("Not a valid {country} nationalConsumerIdentifier")))?;
        Ok(Self { country, value: value.into() })
    }

    /// Country and number in one text, for sealing and for look-ups.
    pub fn expose(&self) -> String {
        format!("{}:{}", self.country, self.value.expose_secret())
    }

    /// Splits what [`Self::expose`] gave into country and number.
    pub fn split(exposed: &str) -> (&str, &str) {
        exposed.split_once(':').unwrap_or(("", exposed))
    }
}

impl From<(String, String)> for NationalId {
    fn from((country, value): (String, String)) -> Self {
        Self { country, value: value.into() }
    }
}

impl From<NationalId> for (String, String) {
    fn from(NationalId { country, value }: NationalId) -> Self {
        (country, value.expose_secret().to_owned())
    }
}

fn swedish(value: &str, today: NaiveDate) -> Option<String> {
    let (birth, serial) = value.split_at_checked(value.len().checked_sub(4)?)?;
    let over_100 = birth.ends_with('+');
    let birth = birth.strip_suffix(['-', '+']).unwrap_or(birth);
    if !is_digits(birth) || !matches!(birth.len(), 6 | 8) {
        return None;
    }
    let (year, month_day) = birth.split_at(birth.len() - 4);
    if !passes_luhn(&format!("{}{month_day}{serial}", &year[year.len() - 2..])) {
        return None;
    }
    let year: i32 = match (year.len(), year.parse().ok()?) {
        (4, year) => year,
        (_, short) => today.year() - (today.year() - short).rem_euclid(100) - if over_100 { 100 } else { 0 },
    };
    // A coordination number adds 60 to the day. Its month or day is 0 if unknown, so it need not be a date.
    let (month, day): (u32, u32) = (month_day[..2].parse().ok()?, month_day[2..].parse().ok()?);
    if month > 12 || !(60..=91).contains(&day) {
        NaiveDate::from_ymd_opt(year, month, day)?;
    }
    (1800..=today.year()).contains(&year).then(|| format!("{year}{month_day}-{serial}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(value: &str) -> Result<NationalId, BadValue> {
        NationalId::parse("se", value, "2026-12-20".parse().unwrap())
    }

    #[test]
    fn swedish_numbers_get_one_spelling() {
        for (value, expected) in [
            ("19121212-1212", "SE:19121212-1212"),
            ("191212121212", "SE:19121212-1212"),
            ("121212+1212", "SE:19121212-1212"),
            ("121212 1212", "SE:20121212-1212"),
            ("19121272-1219", "SE:19121272-1219"),
            ("198500721231", "SE:19850072-1231"),
            ("198504601231", "SE:19850460-1231"),
        ] {
            assert_eq!(parse(value).unwrap().expose(), expected);
        }
    }

    #[test]
    fn wrong_swedish_numbers_are_refused() {
        for value in ["19121212-1213", "19121312-1211", "21121212-1212", "1212", "", "1912121å-1212"] {
            assert_eq!(parse(value).unwrap_err().0, "Not a valid SE nationalConsumerIdentifier");
        }
    }

    #[test]
    fn the_number_does_not_print() {
        assert!(!format!("{:?}", parse("19121212-1212").unwrap()).contains("1212"));
    }
}
