//! Registering a card on the bank's own page. Its number never comes here.

use cardledger_domain::cards::stored_card::StoredCard;
use cardledger_platform::http::form::{form, optional};
use cardledger_platform::http::{Body, Created, Request, Route};
use cardledger_platform::steps::card_pages::{Origins, return_url};
use cardledger_platform::steps::{card_charges, card_pages};
use cardledger_platform::token::CUSTOMER;
use cardledger_platform::{Result, Tx, keys};
use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

use crate::form::{filled, name};
use crate::registration;

pub fn routes() -> Vec<Route> {
    vec![Route::post("/creditcard/sessions", CUSTOMER, begin, "Register a card on the bank's page, with 3-D Secure")]
}

form! {
    struct NewSession, given Origins {
        return_url: String = filled("returnUrl", return_url()),
        name: String = optional("cardusername", name()).or(|_| String::new()),
    }
}

async fn begin(tx: &mut Tx, request: &Request, body: Body<NewSession>) -> Result<Created<Session>> {
    let NewSession { return_url, name } = body.read(&Origins::of(tx, request))?;
    let (id, mut charge) = registration::admit(tx, &request.caller.sub).await?;
    let url = card_pages::offer(tx, request, &mut charge, return_url);
    tx.put(&keys::stored_card(&charge.customer, id), &StoredCard::pending(id, name, &charge.order, tx.now()))?;
    card_charges::save(tx, &charge).await?;
    Ok(Created::at(format!("{}/creditcard/{id}", request.origin), Session { idcreditcard: id, url }))
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "CardSession")]
struct Session {
    idcreditcard: Uuid,
    /// For the customer's browser. It works once, within 15 minutes.
    url: String,
}
