//! This API's fields, with the rule names and messages that its description gives them.

use std::ops::RangeInclusive;

use cardledger_domain::cards::stored_card::Expiry;
use cardledger_domain::values::card_number::CardNumber;
use cardledger_domain::values::check_digit::is_digits;
use cardledger_platform::http::form::{Checked, Reader, form, integer, prose, required, whole};
use cardledger_platform::http::{Invalid, Json};
use chrono::NaiveDate;
use serde_json::json;
use uuid::Uuid;

use crate::errors::broken;

form! {
    pub struct Registration, given NaiveDate {
        pub name: String = filled("cardusername", name()),
        pub expiry: Expiry = expiry(),
        pub number: CardNumber = card_number(),
        pub cvv: String = cvv(),
    }
}

/// A required field. Here a blank one counts as missing.
pub fn filled<T: 'static, G: 'static>(name: &'static str, value: Reader<T, G>) -> Reader<T, G> {
    required(name, value).around(move |body, given, field| match body.get(name).and_then(Json::as_text) {
        Some(text) if text.trim().is_empty() => Err(Invalid::missing(name)),
        _ => field.read(body, given),
    })
}

pub fn name<G: 'static>() -> Reader<String, G> {
    prose(100)
}

pub fn card_id<G: 'static>() -> Reader<Uuid, G> {
    Reader::new(
        || json!({ "type": "string", "format": "uuid" }),
        |value, _| {
            let text = value.tidy_text();
            check_length(&text, 36..=36)?;
            text.parse().map_err(|_| broken("notUuid", "The input is not a UUID"))
        },
    )
}

fn card_number<G: 'static>() -> Reader<CardNumber, G> {
    let refusal = || broken("creditcardContent", "Not a valid credit card");
    let number = Reader::new(
        || json!({ "type": "string" }),
        move |value, _| CardNumber::parse(&value.tidy_text()).ok_or_else(refusal),
    );
    filled("pan", number.like("4548812049400004"))
}

fn expiry() -> Reader<Expiry, NaiveDate> {
    let both = filled("year", between("Year", 0..=99)).and(filled("month", between("Month", 1..=12)));
    both.check(|(year, month), today| {
        let expiry = Some(Expiry { year, month }).filter(|expiry| !expiry.has_passed(*today));
        expiry.ok_or_else(|| broken("expired", "The card has expired").at("year"))
    })
}

fn between(label: &'static str, range: RangeInclusive<u8>) -> Reader<u8, NaiveDate> {
    let outside = broken(
        "notBetween",
        &format!("{label} field must be an integer between {} and {}", range.start(), range.end()),
    );
    integer(range).around(move |value, today, integer| {
        let no_integer = whole(value).is_none().then(|| broken("notInt", &format!("{label} field must be an integer")));
        integer
            .read(value, today)
            .map_err(|_| Invalid(no_integer.into_iter().chain([outside.clone()]).flat_map(|bad| bad.0).collect()))
    })
}

/// Its length goes by the card's brand. A JSON number cannot start with a zero, so 7 is the only way to send 007 as one.
fn cvv<G: 'static>() -> Reader<String, G> {
    let digits = Reader::new(
        || json!({ "type": "string" }),
        |value, lengths: &RangeInclusive<usize>| {
            let cvv = match value {
                Json::Number(digits) => format!("{digits:0>width$}", width = lengths.start()),
                _ => value.tidy_text(),
            };
            check_length(&cvv, lengths.clone())?;
            if is_digits(&cvv) { Ok(cvv) } else { Err(broken("notDigits", "The input must contain only digits")) }
        },
    );
    filled("cvv", digits.matching("[0-9]{3,4}").like("123")).around(|card, _, cvv| {
        cvv.read(card, &card_number().read(card, &()).map_or(3..=4, |number| number.cvv_length()..=number.cvv_length()))
    })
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
