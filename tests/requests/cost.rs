//! Round trips and capacity units. They do not depend on the machine, so they are held here;
//! times and memory are the benchmark's.

use crate::support::wire::{Call, operations};
use crate::support::*;

const AS_ON_AWS: &[(&str, &str)] = &[("SETTINGS_SECONDS", "5")];

/// An attribute's size as DynamoDB counts it.
fn size(value: &Value) -> usize {
    let (kind, inner) = value.as_object().unwrap().iter().next().unwrap();
    match kind.as_str() {
        "S" | "B" => text(inner).len(),
        "N" => text(inner).len().div_ceil(2) + 1,
        "M" => 3 + inner.as_object().unwrap().len() + item_size(inner),
        "L" => 3 + inner.as_array().unwrap().iter().map(|value| 1 + size(value)).sum::<usize>(),
        _ => 1,
    }
}

fn item_size(item: &Value) -> usize {
    item.as_object().unwrap().iter().map(|(name, value)| name.len() + size(value)).sum()
}

/// Two units a kilobyte in a transaction, and one for each index entry. An account that is rewritten
/// with the same due time leaves its index entry alone; with another, the entry is deleted and added.
fn write_units(calls: &[Call], account_due_was: &Value) -> usize {
    let actions = calls
        .iter()
        .filter(|call| call.operation == "TransactWriteItems")
        .flat_map(|call| call.request["TransactItems"].as_array().unwrap());
    let units = |action: &Value| {
        let Some(item) = action["Put"].get("Item") else {
            return 3;
        };
        let was = if item["sk"]["S"] == "account" { account_due_was } else { &Value::Null };
        let due = if item["due_at"] == *was {
            0
        } else {
            usize::from(!was.is_null()) + usize::from(!item["due_at"].is_null())
        };
        item_size(item).div_ceil(1024) * if item["list_pk"].is_null() { 2 } else { 3 } + due
    };
    actions.map(units).sum()
}

fn last_due(calls: &[Call]) -> Value {
    let mut items = calls
        .iter()
        .flat_map(|call| call.request["TransactItems"].as_array().into_iter().flatten())
        .map(|action| &action["Put"]["Item"]);
    items.rfind(|item| item["sk"]["S"] == "account").unwrap()["due_at"].clone()
}

/// An account in full use: an open bill with its order, donations, and a week of reservations.
async fn busy_account(world: &World) -> Account {
    let account = world
        .open(json!({"description": "Store account with a monthly bill", "accountAlias": "store", "billFee": 29}))
        .await;
    account.consent(json!({})).await;
    account.owner.patch(&account.path, json!({"charityDonation": true})).await.is(200);
    for date in ["01-02", "01-20", "02-16", "02-17", "02-18", "02-19", "02-20", "02-21", "02-22"] {
        world.go_to(&format!("2027-{date}")).await;
        account.capture(&account.reserve("123.45").await, "100.00").await.is(201);
    }
    account
}

#[tokio::test]
async fn an_authorization_takes_two_or_three_round_trips_and_at_most_twelve_write_units() {
    let world = World::configured("2027-01-01", AS_ON_AWS).await;
    let account = busy_account(&world).await;
    let due = last_due(&world.wire.take());
    let card = account.add_card().await;
    let by_card = with(account.authorization("10.00"), json!({"accountNo": null, "cardToken": card["token"]}));

    for (request, trips) in [
        (account.authorization("10.00"), ["BatchGetItem", "TransactWriteItems"].as_slice()),
        (by_card.clone(), &["BatchGetItem", "BatchGetItem", "TransactWriteItems"]),
    ] {
        world.seller.keyed(&unique()).post(Q, request).await.is(201);
        let calls = world.wire.take_of("authorizations");
        assert_eq!((operations(&calls).as_slice(), write_units(&calls, &due)), (trips, 11));
        assert!(!json!(calls[0].request).to_string().contains("501#ledger"), "the settings are not read each time");
    }
    account.authorize("99999").await.is(422);
    assert_eq!(operations(&world.wire.take_of("authorizations")), ["BatchGetItem"]);
    let too_much = json!({"sellerAuthorizationTransactionId": unique(), "authorizationAmount": 99_999});
    world.seller.post(Q, with(by_card, too_much)).await.is(422);
    assert_eq!(operations(&world.wire.take_of("authorizations")), ["BatchGetItem"; 3]);
    account.owner.read(&account.path).await;
    assert_eq!(operations(&world.wire.take_of("accounts")), ["BatchGetItem"]);
}

#[tokio::test]
async fn a_changed_setting_holds_within_five_seconds_and_at_once_for_staff_and_where_it_would_refuse() {
    let world = World::configured("2027-01-01", AS_ON_AWS).await;
    let account = world.open(json!({})).await;
    let second = world.token(json!({"sub": "b", "scope": "seller", "seller": "2"})).await;
    let authorize = async || second.post(Q, with(account.authorization("1"), json!({"sellerNumber": "2"}))).await;
    authorize().await.is(501);
    world.set(json!({"sellers": ["1", "2"]})).await.is(200);
    authorize().await.is(201);

    world.set(json!({"sellers": ["1"], "acceptsCardNumbers": false})).await.is(200);
    assert_eq!(column(&world.operator.read_all(&format!("{B}/sellers")).await, "former"), ["false", "true"]);
    world.go_to_instant("2027-01-01T08:00:04.999Z").await;
    authorize().await.is(201);
    world.go_to_instant("2027-01-01T08:00:05Z").await;
    authorize().await.is(501);
}

#[tokio::test]
async fn an_event_costs_no_round_trip_of_its_own_and_reaches_a_webhook_that_was_just_added() {
    let world = World::configured("2027-01-01", AS_ON_AWS).await;
    let account = world.open(json!({})).await;
    let webhook = world
        .operator
        .post(&format!("{B}/webhooks"), json!({"url": format!("{}/health", world.stack.url)}))
        .await
        .is(201);
    world.wire.take();
    account.owner.patch(&account.path, json!({"creditLimit": 5000})).await.is(200);
    let calls = world.wire.take_of("accounts");
    let commit = calls.iter().position(|call| call.operation == "TransactWriteItems").unwrap();
    assert!(
        calls[0].request.to_string().contains("webhooks")
            && calls[commit].request.to_string().contains(&text(&webhook["id"]))
    );
}

/// These are the figures that the cost estimate in the docs is made from.
#[tokio::test]
async fn the_write_units_of_a_purchase_a_bill_and_a_payment() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    account.buy("4000.00").await;
    world.go_to("2027-02-04").await;
    account.pay("200.00", "2027-02-04").await;
    let authorization = account.reserve("10.00").await;
    let due = last_due(&world.wire.take());

    world
        .seller
        .keyed("k")
        .post(&format!("{authorization}/captures"), json!({"amount": 10, "invoiceNumber": "1"}))
        .await
        .is(201);
    let capture = write_units(&world.wire.take_of("authorizations"), &due);
    world.go_to("2027-02-15").await;
    let billing = world.wire.take_of("billing-worker");
    world.import(files::notification(&[files::Entry::payment("2027-02-15", "300.00", "100000199").named("A")])).await;

    assert_eq!(
        [capture, write_units(&billing, &due), write_units(&world.wire.take_of("bank-worker"), &last_due(&billing))],
        [16, 20, 29]
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_first_page_and_an_idle_tick_ask_for_the_same_however_much_there_is() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let mut asked = Vec::new();
    for purchases in [60, 540] {
        world.buy_many(&account, purchases).await;
        at_once(purchases / 60, 4, async |_| world.open(json!({})).await.buy("1").await).await;
        world.wire.take();
        for list in ["/transactions", "/reservations", "/bills", "/cards"] {
            account.owner.read(&account.at(list)).await;
        }
        cardledger_scheduler::tick(&crate::operating::work::function_at(&world, "scheduler", "2027-01-02T00:00:00Z"))
            .await
            .unwrap();
        let is_ours = |call: &Call| call.function == "accounts" || call.request.to_string().contains("1798848000000");
        let mut requests: Vec<_> =
            world.wire.take().into_iter().filter(is_ours).map(|call| call.request.to_string()).collect();
        requests.sort();
        asked.push(requests);
    }
    assert_eq!(asked[0], asked[1]);
    assert!(
        asked[0].iter().all(|request| ["RequestItems", "\"Limit\":51", "\"Limit\":1,"]
            .iter()
            .any(|bound| request.contains(bound))),
        "{asked:?}"
    );
    assert_eq!(asked[0].iter().filter(|request| request.contains("due_shard")).count(), 30);
}
