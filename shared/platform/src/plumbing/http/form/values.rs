//! Readers of the values that fields have.

use std::fmt::Display;
use std::ops::RangeInclusive;

use cardledger_domain::BadValue;
use cardledger_domain::values::calendar::{BillingDay, parse_date};
use cardledger_domain::values::customer::{NationalId, parse_country};
use cardledger_domain::values::language::Language;
use cardledger_domain::values::mail_address::MailAddress;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::{AMOUNT_LIMIT, Currency, Money, parse_decimal};
use cardledger_domain::values::percent::Percent;
use cardledger_domain::values::typed::{tidy, visible};
use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::Serialize;
use serde_json::{Value, json};

use super::{Checked, Invalid, Reader, optional, required};
use crate::plumbing::http::Json;

/// No control characters, and not all spaces.
const ONE_LINE: &str = r"^ *[^\x00-\x20\x7f-\xa0][^\x00-\x1f\x7f-\x9f]*$";

/// Trimmed text of 1 to `longest` characters, on one line. A number counts as its digits.
pub fn text<G: 'static>(longest: usize) -> Reader<String, G> {
    Reader::new(
        move || json!({ "type": "string", "minLength": 1, "maxLength": longest, "pattern": ONE_LINE }),
        move |value, _| match as_text(value)?.trim() {
            text if visible(text).is_empty() => Err(Invalid::new("Must not be empty")),
            text if text.chars().count() > longest => {
                Err(Invalid::new(format!("Must be at most {longest} characters")))
            }
            text if text.contains(char::is_control) => Err(Invalid::new("Must not contain control characters")),
            text => Ok(text.to_owned()),
        },
    )
}

/// Text that a person writes, and that is stored or printed. A card number in it is masked.
pub fn prose<G: 'static>(longest: usize) -> Reader<String, G> {
    text(longest).map(|text| masked(&text))
}

/// Any text, as it would have been typed on a plain keyboard.
pub fn typed<G: 'static>() -> Reader<String, G> {
    Reader::new(|| json!({ "type": "string" }), |value, _| Ok(tidy(as_text(value)?)))
}

/// Text that a type of the domain checks.
pub fn parsed<T: 'static, G: 'static>(parse: fn(&str) -> Result<T, BadValue>) -> Reader<T, G> {
    typed().check(move |text, _| Ok(parse(&text)?))
}

impl<T: 'static, G: 'static> Reader<T, G> {
    /// For text whose rule is a regular expression.
    #[must_use]
    pub fn matching(self, pattern: &'static str) -> Self {
        self.with(move || json!({ "pattern": format!("^({pattern})$") }))
    }

    /// For text that its rule keeps to 1 to `longest` characters.
    #[must_use]
    pub fn of_length(self, longest: usize) -> Self {
        self.with(move || json!({ "minLength": 1, "maxLength": longest }))
    }

    /// For text that follows a standard, or has a check digit.
    #[must_use]
    pub fn like(self, example: &'static str) -> Self {
        self.with(move || json!({ "examples": [example] }))
    }

    #[must_use]
    pub fn formatted(self, format: &'static str) -> Self {
        self.with(move || json!({ "format": format }))
    }
}

/// One of a few words, in any case.
pub fn one_of<T: Copy, G: 'static>(choices: &'static [(&'static str, T)]) -> Reader<T, G> {
    let words = move || choices.iter().map(|(word, _)| *word).collect::<Vec<_>>();
    Reader::new(
        move || json!({ "type": "string", "enum": words() }),
        move |value, _| {
            let chosen = choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(&value.tidy_text()));
            let refusal = || Invalid::new(format!("Must be one of: {}", words().join(", ")));
            chosen.map(|(_, choice)| *choice).ok_or_else(refusal)
        },
    )
}

pub fn boolean<G: 'static>() -> Reader<bool, G> {
    Reader::new(
        || json!({ "type": "boolean" }),
        |value, _| match value {
            Json::Bool(value) => Ok(*value),
            _ => Err(Invalid::new("Must be true or false")),
        },
    )
}

/// An exact decimal, as a number or a string.
pub fn decimal<G: 'static>() -> Reader<Decimal, G> {
    let schema = || json!({ "type": ["number", "string"], "minimum": 0, "exclusiveMaximum": AMOUNT_LIMIT });
    Reader::new(schema, |value, _| Ok(parse_decimal(&value.tidy_text())?)).matching(r"[0-9]{1,12}(\.[0-9]{1,4})?")
}

/// A whole number, however it is written: `7`, `"07"` or `7.0`.
pub fn whole(value: &Json) -> Option<i128> {
    let number = parse_decimal(&value.tidy_text()).ok()?.normalize();
    (number.scale() == 0).then(|| number.mantissa())
}

pub fn integer<T, G: 'static>(range: RangeInclusive<T>) -> Reader<T, G>
where
    T: TryFrom<i128> + PartialOrd + Copy + Display + Serialize + 'static,
{
    let (least, most) = (*range.start(), *range.end());
    Reader::new(
        move || json!({ "type": "integer", "minimum": least, "maximum": most }),
        move |value, _| {
            let number =
                whole(value).and_then(|number| T::try_from(number).ok()).filter(|number| range.contains(number));
            number.ok_or_else(|| Invalid::new(format!("Must be a whole number from {least} to {most}")))
        },
    )
}

pub fn percent<G: 'static>() -> Reader<Percent, G> {
    let percent = decimal().check(|number, _| Ok(Percent::new(number)?));
    percent.with(|| json!({ "maximum": 100 })).matching(r"[0-9]{1,2}(\.[0-9]{1,4})?|100(\.0{1,4})?")
}

/// Money above zero.
pub fn amount() -> Reader<Money, Currency> {
    decimal().check(|number, currency| Ok(Money::positive(number, *currency)?)).with(above_zero)
}

pub fn amount_or_zero() -> Reader<Money, Currency> {
    decimal().check(|number, currency| Ok(Money::not_negative(number, *currency)?))
}

/// Money above zero, whose currency is in the field beside it.
pub fn amount_with_currency<G: 'static>(amount: &'static str, code: &'static str) -> Reader<Money, G> {
    let both = required(amount, decimal().with(above_zero)).and(required(code, currency()));
    both.check(move |(number, currency), _| {
        Money::positive(number, currency).map_err(|bad| Invalid::new(bad).at(amount))
    })
}

pub fn above_zero() -> Value {
    json!({ "exclusiveMinimum": 0, "pattern": r"^([1-9][0-9]{0,11}(\.[0-9]{1,4})?|0\.0{0,3}[1-9][0-9]{0,3})$" })
}

pub fn currency<G: 'static>() -> Reader<Currency, G> {
    parsed(Currency::parse).matching("[A-Za-z]{3}").like("SEK")
}

pub fn country<G: 'static>() -> Reader<String, G> {
    parsed(parse_country).matching("[A-Za-z]{2}").of_length(2).like("SE")
}

pub fn language<G: 'static>() -> Reader<Language, G> {
    one_of(Language::ALL)
}

pub fn decimal_mark<G: 'static>() -> Reader<char, G> {
    one_of(&[("comma", ','), ("point", '.')])
}

pub fn mail_address<G: 'static>() -> Reader<MailAddress, G> {
    parsed(MailAddress::parse).of_length(254).like("name@example.com")
}

pub fn date<G: 'static>() -> Reader<NaiveDate, G> {
    Reader::new(|| json!({ "type": "string", "format": "date" }), |value, _| Ok(parse_date(&value.tidy_text())?))
}

pub fn billing_day<G: 'static>(last: u32) -> Reader<BillingDay, G> {
    integer(1..=last).check(|day, _| Ok(BillingDay::new(day)?))
}

/// `{"value", "countryCode"}`, or a Swedish number by itself. It is given the day, which tells the century.
pub fn national_id() -> Reader<NationalId, NaiveDate> {
    let with_country = issuing_country().then(required("value", identity_number())).map(|(_, id)| id);
    with_country.or_else(Json::is_object, identity_number().given(|today| ("SE".to_owned(), *today)))
}

/// The field `countryCode`, as [`identity_number`] must be given it.
pub fn issuing_country() -> Reader<(String, NaiveDate), NaiveDate> {
    optional("countryCode", country()).check(|country, today| Ok((country.unwrap_or_else(|| "SE".to_owned()), *today)))
}

pub fn identity_number() -> Reader<NationalId, (String, NaiveDate)> {
    let number = typed().of_length(30).like("19121212-1212");
    number.check(|number, (country, today): &(String, NaiveDate)| Ok(NationalId::parse(country, &number, *today)?))
}

/// Stops at the first bad item, so that the error stays short however long the list is.
pub fn list<T: 'static, G: 'static>(longest: usize, item: Reader<T, G>) -> Reader<Vec<T>, G> {
    let schema = item.schema_source();
    Reader::new(
        move || json!({ "type": "array", "maxItems": longest, "items": schema() }),
        move |value, given| match value {
            Json::Array(items) if items.len() > longest => {
                Err(Invalid::new(format!("Must have at most {longest} items")))
            }
            Json::Array(items) => {
                let read = |(index, value)| item.read(value, given).map_err(|bad| bad.at(&format!("[{index}]")));
                items.iter().enumerate().map(read).collect()
            }
            _ => Err(Invalid::new("Must be a list")),
        },
    )
}

fn as_text(value: &Json) -> Checked<&str> {
    value.as_text().ok_or_else(|| Invalid::new("Must be a string"))
}
