//! A plan as it is sent. The first failure is the one reported, in the order of the fields here.

use cardledger_domain::credit::plan::{MOST_PARTS, Outline};
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_platform::http::form::{Reader, above_zero, date, decimal, form, required, text, whole};
use cardledger_platform::http::{Body, Invalid, Json};
use cardledger_platform::{Error, Result};
use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde_json::json;

use crate::errors::{NO_JSON, invalid_payload, lower};

const LONGEST_CONCEPT: usize = 500;

form! {
    pub struct Payload {
        pub card: u64 = required("credit_card_id", positive()).worded("credit_card_id must be a positive integer"),
        pub currency: u64 = required("currency_id", positive()).worded("currency_id must be a positive integer"),
        /// As it was typed, card numbers and all.
        pub concept: String = concept(),
        amount: Decimal = required("amount", total()).worded("amount must be greater than zero"),
        start: NaiveDate = required("start_date", date()).worded("start_date must be a valid date in YYYY-MM-DD format"),
        count: u32 = count(),
    }.object()
}

impl Payload {
    pub fn read(body: &Body<Self>) -> Result<Self> {
        body.as_sent()?.read(&()).map_err(|error| match &error {
            Error::Invalid(Invalid(faults)) => {
                let first =
                    faults.first().filter(|fault| !fault.path.is_empty()).and_then(|fault| fault.reason.as_deref());
                invalid_payload(first.unwrap_or(NO_JSON)).into()
            }
            _ => error,
        })
    }

    pub fn outline(self, currency: Currency) -> Result<Outline> {
        let amount =
            Money::new(self.amount, currency).map_err(|bad| invalid_payload(&format!("amount {}", lower(&bad.0))))?;
        Ok(Outline { card: self.card, concept: masked(&self.concept), amount, start: self.start, count: self.count })
    }
}

/// A JSON number, and no string of digits.
fn positive() -> Reader<u64> {
    Reader::new(
        || json!({ "type": "integer", "minimum": 1 }),
        |value, ()| {
            let number = whole(value).filter(|number| matches!(value, Json::Number(_)) && *number > 0);
            number
                .map(|number| u64::try_from(number).unwrap_or(u64::MAX))
                .ok_or_else(|| Invalid::new("Must be positive"))
        },
    )
}

fn concept() -> Reader<String> {
    required("concept", text(LONGEST_CONCEPT)).around(|plan, (), concept| match plan.get("concept") {
        Some(Json::String(text)) if !text.trim().is_empty() => concept
            .read(plan, &())
            .map_err(|bad| bad.reworded(&format!("concept must be one line of at most {LONGEST_CONCEPT} characters"))),
        _ => Err(Invalid::new("concept is required").at("concept")),
    })
}

fn total() -> Reader<Decimal> {
    decimal().with(above_zero).check(|amount, ()| {
        Some(amount).filter(|amount| *amount > Decimal::ZERO).ok_or_else(|| Invalid::new("Must be positive"))
    })
}

fn count() -> Reader<u32> {
    let count = required("count", positive().with(|| json!({ "maximum": MOST_PARTS })))
        .worded("count must be greater than zero");
    count.check(|count, ()| {
        let count = u32::try_from(count).ok().filter(|count| *count <= MOST_PARTS);
        count.ok_or_else(|| Invalid::new(format!("count must be at most {MOST_PARTS}")).at("count"))
    })
}
