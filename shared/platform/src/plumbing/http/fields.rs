//! Reading typed values out of a body or a query, reporting every bad field at once.
//!
//! ```text
//! let (amount, date) = (body.required("amount", amount(currency)), body.optional("date", date)).all()?;
//! ```

use std::fmt;
use std::ops::RangeInclusive;

use cardledger_domain::BadValue;
use cardledger_domain::values::calendar::parse_date;
use cardledger_domain::values::customer::{NationalId, parse_country};
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::{Currency, Money, parse_decimal};
use cardledger_domain::values::typed::{tidy, visible};
use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::Json;

pub type Checked<T> = Result<T, Invalid>;

/// The bad fields of a request, in the order in which they were read.
#[derive(Clone, Debug, Default)]
pub struct Invalid(pub Vec<BadField>);

#[derive(Clone, Debug)]
pub struct BadField {
    /// Such as `customer.name` or `sellers[2]`; empty for the body itself.
    pub path: String,
    /// `None` when the field is missing.
    pub reason: Option<String>,
}

impl Invalid {
    pub fn new(reason: impl fmt::Display) -> Self {
        Self(vec![BadField { path: String::new(), reason: Some(reason.to_string()) }])
    }

    pub fn missing(name: &str) -> Self {
        Self(vec![BadField { path: name.to_owned(), reason: None }])
    }

    /// All the faults as one, if there are any.
    pub fn gather(faults: impl IntoIterator<Item = Self>) -> Checked<()> {
        let fields: Vec<BadField> = faults.into_iter().flat_map(|fault| fault.0).collect();
        if fields.is_empty() { Ok(()) } else { Err(Self(fields)) }
    }

    /// The same faults, as seen from the object that holds them under `name`.
    #[must_use]
    pub fn at(mut self, name: &str) -> Self {
        for field in &mut self.0 {
            let dot = if field.path.is_empty() || field.path.starts_with('[') { "" } else { "." };
            field.path = format!("{name}{dot}{}", field.path);
        }
        self
    }
}

impl From<BadValue> for Invalid {
    fn from(bad: BadValue) -> Self {
        Self::new(bad)
    }
}

impl fmt::Display for Invalid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let describe = |field: &BadField| {
            let path = if field.path.is_empty() { "body" } else { &field.path };
            format!("{path}: {}", field.reason.as_deref().unwrap_or("Is required"))
        };
        formatter.write_str(&self.0.iter().map(describe).collect::<Vec<_>>().join("; "))
    }
}

/// Turns a tuple of results into a result of a tuple, keeping every error.
pub trait All {
    type Values;

    fn all(self) -> Checked<Self::Values>;
}

macro_rules! impl_all {
    () => {};
    ($first_type:ident $first:ident $($type:ident $value:ident)*) => {
        impl<$first_type, $($type),*> All for (Checked<$first_type>, $(Checked<$type>),*) {
            type Values = ($first_type, $($type),*);

            fn all(self) -> Checked<Self::Values> {
                match self {
                    (Ok($first), $(Ok($value)),*) => Ok(($first, $($value),*)),
                    #[allow(unreachable_patterns)]
                    ($first, $($value),*) => {
                        Err(Invalid([$first.err(), $($value.err()),*].into_iter().flatten().flat_map(|bad| bad.0).collect()))
                    }
                }
            }
        }
        impl_all!($($type $value)*);
    };
}
impl_all!(A a B b C c D d E e F f G g H h);

impl Json {
    pub fn optional<T>(&self, name: &str, read: impl FnOnce(&Self) -> Checked<T>) -> Checked<Option<T>> {
        self.get(name).map(read).transpose().map_err(|bad| bad.at(name))
    }

    pub fn required<T>(&self, name: &str, read: impl FnOnce(&Self) -> Checked<T>) -> Checked<T> {
        self.optional(name, read)?.ok_or_else(|| Invalid::missing(name))
    }

    pub fn or<T>(&self, name: &str, default: T, read: impl FnOnce(&Self) -> Checked<T>) -> Checked<T> {
        Ok(self.optional(name, read)?.unwrap_or(default))
    }

    /// Refuses members outside `known`, where ignoring a misspelt one would change what a customer pays.
    pub fn only(&self, known: &[&str]) -> Checked<()> {
        let Self::Object(members) = self else {
            return Ok(());
        };
        // A name can be anything, so only the start of it is repeated.
        let unknown = |name: &String| {
            Invalid::new("Is not a field that can be set here").at(&masked(name).chars().take(40).collect::<String>())
        };
        Invalid::gather(members.keys().filter(|name| !known.contains(&name.as_str())).take(20).map(unknown))
    }
}

/// Trimmed text of 1 to `longest` characters, on one line. A number counts as its digits.
pub fn text(longest: usize) -> impl Fn(&Json) -> Checked<String> {
    move |value| match value.as_text().ok_or_else(|| Invalid::new("Must be a string"))?.trim() {
        text if visible(text).is_empty() => Err(Invalid::new("Must not be empty")),
        text if text.chars().count() > longest => Err(Invalid::new(format!("Must be at most {longest} characters"))),
        text if text.contains(char::is_control) => Err(Invalid::new("Must not contain control characters")),
        text => Ok(text.to_owned()),
    }
}

/// Text that a person writes, and that is stored or printed. A card number in it is masked.
pub fn prose(longest: usize) -> impl Fn(&Json) -> Checked<String> {
    move |value| Ok(masked(&text(longest)(value)?))
}

/// Text that a type of the domain checks.
pub fn parsed<T>(parse: impl Fn(&str) -> Result<T, BadValue>) -> impl Fn(&Json) -> Checked<T> {
    move |value| Ok(parse(&tidy(value.as_text().ok_or_else(|| Invalid::new("Must be a string"))?))?)
}

/// One of a few words, in any case.
pub fn one_of<T: Copy>(choices: &'static [(&'static str, T)]) -> impl Fn(&Json) -> Checked<T> {
    move |value| {
        let chosen = choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(&value.tidy_text()));
        let words = || choices.iter().map(|(word, _)| *word).collect::<Vec<_>>().join(", ");
        chosen.map(|(_, choice)| *choice).ok_or_else(|| Invalid::new(format!("Must be one of: {}", words())))
    }
}

pub fn boolean(value: &Json) -> Checked<bool> {
    match value {
        Json::Bool(value) => Ok(*value),
        _ => Err(Invalid::new("Must be true or false")),
    }
}

pub fn decimal(value: &Json) -> Checked<Decimal> {
    Ok(parse_decimal(&value.tidy_text())?)
}

/// A whole number, however it is written: `7`, `"07"` or `7.0`.
pub fn whole(value: &Json) -> Option<i128> {
    decimal(value)
        .ok()
        .map(|number| number.normalize())
        .filter(|number| number.scale() == 0)
        .map(|number| number.mantissa())
}

pub fn integer<T: TryFrom<i128> + PartialOrd + fmt::Display>(range: RangeInclusive<T>) -> impl Fn(&Json) -> Checked<T> {
    move |value| {
        let number = whole(value).and_then(|number| T::try_from(number).ok()).filter(|number| range.contains(number));
        number.ok_or_else(|| Invalid::new(format!("Must be a whole number from {} to {}", range.start(), range.end())))
    }
}

/// Money above zero.
pub fn amount(currency: Currency) -> impl Fn(&Json) -> Checked<Money> {
    move |value| Ok(Money::positive(decimal(value)?, currency)?)
}

pub fn amount_or_zero(currency: Currency) -> impl Fn(&Json) -> Checked<Money> {
    move |value| Ok(Money::not_negative(decimal(value)?, currency)?)
}

pub fn date(value: &Json) -> Checked<NaiveDate> {
    Ok(parse_date(&value.tidy_text())?)
}

/// `{"value", "countryCode"}`, or a Swedish number by itself.
pub fn national_id(today: NaiveDate) -> impl Fn(&Json) -> Checked<NationalId> {
    move |value| match value {
        Json::Object(_) => {
            let country = value.or("countryCode", "SE".to_owned(), parsed(parse_country))?;
            value.required("value", parsed(|number| NationalId::parse(&country, number, today)))
        }
        _ => parsed(|number| NationalId::parse("SE", number, today))(value),
    }
}

pub fn object<T>(read: impl Fn(&Json) -> Checked<T>) -> impl Fn(&Json) -> Checked<T> {
    move |value| match value {
        Json::Object(_) => read(value),
        _ => Err(Invalid::new("Must be an object")),
    }
}

/// Stops at the first bad item, so that the error stays short however long the list is.
pub fn list<T>(longest: usize, read: impl Fn(&Json) -> Checked<T>) -> impl Fn(&Json) -> Checked<Vec<T>> {
    move |value| match value {
        Json::Array(items) if items.len() > longest => Err(Invalid::new(format!("Must have at most {longest} items"))),
        Json::Array(items) => items
            .iter()
            .enumerate()
            .map(|(index, item)| read(item).map_err(|bad| bad.at(&format!("[{index}]"))))
            .collect(),
        _ => Err(Invalid::new("Must be a list")),
    }
}
