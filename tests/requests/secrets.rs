//! No card number, CVV, magic code, identity number or token is stored, queued or logged in the clear.

use crate::support::wire::Fault;
use crate::support::*;

const WALLET_NUMBER: &str = "4729333012960001";
const AMEX: &str = "371449635398431";
const IDENTITY: &str = "19800101-1231";

/// Every string and number in a JSON value, and in any JSON that those hold.
fn leaves(value: &Value, found: &mut Vec<String>) {
    match value {
        Value::Array(items) => items.iter().for_each(|item| leaves(item, found)),
        Value::Object(members) => members.values().for_each(|member| leaves(member, found)),
        Value::String(inner) if inner.starts_with('{') => {
            leaves(&serde_json::from_str(inner).unwrap_or_default(), found)
        }
        other => found.push(text(other)),
    }
}

async fn scan(world: &World, table: &str) -> usize {
    world.stack.app.aws.dynamodb().scan().table_name(table).send().await.unwrap().items().len()
}

#[tokio::test]
async fn a_full_run_leaves_no_secret_in_the_clear() {
    let world = World::on("2027-01-01").await;
    let token = world.anonymous.0.mint(&json!({"sub": "user", "scope": "reveal"})).await.unwrap();
    let (user, service) = (Caller(world.anonymous.0.with_token(&token)), world.topup().await);
    let keyed = |caller: &Caller| caller.keyed(&unique());

    let wallet = Wallet::of(&user).await;
    for (number, status) in [(WALLET_NUMBER, 201), (WALLET_NUMBER, 400), (&format!("{WALLET_NUMBER}x"), 400)] {
        keyed(&user).post(&wallet.cards, wallet.card(json!({"number": number, "cvv": "073"}))).await.is(status);
    }
    assert!(user.get(&wallet.cards).await.text().contains(WALLET_NUMBER));
    for (cvv, status) in [("0739", 201), ("0408", 500), ("0999", 402), ("07399", 422)] {
        keyed(&user).post("/creditcard", registration(json!({"pan": AMEX, "cvv": cvv}))).await.is(status);
    }
    let codes = ["SCRATCH4711A", "SCRATCH4711B"];
    keyed(&service)
        .post("/topup-card", codes.iter().map(|code| voucher(&unique(), json!({"magic_code": code}))).collect())
        .await
        .is(200);
    keyed(&user).post("/topup-card/redeem", json!({"operator_code": "24001", "magic_code": codes[0]})).await.is(200);
    assert_eq!(
        keyed(&service).post("/topup-card/claim", json!({"operator_code": "24001", "imsi": "1"})).await.is(200)["magic_code"],
        codes[1]
    );
    let account = world.open_with(json!({}), json!({"customer": {"nationalConsumerIdentifier": IDENTITY}})).await;
    let holder = json!({"name": "Holder", "nationalConsumerIdentifier": IDENTITY});
    keyed(&world.operator).post(&account.at("/cards"), json!({"PanTrunc": "1234", "cardHolder": holder})).await.is(201);
    world.go_to("2027-02-01").await;

    // Everything that was ever written to a table or a queue crossed the wire, deleted since or not.
    let calls: Vec<Value> = world.wire.take().into_iter().map(|call| call.request).collect();
    assert!(
        calls.iter().any(|call| call.to_string().contains("MessageBody"))
            && calls.iter().any(|call| call.to_string().contains("CardSecretsTable"))
    );
    let files = std::fs::read_dir(world.folder.path())
        .unwrap()
        .map(|file| String::from_utf8_lossy(&std::fs::read(file.unwrap().path()).unwrap()).into_owned());
    let everything: Vec<String> = files.chain([json!(calls).to_string(), log::all()]).collect();
    for secret in [WALLET_NUMBER, AMEX, codes[0], codes[1], IDENTITY, "8001011231", &token] {
        assert!(!everything.iter().any(|place| place.contains(secret)), "{secret}");
    }
    let mut values = Vec::new();
    leaves(&json!(calls), &mut values);
    log::all().lines().for_each(|line| leaves(&json!(line), &mut values));
    assert!(values.contains(&"8431".to_owned()), "the search sees the last four digits");
    assert!(!values.iter().any(|value| ["073", "0739", "0408", "0999", "07399"].contains(&value.as_str())));
    assert_eq!(scan(&world, "CardSecretsTable").await, 0);
}

#[tokio::test]
async fn card_details_that_wait_for_15_minutes_are_deleted_unsent() {
    let world = World::on("2027-01-01").await;
    world.wire.sabotage(|call| {
        (call.function == "pos-worker" && call.request.to_string().contains(r#""sending""#))
            .then(|| Fault::error("AccessDeniedException"))
    });
    world
        .customer("user")
        .await
        .header("prefer", "respond-async")
        .post("/creditcard", registration(json!({})))
        .await
        .is(201);

    world.go_to_instant("2027-01-01T08:14:59Z").await;
    assert_eq!(scan(&world, "CardSecretsTable").await, 1);
    world.go_to_instant("2027-01-01T08:15:00Z").await;
    assert_eq!(scan(&world, "CardSecretsTable").await, 0);
    assert!(world.statement().await.is_empty());
}
