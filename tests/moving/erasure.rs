//! Erasures that do not go the plain way.

use crate::support::wire::Fault;
use crate::support::*;

const CUSTOMERS: &str = "/ledger/customers/v1/501/customer";

/// With an account that has been used and closed.
async fn leaver(world: &World) -> Account {
    let customer = json!({"name": "Zyx Leaver", "email": "zyx@example.com", "address": "Zyxgatan 1"});
    let account = world.open_with(json!({}), json!({"customerNo": "zyx", "customer": customer})).await;
    account
        .capture(&text(&account.authorize_with("10", json!({"pointOfSale": "Zyx's shop"})).await.is(201)["@id"]), "10")
        .await
        .is(201);
    account.pay("10", "2027-01-01").await;
    account.owner.post(&account.at("/request-close-account"), Value::Null).await.is(200);
    account
}

async fn traces(world: &World) -> Vec<String> {
    table::read(world)
        .await
        .into_iter()
        .filter(|(_, text)| text.to_lowercase().contains("zyx"))
        .map(|((_, sort), _)| sort)
        .collect()
}

async fn erasure(world: &World, fields: &str) -> String {
    column(&world.operator.read_all(&format!("{B}/erasures")).await, fields).concat()
}

#[tokio::test]
async fn somebody_without_an_account_is_gone_in_ten_days_and_their_trial_charge_is_refunded() {
    let world = World::on("2027-01-01").await;
    let holder = world.customer("zyx").await;
    world.register(&holder).await;
    Wallet::of(&holder).await.add(json!({})).await;
    assert_eq!(
        world.operator.post(&format!("{CUSTOMERS}/zyx/erase?preview=true"), Value::Null).await.is(200)["endsOn"],
        "2027-01-11"
    );
    assert_eq!(holder.read("/creditcard").await["total_items"], 1);
    world.erase("zyx").await.is(201);
    world.erase("nobody").await.is(404);
    assert_eq!([&holder.read("/creditcard").await["total_items"], &holder.read("/v1/wallets/").await["count"]], [0, 0]);
    world.go_to("2027-01-11").await;
    assert_eq!((traces(&world).await, &world.statement().await[0]["refunded"]), (vec![], &json!(true)));
}

#[tokio::test]
async fn a_debt_that_comes_back_keeps_the_name_and_the_time_counts_from_its_end() {
    let world = World::on("2027-01-01").await;
    world.set(json!({"retentionYears": 0})).await.is(200);
    let account = leaver(&world).await;
    assert_eq!(world.erase("zyx").await.is(201)["endsOn"], "2028-01-01");
    world.go_to("2027-12-01").await;
    assert!(
        world.operator.read_all(&format!("{B}/undelivered-documents")).await.is_empty(),
        "the last bill is not sent"
    );

    let payment = account.list("/transactions", "payment").await.pop().unwrap();
    world.operator.post(&format!("{payment}/return"), Value::Null).await.is(200);
    world.go_to("2028-01-02").await;
    assert_eq!(
        (erasure(&world, "status endsOn").await, account.shows("customerName").await),
        ("retained 2029-01-01".into(), "Zyx Leaver".into())
    );
    account.act("/write-offs", json!({"reason": "Gone"})).await.is(201);
    world.set(json!({"retentionYears": 1})).await.is(200);
    world.go_to("2029-12-31").await;
    assert_eq!(erasure(&world, "status endsOn").await, "retained 2030-01-01");
    world.go_to("2030-01-01").await;
    assert_eq!(traces(&world).await, [""; 0]);
    world.assert_verifies().await;
}

#[tokio::test]
async fn somebody_who_comes_back_keeps_what_is_new_and_loses_the_old_account() {
    let world = World::on("2027-01-01").await;
    let old = leaver(&world).await;
    world.erase("zyx").await.is(201);
    world.go_to("2027-06-01").await;
    let new = world.open_with(json!({}), json!({"customerNo": "zyx", "customer": {"email": "back@example.com"}})).await;
    let wallet = Wallet::of(&new.owner).await;
    wallet.add(json!({})).await;
    new.add_card().await;
    world.go_to("2035-01-01").await;

    assert_eq!(erasure(&world, "status").await, "done");
    assert_eq!(
        column(&[new.owner.read(&format!("{CUSTOMERS}/zyx")).await], "name email erasedOn"),
        ["Zyx Leaver back@example.com -"]
    );
    assert_eq!(column(&new.owner.read_all(&format!("{B}/accounts")).await, "accountNo"), [new.no.as_str()]);
    assert_eq!(
        (wallet.shows("credit_limit").await.as_str(), new.list("/cards", "deleted").await.len()),
        ("1000.00", 1)
    );
    assert_eq!(column(&world.operator.read_all(&old.at("/transactions")).await, "description"), ["Payment", "Erased"]);
    assert_eq!(world.operator.read_all(&format!("{B}/accounts")).await.len(), 2);
    world.assert_verifies().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn in_a_large_table_a_worker_searches_and_both_stages_outlast_their_faults() {
    let world = World::configured("2027-01-01", &[("PATIENCE_SECONDS", "0"), ("SHIFT_SECONDS", "0")]).await;
    let (account, other) = (leaver(&world).await, world.open(json!({})).await);
    world.buy_many(&other, 1100).await;
    other.pay("1100", "2027-01-01").await;
    let wallet = Wallet::of(&account.owner).await;
    wallet.add(json!({})).await;
    for _ in 0..25 {
        wallet.buy("1").await.is(201);
    }

    let path = format!("{CUSTOMERS}/zyx/export");
    assert_eq!([account.owner.get(&path).await.is(202)["status"].clone()], ["searching"]);
    world.settle().await;
    world.wire.take();
    assert_eq!(account.owner.read(&path).await["records"]["authorizations"][0]["pointOfSale"], "Zyx's shop");
    assert!(world.wire.take().iter().all(|call| call.operation != "Scan"), "what was found is used again");

    assert_eq!(world.erase("zyx").await.is(201)["status"], "clearing");
    let commits = std::sync::atomic::AtomicUsize::new(0);
    world.wire.sabotage(move |call| {
        let is_a_step = call.function == "batch-worker" && call.operation == "TransactWriteItems";
        is_a_step
            .then(|| commits.fetch_add(1, std::sync::atomic::Ordering::SeqCst).is_multiple_of(2))
            .filter(|is_even| *is_even)
            .map(|_| Fault::DieAfter)
    });
    world.go_to("2027-01-02").await;
    assert_eq!(erasure(&world, "status").await, "retained");
    world.go_to("2035-01-02").await;
    assert_eq!((erasure(&world, "status").await, traces(&world).await), ("done".into(), vec![]));
}
