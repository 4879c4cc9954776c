//! Many callers at once on one account.

use crate::support::wire::Fault;
use crate::support::*;

#[tokio::test(flavor = "multi_thread")]
async fn two_hundred_authorizations_fill_the_limit_exactly() {
    let world = World::on("2027-01-01").await;
    let account = world.open_with(json!({}), json!({"creditLimit": "1000.00"})).await;

    let answers = at_once(200, 32, |_| account.authorize("10.00")).await;

    assert_eq!(statuses(&answers), [(201, 100), (422, 100)]);
    assert_eq!(account.shows("reservedAmount availableAmount").await, "1000.00 0.00");
    assert_eq!(account.list("/reservations", "amount").await.len(), 100);
}

#[tokio::test(flavor = "multi_thread")]
async fn captures_and_credits_at_once_stay_within_the_authorization() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let authorization = account.reserve("100.00").await;

    assert_eq!(statuses(&at_once(12, 12, |_| account.capture(&authorization, "30.00")).await), [(201, 3), (409, 9)]);
    assert_eq!(statuses(&at_once(12, 12, |_| account.credit(&authorization, "40.00")).await), [(201, 2), (409, 10)]);
    assert_eq!(account.shows("totalBalance reservedAmount").await, "-10.00 10.00");
}

#[tokio::test]
async fn a_commit_that_is_cancelled_throttled_or_unanswered_books_once() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let faults = [
        Fault::cancelled("TransactionConflict"),
        Fault::cancelled("ThrottlingError"),
        Fault::error("ThrottlingException"),
        Fault::LoseReply,
        Fault::error("TransactionInProgressException"),
    ];
    world.wire.take();
    world.wire.spoil("TransactWriteItems", faults);

    account.authorize("10.00").await.is(201);

    assert_eq!(world.wire.take().iter().filter(|call| call.operation == "TransactWriteItems").count(), 6);
    assert_eq!(account.shows("reservedAmount").await, "10.00");
}

#[tokio::test]
async fn a_commit_that_is_in_progress_is_waited_for_as_long_as_dynamodb_asks() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    world.wire.spoil("TransactWriteItems", (0..5).map(|_| Fault::error("TransactionInProgressException")));
    let started = std::time::Instant::now();
    account.authorize("10.00").await.is(201);
    assert!(started.elapsed().as_secs() >= 5);
    assert_eq!(account.shows("reservedAmount").await, "10.00");
}
