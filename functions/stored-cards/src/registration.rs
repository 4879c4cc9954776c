//! Registering a card: store it, queue its charge, and wait a while for the bank.

use std::time::Duration;

use cardledger_domain::Refusal;
use cardledger_domain::cards::charge::{CardCharge, verification_amounts};
use cardledger_domain::cards::stored_card::{MOST_CARDS, REGISTRATIONS, StoredCard, Verification};
use cardledger_platform::http::form::required;
use cardledger_platform::http::{Answer, Body, Created, Input, Json, Operation, Reply, Request, Route};
use cardledger_platform::steps::card_charges::{self, CardDetails};
use cardledger_platform::token::CUSTOMER;
use cardledger_platform::{App, Error, Result, Tx, keys};
use futures_util::future::BoxFuture;
use http::header::RETRY_AFTER;
use http::{HeaderName, StatusCode};
use rand::seq::IndexedRandom;
use serde_json::json;
use uuid::Uuid;

use crate::cards::CardView;
use crate::errors;
use crate::form::{Registration, card_id};

const ASYNC: &str = "respond-async";

const PATIENCE: Duration = Duration::from_secs(10);
const FIRST_LOOK: Duration = Duration::from_millis(25);
const LONGEST_PAUSE: Duration = Duration::from_millis(400);

pub fn routes() -> Vec<Route> {
    vec![
        Route::post("/creditcard", CUSTOMER, register, "Register a card, and charge it a small amount")
            .following_up(await_bank),
    ]
}

/// The header `Prefer`.
struct Preference {
    is_async: bool,
}

impl Input for Preference {
    fn of(request: &Request) -> Self {
        Self { is_async: request.header("prefer").to_ascii_lowercase().contains(ASYNC) }
    }

    fn describe(operation: &mut Operation<'_>) {
        operation.parameter("header", "Prefer", &json!({ "type": "string", "examples": [ASYNC] }));
    }
}

/// A card that the bank has not seen yet. Unless its caller will not wait, [`await_bank`] has the last word.
struct Pending {
    card: Created<CardView>,
    is_async: bool,
}

impl Answer for Pending {
    fn reply(self, request: &Request) -> Reply {
        match self.is_async {
            true => self.card.reply(request).header(HeaderName::from_static("preference-applied"), ASYNC),
            false => Reply { provisional: true, ..self.card.reply(request) },
        }
    }

    fn describe(operation: &mut Operation<'_>) {
        Created::<CardView>::describe(operation);
    }
}

async fn register(
    tx: &mut Tx,
    request: &Request,
    body: Body<Registration>,
    Preference { is_async }: Preference,
) -> Result<Pending> {
    let (customer, now) = (&request.caller.sub, tx.now());
    tx.want(&keys::card_holding(customer));
    let body = body.object()?;
    tx.ledger().await?.check_takes_card_numbers()?;
    let Registration { name, expiry, number, cvv } = body.read(&tx.today().await?)?;
    let details = CardDetails { number, cvv: cvv.into() };
    let (id, charge) = admit(tx, customer).await?;
    let card = StoredCard {
        last_four: details.number.last_four().to_owned(),
        expiry: Some(expiry),
        fingerprint: tx.hash(&format!("stored card {customer}"), details.number.expose()).await?,
        ..StoredCard::pending(id, name, &charge.order, now)
    };
    tx.put(&keys::stored_card(customer, card.id), &card)?;
    card_charges::keep_details(tx, &charge, &details).await?;
    card_charges::save(tx, &charge).await?;

    Ok(Pending { card: CardView::new(request, card, None).created(), is_async })
}

/// Counts a new card among the customer's, if there is room. Returns its id, and the small charge that will try it.
pub async fn admit(tx: &mut Tx, customer: &str) -> Result<(Uuid, CardCharge)> {
    tx.want(&keys::card_holding(customer));
    let (ledger, id, now) = (tx.ledger().await?, Uuid::new_v4(), tx.now());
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

    let amounts = verification_amounts(ledger.currency);
    let amount = *amounts.choose(&mut rand::rng()).ok_or_else(|| Error::internal("no amount to charge"))?;
    holding.cards.push(id);
    holding.registrations.count(REGISTRATIONS, now);
    tx.put(&keys::card_holding(customer), &holding)?;
    Ok((
        id,
        CardCharge::new(
            card_charges::new_order(),
            customer.to_owned(),
            Some(id),
            amount,
            None,
            ledger.terminal.clone(),
            now,
        ),
    ))
}

/// If the bank is slow, or the card cannot be read, the answer stays what it was: created, and pending.
fn await_bank<'a>(app: &'a App, request: &'a Request, pending: Reply) -> BoxFuture<'a, Reply> {
    Box::pin(async move {
        match tokio::time::timeout(app.patience(PATIENCE), outcome(app, request, &pending)).await {
            Ok(Ok(reply)) => reply,
            _ => pending,
        }
    })
}

async fn outcome(app: &App, request: &Request, pending: &Reply) -> Result<Reply> {
    let key = keys::stored_card(
        &request.caller.sub,
        required("idcreditcard", card_id()).read(&Json::parse(&pending.body)?, &())?,
    );
    let mut pause = FIRST_LOOK;
    loop {
        tokio::time::sleep(pause).await;
        let card = Tx::new(app, &request.caller.ledger).get(&key).await?.ok_or(Error::NotFound("Card"))?;
        match &card.verification {
            Verification::Pending => pause = LONGEST_PAUSE.min(pause * 2),
            Verification::Failed(Some(failure)) => return Ok(errors::from_bank(failure)),
            _ => return Ok(CardView::new(request, card, None).created().reply(request)),
        }
    }
}
