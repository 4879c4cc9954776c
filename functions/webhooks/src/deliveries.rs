//! Events, and their deliveries.

use cardledger_domain::webhook::{Delivery, Event, EventType, Outcome};
use cardledger_platform::credit_api::links::Operation;
use cardledger_platform::credit_api::{in_ledger, links};
use cardledger_platform::http::form::{form, one_of, optional};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Accepted, Json, Query, Request, Route};
use cardledger_platform::steps::events;
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

use crate::webhooks;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(in_ledger!("/events"), OPERATOR, events, "List the events"),
        Route::get(in_ledger!("/events/{eventId}"), OPERATOR, event, "An event"),
        Route::get(in_ledger!("/deliveries"), OPERATOR, list, "List the deliveries"),
        Route::get(in_ledger!("/events/{eventId}/deliveries"), OPERATOR, of_event, "List an event's deliveries"),
        Route::get(in_ledger!("/events/{eventId}/deliveries/{webhookId}"), OPERATOR, read, "A delivery"),
        Route::post(
            in_ledger!("/events/{eventId}/deliveries/{webhookId}/resend"),
            OPERATOR,
            resend,
            "Send an event again",
        ),
    ]
}

form! {
    struct Filter {
        kind: Option<EventType> = optional("type", one_of(EventType::NAMES)),
    }
}

async fn events(tx: &mut Tx, _: &Request, pages: Pages, filter: Query<Filter>) -> Result<List<EventView>> {
    let (paging, kind) = (pages.read()?, filter.read(&())?.kind);
    let page = paging.read(tx, &keys::events(), |event| kind.is_none_or(|kind| event.kind == kind)).await?;
    Ok(paging.list(page.map(|event| EventView::new(tx, &event))))
}

async fn event(tx: &mut Tx, request: &Request) -> Result<EventView> {
    let event = find_event(tx, request).await?;
    Ok(EventView::new(tx, &event))
}

async fn list(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<DeliveryView>> {
    let paging = pages.read()?;
    let page = paging.read(tx, &keys::deliveries(), |_| true).await?;
    Ok(paging.list(page.map(|delivery| DeliveryView::new(tx, delivery))))
}

async fn of_event(tx: &mut Tx, request: &Request, pages: Pages) -> Result<List<DeliveryView>> {
    let (paging, event) = (pages.read()?, find_event(tx, request).await?);
    let page = paging.read(tx, &keys::deliveries_of(event.id), |_| true).await?;
    Ok(paging.list(page.map(|delivery| DeliveryView::new(tx, delivery))))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<DeliveryView> {
    let delivery = find(tx, request).await?;
    Ok(DeliveryView::new(tx, delivery))
}

/// It goes under the same `webhook-id`, with all its retries anew.
async fn resend(tx: &mut Tx, request: &Request) -> Result<Accepted<DeliveryView>> {
    let mut delivery = find(tx, request).await?;
    let webhook = webhooks::find(tx, request).await?;
    if webhook.disabled {
        return Err(Error::Conflict("The webhook is disabled".to_owned()));
    }
    webhooks::note(tx, &format!("Sent event {} again to", delivery.event), &webhook)?;
    delivery.send_again(tx.now());
    events::save_delivery(tx, &delivery)?;
    Ok(Accepted::unlinked(DeliveryView::new(tx, delivery)))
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
