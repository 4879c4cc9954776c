//! Registering a batch. It is checked whole, then stored in steps that are each safe to repeat.

use std::collections::{BTreeMap, BTreeSet};

use cardledger_domain::values::calendar::parse_date;
use cardledger_domain::values::ledger::TimeZone;
use cardledger_domain::values::money::{Money, parse_decimal};
use cardledger_domain::values::typed::{pasted_spellings, tidy};
use cardledger_domain::wallets::voucher::{Registration, Voucher};
use cardledger_platform::http::form::{
    Checked, Reader, above_zero, currency, decimal, form, list, optional, required, text,
};
use cardledger_platform::http::{ANSWERS_KEPT_FOR, Body, Invalid, Json, Request, Route};
use cardledger_platform::{Result, Tx, keys, transact};
use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, SubsecRound, Utc};
use schemars::JsonSchema;
use secrecy::{ExposeSecret, SecretString};
use serde::Serialize;
use serde_json::json;

use crate::{TOPUP, stock};

const LARGEST_BATCH: usize = 1000;

/// Each card takes up to three of a transaction's hundred items.
const STEP: usize = 33;

/// A card that was registered before.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "KnownVoucher")]
pub struct Known {
    operator_code: String,
    serial_number: String,
}

pub fn routes() -> Vec<Route> {
    vec![
        Route::post("/topup-card", TOPUP, register, "Register a batch; the answer is the cards that were known")
            .in_steps(),
    ]
}

form! {
    struct Batch, given TimeZone {
        cards: Vec<Card> = list(LARGEST_BATCH, card()),
    }
}

struct Card {
    operator: String,
    serial: String,
    value: Money,
    expires_at: Option<DateTime<Utc>>,
    magic_code: SecretString,
}

async fn register(tx: &mut Tx, request: &Request, body: Body<Batch>) -> Result<Vec<Known>> {
    let Batch { cards } = body.as_sent()?.read(&tx.ledger().await?.time_zone)?;
    let mut operators = BTreeMap::new();
    for given in cards.iter().map(|card| &card.operator).collect::<BTreeSet<_>>() {
        operators.insert(given.clone(), stock::operator(tx, given).await?);
    }
    let cards: Vec<(usize, Card)> = cards.into_iter().enumerate().collect();
    let mut known = Vec::new();
    for step in cards.chunks(STEP) {
        known.extend(transact!(&tx.app, &tx.ledger_id, |tx| store(tx, step, &operators, &request.identity).await)?);
    }
    Ok(known)
}

/// `operators` has the spelling that each one's stock is under.
async fn store(
    tx: &mut Tx,
    cards: &[(usize, Card)],
    operators: &BTreeMap<String, String>,
    request: &str,
) -> Result<Vec<Known>> {
    let mut code_keys = Vec::new();
    for (_, card) in cards {
        // A code is kept as it looks. An earlier release kept it as it was sent.
        let (code, operator, mut both) = (card.magic_code.expose_secret(), &operators[&card.operator], Vec::new());
        for spelling in [&tidy(code), code] {
            tx.want(both.push_mut(stock::code_key(tx, operator, spelling).await?));
        }
        pasted_spellings(&card.serial).iter().for_each(|serial| tx.want(&keys::voucher(operator, serial)));
        code_keys.push(both);
    }

    let (mut known, now) = (Vec::new(), tx.now());
    for ((index, card), code_keys) in cards.iter().zip(code_keys) {
        let (Card { serial, value, expires_at, magic_code, .. }, operator) = (card, &operators[&card.operator]);
        let stored = tx.pasted_spelling(serial, |spelling| keys::voucher(operator, spelling)).await?;
        let (given, serial) = (serial, &stored.unwrap_or_else(|| tidy(serial)));
        let key = keys::voucher(operator, serial);
        let is_ours = |stored: &Registration| {
            (stored.request.as_str(), stored.index) == (request, *index) && now < stored.at + ANSWERS_KEPT_FOR
        };
        match (tx.get(&key).await?, tx.get_all(&code_keys).await?.pop()) {
            // Stored by this very request, before it was cut off.
            (Some(stored), _) if is_ours(&stored.registered) => {}
            (None, None) => {
                let registered = Registration { at: now, request: request.to_owned(), index: *index };
                if let Some(loose) = stock::loose_key(tx, operator, &tidy(magic_code.expose_secret())).await? {
                    tx.put(&loose, serial)?.unconditionally();
                }
                let magic_code = tx.seal(&key, magic_code.expose_secret()).await?;
                let (operator, serial) = (operator.clone(), serial.clone());
                tx.put(&code_keys[0], &serial)?;
                stock::save(
                    tx,
                    &Voucher {
                        operator,
                        serial,
                        value: *value,
                        expires_at: *expires_at,
                        magic_code,
                        registered,
                        used: None,
                    },
                )?;
            }
            (voucher, _) => {
                // The two items were read apart, perhaps on either side of a repeat of this request.
                if voucher.is_none() {
                    tx.guard(&key);
                }
                known.push(Known { operator_code: card.operator.clone(), serial_number: given.clone() });
            }
        }
    }
    Ok(known)
}

/// The amount is held against its currency once all else is right.
fn card() -> Reader<Card, TimeZone> {
    let worth = required("credit_amount", decimal().with(above_zero)).and(required("currency_code", currency()));
    let expires_at = optional(
        "expiration_time",
        Reader::new(|| json!({ "type": "string" }), timestamp).like("2030-01-01T00:00:00Z"),
    );
    let names = required("operator_code", text(20)).and(required("serial_number", text(100)));
    let all = worth.and(expires_at).and(required("magic_code", stock::magic_code())).and(names);
    all.object().check(|((((amount, currency), expires_at), magic_code), (operator, serial)), _| {
        let value = Money::positive(amount, currency).map_err(|bad| Invalid::new(bad).at("credit_amount"))?;
        Ok(Card { operator, serial, value, expires_at, magic_code: magic_code.into() })
    })
}

/// ISO 8601, in UTC unless it says otherwise, or Unix seconds. A bare date lasts through that day of the ledger's.
fn timestamp(value: &Json, zone: &TimeZone) -> Checked<DateTime<Utc>> {
    let text = value.tidy_text().replacen(' ', "T", 1);
    let with_zone =
        |format: &str| DateTime::parse_from_str(&text, &format!("{format}%#z")).ok().map(|instant| instant.to_utc());
    let without = |format: &str| NaiveDateTime::parse_from_str(&text, format).ok().map(|instant| instant.and_utc());
    let iso = ["%FT%T%.f", "%FT%R", "%Y%m%dT%H%M%S"]
        .into_iter()
        .find_map(|format| with_zone(format).or_else(|| without(format)));
    // As Unix seconds, eight digits would be a day before 1974.
    let compact =
        || NaiveDate::parse_from_str(&text, "%Y%m%d").ok().filter(|date| text.len() == 8 && date.year() >= 1970);
    let day = || Some(zone.end_of(parse_date(&text).ok().or_else(compact)?).trunc_subsecs(0));
    let unix = || DateTime::from_timestamp(parse_decimal(&value.tidy_text()).ok()?.trunc().try_into().ok()?, 0);
    let instant = iso.or_else(day).or_else(unix).filter(|instant| (1970..=9999).contains(&instant.year()));
    instant.ok_or_else(|| Invalid::new("Must be an ISO 8601 time or Unix seconds, from 1970 to 9999"))
}
