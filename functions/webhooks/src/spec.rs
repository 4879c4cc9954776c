//! The routes' description, for the OpenAPI document.

use cardledger_domain::webhook::EventType;
use cardledger_platform::credit_api::problem::Problem;
use cardledger_platform::http::paging::List;
use cardledger_platform::http::spec::Spec;
use cardledger_platform::http::spec::shape::{list, text, words};
use http::Method;

use crate::deliveries::{DeliveryView, EventView};
use crate::webhooks::WebhookView;

const GET: &Method = &Method::GET;

pub fn describe(spec: &mut Spec) {
    let types = words(&EventType::NAMES.iter().map(|(name, _)| *name).collect::<Vec<_>>());
    // No example URL: a tool that replays examples would register it, and the stack would call it.
    let webhook = [("url", text(2000)), ("events?", list(50, &types))];
    spec.group::<Problem>("Webhooks", "application/problem+json");
    spec.route(&Method::POST, ledger!("/webhooks"), "Register a webhook; its secret is shown this once")
        .body(&webhook)
        .answers::<WebhookView>(201);
    spec.route(GET, ledger!("/webhooks"), "List the webhooks").paged().answers::<List<WebhookView>>(200);
    spec.route(GET, ledger!("/webhooks/{webhookId}"), "A webhook").answers::<WebhookView>(200);
    spec.route(&Method::DELETE, ledger!("/webhooks/{webhookId}"), "Delete a webhook").answers_nothing(204);
    spec.route(GET, ledger!("/events"), "List the events")
        .query(&[("type", types)])
        .paged()
        .answers::<List<EventView>>(200);
    spec.route(GET, ledger!("/events/{eventId}"), "An event").answers::<EventView>(200);
    spec.route(GET, ledger!("/deliveries"), "List the deliveries").paged().answers::<List<DeliveryView>>(200);
    spec.route(GET, ledger!("/events/{eventId}/deliveries"), "List an event's deliveries")
        .paged()
        .answers::<List<DeliveryView>>(200);
    spec.route(GET, ledger!("/events/{eventId}/deliveries/{webhookId}"), "A delivery").answers::<DeliveryView>(200);
    spec.route(&Method::POST, ledger!("/events/{eventId}/deliveries/{webhookId}/resend"), "Send an event again")
        .answers::<DeliveryView>(202);
}
