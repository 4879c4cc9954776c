//! This API's fields, with the rule names and messages that its description gives them.

use std::ops::RangeInclusive;

use cardledger_domain::cards::stored_card::Expiry;
use cardledger_domain::values::card_number::CardNumber;
use cardledger_domain::values::check_digit::is_digits;
use cardledger_platform::http::fields::{Checked, prose, whole};
use cardledger_platform::http::{All, Invalid, Json};
use cardledger_platform::steps::card_charges::CardDetails;
use chrono::NaiveDate;
use uuid::Uuid;

use crate::errors::broken;

pub struct Registration {
    pub name: String,
    pub expiry: Expiry,
    pub details: CardDetails,
}

impl Registration {
    pub fn parse(body: &Json, today: NaiveDate) -> Checked<Self> {
        let number = filled(body, "pan", |value| {
            CardNumber::parse(&value.tidy_text()).ok_or_else(|| broken("creditcardContent", "Not a valid credit card"))
        });
        let cvv_lengths = number.as_ref().map_or(3..=4, |number| number.cvv_length()..=number.cvv_length());
        let (name, expiry, number, cvv) = (
            filled(body, "cardusername", name),
            expiry(body, today),
            number,
            filled(body, "cvv", |value| cvv(value, cvv_lengths)),
        )
            .all()?;
        Ok(Self { name, expiry, details: CardDetails { number, cvv: cvv.into() } })
    }
}

/// A required field. Here a blank one counts as missing.
pub fn filled<T>(body: &Json, name: &str, read: impl FnOnce(&Json) -> Checked<T>) -> Checked<T> {
    match body.get(name).and_then(Json::as_text) {
        Some(text) if text.trim().is_empty() => Err(Invalid::missing(name)),
        _ => body.required(name, read),
    }
}

pub fn name(value: &Json) -> Checked<String> {
    prose(100)(value)
}

pub fn card_id(value: &Json) -> Checked<Uuid> {
    let text = value.tidy_text();
    check_length(&text, 36..=36)?;
    text.parse().map_err(|_| broken("notUuid", "The input is not a UUID"))
}

fn expiry(body: &Json, today: NaiveDate) -> Checked<Expiry> {
    let (year, month) =
        (filled(body, "year", between("Year", 0..=99)), filled(body, "month", between("Month", 1..=12))).all()?;
    Some(Expiry { year, month })
        .filter(|expiry| !expiry.has_passed(today))
        .ok_or_else(|| broken("expired", "The card has expired").at("year"))
}

fn between(label: &'static str, range: RangeInclusive<u8>) -> impl Fn(&Json) -> Checked<u8> {
    move |value| {
        let outside = broken(
            "notBetween",
            &format!("{label} field must be an integer between {} and {}", range.start(), range.end()),
        );
        match whole(value) {
            Some(number) => u8::try_from(number).ok().filter(|number| range.contains(number)).ok_or(outside),
            None => {
                Err(Invalid([broken("notInt", &format!("{label} field must be an integer")).0, outside.0].concat()))
            }
        }
    }
}

/// A JSON number cannot start with a zero, so 7 is the only way to send 007 as one.
fn cvv(value: &Json, lengths: RangeInclusive<usize>) -> Checked<String> {
    let cvv = match value {
        Json::Number(digits) => format!("{digits:0>width$}", width = lengths.start()),
        _ => value.tidy_text(),
    };
    check_length(&cvv, lengths)?;
    if is_digits(&cvv) { Ok(cvv) } else { Err(broken("notDigits", "The input must contain only digits")) }
}

fn check_length(text: &str, lengths: RangeInclusive<usize>) -> Checked<()> {
    match text.chars().count() {
        length if length < *lengths.start() => {
            Err(broken("stringLengthTooShort", &format!("The input is less than {} characters long", lengths.start())))
        }
        length if length > *lengths.end() => {
            Err(broken("stringLengthTooLong", &format!("The input is more than {} characters long", lengths.end())))
        }
        _ => Ok(()),
    }
}
