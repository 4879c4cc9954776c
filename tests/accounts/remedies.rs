//! Pauses, disputes, write-offs and moved payments: on the wire, on the bill, in the books and against each other.

use super::documents::assert_says;
use super::servicing::{activity, events};
use crate::support::files::{Entry, notification};
use crate::support::*;

/// 4000.00 bought on 5 January. Returns its authorization's path too.
async fn in_debt(world: &World) -> (Account, String) {
    let account = world.open_with(json!({}), json!({"customer": {"name": "Åsa Öberg"}})).await;
    let sale = account.buy("4000").await;
    (account, sale)
}

#[tokio::test]
async fn a_pause_shows_on_the_account_and_its_bill_and_is_no_payment() {
    let world = World::on("2027-01-05").await;
    let (account, _) = in_debt(&world).await;
    world.go_to("2027-01-20").await;
    let pause = async |until: &str| account.act("/pauses", json!({"until": until, "reason": "Lost their job"})).await;
    pause("2027-01-19").await.is_invalid(&["until"]);
    let made = pause("2027-03-31").await.is(201);
    pause("2027-04-30").await.is(409);
    assert_eq!(
        (&account.owner.read(&account.path).await["pause"], &account.owner.read(&text(&made["@id"])).await),
        (&made, &made)
    );

    world.go_to("2027-02-15").await;
    assert_eq!(account.list("/bills", "billAmount putOff status").await, ["200.00 0.00 closed", "0.00 10.96 closed"]);
    assert_says(
        &account.last_pdf().await,
        &["paused through 2027-03-31", "Put off by your pause -10.96 Minimum to pay 0.00"],
    );
    world.operator.delete(&text(&made["@id"])).await.is(204);
    world.operator.delete(&text(&made["@id"])).await.is(404);
    assert_eq!(
        activity(&account).await,
        ["operator Paused payments through 2027-03-31: Lost their job", "operator Ended the pause"]
    );
    assert_eq!(events(&world, "type").await, ["bill.issued", "account.paused", "bill.issued", "account.resumed"]);
}

#[tokio::test]
async fn the_owner_disputes_a_purchase_and_wins_at_the_sellers_cost() {
    let world = World::on("2027-01-05").await;
    let (account, sale) = in_debt(&world).await;
    world.go_to("2027-02-10").await;
    let [purchase, fee] = <[String; 2]>::try_from(account.list("/transactions", "id").await).unwrap();
    let dispute = async |id: &str, more: Value| {
        account
            .owner
            .post(&account.at("/disputes"), with(json!({"transactionId": id, "reason": "Never came"}), more))
            .await
    };
    dispute("1", json!({})).await.is_invalid(&["transactionId"]);
    dispute("20270105-9", json!({})).await.is(404);
    dispute(&fee, json!({})).await.is_problem(409, "Only a purchase from a seller can be disputed, or made a plan");
    dispute(&purchase, json!({"amount": "4000.01"})).await.is(409);
    let resolve = format!("{}/resolve", text(&dispute(&purchase, json!({})).await.is(201)["@id"]));
    let waiting =
        async || column(&world.operator.read_all(&format!("{B}/disputes")).await, "accountNo amount sellerNumber");
    assert_eq!(waiting().await, ["1000001 4000.00 1"]);
    assert_eq!(account.shows("totalBalance disputedAmount availableAmount").await, "-60.00 4000.00 6000.00");
    world.go_to("2027-02-15").await;
    assert_says(&account.last_pdf().await, &["Disputes -4000.00", "4000.00 SEK is in dispute"]);
    world.assert_verifies().await;

    let won = json!({"outcome": "customer", "reason": "No proof of delivery"});
    let effect = world.operator.post(&format!("{resolve}?preview=true"), won.clone()).await.is(200);
    assert_eq!(column(&[effect], "effects.0.before.totalBalance effects.0.after.totalBalance"), ["-65.62 0.00"]);
    assert_eq!(world.operator.post(&resolve, won.clone()).await.is(201)["outcome"], "customer");
    world.operator.post(&resolve, won).await.is_problem(409, "The dispute is no longer open");
    account.credit(&sale, "1").await.is_problem(409, "Insufficient debited amount 0.00");
    assert_eq!(world.seller.read(&sale).await["chargedBackAmount"], "4000.00");
    assert_eq!((waiting().await, items(&world.operator.read(&format!("{B}/trial-balance")).await)), (vec![], &[][..]));
    let told = events(&world, "type data.outcome").await;
    assert!(
        told.contains(&"dispute.opened -".into()) && told.ends_with(&["dispute.resolved customer".into()]),
        "{told:?}"
    );
    world.assert_verifies().await;
}

#[tokio::test]
async fn a_sellers_refund_shrinks_a_dispute_and_then_ends_it() {
    let world = World::on("2027-01-05").await;
    let (account, sale) = in_debt(&world).await;
    let dispute = text(&account.dispute(json!({"amount": 1000})).await.is(201)["@id"]);
    for (refund, expected) in [("400", "open 400.00 - -3000.00"), ("700", "resolved 1000.00 refunded -2900.00")] {
        account.credit(&sale, refund).await.is(201);
        let shown = column(&[account.owner.read(&dispute).await], "status refundedAmount outcome").concat();
        assert_eq!(format!("{shown} {}", account.shows("totalBalance").await), expected);
        world.assert_verifies().await;
    }
    assert_eq!(account.list("/disputes", "amount").await, ["1000.00"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn of_two_decisions_and_a_refund_at_once_the_purchase_is_credited_once() {
    let world = World::on("2027-01-05").await;
    let (account, sale) = in_debt(&world).await;
    let resolve = format!("{}/resolve", text(&account.dispute(json!({})).await.is(201)["@id"]));
    let answers = at_once(6, 6, async |index| match index % 2 {
        0 => world.operator.post(&resolve, json!({"outcome": "customer", "reason": "A"})).await,
        _ => account.credit(&sale, "4000").await,
    })
    .await;
    assert_eq!(
        (statuses(&answers), account.shows("totalBalance disputedAmount").await),
        (vec![(201, 1), (409, 5)], "0.00 0.00".into())
    );
    world.assert_verifies().await;
}

#[tokio::test]
async fn a_write_off_closes_the_account_and_what_the_bank_brings_later_is_recovered() {
    let world = World::on("2027-01-05").await;
    let (account, _) = in_debt(&world).await;
    world.go_to("2027-02-20").await;
    account.act("/write-offs", json!({"amount": 5000, "reason": "A"})).await.is_problem(409, "Only 4071.23 is owed");
    let effect = account.act("/write-offs?preview=true", json!({"reason": "A"})).await.is(200);
    assert_eq!(
        (&effect["effects"][0]["after"]["status"], account.shows("status").await.as_str()),
        (&json!("closed"), "open")
    );
    assert_eq!(account.act("/write-offs", json!({"reason": "Bankrupt"})).await.is(201)["amount"], "4071.23");
    world.import(notification(&[Entry::payment("2027-02-20", "300.00", "100000199").named("A")])).await;

    assert_eq!(
        account.shows("status totalBalance writtenOffAmount recoveredAmount").await,
        "closed 0.00 4071.23 300.00"
    );
    let trial = world.operator.read(&format!("{B}/trial-balance")).await;
    assert_eq!(
        column(items(&trial), "account balance"),
        ["bank 300.00", "sellers -4000.00", "creditLosses 4000.00", "recoveries -300.00"]
    );
    assert_eq!(activity(&account).await, ["operator Wrote off 4071.23: Bankrupt"]);
    assert!(
        events(&world, "type")
            .await
            .ends_with(&["account.written_off", "account.closed", "payment.booked"].map(String::from))
    );
    assert_eq!(world.operator.read_all(&format!("{B}/overdue-accounts")).await, Vec::<Value>::new());
    world.assert_verifies().await;
}

#[tokio::test]
async fn a_payment_is_moved_there_and_back_and_the_banks_reversal_follows_it() {
    let world = World::on("2027-01-05").await;
    let ((wrong, _), (right, _)) = (in_debt(&world).await, in_debt(&world).await);
    world.go_to("2027-02-04").await;
    let paid = || Entry::payment("2027-02-04", "200.00", "100000199").named("A");
    world.import(notification(&[paid()])).await;
    world.go_to("2027-02-20").await;
    let move_to = async |payment: &str, to: &str| {
        world.operator.post(&format!("{payment}/move"), json!({"accountNo": to, "reason": "Wrong reference"})).await
    };
    let first = wrong.list("/transactions", "payment").await.remove(1);
    for no in [wrong.no.as_str(), "1000009"] {
        move_to(&first, no).await.is_invalid(&["accountNo"]);
    }
    let second = text(&move_to(&first, &right.no).await.is(201)["@id"]);
    move_to(&first, &right.no).await.is_problem(409, "The payment has been moved to account 1000002");
    let balances =
        async || [wrong.shows("totalBalance").await, right.shows("totalBalance").await, world.balance_of("bank").await];
    assert_eq!(balances().await, ["-4011.23", "-3810.41", "200.00"]);
    assert_eq!(world.counts(notification(&[paid()])).await, "0 0 1");

    let third = text(&move_to(&second, &wrong.no).await.is(201)["@id"]);
    move_to(&third, &right.no).await.is(201);
    world.assert_verifies().await;
    let reversal = world.import(notification(&[paid().reversed("2027-02-20")])).await;
    assert_eq!(world.rows(&reversal, "outcome accountNo").await, ["reversed 1000002"]);
    assert_eq!(balances().await, ["-4011.23", "-4011.23", "0.00"]);
    world.operator.post(&format!("{first}/return"), Value::Null).await.is(200);
    assert_eq!(world.balance_of("bank").await, "0.00", "it is returned once");
    assert_eq!(events(&world, "type").await.iter().filter(|kind| *kind == "payment.moved").count(), 3);
    world.assert_verifies().await;
}

#[tokio::test]
async fn a_payment_that_was_registered_on_both_accounts_is_not_moved() {
    let world = World::on("2027-01-05").await;
    let ((wrong, _), (right, _)) = (in_debt(&world).await, in_debt(&world).await);
    let payment = json!({"amount": 200, "paymentDate": "2027-01-05", "reference": "R1"});
    right.act("/payments", payment.clone()).await.is(201);
    let path = text(&wrong.act("/payments", payment).await.is(201)["@id"]);
    world.operator.post(&format!("{path}/move"), json!({"accountNo": right.no, "reason": "A"})).await.is(409);
    assert_eq!(right.shows("totalBalance").await, "-3800.00");
}
