//! Events and webhooks. The receivers are mocks on loopback.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use aws_lc_rs::hmac;
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::Bytes;
use cardledger::server;
use cardledger_domain::values::public_address::Reach;
use cardledger_platform::jobs::Job;
use cardledger_platform::net::{Client, NetError};
use tokio::sync::watch;

use crate::accounts::billing::example_b;
use crate::operating::work::function_at;
use crate::support::wire::Fault;
use crate::support::*;

/// A status that stands for never answering.
const SILENT: u16 = 0;

pub struct Receiver {
    url: String,
    status: Arc<Mutex<u16>>,
    requests: watch::Receiver<Vec<http::Request<Bytes>>>,
}

impl Receiver {
    pub async fn answering(status: u16) -> Self {
        let ((listener, url), status, (sender, requests)) =
            (server::listen(0).await.unwrap(), Arc::new(Mutex::new(status)), watch::channel(Vec::new()));
        let (answer, elsewhere) = (status.clone(), format!("{url}/elsewhere"));
        tokio::spawn(server::serve(listener, move |request| {
            sender.send_modify(|requests| requests.push(request));
            let response = http::Response::builder()
                .status(*answer.lock().unwrap())
                .header("location", &elsewhere)
                .body(Bytes::new());
            async move { if response.is_ok() { response.ok() } else { std::future::pending().await } }
        }));
        Self { url, status, requests }
    }

    /// Returns the webhook.
    pub async fn register(&self, world: &World, events: Value) -> Value {
        world.operator.post(&format!("{B}/webhooks"), json!({"url": self.url, "events": events})).await.is(201)
    }

    /// The ids of the events that have come. Two copies of a message that are worked on at once both send theirs.
    pub fn events(&self) -> BTreeSet<String> {
        self.requests
            .borrow()
            .iter()
            .map(|request| request.headers()["webhook-id"].to_str().unwrap().to_owned())
            .collect()
    }

    fn count(&self) -> usize {
        self.requests.borrow().len()
    }
}

async fn events(world: &World, fields: &str) -> Vec<String> {
    column(&world.operator.read_all(&format!("{B}/events")).await, fields).into_iter().rev().collect()
}

async fn deliveries(world: &World) -> Vec<Value> {
    world.operator.read_all(&format!("{B}/deliveries")).await
}

#[tokio::test(flavor = "multi_thread")]
async fn each_kind_of_event_is_listed_signed_and_delivered() {
    let world = World::on("2027-01-01").await;
    let (all, picky) = (Receiver::answering(204).await, Receiver::answering(200).await);
    let webhook = all.register(&world, Value::Null).await;
    picky.register(&world, json!(["account.closed"])).await;
    let account = world.open(json!({"debtInterest": 0, "penaltyInterest": 0})).await;
    let purchase = account.buy("4000.00").await;
    world.go_to("2027-02-09").await;
    world.operator.post(&format!("{}/return", account.pay("1.00", "2027-02-09").await), Value::Null).await.is(200);
    world.import("date,amount,reference\n2027-02-09,50.00,100000199\n2027-02-09,210.00,1").await;
    world
        .operator
        .post(&format!("{}/assign", text(&world.suspense().await[0]["@id"])), json!({"accountNo": account.no}))
        .await
        .is(200);
    world.validated_card(&account.owner).await;
    account.owner.post("/creditcard", registration(json!({"cvv": "999"}))).await.is(402);
    account.owner.post(&account.at("/request-close-account"), Value::Null).await.is(200);
    account.credit(&purchase, "3800.00").await.is(201);
    world.settle().await;

    let expected = [
        "bill.issued 200.00 -",
        "reminder.issued 260.00 -",
        "payment.booked - 1.00",
        "payment.returned - 1.00",
        "payment.booked - 50.00",
        "payment.booked - 210.00",
        "bill.paid 260.00 -",
        "card.validated - -",
        "card.verification_failed - -",
        "account.closed - -",
    ];
    assert_eq!(events(&world, "type data.billAmount data.amount").await, expected);
    let key = hmac::Key::new(
        hmac::HMAC_SHA256,
        &BASE64_STANDARD.decode(text(&webhook["secret"]).strip_prefix("whsec_").unwrap()).unwrap(),
    );
    for request in all.requests.borrow().iter() {
        let [id, timestamp, signature] =
            ["id", "timestamp", "signature"].map(|name| request.headers()[format!("webhook-{name}")].to_str().unwrap());
        let signed = [format!("{id}.{timestamp}.").as_bytes(), request.body()].concat();
        assert_eq!(signature, format!("v1,{}", BASE64_STANDARD.encode(hmac::sign(&key, &signed))));
    }
    assert_eq!((Vec::from_iter(all.events()), picky.events().len()), (events(&world, "id").await, 1));
    assert!(world.operator.read(&text(&webhook["@id"])).await.get("secret").is_none());
    for link in events(&world, "data.bill data.payment data.account")
        .await
        .iter()
        .flat_map(|links| links.split(' '))
        .filter(|link| *link != "-")
    {
        world.operator.read(link).await;
    }
}

#[tokio::test]
async fn dropping_a_loan_can_close_an_account_too() {
    let (world, account) = example_b(json!({})).await;
    Receiver::answering(200).await.register(&world, Value::Null).await;
    let loan = world
        .operator
        .post(
            "/api/credit-card-installments",
            plan(&account.add_card().await["cardId"], json!({"start_date": "2028-01-01"})),
        )
        .await
        .is(201);
    account.pay("4000.00", "2027-02-04").await;
    account.owner.post(&account.at("/request-close-account"), Value::Null).await.is(200);

    world.operator.delete(&format!("/api/credit-card-installments/{}", loan["id"])).await.is(204);

    assert_eq!(events(&world, "type").await.last().unwrap(), "account.closed");
}

#[tokio::test]
async fn so_can_a_reservation_that_expires() {
    let world = World::on("2027-01-01").await;
    let (account, receiver) = (world.open(json!({})).await, Receiver::answering(200).await);
    receiver.register(&world, Value::Null).await;
    account.reserve("10.00").await;
    account.owner.post(&account.at("/request-close-account"), Value::Null).await.is(200);

    world.go_to("2027-01-10").await;

    assert_eq!((events(&world, "type").await, receiver.events().len()), (vec!["account.closed".to_owned()], 1));
}

#[tokio::test]
async fn an_event_is_committed_with_its_cause_and_survives_lost_messages() {
    let world = World::on("2027-01-01").await;
    let (account, receiver) = (world.open(json!({})).await, Receiver::answering(200).await);
    receiver.register(&world, Value::Null).await;
    world.wire.take();
    world.wire.spoil("SendMessageBatch", [Fault::messages_lost(), Fault::messages_lost()]);

    account.pay("1.00", "2027-01-01").await;

    let commits: Vec<_> = world
        .wire
        .take()
        .into_iter()
        .filter(|call| call.operation == "TransactWriteItems")
        .map(|call| call.request.to_string())
        .collect();
    assert!(commits.len() == 1 && commits[0].contains("payment.booked") && commits[0].contains("entry#2027-01-01"));
    world.settle().await;
    assert_eq!(receiver.events().len(), 1);
}

#[tokio::test]
async fn a_failing_receiver_is_tried_for_three_days_and_an_operator_can_send_again() {
    let world = World::on("2027-01-01").await;
    let (account, receiver) = (world.open(json!({})).await, Receiver::answering(500).await);
    receiver.register(&world, json!(["payment.booked"])).await;
    // The worker's own failure uses up none of the attempts.
    world.wire.sabotage(|call| {
        (call.function == "webhook-worker" && call.operation == "TransactWriteItems")
            .then(|| Fault::error("AccessDeniedException"))
    });
    account.pay("1.00", "2027-01-01").await;
    world.settle().await;
    world.wire.mend();
    world.go_to("2027-01-10").await;

    let delivery = deliveries(&world).await.remove(0);
    let times = column(delivery["attempts"].as_array().unwrap(), "at");
    assert_eq!(
        (&delivery["status"], times.len(), times[1].as_str(), times[9].as_str()),
        (&json!("failed"), 10, "2027-01-01T08:02:00Z", "2027-01-04T11:37:00Z")
    );

    *receiver.status.lock().unwrap() = 200;
    world.operator.post(&text(&delivery["operation"][0]["href"]), Value::Null).await.is(202);
    world.settle().await;
    assert_eq!(
        column(&world.operator.read_all(&format!("{}/deliveries", text(&delivery["event"]))).await, "status"),
        ["delivered"]
    );
    assert_eq!(Vec::from_iter(receiver.events()), events(&world, "id").await);
}

#[tokio::test]
async fn a_message_sends_once_when_its_delivery_is_due_and_otherwise_nothing() {
    let world = World::on("2027-01-01").await;
    let (account, receiver) = (world.open(json!({})).await, Receiver::answering(500).await);
    let webhook = receiver.register(&world, Value::Null).await;
    account.pay("1.00", "2027-01-01").await;
    world.settle().await;
    let job =
        json!({"ledger": "501", "task": "delivery", "event": events(&world, "id").await[0], "webhook": webhook["id"]});
    let job = Job::parse(&job.to_string()).unwrap();
    // The stack's own clock stands still, so its scheduler adds no copies.
    let sent_at = async |time: &str| {
        let (worker, before) =
            (function_at(&world, "webhook-worker", &format!("2027-01-01T{time}Z")), receiver.count());
        cardledger_webhook_worker::run(&worker, &job).await.unwrap();
        receiver.count() - before
    };

    assert_eq!([sent_at("08:00:59").await, sent_at("08:01:00").await, sent_at("08:01:00").await], [0, 1, 0]);
    tokio::join!(sent_at("08:06:00"), sent_at("08:06:00"));
    *receiver.status.lock().unwrap() = 200;
    assert_eq!([sent_at("08:36:00").await, sent_at("08:36:00").await, sent_at("23:00:00").await], [1, 0, 0]);

    // The two that came together used up one attempt.
    let times = column(deliveries(&world).await[0]["attempts"].as_array().unwrap(), "at");
    assert_eq!(times, ["00", "01", "06", "36"].map(|minute| format!("2027-01-01T08:{minute}:00Z")));
}

#[tokio::test]
async fn a_redirect_is_not_followed_and_gone_disables_the_webhook() {
    let world = World::on("2027-01-01").await;
    let (account, moved, gone) =
        (world.open(json!({})).await, Receiver::answering(307).await, Receiver::answering(410).await);
    let (deleted, disabled) = (moved.register(&world, Value::Null).await, gone.register(&world, Value::Null).await);
    account.pay("1.00", "2027-01-01").await;
    world.settle().await;
    let sent = (moved.count(), gone.count());
    world.operator.delete(&text(&deleted["@id"])).await.is(204);
    account.pay("1.00", "2027-01-01").await;
    world.go_to("2027-01-05").await;

    assert_eq!((moved.events().len(), gone.events().len(), (moved.count(), gone.count())), (1, 1, sent));
    assert!(moved.requests.borrow().iter().all(|request| request.uri().path() == "/"));
    assert_eq!(world.operator.read(&text(&disabled["@id"])).await["disabled"], true);
    assert_eq!(column(&deliveries(&world).await, "status"), ["failed"; 2]);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_slow_receiver_holds_up_nothing_else() {
    let world = World::configured("2027-01-01", &[("WEBHOOK_TIMEOUT", "3600")]).await;
    let (account, mut slow, mut quick) =
        (world.open(json!({})).await, Receiver::answering(SILENT).await, Receiver::answering(200).await);
    slow.register(&world, Value::Null).await;
    quick.register(&world, Value::Null).await;

    for count in 1..=6 {
        account.pay("1.00", "2027-01-01").await;
        for receiver in [&mut slow, &mut quick] {
            receiver.requests.wait_for(|requests| requests.len() >= count).await.unwrap();
        }
    }
    assert_eq!(account.owner.post("/creditcard", registration(json!({}))).await.is(201)["verification"], "charged");
}

#[tokio::test]
async fn a_receiver_that_timed_out_is_left_alone_for_a_minute() {
    let world = World::configured("2027-01-01", &[("WEBHOOK_TIMEOUT", "1")]).await;
    let (account, receiver) = (world.open(json!({})).await, Receiver::answering(SILENT).await);
    receiver.register(&world, Value::Null).await;
    for _ in 0..3 {
        account.pay("1.00", "2027-01-01").await;
        world.settle().await;
    }
    assert_eq!(column(&deliveries(&world).await, "attempts.0.outcome"), ["-", "-", "Timed out"]);

    *receiver.status.lock().unwrap() = 200;
    world.go_to_instant("2027-01-01T08:01:00Z").await;
    assert_eq!(column(&deliveries(&world).await, "status"), ["delivered"; 3]);
}

#[tokio::test(flavor = "multi_thread")]
async fn as_deployed_a_loopback_address_is_neither_registered_nor_called() {
    let (local, receiver) = (World::on("2027-01-01").await, Receiver::answering(200).await);
    receiver.register(&local, Value::Null).await;
    let world = World::in_folder(local.stop().await, "2027-01-01", &[("WEBHOOKS_ON_LOOPBACK", "")]).await;
    for url in [
        receiver.url.clone(),
        receiver.url.replace("http://", "https://"),
        receiver.url.replace("http://", "https://hooks.example.com@"),
        "nonsense".to_owned(),
    ] {
        world.operator.post(&format!("{B}/webhooks"), json!({"url": url})).await.is_invalid(&["url"]);
    }

    world.open(json!({})).await.pay("1.00", "2027-01-01").await;
    world.settle().await;
    assert_eq!(column(&deliveries(&world).await, "attempts.0.outcome"), ["Not sent: Must be a public https address"]);

    // A name is judged by what it resolves to when it is called.
    let call = async |reach: Reach| {
        let request = http::Request::post(receiver.url.replace("127.0.0.1", "localhost")).body(Bytes::new()).unwrap();
        Client::within(reach).unwrap().status_of(request, Duration::from_secs(30)).await
    };
    assert!(matches!(call(Reach::Public).await, Err(NetError::NoConnection(_))) && receiver.count() == 0);
    assert_eq!(call(Reach::PublicAndLoopback).await.unwrap(), 200);
}
