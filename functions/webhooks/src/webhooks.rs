//! A ledger's webhooks. They are few, and lie in one item.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use cardledger_domain::values::public_address::Reach;
use cardledger_domain::values::typed::visible;
use cardledger_domain::webhook::{EventType, MOST_WEBHOOKS, Webhook};
use cardledger_platform::credit_api::{in_ledger, links};
use cardledger_platform::http::form::{Reader, form, list as list_of, one_of, optional, required, text};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Body, Created, Empty, Invalid, Request, Route};
use cardledger_platform::steps::{activity, events};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;
use uuid::Uuid;

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(in_ledger!("/webhooks"), OPERATOR, create, "Register a webhook; its secret is shown this once"),
        Route::get(in_ledger!("/webhooks"), OPERATOR, list, "List the webhooks"),
        Route::get(in_ledger!("/webhooks/{webhookId}"), OPERATOR, read, "A webhook"),
        Route::delete(in_ledger!("/webhooks/{webhookId}"), OPERATOR, delete, "Delete a webhook"),
    ]
}

form! {
    struct NewWebhook, given Reach {
        url: String = required("url", url()),
        events: Option<Vec<EventType>> = optional("events", types()),
    }
}

/// It has no example: a tool that replays examples would register it, and the stack would call it.
fn url() -> Reader<String, Reach> {
    text(2000)
        .formatted("uri")
        .matching("https?://[!-~]+")
        .map(|url| visible(&url))
        .check(|url, reach| Ok(events::check_url(&url, *reach).map(|()| url)?))
}

fn types() -> Reader<Vec<EventType>, Reach> {
    let types = list_of(50, one_of(EventType::NAMES)).with(|| json!({ "minItems": 1 }));
    types.check(|types, _| {
        Some(types).filter(|types| !types.is_empty()).ok_or_else(|| Invalid::new("Leave it out to get all events"))
    })
}

async fn create(tx: &mut Tx, _: &Request, body: Body<NewWebhook>) -> Result<Created<WebhookView>> {
    let NewWebhook { url, events } = body.read(&tx.app.reach())?;
    let mut webhooks = all(tx).await?;
    if webhooks.len() == MOST_WEBHOOKS {
        return Err(Error::Conflict(format!("A ledger has at most {MOST_WEBHOOKS} webhooks")));
    }

    let secret = format!("whsec_{}", BASE64_STANDARD.encode(rand::random::<[u8; 32]>()));
    let sealed = tx.seal(&keys::webhooks(), &secret).await?;
    let webhook = Webhook {
        id: Uuid::new_v4(),
        url,
        events,
        secret: sealed,
        created_at: tx.now(),
        disabled: false,
        resting_until: None,
    };
    let view = WebhookView { secret: Some(secret), ..WebhookView::new(tx, webhook.clone()) };
    note(tx, "Added", &webhook)?;
    webhooks.push(webhook);
    tx.put(&keys::webhooks(), &webhooks)?;
    Ok(Created::at(view.link.clone(), view))
}

async fn list(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<WebhookView>> {
    let (paging, webhooks) = (pages.read()?, all(tx).await?);
    Ok(paging.list(paging.cut(webhooks.into_iter().rev().map(|webhook| WebhookView::new(tx, webhook)).collect())))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<WebhookView> {
    let webhook = find(tx, request).await?;
    Ok(WebhookView::new(tx, webhook))
}

async fn delete(tx: &mut Tx, request: &Request) -> Result<Empty> {
    let (deleted, mut webhooks) = (find(tx, request).await?, all(tx).await?);
    webhooks.retain(|webhook| webhook.id != deleted.id);
    note(tx, "Deleted", &deleted)?;
    tx.put(&keys::webhooks(), &webhooks)?;
    Ok(Empty)
}

/// The rest of its address can hold a secret.
pub fn note(tx: &mut Tx, done: &str, webhook: &Webhook) -> Result<()> {
    let address = webhook.url.parse::<http::Uri>().unwrap_or_default();
    activity::note_in_ledger(tx, format!("{done} webhook {}, at {}", webhook.id, address.host().unwrap_or_default()))
}

async fn all(tx: &mut Tx) -> Result<Vec<Webhook>> {
    tx.want(&keys::webhooks());
    tx.ledger().await?;
    events::webhooks(tx).await
}

pub async fn find(tx: &mut Tx, request: &Request) -> Result<Webhook> {
    let id = request.param("webhookId").parse().ok();
    all(tx).await?.into_iter().find(|webhook| Some(webhook.id) == id).ok_or(Error::NotFound("Webhook"))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Webhook")]
pub struct WebhookView {
    #[serde(rename = "@id")]
    link: String,
    id: Uuid,
    url: String,
    /// Null is all of them.
    events: Option<Vec<EventType>>,
    created_at: DateTime<Utc>,
    /// The receiver has answered 410 Gone, and gets nothing more.
    disabled: bool,
    /// Only in the answer that creates it.
    #[serde(skip_serializing_if = "Option::is_none")]
    secret: Option<String>,
}

impl WebhookView {
    fn new(tx: &Tx, Webhook { id, url, events, created_at, disabled, .. }: Webhook) -> Self {
        Self {
            link: format!("{}/webhooks/{id}", links::base(&tx.ledger_id)),
            id,
            url,
            events,
            created_at,
            disabled,
            secret: None,
        }
    }
}
