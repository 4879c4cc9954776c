//! The keys of webhooks, events and deliveries.

use cardledger_domain::webhook::{Delivery, Event, Webhook};
use uuid::Uuid;

use super::{SHARDS, instant, shards};
use crate::plumbing::store::{Key, Listing, Range};

pub fn webhooks() -> Key<Vec<Webhook>> {
    Key::new("ledger", "webhooks")
}

pub fn event(id: Uuid) -> Key<Event> {
    Key::new(format!("event#{id}"), "event")
}

pub fn in_events(event: &Event) -> Listing {
    Listing { partition: shard_of("events", event.id), sort: format!("at#{}#{}", instant(event.at), event.id) }
}

pub fn events() -> Range<Event> {
    Range::prefix("", "at#").across(shards("events")).in_listing()
}

pub fn delivery(event: Uuid, webhook: Uuid) -> Key<Delivery> {
    Key::new(format!("event#{event}"), format!("delivery#{webhook}"))
}

pub fn deliveries_of(event: Uuid) -> Range<Delivery> {
    Range::prefix(format!("event#{event}"), "delivery#")
}

pub fn in_deliveries(Delivery { event, webhook, happened_at, .. }: &Delivery) -> Listing {
    Listing {
        partition: shard_of("deliveries", *event),
        sort: format!("at#{}#{event}#{webhook}", instant(*happened_at)),
    }
}

pub fn deliveries() -> Range<Delivery> {
    Range::prefix("", "at#").across(shards("deliveries")).in_listing()
}

fn shard_of(list: &str, event: Uuid) -> String {
    format!("{list}#{}", event.as_u64_pair().1 % SHARDS)
}
