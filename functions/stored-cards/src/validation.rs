//! The cardholder says what they were charged.

use cardledger_domain::cards::stored_card::{ATTEMPTS_LAPSE, MOST_ATTEMPTS, Verdict, Verification};
use cardledger_domain::values::money::{Currency, Money};
use cardledger_platform::http::form::{Reader, decimal, form};
use cardledger_platform::http::{Body, Either, Reply, Request, Route};
use cardledger_platform::steps::{card_charges, events};
use cardledger_platform::token::CUSTOMER;
use cardledger_platform::{Result, Tx, keys};
use http::StatusCode;
use serde_json::json;
use uuid::Uuid;

use crate::cards;
use crate::cards::CardView;
use crate::errors::{about_card, broken, problem};
use crate::form::{card_id, filled};

pub fn routes() -> Vec<Route> {
    vec![Route::post("/creditcardvalidation", CUSTOMER, validate, "Say what the card was charged")]
}

form! {
    struct Guess, given Currency {
        id: Uuid = filled("idcreditcard", card_id()),
        guess: Money = filled("amount", guessed()),
    }
}

fn guessed() -> Reader<Money, Currency> {
    decimal().around(|value, currency, decimal| {
        let number =
            decimal.read(value, &()).map_err(|_| broken("notFloat", "The input does not appear to be a float"))?;
        Ok(Money::new(number, *currency)?)
    })
}

/// A wrong amount is told only once its attempt is committed, so guesses sent at once are counted one by one.
async fn validate(tx: &mut Tx, request: &Request, body: Body<Guess>) -> Result<Either<CardView, Reply>> {
    let (customer, now) = (&request.caller.sub, tx.now());
    let Guess { id, guess } = body.object()?.read(&tx.ledger().await?.currency)?;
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

    Ok(Either::That(match verdict {
        Verdict::Right => return Ok(Either::This(CardView::new(request, card, None))),
        Verdict::Wrong { remaining } => {
            problem(StatusCode::UNAUTHORIZED, "Wrong amount", Some(json!({ "attempts remaining": remaining })))
        }
        Verdict::LockedOut => {
            about_card(StatusCode::FORBIDDEN, &format!("Attempts limit reached ({MOST_ATTEMPTS} attempts)"), id)
        }
        Verdict::AlreadyValidated => about_card(StatusCode::GONE, "Card already validated", id),
        Verdict::NotChargedYet => about_card(StatusCode::CONFLICT, "The card has not been charged yet", id),
        Verdict::Failed => about_card(StatusCode::CONFLICT, "The verification has failed; register the card again", id),
    }))
}
