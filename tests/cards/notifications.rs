//! The bank's notifications: forged, altered, repeated, early, late and lost.

use cardledger_redsys::{Envelope, MerchantKey, Version};
use http::Method;

use super::page::{card, in_debt, outcome, pay, session};
use crate::support::browser::{FRICTIONLESS, fetch, get, to_the_bank};
use crate::support::*;

pub fn banks_key(world: &World) -> String {
    std::fs::read_to_string(world.folder.path().join("possecret.secret")).unwrap()
}

fn approval(payment: &Value, changes: Value) -> Value {
    let approval = json!({
        "Ds_Order": text(&payment["@id"]).rsplit('/').next(), "Ds_MerchantCode": "999008881", "Ds_Terminal": "001",
        "Ds_TransactionType": "0", "Ds_Amount": "50000", "Ds_Currency": "752", "Ds_Response": "0000",
    });
    with(approval, changes)
}

pub fn signed(secret: &str, version: Version, order: &str, parameters: &Value) -> Envelope {
    Envelope::seal(&MerchantKey::new(secret.into()), version, order, &parameters.to_string()).unwrap()
}

async fn post(world: &World, ledger: &str, fields: impl IntoIterator<Item = (&str, &str)>) -> u16 {
    let body = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
    fetch(Method::POST, &format!("{}/pay/{ledger}/notifications", world.stack.url), body).await.answer.status
}

#[tokio::test]
async fn a_forged_or_altered_one_reads_no_charge_and_one_about_something_else_writes_nothing() {
    let world = World::on("2027-01-01").await;
    let account = in_debt(&world).await;
    let (payment, key) = (pay(&account, json!({})).await.is(202), banks_key(&world));
    let (own_form, genuine) = (get(&text(&payment["url"])).await.hidden(), approval(&payment, json!({})));
    let sign = |secret: &str, parameters: &Value| {
        signed(secret, Version::Sha512V2, &text(&parameters["Ds_Order"]), parameters)
    };
    let declined = sign(&key, &approval(&payment, json!({"Ds_Response": "0190"})));
    let ours = || {
        world.wire.take().into_iter().filter(|call| call.function == "card-pages").map(|call| call.request.to_string())
    };

    _ = ours();
    for forged in [
        sign(&"A".repeat(32), &genuine),
        Envelope { signature: declined.signature, ..sign(&key, &genuine) },
        Envelope { signature: String::new(), ..sign(&key, &genuine) },
        Envelope { version: "none".to_owned(), ..sign(&key, &genuine) },
        signed(&key, Version::Sha512V2, "1234OTHER", &genuine),
        sign(&key, &approval(&payment, json!({"Ds_MerchantCode": "999008882"}))),
    ] {
        assert_eq!(post(&world, "501", forged.fields()).await, 400);
    }
    assert_eq!(post(&world, "501", own_form.iter().map(|(name, value)| (name.as_str(), value.as_str()))).await, 400);
    assert_eq!(post(&world, "501", []).await, 400);
    assert!(ours().all(|request| !request.contains("charge#") && !request.contains("TransactItems")));

    for (field, value) in
        [("Amount", "1"), ("Currency", "978"), ("Terminal", "978"), ("TransactionType", "3"), ("Order", "1234OTHER")]
    {
        let other = sign(&key, &approval(&payment, json!({ format!("Ds_{field}"): value })));
        assert_eq!(post(&world, "501", other.fields()).await, 400, "{field}");
    }
    assert_eq!(post(&world, "502", sign(&key, &genuine).fields()).await, 400);
    assert!(ours().all(|request| !request.contains("TransactItems")));
    assert_eq!(outcome(&account, &payment).await, "pending - - -500.00");
    assert_eq!(post(&world, "501", sign(&key, &genuine).fields()).await, 200);
    assert_eq!(outcome(&account, &payment).await, "booked - - 0.00");
}

#[tokio::test(flavor = "multi_thread")]
async fn one_that_comes_early_at_once_in_either_version_or_before_a_refusal_books_once() {
    let world = World::on("2027-01-01").await;
    let account = in_debt(&world).await;
    let (payment, key) = (pay(&account, json!({})).await.is(202), banks_key(&world));
    let send = async |version: Version, changes: Value| {
        let parameters = approval(&payment, changes);
        post(&world, "501", signed(&key, version, &text(&parameters["Ds_Order"]), &parameters).fields()).await
    };
    assert_eq!(
        at_once(6, 6, |index| send([Version::Sha256V1, Version::Sha512V2][index % 2], json!({}))).await,
        [200; 6]
    );
    assert_eq!(send(Version::Sha512V2, json!({"Ds_Response": "0190"})).await, 200);
    world.go_to("2027-01-03").await;
    assert_eq!(outcome(&account, &payment).await, "booked - - 0.00");
    assert_eq!(get(&text(&payment["url"])).await.answer.status, 410);
}

#[tokio::test]
async fn a_lost_one_leaves_the_money_booked_or_refunded_and_changes_nothing_when_it_comes_after_all() {
    for (query, expected) in [(None, "booked - - 0.00"), (Some(("POS_QUERY_URL", "")), "refunded - - -500.00")] {
        let world = World::configured("2027-01-01", query.as_slice()).await;
        let account = in_debt(&world).await;
        world.go_to_instant("2027-01-01T22:59:00Z").await;
        let (payment, session) = (pay(&account, json!({})).await.is(202), session(&account.owner).await);
        for link in [&payment["url"], &session["url"]] {
            to_the_bank(link).await.give_card(FRICTIONLESS, "408").await.go_back().await;
        }
        world.go_to_instant("2027-01-01T23:01:00Z").await;
        assert_eq!(
            outcome(&account, &payment).await.starts_with("booked"),
            query.is_none(),
            "the return has the bank asked"
        );

        world.go_to("2027-01-02").await;
        assert_eq!(
            [outcome(&account, &payment).await, card(&account.owner, &session).await],
            [expected, "failed no-answer false"]
        );
        world.anonymous.post("/sandbox/bank/notifications", Value::Null).await.is(204);
        assert_eq!(
            [outcome(&account, &payment).await, card(&account.owner, &session).await],
            [expected, "validated - true 7229 12/49"]
        );
        assert_eq!(column(&world.statement().await, "refunded"), [query.is_some().to_string(), "true".to_owned()]);
        assert!(account.list("/transactions", "date").await.iter().all(|date| date == "2027-01-01"));
    }
}

#[tokio::test]
async fn a_lost_one_about_a_page_that_had_lapsed_is_found_by_the_last_look() {
    for (query, expected) in [(None, "booked - - 0.00"), (Some(("POS_QUERY_URL", "")), "refunded - - -500.00")] {
        let world = World::configured("2027-01-01", query.as_slice()).await;
        let account = in_debt(&world).await;
        let payment = pay(&account, json!({})).await.is(202);
        let page = to_the_bank(&payment["url"]).await;
        world.go_to_instant("2027-01-01T12:00:00Z").await;
        page.give_card(FRICTIONLESS, "408").await;
        assert_eq!(outcome(&account, &payment).await, "failed abandoned - -500.00");

        world.bank_will(&["http-520"]).await;
        world.go_to("2027-01-03").await;
        assert_eq!(outcome(&account, &payment).await, expected);
    }
}

#[tokio::test]
async fn a_late_payment_is_booked_though_another_page_is_open_and_that_one_is_then_refunded() {
    let world = World::on("2027-01-01").await;
    let account = in_debt(&world).await;
    let first = pay(&account, json!({})).await.is(202);
    let first_page = to_the_bank(&first["url"]).await;
    // The bank cannot be asked when the page lapses, so a refund is sent, and finds nothing.
    world.bank_will(&["http-520"]).await;
    world.go_to_instant("2027-01-01T08:31:00Z").await;
    let [second, third] =
        [pay(&account, json!({"amount": 400})).await.is(202), pay(&account, json!({"amount": 100})).await.is(202)];
    let second_page = to_the_bank(&second["url"]).await;

    first_page.give_card(FRICTIONLESS, "123").await;
    second_page.give_card(FRICTIONLESS, "123").await;
    assert_eq!(get(&text(&third["url"])).await.answer.status, 303);
    world.go_to_instant("2027-01-01T08:35:00Z").await;
    assert_eq!(
        [outcome(&account, &first).await, outcome(&account, &second).await, outcome(&account, &third).await],
        ["booked - - 0.00", "refunded - - 0.00", "failed cancelled - 0.00"]
    );
}

#[tokio::test]
async fn a_return_from_a_page_that_had_lapsed_has_the_bank_asked_and_its_own_error_is_no_answer() {
    let world = World::on("2027-01-01").await;
    let account = in_debt(&world).await;
    let broken = pay(&account, json!({})).await.is(202);
    to_the_bank(&broken["url"]).await.give_card(FRICTIONLESS, "520").await;
    world.go_to("2027-01-02").await;
    assert_eq!(outcome(&account, &broken).await, "failed no-answer - -500.00");

    let payment = pay(&account, json!({})).await.is(202);
    let page = to_the_bank(&payment["url"]).await;
    world.go_to_instant("2027-01-05T08:00:00Z").await;
    page.give_card(FRICTIONLESS, "408").await.go_back().await;
    world.go_to_instant("2027-01-05T08:02:00Z").await;
    assert_eq!(outcome(&account, &payment).await, "booked - - 0.00");
}
