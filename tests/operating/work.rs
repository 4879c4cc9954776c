//! Due work: through the scheduler and the queue, and whatever the queue does to it.

use std::sync::Arc;

use aws_lambda_events::sqs::SqsEvent;
use cardledger_platform::App;
use cardledger_platform::work::handle_batch;

use crate::support::wire::Fault;
use crate::support::*;

/// A function of its own on the world's tables, at a time that the world's scheduler has not reached.
pub fn function_at(world: &World, function: &str, now: &str) -> App {
    let (variables, net, now) = (world.stack.variables.clone(), world.stack.app.net.clone(), now.parse().unwrap());
    App::new(
        Arc::new(move |name| variables.get(name).cloned()),
        net.clone(),
        world.wire.transport()(function, net),
        Arc::new(move || now),
    )
    .unwrap()
}

fn worker_at(world: &World, now: &str) -> App {
    function_at(world, "billing-worker", now)
}

/// Returns the ids of the messages that failed.
async fn deliver(app: &App, bodies: &[String]) -> Vec<String> {
    let records: Vec<_> =
        bodies.iter().enumerate().map(|(id, body)| json!({"messageId": id.to_string(), "body": body})).collect();
    let event: SqsEvent = serde_json::from_value(json!({"Records": records})).unwrap();
    let response = handle_batch(app, cardledger_billing_worker::run, event).await;
    response.batch_item_failures.into_iter().map(|failure| failure.item_identifier).collect()
}

fn message(account: &Account) -> String {
    format!(r#"{{"ledger":"501","task":"account","account":{}}}"#, account.no)
}

#[tokio::test(flavor = "multi_thread")]
async fn a_message_delivered_twice_late_or_to_two_workers_gives_the_same_bill() {
    let world = World::on("2027-01-01").await;
    let mut accounts = Vec::new();
    for _ in 0..5 {
        accounts.push(world.open(json!({"interestFreeUntilDue": false, "billFee": 29})).await);
        accounts.last().unwrap().buy("3650.00").await;
    }
    let [early, twice, racing, late] = [0, 1, 2, 3].map(|index| [message(&accounts[index])]);
    let on_time = || worker_at(&world, "2027-01-14T23:00:00Z");

    assert!(deliver(&worker_at(&world, "2027-01-14T22:59:59Z"), &early).await.is_empty());
    assert!(accounts[0].bills().await.is_empty());
    assert!(deliver(&on_time(), &twice).await.is_empty() && deliver(&on_time(), &twice).await.is_empty());
    assert!(at_once(8, 8, async |_| deliver(&on_time(), &racing).await).await.concat().is_empty());
    assert!(deliver(&worker_at(&world, "2027-02-03T12:00:00Z"), &late).await.is_empty());
    for account in &accounts[1..4] {
        assert_eq!(account.bills().await.len(), 1, "the workers did the billing");
    }

    world.go_to("2027-02-03").await;
    for account in &accounts {
        assert_eq!(account.bills().await, ["bill 2027-01-15 14.00 225.50 -3693.00"]);
        assert_eq!(
            account.list("/transactions", "type date").await,
            ["purchase 2027-01-01", "interest 2027-01-15", "fee 2027-01-15"]
        );
    }
}

#[tokio::test]
async fn the_scheduler_sends_ids_for_the_accounts_that_are_due_and_again_when_they_are_lost() {
    let world = World::on("2027-01-01").await;
    let (due, _idle, later) =
        (world.open(json!({})).await, world.open(json!({})).await, world.open(json!({"billingDay": 20})).await);
    due.buy("100.00").await;
    later.buy("100.00").await;
    world.wire.take();
    world.wire.spoil("SendMessageBatch", [Fault::messages_lost(), Fault::Repeat]);

    world.go_to("2027-01-15").await;

    let calls = world.wire.take();
    let sent: Vec<_> = calls.iter().filter(|call| call.operation == "SendMessageBatch").collect();
    assert!(sent.len() >= 2);
    assert!(sent.iter().all(|call| call.function == "scheduler"
        && call.request["Entries"] == json!([{"Id": "0", "MessageBody": message(&due)}])));
    assert!(
        calls
            .iter()
            .any(|call| call.function == "billing-worker" && call.request.to_string().contains("document#000001"))
    );
    assert_eq!(due.bills().await.len(), 1);
}

#[tokio::test]
async fn a_command_does_the_work_that_a_broken_worker_has_not() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    account.buy("4000.00").await;
    world.wire.sabotage(|call| {
        (call.function == "billing-worker" && call.operation == "TransactWriteItems")
            .then(|| Fault::error("AccessDeniedException"))
    });
    world.go_to("2027-01-16").await;

    account.pay("200.00", "2027-01-16").await;

    assert_eq!(
        account.list("/bills", "billDate billAmount closingBalance status").await,
        ["2027-01-15 200.00 -4000.00 closed"]
    );
}

#[tokio::test]
async fn a_bad_message_fails_alone() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    account.buy("100.00").await;

    assert_eq!(deliver(&worker_at(&world, "2027-01-15T08:00:00Z"), &["?".to_owned(), message(&account)]).await, ["0"]);
    assert_eq!(account.bills().await.len(), 1);
}

#[tokio::test]
async fn the_scheduler_reports_overdue_work_and_adds_nothing_to_a_busy_queue() {
    let world = World::on("2027-01-01").await;
    world.open(json!({})).await.buy("100.00").await;
    for (waiting, enqueued) in [("101", 0), ("100", 1)] {
        world.wire.spoil(
            "GetQueueAttributes",
            [Fault::Pretend(json!({"Attributes": {"ApproximateNumberOfMessages": waiting}}))],
        );
        let report =
            cardledger_scheduler::tick(&function_at(&world, "scheduler", "2027-01-15T00:00:00Z")).await.unwrap();
        assert_eq!((report.enqueued, report.overdue_seconds), (enqueued, 3600));
    }
}
