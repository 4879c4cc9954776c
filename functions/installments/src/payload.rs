//! A plan as it is sent. The first failure is the one reported, in the order of the fields here.

use cardledger_domain::credit::plan::{MOST_PARTS, Outline};
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_platform::http::fields::{date, decimal, text, whole};
use cardledger_platform::http::{Json, Request};
use cardledger_platform::{Error, Result};
use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::errors::{invalid_payload, lower};

const LONGEST_CONCEPT: usize = 500;

pub struct Payload {
    pub card: u64,
    pub currency: u64,
    /// As it was typed, card numbers and all.
    pub concept: String,
    amount: Decimal,
    start: NaiveDate,
    count: u32,
}

impl Payload {
    pub fn parse(request: &Request) -> Result<Self> {
        let body = Some(request.json()?).filter(|body| matches!(body, Json::Object(_)));
        let body = body.ok_or_else(|| invalid_payload("request body must be valid JSON"))?;
        let positive = |name: &str, message: &str| {
            let number = body.get(name).filter(|value| matches!(value, Json::Number(_))).and_then(whole);
            let number = number.filter(|number| *number > 0).map(|number| u64::try_from(number).unwrap_or(u64::MAX));
            number.ok_or_else(|| Error::from(invalid_payload(message)))
        };
        let card = positive("credit_card_id", "credit_card_id must be a positive integer")?;
        let currency = positive("currency_id", "currency_id must be a positive integer")?;
        let concept = concept(&body)?;
        let amount = body.required("amount", decimal).ok().filter(|amount| *amount > Decimal::ZERO);
        let amount = amount.ok_or_else(|| invalid_payload("amount must be greater than zero"))?;
        let start = body
            .required("start_date", date)
            .map_err(|_| invalid_payload("start_date must be a valid date in YYYY-MM-DD format"))?;
        let count = u32::try_from(positive("count", "count must be greater than zero")?)
            .ok()
            .filter(|count| *count <= MOST_PARTS);
        let count = count.ok_or_else(|| invalid_payload(&format!("count must be at most {MOST_PARTS}")))?;
        Ok(Self { card, currency, concept, amount, start, count })
    }

    pub fn outline(self, currency: Currency) -> Result<Outline> {
        let amount =
            Money::new(self.amount, currency).map_err(|bad| invalid_payload(&format!("amount {}", lower(&bad.0))))?;
        Ok(Outline { card: self.card, concept: masked(&self.concept), amount, start: self.start, count: self.count })
    }
}

fn concept(body: &Json) -> Result<String> {
    let given =
        body.get("concept").filter(|value| matches!(value, Json::String(concept) if !concept.trim().is_empty()));
    let concept = text(LONGEST_CONCEPT)(given.ok_or_else(|| invalid_payload("concept is required"))?);
    Ok(concept
        .map_err(|_| invalid_payload(&format!("concept must be one line of at most {LONGEST_CONCEPT} characters")))?)
}
