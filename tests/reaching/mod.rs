//! Reaching the customer. Their page, and the QR codes, are tested in a browser and with an outside reader.

mod languages;
mod mail;
mod paper;
mod settings;

use crate::support::*;

/// A ledger that mails, on the first of January.
async fn mailing_world(settings: &[(&str, &str)]) -> World {
    let world = World::configured("2027-01-01", settings).await;
    world.set(json!({"mail": {"from": "bills@example.com", "replyTo": "help@example.com"}})).await.is(200);
    world
}

/// Their first bill, of 200.00, comes on the 15th.
async fn debtor(world: &World, customer: Value) -> Account {
    let account = world.open_with(json!({}), json!({"customer": customer})).await;
    account.buy("4000.00").await;
    account
}

async fn deliveries(account: &Account) -> Vec<String> {
    account.list("/bills", "delivery.channel delivery.status delivery.reason").await
}

async fn undelivered(world: &World, fields: &str) -> Vec<String> {
    column(&world.operator.read_all(&format!("{B}/undelivered-documents")).await, fields)
}

async fn raise_the_fee(account: &Account) -> Value {
    account
        .act("/term-changes", json!({"from": "2027-06-01", "terms": {"billFee": 29}, "reason": "Postage"}))
        .await
        .is(201)
}
