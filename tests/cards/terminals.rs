//! A ledger's own terminal, the faults of a terminal, and how strict the simulated bank is.

use cardledger_redsys::Version;
use http::Method;

use super::notifications::{banks_key, signed};
use super::page::{card, in_debt, outcome, pay, session};
use crate::support::browser::{FRICTIONLESS, fetch, get, to_the_bank};
use crate::support::*;

const TERMINAL: &str = "/ledger/ledgers/v1/501/terminal";

/// The code of the last fault, where the operator sees it.
async fn fault(world: &World) -> String {
    let code = text(&world.operator.read(TERMINAL).await["lastFault"]["code"]);
    assert_eq!(text(&world.operator.read(&format!("{B}/overview")).await["waiting"]["terminalFault"]), code);
    code
}

/// A call by the merchant, not through cardledger. Returns the refusal's code or the response.
async fn call_the_bank(world: &World, fields: Value) -> String {
    let base = json!({"MERCHANTCODE": 999_008_881, "TERMINAL": 1, "ORDER": format!("1000{}", unique()), "TRANSACTIONTYPE": 0, "AMOUNT": 100, "CURRENCY": 752});
    let fields = with(base, fields);
    let named = fields.as_object().unwrap().iter().map(|(name, value)| (format!("DS_MERCHANT_{name}"), value.clone()));
    let envelope = signed(&banks_key(world), Version::Sha256V1, &text(&fields["ORDER"]), &named.collect());
    let answer =
        fetch(Method::POST, &world.stack.variables["POS_URL"], json!(envelope).to_string()).await.answer.json();
    match serde_json::from_value::<cardledger_redsys::Envelope>(answer.clone()) {
        Ok(reply) => reply.unverified().unwrap().get("Ds_Response").unwrap(),
        Err(_) => text(&answer["errorCode"]),
    }
}

#[tokio::test]
async fn a_terminal_in_another_currency_is_the_operators_fault_and_no_declined_card() {
    for query in [None, Some(("POS_QUERY_URL", ""))] {
        let world = World::configured("2027-01-01", query.as_slice()).await;
        let account = in_debt(&world).await;
        let (held, _) = world.register(&account.owner).await;
        world.operator.put(TERMINAL, json!({"terminal": 978})).await.is(200);
        let direct = account.owner.post("/creditcard", registration(json!({}))).await.is(500);
        assert_eq!(
            (text(&direct["additional details"]["code"]), fault(&world).await),
            ("SIS0027".into(), "SIS0027".into())
        );

        world.operator.put(TERMINAL, json!({"terminal": 978})).await.is(200);
        let payment = pay(&account, json!({})).await.is(202);
        assert!(to_the_bank(&payment["url"]).await.answer.text().contains("SIS0027") && fault(&world).await.is_empty());
        world.go_to("2027-01-03").await;
        assert_eq!(
            [outcome(&account, &payment).await, fault(&world).await],
            ["failed terminal SIS0027 -500.00", "SIS0027"]
        );
        assert_eq!(world.operator.read_all(&format!("{B}/events?type=terminal.fault")).await.len(), 2);

        // What was charged on the earlier terminal is refunded there.
        account.owner.delete(&format!("/creditcard/{}", text(&held))).await.is(204);
        assert_eq!(column(&world.statement().await, "refunded"), ["true"]);
        world.operator.delete(TERMINAL).await.is(204);
        assert_eq!(column(&[world.operator.read(TERMINAL).await], "own terminal lastFault"), ["false 1 -"]);
    }
}

#[tokio::test]
async fn a_ledgers_own_secret_signs_and_verifies_and_is_never_shown() {
    let world = World::configured("2027-01-01", &[("POS_MERCHANT_CODE", "")]).await;
    let account = in_debt(&world).await;
    let unset = pay(&account, json!({})).await.is(202);
    assert_eq!(get(&text(&unset["url"])).await.answer.status, 303);
    assert_eq!(
        [outcome(&account, &unset).await, fault(&world).await],
        ["failed terminal NO_TERMINAL -500.00", "NO_TERMINAL"]
    );
    account.owner.post("/creditcard", registration(json!({}))).await.is(500);

    let set = async |more: Value| {
        world.operator.put(TERMINAL, with(json!({"merchantCode": "999008881", "terminal": 1}), more)).await
    };
    set(json!({"merchantCode": null})).await.is_invalid(&["merchantCode"]);
    set(json!({})).await.is_invalid(&["secret"]);
    set(json!({"secret": "A".repeat(32)})).await.is(200);
    let wrong = pay(&account, json!({})).await.is(202);
    to_the_bank(&wrong["url"]).await;
    world.go_to_instant("2027-01-01T08:30:00Z").await;
    assert_eq!(fault(&world).await, "SIS0042");

    let key = banks_key(&world);
    let shown = [
        set(json!({"secret": key})).await.is(200),
        set(json!({})).await.is(200),
        world.operator.read(&format!("{B}/activity")).await,
    ];
    assert!(
        !json!(shown).to_string().contains(&key)
            && world.wire.take().iter().all(|call| !call.request.to_string().contains(&key))
    );
    world.go_to_instant("2027-01-01T09:00:00Z").await;
    let payment = pay(&account, json!({})).await.is(202);
    to_the_bank(&payment["url"]).await.give_card(FRICTIONLESS, "123").await;
    assert_eq!(outcome(&account, &payment).await, "booked - - 0.00");
}

#[tokio::test]
async fn a_refund_that_a_wrong_secret_stops_is_told_to_the_operator_and_made_once_that_is_mended() {
    let world = World::configured("2027-01-01", &[("POS_MERCHANT_CODE", "")]).await;
    let set = async |secret: String| {
        world
            .operator
            .put(TERMINAL, json!({"merchantCode": "999008881", "terminal": 1, "secret": secret}))
            .await
            .is(200)
    };
    set(banks_key(&world)).await;
    let holder = world.customer("holder").await;
    let (card, _) = world.register(&holder).await;
    set("A".repeat(32)).await;
    holder.delete(&format!("/creditcard/{}", text(&card))).await.is(204);
    world.go_to_instant("2027-01-01T09:00:00Z").await;
    assert_eq!([fault(&world).await, column(&world.statement().await, "refunded").concat()], ["SIS0042", "false"]);

    set(banks_key(&world)).await;
    world.go_to("2027-01-02").await;
    assert_eq!(column(&world.statement().await, "refunded"), ["true"]);
}

#[tokio::test]
async fn an_approval_without_a_token_is_refunded_and_the_operator_is_told() {
    let world = World::on("2027-01-01").await;
    let holder = world.customer("holder").await;
    world.bank_will(&["no-token"]).await;
    assert_eq!(
        holder.post("/creditcard", registration(json!({}))).await.is(500)["additional details"]["code"],
        "NO_TOKEN"
    );
    world.bank_will(&["no-token"]).await;
    let session = session(&holder).await;
    to_the_bank(&session["url"]).await.give_card(FRICTIONLESS, "123").await;
    assert_eq!([card(&holder, &session).await, fault(&world).await], ["failed terminal false", "NO_TOKEN"]);
    assert_eq!(column(&world.statement().await, "refunded"), ["true"; 2]);
}

#[tokio::test]
async fn after_a_part_is_refunded_by_hand_the_rest_is_or_else_the_operator_is_told() {
    for (query, expected) in [(None, ("true", "")), (Some(("POS_QUERY_URL", "")), ("false", "SIS0057"))] {
        let world = World::configured("2027-01-01", query.as_slice()).await;
        let account = in_debt(&world).await;
        let payment = pay(&account, json!({})).await.is(202);
        to_the_bank(&payment["url"]).await.give_card(FRICTIONLESS, "408").await;
        let refund = json!({"ORDER": text(&payment["@id"]).rsplit('/').next(), "TRANSACTIONTYPE": 3});
        assert_eq!(call_the_bank(&world, refund).await, "0900");
        world.go_to("2027-01-02").await;
        assert_eq!(
            (column(&world.statement().await, "refunded").concat().as_str(), fault(&world).await.as_str()),
            expected
        );
        assert_eq!(account.shows("totalBalance").await, "-500.00");
    }
}

#[tokio::test]
async fn the_simulated_bank_refuses_what_redsys_is_said_to() {
    let world = World::on("2027-01-01").await;
    for (changes, expected) in [
        (json!({}), "0000"),
        (json!({"TERMINAL": 2}), "SIS0026"),
        (json!({"CURRENCY": 978}), "SIS0027"),
        (json!({"ORDER": "12AB"}), "SIS0014"),
        (json!({"EXPIRYDATE": "2612"}), "SIS0071"),
        (json!({"COF_TYPE": "X"}), "SIS0802"),
        (json!({"EXCEP_SCA": "ANY"}), "SIS0616"),
        (json!({"EXCEP_SCA": "MIT"}), "SIS0617"),
        (json!({"IDENTIFIER": "unknown"}), "SIS0466"),
        (json!({"PAN": "4548810000000003", "DIRECTPAYMENT": "true"}), "0195"),
        (json!({"CVV2": "173"}), "0173"),
        (json!({"TERMINAL": 978, "CURRENCY": 978, "AMOUNT": 196}), "0190"),
    ] {
        let card = json!({"PAN": VISA, "EXPIRYDATE": "4912", "CVV2": "123"});
        assert_eq!(call_the_bank(&world, with(card, changes.clone())).await, expected, "{changes}");
    }
}

#[tokio::test]
async fn a_wrong_secret_frees_the_customer_reaches_the_operator_and_goes_with_the_terminal() {
    for query in [None, Some(("POS_QUERY_URL", ""))] {
        let world = World::configured("2027-01-01", query.as_slice()).await;
        let account = in_debt(&world).await;
        for (number, is_given_up, later) in [(2, false, "2027-01-01T08:31:00Z"), (1, true, "2027-01-01T09:02:00Z")] {
            world.operator.put(TERMINAL, json!({"terminal": number, "secret": "A".repeat(32)})).await.is(200);
            let payment = pay(&account, json!({})).await.is(202);
            to_the_bank(&payment["url"]).await;
            if is_given_up {
                account.owner.delete(&text(&payment["@id"])).await.is(204);
            }
            world.go_to_instant(later).await;
            let code = fault(&world).await;
            assert!(code.starts_with("SIS"), "{number}");
            assert_eq!(outcome(&account, &payment).await, format!("failed terminal {code} -500.00"));
        }
        world.operator.delete(TERMINAL).await.is(204);
        let payment = pay(&account, json!({})).await.is(202);
        to_the_bank(&payment["url"]).await.give_card(FRICTIONLESS, "123").await;
        assert_eq!(outcome(&account, &payment).await, "booked - - 0.00");
    }
}
