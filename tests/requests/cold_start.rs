//! A process's first authorization reads while its token is being verified.

use cardledger::client::Client;

use crate::support::wire::{Fault, operations};
use crate::support::*;

/// The seller's claims, signed with a key that the issuer has never had.
fn forger(world: &World) -> Caller {
    let [issuer, audience] = ["TOKEN_ISSUER", "TOKEN_AUDIENCE"].map(|name| &world.stack.variables[name]);
    let claims =
        json!({"iss": issuer, "aud": audience, "sub": "till", "scope": "seller", "seller": "1", "exp": u32::MAX});
    let token = super::tokens::Key::new("forged").sign(&claims);
    Caller(Client::new(&world.stack.url).unwrap()).header("authorization", &format!("Bearer {token}"))
}

#[tokio::test]
async fn a_forged_token_causes_one_read_in_a_process_and_is_refused_without_waiting_for_it() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    world.wire.spoil("BatchGetItem", [Fault::Hang]);
    let mut answers = Vec::new();
    for reads in [["BatchGetItem"].as_slice(), &[]] {
        answers.push(forger(&world).post(Q, account.authorization("10")).await.is(401));
        assert_eq!(operations(&world.wire.take_of("authorizations")), reads);
    }
    assert_eq!(answers[0]["Title"], answers[1]["Title"]);
    assert_eq!(account.shows("reservedAmount").await, "0.00");
}

#[tokio::test]
async fn the_early_read_is_the_only_one_and_finds_what_another_process_has_answered() {
    let world = World::on("2027-01-01").await;
    let request = world.open(json!({})).await.authorization("10");
    let first = world.seller.keyed("once").post(Q, request.clone()).await.is(201);
    assert_eq!(operations(&world.wire.take_of("authorizations")), ["BatchGetItem", "TransactWriteItems"]);

    let world = World::in_folder(world.stop().await, "2027-01-01", &[]).await;
    assert_eq!(world.seller.keyed("once").post(Q, request.clone()).await.is(201), first);
    assert_eq!(operations(&world.wire.take_of("authorizations")), ["BatchGetItem"]);

    let world = World::in_folder(world.stop().await, "2027-01-01", &[]).await;
    world.seller.post(Q, request).await.is(409);
}

#[tokio::test]
async fn an_early_read_that_fails_is_made_again() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    world.wire.spoil("BatchGetItem", [Fault::error("ValidationException")]);
    account.authorize("10").await.is(201);
    assert_eq!(
        operations(&world.wire.take_of("authorizations")),
        ["BatchGetItem", "BatchGetItem", "TransactWriteItems"]
    );
}
