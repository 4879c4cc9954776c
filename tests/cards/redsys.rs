//! What the Redsys client does when the bank misbehaves.

use crate::support::wire::Fault;
use crate::support::*;

/// The bank's behaviour on each call, the answer to the registration, and whether the card is charged.
const STORIES: [(&[&str], u16, bool); 12] = [
    (&[], 201, true),
    (&["decline"], 402, false),
    (&["require-authentication"], 402, false),
    (&["reject-signature"], 500, false),
    (&["http-520"], 500, false),
    (&["lose-reply"], 500, true),
    (&["forge-reply"], 500, true),
    (&["lose-reply", "lose-reply", "lose-reply", "lose-reply"], 500, true),
    (&["lose-reply", "forge-reply", "http-520", "decline"], 500, true),
    (&["lose-reply", "require-authentication", "require-authentication"], 500, true),
    (&["http-520", "http-520", "http-520"], 500, false),
    (&["normal", "http-520", "lose-reply", "forge-reply"], 201, true),
];

#[tokio::test(flavor = "multi_thread")]
async fn whatever_the_bank_does_a_card_is_charged_at_most_once_and_refunded() {
    for settings in [
        [("POS_SIGNATURE_VERSION", "HMAC_SHA512_V2")].as_slice(),
        &[("POS_SIGNATURE_VERSION", "HMAC_SHA256_V1"), ("POS_QUERY_URL", "")],
    ] {
        let world = World::configured("2027-01-01", settings).await;
        world.wire.sabotage(|call| (call.operation == "SendMessageBatch").then_some(Fault::Repeat));
        let (user, mut charged) = (world.customer("user").await, 0);
        for (month, (behaviours, status, charges)) in (1..).zip(STORIES) {
            world.bank_will(behaviours).await;
            user.post("/creditcard", registration(json!({}))).await.is(status);
            world.go_to(&format!("2027-{month:02}-20")).await;
            charged += usize::from(charges);
            assert_eq!(column(&world.statement().await, "refunded"), vec!["true"; charged], "{behaviours:?}");
        }
        assert_eq!(
            cardledger_platform::work::earliest_due(&world.stack.app, "2100-01-01T00:00:00Z".parse().unwrap())
                .await
                .unwrap(),
            None
        );
    }
}

#[tokio::test]
async fn a_worker_that_dies_after_charging_does_not_charge_again() {
    let world = World::on("2027-01-01").await;
    world.wire.sabotage(|call| {
        let records_the_answer =
            call.operation == "TransactWriteItems" && call.request.to_string().contains(r#""held""#);
        (records_the_answer || call.operation == "UpdateItem").then(|| Fault::error("AccessDeniedException"))
    });
    let user = world.customer("user").await.header("prefer", "respond-async");
    let card = user.post("/creditcard", registration(json!({}))).await.is(201);
    assert_eq!(column(&world.statement().await, "refunded"), ["false"]);

    world.go_to("2027-01-02").await;

    assert_eq!(column(&world.statement().await, "refunded"), ["true"]);
    assert_eq!(user.read(&format!("/creditcard/{}", text(&card["idcreditcard"]))).await["verification"], "failed");
}

#[tokio::test]
async fn without_a_connection_or_in_time_the_outcome_is_the_documented_500() {
    // A bank that takes the call and never answers, and a port that nothing listens on.
    let (_silent, silent_url) = cardledger::server::listen(0).await.unwrap();
    let closed = tokio::net::TcpSocket::new_v4().unwrap();
    closed.bind(([127, 0, 0, 1], 0).into()).unwrap();
    for url in [silent_url, format!("http://{}", closed.local_addr().unwrap())] {
        let world = World::configured("2027-01-01", &[("POS_URL", &url), ("POS_TIMEOUT", "1")]).await;
        let answer = world.customer("user").await.post("/creditcard", registration(json!({}))).await;
        assert_eq!(answer.is(500)["additional details"]["code"], "520");
    }
}

#[tokio::test]
async fn a_passing_outage_of_the_merchant_secret_only_delays_the_charge() {
    let world = World::on("2027-01-01").await;
    world
        .wire
        .sabotage(|call| (call.request["SecretId"] == "PosSecret").then(|| Fault::error("AccessDeniedException")));
    world
        .customer("user")
        .await
        .header("prefer", "respond-async")
        .post("/creditcard", registration(json!({})))
        .await
        .is(201);
    assert!(world.statement().await.is_empty());

    world.wire.mend();
    world.go_to_instant("2027-01-01T08:01:00Z").await;
    assert_eq!(world.statement().await.len(), 1);
}
