//! What the customer's browser gets on its way to the bank and back. Nothing that it says decides anything.

use cardledger_domain::cards::charge::{CardCharge, Failure, News};
use cardledger_domain::cards::terminal_fault::NO_TERMINAL;
use cardledger_platform::http::{Reply, Request};
use cardledger_platform::steps::{accounts, card_charges, card_outcomes, card_pages};
use cardledger_platform::{Result, Tx, keys, transact};
use cardledger_redsys::{Client, Envelope, Token, Ways};
use http::StatusCode;
use http::header::{CONTENT_SECURITY_POLICY, LOCATION, REFERRER_POLICY};
use quick_xml::escape::escape;

use crate::ledger_in_path;

/// It cannot limit where the form goes: a browser would hold the bank's redirects to the card's issuer to that too.
const POLICY: &str = "default-src 'none'; script-src 'self'; base-uri 'none'; frame-ancestors 'none'";

pub async fn go(tx: &mut Tx, request: &Request) -> Result<Reply> {
    transact!(&tx.app, &ledger_in_path(request)?, |tx| hand_over(tx, request).await)
}

pub async fn come_back(tx: &mut Tx, request: &Request) -> Result<Reply> {
    transact!(&tx.app, &ledger_in_path(request)?, |tx| {
        let Some(mut charge) = card_pages::find(tx, request.param("order"), request.param("secret")).await? else {
            return Ok(spent(None));
        };
        if charge.note_return(tx.now()) {
            card_charges::save(tx, &charge).await?;
        }
        Ok(to_return_url(&charge))
    })
}

pub async fn script(_: &mut Tx, _: &Request) -> Result<Reply> {
    Ok(Reply::bytes("text/javascript; charset=utf-8", "document.forms[0].submit();\n"))
}

/// The form is given out only with the commit that says so, so the bank cannot know of a charge before we do.
async fn hand_over(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let mut charge = match card_pages::find(tx, request.param("order"), request.param("secret")).await? {
        Some(charge) if charge.is_on_offer(tx.now()) => charge,
        other => return Ok(spent(other.as_ref())),
    };
    if let Some(no) = charge.pays
        && accounts::load(tx, no).await?.is_some_and(|account| !charge.is_wanted(account.owed()))
    {
        return turn_back(tx, charge, Failure::Cancelled).await;
    }
    let ways = Ways {
        notification: format!("{}/pay/{}/notifications", request.origin, tx.ledger_id),
        back: format!("{}{}/back", request.origin, request.path),
    };
    let (client, card) = (Client::of(tx, charge.terminal.as_ref()).await?, stored_card(tx, &charge).await?);
    let own = tx.get(&keys::customer(&charge.customer)).await?.and_then(|customer| customer.language);
    let language = own.unwrap_or(tx.ledger().await?.language);
    let Some((url, form)) =
        client.and_then(|client| client.page_url().zip(client.page_form(&charge, &ways, card.as_ref(), language)))
    else {
        return turn_back(tx, charge, Failure::Rejected(NO_TERMINAL.to_owned())).await;
    };
    charge.open_page(tx.now());
    card_charges::save(tx, &charge).await?;
    Ok(form_page(&url, &form))
}

async fn turn_back(tx: &mut Tx, charge: CardCharge, failure: Failure) -> Result<Reply> {
    let back = to_return_url(&charge);
    card_outcomes::record(tx, charge, &News::NotMade(failure).into()).await.map(|()| back)
}

/// If the card that a payment named is gone by now, the bank asks for one.
async fn stored_card(tx: &mut Tx, charge: &CardCharge) -> Result<Option<Token>> {
    let Some(key) = charge.pays.and(charge.card).map(|id| keys::stored_card(&charge.customer, id)) else {
        return Ok(None);
    };
    match tx.get(&key).await?.and_then(|card| card.token) {
        Some(token) => Ok(Some(Token::from_stored(tx.open(&key, &token).await?))),
        None => Ok(None),
    }
}

fn form_page(url: &str, form: &Envelope) -> Reply {
    let field =
        |(name, value): (&str, &str)| format!(r#"<input type="hidden" name="{name}" value="{}">"#, escape(value));
    let (url, fields) = (escape(url), form.fields().map(field).concat());
    let body = format!(
        r#"<form method="post" action="{url}">{fields}<button>Go on to the bank</button></form><script src="/pay/go.js"></script>"#
    );
    page(StatusCode::OK, "To the bank", &body)
}

fn spent(charge: Option<&CardCharge>) -> Reply {
    let link = |url: &str| format!(r#" <a href="{}">Go back</a>"#, escape(url));
    let back = charge.and_then(|charge| Some(link(&charge.page.as_ref()?.return_url))).unwrap_or_default();
    page(
        StatusCode::GONE,
        "This link does not work any more",
        &format!("<p>It can be used once, within 15 minutes.{back}</p>"),
    )
}

fn to_return_url(charge: &CardCharge) -> Reply {
    let url = charge.page.as_ref().map_or("/", |page| &page.return_url);
    Reply::empty(StatusCode::SEE_OTHER).header(LOCATION, url).header(REFERRER_POLICY, "no-referrer")
}

fn page(status: StatusCode, title: &str, body: &str) -> Reply {
    let head =
        r#"<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">"#;
    let reply =
        Reply::bytes("text/html; charset=utf-8", format!("{head}<title>{title}</title><h1>{title}</h1>{body}</html>"));
    Reply { status, ..reply }.header(CONTENT_SECURITY_POLICY, POLICY).header(REFERRER_POLICY, "no-referrer")
}
