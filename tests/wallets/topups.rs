//! The top-up card API.

use std::sync::atomic::{AtomicUsize, Ordering};

use http::Method;

use crate::support::wire::Fault;
use crate::support::*;

const CARDS: &str = "/topup-card";
const CLAIM: &str = "/topup-card/claim";
const REDEEM: &str = "/topup-card/redeem";

fn plain(serial: &str) -> Value {
    voucher(serial, json!({}))
}

fn claim() -> Value {
    json!({"operator_code": "24001", "imsi": "240011234567890"})
}

fn known(serials: &[&str]) -> Value {
    serials.iter().map(|serial| json!({"operator_code": "24001", "serial_number": serial})).collect()
}

async fn stock(service: &Caller, query: &str) -> Vec<String> {
    column(service.read(&format!("{CARDS}?{query}")).await.as_array().unwrap(), "serial_number status")
}

#[tokio::test]
async fn cards_that_are_known_are_reported_and_not_stored_twice() {
    let world = World::on("2027-01-01").await;
    let service = world.topup().await;
    assert_eq!(service.post(CARDS, json!([plain("a"), plain("b")])).await.is(200), json!([]));

    let same_code = voucher("d", json!({"magic_code": "magic a"}));
    let other_operator = voucher("a", json!({"operator_code": "24002"}));
    assert_eq!(
        service.post(CARDS, json!([plain("b"), plain("c"), plain("c"), same_code, other_operator])).await.is(200),
        known(&["b", "c", "d"])
    );
    assert_eq!(stock(&service, "operator_code=24001").await, ["a unused", "b unused", "c unused"]);
    assert!(!service.get(CARDS).await.text().contains("magic"));

    let first = service.get(&format!("{CARDS}?limit=3")).await;
    let next = first.header("link").split(['<', '>']).nth(1).unwrap();
    assert_eq!(column(service.read(next).await.as_array().unwrap(), "operator_code serial_number"), ["24002 a"]);
}

#[tokio::test]
async fn a_bad_batch_names_index_and_field_and_stores_nothing() {
    let world = World::on("2027-01-01").await;
    let service = world.topup().await;
    for (field, value) in [
        ("credit_amount", json!(0)),
        ("credit_amount", json!("0.001")),
        ("currency_code", json!("KRONOR")),
        ("expiration_time", json!("soon")),
        ("magic_code", Value::Null),
        ("operator_code", json!("")),
        ("serial_number", json!([])),
    ] {
        let error = service.post(CARDS, json!([plain("a"), voucher("b", json!({field: value}))])).await.is(400);
        assert_eq!(error["error"], "InvalidArgumentException");
        assert!(text(&error["message"]).starts_with(&format!("[1].{field}: ")), "{error}");
    }
    for body in [json!({}), (0..1001).map(|serial| plain(&serial.to_string())).collect()] {
        service.post(CARDS, body).await.is(400);
    }
    assert_eq!(service.raw(Method::POST, CARDS, "[").await.is(400)["error"], "InvalidArgumentException");
    assert_eq!(
        world.customer("user").await.post(CARDS, json!([plain("a")])).await.is(403)["error"],
        "IllegalAccessException"
    );
    assert_eq!(service.post(CLAIM, claim()).await.is(404)["error"], "UndefinedObjectException");
    assert!(stock(&service, "").await.is_empty());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_batch_of_1000_cut_off_half_way_answers_as_if_it_had_run_once() {
    let world = World::on("2027-01-01").await;
    let service = world.topup().await;
    service.post(CARDS, json!([plain("7"), plain("900")])).await.is(200);
    let batch: Value = (0..999).chain([3]).map(|serial| plain(&serial.to_string())).collect();
    let commits = AtomicUsize::new(0);
    world.wire.sabotage(move |call| {
        (call.operation == "TransactWriteItems" && commits.fetch_add(1, Ordering::SeqCst) >= 10)
            .then(|| Fault::error("AccessDeniedException"))
    });
    service.keyed("k").post(CARDS, batch.clone()).await.is(503);
    world.wire.mend();
    assert_eq!(stock(&service, "").await.len(), 331);

    for _ in 0..2 {
        assert_eq!(service.keyed("k").post(CARDS, batch.clone()).await.is(200), known(&["7", "900", "3"]));
    }
    service.keyed("k").post(CARDS, json!([plain("another")])).await.is(422);
    assert_eq!(stock(&service, "").await.len(), 999);
}

#[tokio::test]
async fn a_claim_takes_the_earliest_expiry_that_has_not_passed() {
    let world = World::on("2027-01-01").await;
    let service = world.topup().await;
    let expiring = |serial: &str, time: Value| voucher(serial, json!({"expiration_time": time}));
    let batch = json!([
        plain("never"),
        expiring("day", json!("2027-01-01")),
        expiring("short", json!("20270102")),
        expiring("unix", json!(1_798_797_600)),
        expiring("zone", json!("2027-01-01T10:30:00+01:00")),
        expiring("past", json!("2027-01-01T08:00:00Z")),
    ]);
    service.post(CARDS, batch).await.is(200);

    for expected in [
        "zone magicenoz 2027-01-01T09:30:00Z",
        "unix magicxinu 2027-01-01T10:00:00Z",
        "day magicyad 2027-01-01T22:59:59Z",
        "short magictrohs 2027-01-02T22:59:59Z",
        "never magicreven -",
    ] {
        assert_eq!(
            column(&[service.post(CLAIM, claim()).await.is(200)], "serial_number magic_code expiration_time"),
            [expected]
        );
    }
    service.post(CLAIM, claim()).await.is(404);
    assert_eq!(stock(&service, "status=expired").await, ["past expired"]);
    assert!(stock(&service, "status=unused").await.is_empty());
    assert_eq!(
        column(service.read(&format!("{CARDS}?status=claimed")).await.as_array().unwrap(), "imsi"),
        ["240011234567890"; 5]
    );
}

#[tokio::test]
async fn redeemed_vouchers_add_up_exactly_and_are_in_the_ledgers_currency() {
    let world = World::on("2027-01-01").await;
    let (service, user) = (world.topup().await, world.customer("user").await);
    let card = |code: &str, amount: &str, currency: &str| {
        format!(
            r#"{{"credit_amount":{amount},"currency_code":"{currency}","magic_code":"{code}","operator_code":"24001","serial_number":"s{code}"}}"#
        )
    };
    let batch = [
        card("1111", "0.1", "sek"),
        card("2222", "0.2", "SEK"),
        card("3333", "500", "JPY"),
        card("4444", "1.005", "KWD"),
    ];
    service.raw(Method::POST, CARDS, format!("[{}]", batch.join(","))).await.is(200);

    for (code, status) in [("1111", 200), ("22 22", 200), ("33-33", 409), ("4444", 409)] {
        user.post(REDEEM, json!({"operator_code": "24001", "magic_code": code})).await.is(status);
    }
    assert!(user.get("/v1/wallets/").await.text().contains(r#""prepaid":{"SEK":"0.30"}"#));
}

#[tokio::test(flavor = "multi_thread")]
async fn unknown_used_and_expired_codes_look_alike_and_ten_an_hour_is_the_limit() {
    let world = World::on("2027-01-01").await;
    let (service, user) = (world.topup().await, world.customer("user").await);
    service
        .post(CARDS, json!([plain("used"), plain("good"), voucher("old", json!({"expiration_time": 1}))]))
        .await
        .is(200);
    user.post(REDEEM, plain("used")).await.is(200);

    let unknown = user.post(REDEEM, plain("unknown")).await.is(404);
    for serial in ["used", "old"] {
        assert_eq!(user.post(REDEEM, plain(serial)).await.is(404), unknown);
    }
    assert_eq!(statuses(&at_once(12, 12, |_| user.post(REDEEM, plain("unknown"))).await), [(404, 7), (429, 5)]);
    let refused = user.post(REDEEM, plain("good")).await;
    assert_eq!((refused.status, refused.header("retry-after")), (429, "3600"));
    world.go_to_instant("2027-01-01T09:00:00Z").await;
    user.post(REDEEM, plain("good")).await.is(200);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_voucher_redeemed_and_claimed_by_20_at_once_goes_to_one() {
    let world = World::on("2027-01-01").await;
    let service = world.topup().await;
    service.post(CARDS, json!([plain("one")])).await.is(200);
    let users = at_once(10, 1, async |user| world.customer(&user.to_string()).await).await;

    let answers = at_once(20, 20, async |index| match index % 2 {
        0 => users[index / 2].post(REDEEM, plain("one")).await,
        _ => service.post(CLAIM, claim()).await,
    })
    .await;

    assert_eq!(statuses(&answers), [(200, 1), (404, 19)]);
    let wallets: i64 = at_once(10, 1, async |user| users[user].read("/v1/wallets/").await["count"].as_i64().unwrap())
        .await
        .iter()
        .sum();
    assert_eq!(stock(&service, "").await, [["one claimed", "one redeemed"][usize::try_from(wallets).unwrap()]]);
}
