//! Registering a card: store it, queue its charge, and wait a while for the bank.

use std::time::Duration;

use cardledger_domain::Refusal;
use cardledger_domain::cards::charge::{CardCharge, verification_amounts};
use cardledger_domain::cards::stored_card::{MOST_CARDS, REGISTRATIONS, StoredCard, Verification};
use cardledger_platform::http::{Json, Reply, Request};
use cardledger_platform::steps::card_charges;
use cardledger_platform::{App, Error, Result, Tx, keys};
use futures_util::future::BoxFuture;
use http::header::RETRY_AFTER;
use http::{HeaderName, StatusCode};
use rand::seq::IndexedRandom;
use uuid::Uuid;

use crate::cards::CardView;
use crate::form::Registration;
use crate::{errors, form};

const PATIENCE: Duration = Duration::from_secs(10);
const FIRST_LOOK: Duration = Duration::from_millis(25);
const LONGEST_PAUSE: Duration = Duration::from_millis(400);

pub async fn register(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (customer, now) = (&request.caller.sub, tx.now());
    tx.want(&keys::card_holding(customer));
    let Registration { name, expiry, details } = Registration::parse(&request.object()?, tx.today().await?)?;
    let mut holding = tx.get(&keys::card_holding(customer)).await?.unwrap_or_default();
    if let Some(wait) = holding.registrations.wait(REGISTRATIONS, now) {
        let reply = errors::problem(
            StatusCode::TOO_MANY_REQUESTS,
            &format!("At most {} cards can be registered in a day", REGISTRATIONS.most),
            None,
        );
        return Err(reply.header(RETRY_AFTER, &wait.num_seconds().max(1).to_string()).into());
    }
    if holding.cards.len() == MOST_CARDS {
        return Err(Refusal::TooManyCards(MOST_CARDS).into());
    }

    let amounts = verification_amounts(tx.ledger().await?.currency);
    let amount = *amounts.choose(&mut rand::rng()).ok_or_else(|| Error::internal("no amount to charge"))?;
    let charge = CardCharge::new(card_charges::new_order(), customer.clone(), Uuid::new_v4(), amount, None, now);
    let card = StoredCard {
        id: charge.card,
        name,
        last_four: details.number.last_four().to_owned(),
        expiry,
        fingerprint: tx.hash(&format!("stored card {customer}"), details.number.expose()).await?,
        order: charge.order.clone(),
        verification: Verification::Pending,
        token: None,
        active: false,
        modified: now,
    };
    holding.cards.push(card.id);
    holding.registrations.count(REGISTRATIONS, now);
    tx.put(&keys::card_holding(customer), &holding)?;
    tx.put(&keys::stored_card(customer, card.id), &card)?;
    card_charges::keep_details(tx, &charge, &details).await?;
    card_charges::save(tx, &charge).await?;

    let reply = CardView::new(request, card, None).created()?;
    Ok(match request.header("prefer").to_ascii_lowercase().contains("respond-async") {
        true => reply.header(HeaderName::from_static("preference-applied"), "respond-async"),
        false => Reply { provisional: true, ..reply },
    })
}

/// If the bank is slow, or the card cannot be read, the answer stays what it was: created, and pending.
pub fn await_bank<'a>(app: &'a App, request: &'a Request, pending: Reply) -> BoxFuture<'a, Reply> {
    Box::pin(async move {
        match tokio::time::timeout(app.patience(PATIENCE), outcome(app, request, &pending)).await {
            Ok(Ok(reply)) => reply,
            _ => pending,
        }
    })
}

async fn outcome(app: &App, request: &Request, pending: &Reply) -> Result<Reply> {
    let key =
        keys::stored_card(&request.caller.sub, Json::parse(&pending.body)?.required("idcreditcard", form::card_id)?);
    let mut pause = FIRST_LOOK;
    loop {
        tokio::time::sleep(pause).await;
        let card = Tx::new(app, &request.caller.ledger).get(&key).await?.ok_or(Error::NotFound("Card"))?;
        match &card.verification {
            Verification::Pending => pause = LONGEST_PAUSE.min(pause * 2),
            Verification::Failed(Some(failure)) => return Ok(errors::from_bank(failure)),
            _ => return CardView::new(request, card, None).created(),
        }
    }
}
