//! Changes of terms: for one account, for a profile, and down to the ceilings.

use super::documents::assert_says;
use super::servicing::{activity, events};
use crate::operating::webhooks::Receiver;
use crate::support::wire::Fault;
use crate::support::*;

fn change(from: &str, terms: Value) -> Value {
    json!({"from": from, "terms": terms, "reason": "Funding costs have risen"})
}

/// Waits for a change to many accounts, and returns its counts.
async fn outcome(world: &World, accepted: &Value) -> String {
    world.settle().await;
    column(&[world.operator.read(&text(&accepted["@id"])).await], "status total processed changed notices spared")
        .concat()
}

#[tokio::test]
async fn a_rise_needs_notice_and_each_bill_keeps_the_rates_of_its_own_days() {
    let world = World::on("2027-01-05").await;
    let account = world.open_with(json!({}), json!({"customer": {"name": "Åsa Öberg"}})).await;
    account.buy("4000").await;
    let rise = json!({"debtInterest": 20, "billFee": 29, "penaltyInterest": 15});
    let too_soon = account.act("/term-changes", change("2027-02-03", rise.clone())).await.is(422);
    assert!(text(&too_soon["Detail"]).ends_with("can begin on 2027-02-04 at the earliest."), "{too_soon}");
    account.act("/term-changes", change("2027-01-04", rise.clone())).await.is_invalid(&["from"]);
    account
        .act("/term-changes", change("2027-02-10", json!({"debtIntrest": 1})))
        .await
        .is_invalid(&["terms.debtIntrest"]);
    account.act("/term-changes", change("2027-02-10", json!({}))).await.is_invalid(&["terms"]);

    let made = account.act("/term-changes", change("2027-02-10", rise)).await.is(201);
    assert_eq!(
        (&made["terms"], &made),
        (&json!({"debtInterest": "20.00", "billFee": "29.00"}), &account.owner.read(&text(&made["@id"])).await)
    );
    assert_eq!(account.shows("interestRate.debtInterest pendingTermChanges.0.from").await, "10.00 2027-02-10");
    let notice = account.owner.get(&text(&made["notice"])).await.body;
    let says = [
        "Åsa Öberg",
        "Through 2027-02-09 Interest, a year 10.00 %",
        "From 2027-02-10 Interest, a year 20.00 %",
        "Funding costs",
        "largest payment",
    ];
    assert_says(&notice, &says);
    assert_eq!(account.owner.get(&text(&made["notice"])).await.body, notice);

    world.go_to("2027-02-04").await;
    account.pay("200", "2027-02-04").await;
    world.go_to("2027-02-15").await;
    account.act("/term-changes", change("2027-02-15", json!({"debtInterest": 0}))).await.is(201);
    assert_eq!(
        account.shows("interestRate.debtInterest terms.billFee pendingTermChanges.0.from").await,
        "0.00 29.00 -"
    );
    assert_says(
        &account.last_pdf().await,
        &["Interest is 20.00 %", "At 10.00 %", "19 000.00, and at 20.00 % to 19 000.00, which gives 15.62 SEK"],
    );
    assert_says(&account.owner.get(&account.list("/bills", "document").await[0]).await.body, &["Interest is 10.00 %"]);
    assert_eq!(account.list("/term-changes", "from pending").await, ["2027-02-10 false", "2027-02-15 false"]);
    assert_eq!(
        activity(&account).await[0],
        "operator New terms from 2027-02-10 (debtInterest 20.00, billFee 29.00): Funding costs have risen"
    );
    world.assert_verifies().await;
}

#[tokio::test]
async fn the_ledger_sets_the_days_of_notice_and_a_change_can_be_withdrawn_until_it_begins() {
    let world = World::on("2027-01-05").await;
    let account = world.open(json!({})).await;
    world.set(json!({"noticeDays": 2, "ceilings": {"billFee": 30}})).await.is(200);
    let fee = async |from: &str, fee: u32| account.act("/term-changes", change(from, json!({"billFee": fee}))).await;
    fee("2027-01-07", 31).await.is_invalid(&["terms.billFee"]);
    let (kept, withdrawn) = (fee("2027-01-07", 10).await.is(201), fee("2027-01-08", 20).await.is(201));
    world.operator.delete(&text(&withdrawn["@id"])).await.is(204);
    world.go_to("2027-01-09").await;
    world.operator.delete(&text(&kept["@id"])).await.is(409);
    assert_eq!(
        events(&world, "type").await,
        ["term_change.made", "term_change.made", "term_change.withdrawn", "account.terms_changed"]
    );
    assert_eq!(account.shows("terms.billFee").await, "10.00");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_profiles_changes_reach_each_account_once_and_in_order_though_the_worker_dies() {
    let world = World::configured("2027-01-05", &[("SHIFT_SECONDS", "0")]).await;
    let accounts = world.open_many("gold", 45).await;
    let (other, closed, favoured) = (world.open(json!({})).await, &accounts[0], &accounts[1]);
    closed.act("/request-close-account", Value::Null).await.is(200);
    favoured.act("/term-changes", change("2027-01-05", json!({"debtInterest": 5}))).await.is(201);
    let post = async |from: &str, rate: u32| {
        world
            .operator
            .post(&format!("{B}/profiles/gold/term-changes"), change(from, json!({"debtInterest": rate})))
            .await
    };
    post("2027-02-03", 12).await.is_problem(422, "The customer must be given notice");

    let commits = std::sync::atomic::AtomicUsize::new(0);
    world.wire.sabotage(move |call| {
        let is_step = call.function == "billing-worker" && call.operation == "TransactWriteItems";
        let count = is_step.then(|| commits.fetch_add(1, std::sync::atomic::Ordering::SeqCst))?;
        [None, Some(Fault::Die), Some(Fault::DieAfter), Some(Fault::LoseReply)].into_iter().nth(count).flatten()
    });
    let (cut, rise) = (post("2027-01-05", 8).await.is(202), post("2027-02-04", 12).await.is(202));
    assert_eq!(
        [outcome(&world, &cut).await, outcome(&world, &rise).await],
        ["done 46 46 43 0 1", "done 46 46 44 44 0"]
    );
    assert_eq!(world.operator.read_all(&format!("{B}/term-changes")).await.len(), 2);

    let rates = async |account: &Account| {
        account.shows("terms.debtInterest pendingTermChanges.0.terms.debtInterest pendingTermChanges.1.from").await
    };
    assert_eq!(
        [rates(closed).await, rates(&other).await, rates(favoured).await],
        ["10.00 - -", "10.00 - -", "5.00 12.00 -"]
    );
    for account in &accounts[2..] {
        assert_eq!(rates(account).await, "8.00 12.00 -");
    }
    assert_eq!(rates(&world.open_many("gold", 1).await[0]).await, "12.00 - -");
    assert_eq!(activity(&accounts[44]).await.len(), 2);
    world.assert_verifies().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_lowered_ceiling_shows_who_is_above_it_and_one_action_brings_them_down() {
    let world = World::on("2027-01-05").await;
    let (high, low, rising) =
        (world.open(json!({"debtInterest": 22})).await, world.open(json!({})).await, world.open(json!({})).await);
    rising.act("/term-changes", change("2027-03-01", json!({"debtInterest": 21}))).await.is(201);
    world.set(json!({"ceilings": {"debtInterest": 20}})).await.is(200);
    let above =
        async || column(&world.operator.read_all(&format!("{B}/accounts-above-ceilings?$top=1")).await, "accountNo");
    assert_eq!(above().await, [high.no.as_str(), &rising.no]);
    assert_eq!(world.operator.read(&format!("{B}/overview")).await["waiting"]["accountsAboveCeilings"], 2);

    let accepted =
        world.operator.post(&format!("{B}/term-changes/to-ceilings"), json!({"reason": "The legal cap"})).await.is(202);
    assert_eq!((outcome(&world, &accepted).await.as_str(), above().await), ("done 3 3 2 0 0", vec![]));
    world.go_to("2027-03-01").await;
    for (account, rate) in [(&high, "20.00"), (&low, "10.00"), (&rising, "20.00")] {
        assert_eq!(account.shows("terms.debtInterest").await, rate);
    }
    let profile = world.operator.read(&format!("{B}/profiles/{}", high.shows("accountProfileType").await)).await;
    assert_eq!(profile["debtInterest"], "20.00");
}

#[tokio::test]
async fn a_profiles_newer_change_calls_off_its_rise_and_leaves_its_cut() {
    let world = World::on("2027-01-05").await;
    let account = world.open(json!({})).await;
    let profile = account.shows("accountProfileType").await;
    let path = format!("/ledger/credit-account/v1/501/profiles/{profile}/term-changes");
    let make =
        async |from, terms| outcome(&world, &world.operator.post(&path, change(from, terms)).await.is(202)).await;
    assert_eq!(make("2027-02-10", json!({"debtInterest": 19})).await, "done 1 1 1 1 0");
    assert_eq!(make("2027-03-01", json!({"penaltyInterest": 5})).await, "done 1 1 1 0 0");
    // Each is judged by what the account has today, and not by what the profile has already.
    world.operator.post(&path, change("2027-01-05", json!({"debtInterest": 15}))).await.is(422);
    assert_eq!(make("2027-01-05", json!({"debtInterest": 10})).await, "done 1 1 1 0 0");
    assert_eq!(make("2027-01-05", json!({"penaltyInterest": 8})).await, "done 1 1 1 0 0");

    world.go_to("2027-03-02").await;
    assert_eq!(account.shows("terms.debtInterest terms.penaltyInterest").await, "10.00 5.00");
    let changes = account.list("/term-changes", "from withdrawn").await;
    assert_eq!(changes, ["2027-02-10 true", "2027-03-01 false", "2027-01-05 false"]);
}

#[tokio::test]
async fn a_profiles_change_is_told_to_the_webhooks_for_each_account() {
    let (world, receiver) = (World::on("2027-01-05").await, Receiver::answering(200).await);
    world.open_many("gold", 2).await;
    receiver.register(&world, Value::Null).await;
    let rise = change("2027-03-01", json!({"debtInterest": 12}));
    let accepted = world.operator.post(&format!("{B}/profiles/gold/term-changes"), rise).await.is(202);
    assert_eq!((outcome(&world, &accepted).await.as_str(), receiver.events().len()), ("done 2 2 2 2 0", 2));
}

#[tokio::test]
async fn an_action_without_a_preview_is_not_done_when_one_is_asked_for() {
    let world = World::on("2027-01-05").await;
    let account = world.open(json!({})).await;
    account.buy("4000").await;
    let before = world.operator.read(&account.at("")).await;
    let credit = json!({"type": "credit", "amount": 10, "reason": "A"});
    account.act("/blocks?preview=true", json!({"type": "fraud", "reason": "A"})).await.is_invalid(&["preview"]);
    account
        .act("/term-changes?preview=true", change("2027-03-01", json!({"billFee": 9})))
        .await
        .is_invalid(&["preview"]);
    account.act("/adjustments?preview=", credit.clone()).await.is_invalid(&["preview"]);
    assert_eq!(world.operator.read(&account.at("")).await, before);

    let slow = json!({"debtInterest": 22, "minimumPercent": 0, "minimumAmount": 1});
    let made = account.act("/term-changes?preview=false", change("2027-03-01", slow)).await.is(201);
    assert_says(&world.operator.get(&text(&made["notice"])).await.body, &["it would not be paid", "off in 100 years"]);
    account.act("/write-offs", json!({"reason": "A"})).await.is(201);
    account.act("/adjustments", credit).await.is(409);
}
