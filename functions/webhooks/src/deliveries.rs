//! Events, and their deliveries.

use cardledger_domain::webhook::{Delivery, Event, EventType, Outcome};
use cardledger_platform::credit_api::links::{self, Operation};
use cardledger_platform::http::fields::one_of;
use cardledger_platform::http::paging::Paging;
use cardledger_platform::http::{Json, Reply, Request};
use cardledger_platform::steps::events;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::{DateTime, Utc};
use http::StatusCode;
use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

use crate::webhooks;

pub async fn events(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (paging, kind) = (Paging::of(request)?, request.query.optional("type", one_of(EventType::NAMES))?);
    let page = paging.read(tx, &keys::events(), |event| kind.is_none_or(|kind| event.kind == kind)).await?;
    Reply::ok(&paging.list(page.map(|event| EventView::new(tx, &event))))
}

pub async fn event(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let event = find_event(tx, request).await?;
    Reply::ok(&EventView::new(tx, &event))
}

pub async fn list(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let paging = Paging::of(request)?;
    let page = paging.read(tx, &keys::deliveries(), |_| true).await?;
    Reply::ok(&paging.list(page.map(|delivery| DeliveryView::new(tx, delivery))))
}

pub async fn of_event(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (paging, event) = (Paging::of(request)?, find_event(tx, request).await?);
    let page = paging.read(tx, &keys::deliveries_of(event.id), |_| true).await?;
    Reply::ok(&paging.list(page.map(|delivery| DeliveryView::new(tx, delivery))))
}

pub async fn read(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let delivery = find(tx, request).await?;
    Reply::ok(&DeliveryView::new(tx, delivery))
}

/// It goes under the same `webhook-id`, with all its retries anew.
pub async fn resend(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let mut delivery = find(tx, request).await?;
    let webhook = webhooks::find(tx, request).await?;
    if webhook.disabled {
        return Err(Error::Conflict("The webhook is disabled".to_owned()));
    }
    webhooks::note(tx, &format!("Sent event {} again to", delivery.event), &webhook)?;
    delivery.send_again(tx.now());
    events::save_delivery(tx, &delivery)?;
    Ok(Reply::json(StatusCode::ACCEPTED, &DeliveryView::new(tx, delivery)))
}

fn id(request: &Request, name: &str) -> Uuid {
    request.param(name).parse().unwrap_or_default()
}

async fn find_event(tx: &mut Tx, request: &Request) -> Result<Event> {
    tx.get(&keys::event(id(request, "eventId"))).await?.ok_or(Error::NotFound("Event"))
}

async fn find(tx: &mut Tx, request: &Request) -> Result<Delivery> {
    tx.get(&keys::delivery(id(request, "eventId"), id(request, "webhookId"))).await?.ok_or(Error::NotFound("Delivery"))
}

fn link(tx: &Tx, event: Uuid) -> String {
    format!("{}/events/{event}", links::base(&tx.ledger_id))
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Event")]
pub struct EventView {
    #[serde(rename = "@id")]
    link: String,
    /// The `webhook-id` of its deliveries.
    id: Uuid,
    r#type: EventType,
    timestamp: DateTime<Utc>,
    #[schemars(with = "serde_json::Value")]
    data: Option<Json>,
    deliveries: String,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Delivery")]
pub struct DeliveryView {
    #[serde(rename = "@id")]
    link: String,
    event: String,
    r#type: EventType,
    timestamp: DateTime<Utc>,
    url: String,
    /// `pending`, `delivered` or `failed`.
    status: &'static str,
    next_try_at: Option<DateTime<Utc>>,
    attempts: Vec<Attempt>,
    operation: Vec<Operation>,
}

#[derive(Serialize, JsonSchema)]
struct Attempt {
    at: DateTime<Utc>,
    outcome: String,
}

impl EventView {
    fn new(tx: &Tx, event: &Event) -> Self {
        let (link, data) = (
            link(tx, event.id),
            Json::parse(event.payload.as_bytes()).ok().and_then(|payload| payload.get("data").cloned()),
        );
        Self {
            id: event.id,
            r#type: event.kind,
            timestamp: event.at,
            data,
            deliveries: format!("{link}/deliveries"),
            link,
        }
    }
}

impl DeliveryView {
    fn new(tx: &Tx, delivery: Delivery) -> Self {
        let event = link(tx, delivery.event);
        let link = format!("{event}/deliveries/{}", delivery.webhook);
        let status = match (delivery.next_try, delivery.attempts.last()) {
            (Some(_), _) => "pending",
            (None, Some((_, outcome))) if outcome.is_success() => "delivered",
            (None, _) => "failed",
        };
        let attempt = |(at, outcome): (DateTime<Utc>, Outcome)| {
            let outcome = match outcome {
                Outcome::Answered(status) => format!("HTTP {status}"),
                Outcome::TimedOut => "Timed out".to_owned(),
                Outcome::NoConnection => "No connection".to_owned(),
                Outcome::NotSent(why) => format!("Not sent: {why}"),
            };
            Attempt { at, outcome }
        };
        Self {
            event,
            r#type: delivery.kind,
            timestamp: delivery.happened_at,
            url: delivery.url,
            status,
            next_try_at: delivery.next_try,
            attempts: delivery.attempts.into_iter().map(attempt).collect(),
            operation: vec![Operation { rel: "resend", method: "post", href: format!("{link}/resend") }],
            link,
        }
    }
}
