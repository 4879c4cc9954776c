//! Erasures that do not go the plain way.

use crate::support::wire::Fault;
use crate::support::*;

const CUSTOMERS: &str = "/ledger/customers/v1/501/customer";

/// With an account that has been used and closed.
async fn leaver(world: &World) -> Account {
    let customer = json!({"name": "Zyxqj Leaver", "email": "zyxqj@example.com", "address": "Zyxqjgatan 1"});
    let account = world.open_with(json!({}), json!({"customerNo": "zyxqj", "customer": customer})).await;
    account
        .capture(
            &text(&account.authorize_with("10", json!({"pointOfSale": "Zyxqj's shop"})).await.is(201)["@id"]),
            "10",
        )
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
        .filter(|(_, text)| text.to_lowercase().contains("zyxqj"))
        .map(|((_, sort), _)| sort)
        .collect()
}

async fn erasure(world: &World, fields: &str) -> String {
    column(&world.operator.read_all(&format!("{B}/erasures")).await, fields).concat()
}

#[tokio::test]
async fn somebody_without_an_account_is_gone_in_ten_days_and_their_trial_charge_is_refunded() {
    let world = World::on("2027-01-01").await;
    let holder = world.customer("zyxqj").await;
    world.register(&holder).await;
    Wallet::of(&holder).await.add(json!({})).await;
    assert_eq!(
        world.operator.post(&format!("{CUSTOMERS}/zyxqj/erase?preview=true"), Value::Null).await.is(200)["endsOn"],
        "2027-01-11"
    );
    assert_eq!(holder.read("/creditcard").await["total_items"], 1);
    world.erase("zyxqj").await.is(201);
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
    assert_eq!(world.erase("zyxqj").await.is(201)["endsOn"], "2028-01-01");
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
        ("retained 2029-01-01".into(), "Zyxqj Leaver".into())
    );
    world.go_to("2028-03-01").await;
    assert_eq!(account.shows("blocks.0.type lateFees").await, "unreachable 0.00");
    assert!(account.list("/bills", "billType").await.iter().all(|kind| kind == "bill"), "no letter can reach them");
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
    world.erase("zyxqj").await.is(201);
    world.go_to("2027-06-01").await;
    let new =
        world.open_with(json!({}), json!({"customerNo": "zyxqj", "customer": {"email": "back@example.com"}})).await;
    let wallet = Wallet::of(&new.owner).await;
    wallet.add(json!({})).await;
    new.add_card().await;
    world.go_to("2035-01-01").await;

    assert_eq!(erasure(&world, "status").await, "done");
    assert_eq!(
        column(&[new.owner.read(&format!("{CUSTOMERS}/zyxqj")).await], "name email erasedOn"),
        ["Zyxqj Leaver back@example.com -"]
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

    let path = format!("{CUSTOMERS}/zyxqj/export");
    assert_eq!([account.owner.get(&path).await.is(202)["status"].clone()], ["searching"]);
    world.settle().await;
    world.wire.take();
    assert_eq!(account.owner.read(&path).await["records"]["authorizations"][0]["pointOfSale"], "Zyxqj's shop");
    assert!(world.wire.take().iter().all(|call| call.operation != "Scan"), "what was found is used again");

    assert_eq!(world.erase("zyxqj").await.is(201)["status"], "clearing");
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

#[tokio::test]
async fn nothing_brings_back_an_erased_customer_and_nothing_of_theirs_stays_with_others() {
    let world = super::imports::with_a_profile(&[]).await;
    world.set(json!({"retentionYears": 0})).await.is(200);
    let file = "customerNo,profile,limit,name,oldReference\nzyxqj,standard,100,Zyxqj,4711\n";
    world.import_accounts(file).await;
    let (account, other) = (super::imports::account_of(&world, "zyxqj").await, world.open(json!({})).await);
    world.import("date,amount,reference,message,status\n2027-01-05,16,4711,From Zyxqj,pending\n").await;
    let payment =
        account.act("/payments", json!({"amount": 5, "paymentDate": "2027-01-05", "reference": "first"})).await;
    let reason = json!({"accountNo": other.no, "reason": "Zyxqj paid for her brother"});
    world.operator.post(&format!("{}/move", text(&payment.is(201)["@id"])), reason).await.is(201);
    let card = other
        .act("/cards", json!({"PanTrunc": "1234", "cardHolder": {"name": "Zyxqj Extra", "number": "zyxqj"}}))
        .await;
    world.operator.patch(&text(&card.is(201)["@id"]), json!({"deleted": true})).await.is(200);

    let export = async |of: &Account| of.owner.get(&format!("{}/export", of.shows("customer").await)).await.text();
    let (own, others) = (export(&account).await, export(&other).await);
    assert!(own.contains("From Zyxqj") && own.contains("Zyxqj Extra") && !others.contains("brother"), "{own}");
    account.owner.post(&account.at("/request-close-account"), Value::Null).await.is(200);
    world.erase("zyxqj").await.is(201);
    world.go_to("2028-01-01").await;
    assert_eq!(traces(&world).await, [""; 0]);

    assert_eq!(world.import_accounts(file).await["skipped"], 1);
    account
        .act("/reopen", Value::Null)
        .await
        .is_problem(409, "The account's customer has been erased; open a new one instead");
    world.import("date,amount,reference\n2028-01-01,40,100000199\n").await;
    assert_eq!(world.suspense().await.len(), 1);
    world.assert_verifies().await;
}

#[tokio::test]
async fn money_that_is_owed_keeps_its_owner_and_a_new_wallet_saves_nothing_old() {
    let world = World::on("2027-01-01").await;
    let (holder, card) = (world.customer("zyxqj").await, voucher("1", json!({"credit_amount": 50})));
    Wallet::of(&holder).await;
    world.topup().await.post("/topup-card", json!([card])).await;
    holder.post("/topup-card/redeem", card).await.is(200);
    world.register(&holder).await;
    world.erase("zyxqj").await.is(201);
    world.go_to("2027-06-01").await;
    assert_eq!(erasure(&world, "status customerNo prepaid.SEK").await, "retained zyxqj 50.00");

    Wallet::of(&holder).await;
    world.go_to("2035-01-01").await;
    assert_eq!(traces(&world).await, ["wallet", "owner"]);
    world.erase("zyxqj").await.is(201);
    assert_eq!(erasure(&world, "status prepaid.SEK").await, "retained -done 50.00");
}
