//! The whole ledger: finding customers by name, and the overview.

use cardledger_domain::values::ledger::LedgerId;
use cardledger_platform::{Tx, keys};

use crate::support::*;

async fn found(world: &World, query: &str) -> Vec<String> {
    column(&world.operator.read_all(&format!("{B}/accounts?{query}")).await, "accountNo")
}

#[tokio::test]
async fn a_name_finds_each_account_once_on_any_page_and_follows_a_change() {
    let world = World::on("2027-01-01").await;
    let open = async |customer: &str, name: &str| {
        world.open_with(json!({}), json!({"customerNo": customer, "customer": {"name": name}})).await
    };
    let anna = open("a", "Anna Andersson").await;
    for (customer, name) in [("a", "Anna Andersson"), ("b", "ÅSA ÄNGEL"), ("a", "Anna Andersson"), ("c", "Hanna Berg")]
    {
        open(customer, name).await;
    }
    for top in [1, 2, 50] {
        assert_eq!(found(&world, &format!("name=an&$top={top}")).await, ["1000004", "1000002", "1000001", "1000003"]);
    }
    assert_eq!(found(&world, "name=an&$skip=2").await, ["1000001", "1000003"]);
    assert_eq!(found(&world, "name=ang%20%C3%A5s").await, ["1000003"]);
    world.operator.get(&format!("{B}/accounts?name=-")).await.is_invalid(&["name"]);
    world.operator.get(&format!("{B}/accounts?name=an&customerNo=a")).await.is_invalid(&["name"]);
    anna.owner.get(&format!("{B}/accounts?name=an")).await.is(403);

    world.operator.patch(&anna.shows("customer").await, json!({"name": "Anna Berg"})).await.is(200);
    assert_eq!([found(&world, "name=ander").await.len(), found(&world, "name=berg").await.len()], [0, 4]);
    assert_eq!(
        column(&world.operator.read_all(&format!("{B}/accounts?$top=2")).await[..2], "customerName"),
        ["Hanna Berg", "Anna Berg"]
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn the_overview_has_the_debt_by_days_overdue_and_what_waits() {
    let world = World::on("2027-01-05").await;
    let terms = json!({"debtInterest": 0, "penaltyInterest": 0, "reminderDays": []});
    let mut accounts = Vec::new();
    for (month, amount) in [("01", "1000"), ("02", "200"), ("03", "30"), ("04", "14"), ("05", "15")] {
        world.go_to(&format!("2027-{month}-05")).await;
        accounts.push_mut(world.open(terms.clone()).await).buy(amount).await;
    }
    world.open(json!({})).await.act("/request-close-account", Value::Null).await.is(200);
    accounts[4].dispute(json!({"amount": 2})).await.is(201);
    accounts[4]
        .owner
        .post(&accounts[4].at("/apply-for-raised-credit-limit"), json!({"creditLimit": 20_000}))
        .await
        .is(201);
    world.import("date,amount,reference\n2027-05-05,1,1").await;

    // The first bills were due on 4 February, 7 March, 4 April and 5 May.
    for (day, expected) in [
        ("05-05", ["2 27.00", "0 0.00", "2 230.00", "1 1000.00", "0 0.00"]),
        ("05-06", ["1 13.00", "1 14.00", "2 230.00", "0 0.00", "1 1000.00"]),
    ] {
        world.go_to(&format!("2027-{day}")).await;
        let overview = world.operator.read(&format!("{B}/overview")).await;
        assert_eq!(column(overview["debt"].as_array().unwrap(), "accounts amount"), expected);
        let rest = column(
            &[overview],
            "asOf accounts totalDebt waiting.applications waiting.disputes waiting.unmatchedPayments",
        );
        assert_eq!(rest, [format!("2027-{day}T08:00:00Z 5 1257.00 1 1 1")]);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_search_and_the_overview_read_the_same_however_many_accounts_there_are() {
    let world = World::on("2027-01-01").await;
    let mut asked = Vec::new();
    for (more, day, total) in [(110, "02", 110), (60, "03", 170)] {
        world.open_many("many", more).await;
        world.go_to(&format!("2027-01-{day}")).await;
        world.wire.take();
        assert_eq!(found(&world, "name=customer%200007").await.len(), if total == 110 { 1 } else { 2 });
        world.wire.take();
        assert_eq!(found(&world, "name=customer%200099").await.len(), 1);
        assert_eq!(world.operator.read(&format!("{B}/overview")).await["accounts"], total);
        let calls =
            world.wire.take().into_iter().filter(|call| ["accounts", "books"].contains(&call.function.as_str()));
        asked.push(calls.map(|call| call.request.to_string().len()).collect::<Vec<_>>());
    }
    assert_eq!(asked[0], asked[1]);

    // New ceilings make the last count useless, and so does bringing the accounts down to them.
    let settings = world.operator.read("/ledger/ledgers/v1/501").await;
    world
        .operator
        .put("/ledger/ledgers/v1/501", with(settings, json!({"ceilings": {"debtInterest": 9}})))
        .await
        .is(200);
    let above =
        async || world.operator.read(&format!("{B}/overview")).await["waiting"]["accountsAboveCeilings"].clone();
    assert_eq!(above().await, 170);
    world.operator.post(&format!("{B}/term-changes/to-ceilings"), json!({"reason": "A"})).await.is(202);
    world.settle().await;
    assert_eq!(above().await, 0);
}

#[tokio::test]
async fn a_count_that_runs_out_of_time_carries_on_where_it_was() {
    let world = World::configured("2027-01-01", &[("PATIENCE_SECONDS", "0"), ("SHIFT_SECONDS", "0")]).await;
    world.open(json!({})).await;
    // Numbers that were drawn and never used take the place of a large ledger.
    let mut tx = Tx::new(&world.stack.app, &LedgerId::parse("501").unwrap());
    tx.put(&keys::counter(keys::Counter::Accounts), &599).unwrap().unconditionally();
    tx.commit().await.unwrap();
    assert_eq!(world.open(json!({})).await.no, "1000600");

    let overview = async || world.operator.get(&format!("{B}/overview")).await;
    while overview().await.status == 503 {}
    assert_eq!(overview().await.is(200)["accounts"], 2);
    world.go_to("2027-01-02").await;
    assert_eq!(column(&[overview().await.is(200)], "accounts asOf"), ["2 2027-01-01T23:00:00Z"]);
}
