//! The cardholder says what they were charged.

use cardledger_domain::cards::stored_card::{ATTEMPTS_LAPSE, MOST_ATTEMPTS, Verdict, Verification};
use cardledger_domain::values::money::Money;
use cardledger_platform::http::fields::{Checked, decimal};
use cardledger_platform::http::{All, Json, Reply, Request};
use cardledger_platform::steps::{card_charges, events};
use cardledger_platform::{Result, Tx, keys};
use http::StatusCode;
use serde_json::json;

use crate::cards;
use crate::cards::CardView;
use crate::errors::{about_card, broken, problem};
use crate::form::{card_id, filled};

/// A wrong amount is told only once its attempt is committed, so guesses sent at once are counted one by one.
pub async fn validate(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (body, customer, now) = (request.object()?, &request.caller.sub, tx.now());
    let currency = tx.ledger().await?.currency;
    let amount = |value: &Json| -> Checked<Money> {
        let number = decimal(value).map_err(|_| broken("notFloat", "The input does not appear to be a float"))?;
        Ok(Money::new(number, currency)?)
    };
    let (id, guess) = (filled(&body, "idcreditcard", card_id), filled(&body, "amount", amount)).all()?;
    let mut card = cards::find(tx, customer, id).await?;
    let attempts_key = keys::attempts(customer, &card.fingerprint);
    tx.want(&attempts_key);
    let mut charge = tx.follow(&keys::charge(&card.order)).await?;
    let mut attempts = tx.get(&attempts_key).await?.unwrap_or_default();

    let was_charged = card.verification == Verification::Charged;
    let verdict = card.validate(guess, charge.held(now), &mut attempts, now);
    if was_charged {
        events::save_card(tx, customer, &card).await?;
        tx.put(&attempts_key, &attempts)?.expires(now + ATTEMPTS_LAPSE);
    }
    if was_charged && card.verification != Verification::Charged {
        charge.release(now);
        card_charges::save(tx, &charge).await?;
    }

    Ok(match verdict {
        Verdict::Right => Reply::json(StatusCode::OK, &CardView::new(request, card, None)),
        Verdict::Wrong { remaining } => {
            problem(StatusCode::UNAUTHORIZED, "Wrong amount", Some(json!({ "attempts remaining": remaining })))
        }
        Verdict::LockedOut => {
            about_card(StatusCode::FORBIDDEN, &format!("Attempts limit reached ({MOST_ATTEMPTS} attempts)"), id)
        }
        Verdict::AlreadyValidated => about_card(StatusCode::GONE, "Card already validated", id),
        Verdict::NotChargedYet => about_card(StatusCode::CONFLICT, "The card has not been charged yet", id),
        Verdict::Failed => about_card(StatusCode::CONFLICT, "The verification has failed; register the card again", id),
    })
}
