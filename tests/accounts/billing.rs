//! Bills and payments on the wire. Their figures are tested beside the engine.

use crate::support::*;

/// Example B up to its first due date.
pub async fn example_b(terms: Value) -> (World, Account) {
    let world = World::on("2027-01-01").await;
    let account = world.open(terms).await;
    world.go_to("2027-01-05").await;
    account.buy("4000.00").await;
    world.go_to("2027-02-04").await;
    (world, account)
}

#[tokio::test]
async fn example_b_paying_the_minimum() {
    let (world, account) = example_b(json!({})).await;
    account.pay("200.00", "2027-02-04").await;
    world.go_to("2027-02-15").await;

    assert_eq!(account.bills().await[1], "bill 2027-02-15 10.41 200.41 -3810.41");
    assert_eq!(
        account.list("/bills", "status activePaymentDetails.minimumAmountToBePayed").await,
        ["closed -", "open 200.41"]
    );
    assert_eq!(account.list("/bills?status=open", "billDate").await, ["2027-02-15"]);
    assert_eq!(account.list("/bills?status=closed", "billDate").await, ["2027-01-15"]);
    assert_eq!(
        account.list("/transactions", "date type amount billed").await,
        ["2027-01-05 purchase 4000.00 true", "2027-02-04 payment 200.00 true", "2027-02-15 interest 10.41 true"]
    );
}

#[tokio::test]
async fn an_accounts_terms_reach_its_bill_and_each_figure_has_its_field() {
    let world = World::on("2027-03-01").await;
    let terms = json!({"calendar": "SE", "billFee": "29", "interestFreeUntilDue": false});
    let account = world.open_with(terms, json!({"billingDay": 6})).await;
    account.owner.patch(&account.path, json!({"charityDonation": true})).await.is(200);
    account.buy("3650.00").await;
    world.go_to("2027-03-06").await;
    account.buy("1000.00").await;

    let fields = "billDate dueDate status balanceDays interest fees donation billAmount closingBalance";
    assert_eq!(
        account.list("/bills", fields).await,
        ["2027-03-06 2027-03-30 open 18250.00 5.00 29.00 3.50 220.00 -3687.50"]
    );
    let lines = account.list("/transactions", "type billed").await;
    assert_eq!(lines, ["purchase true", "interest true", "fee true", "donation true", "purchase false"]);
    assert_eq!(
        account.shows("totalBalance availableAmount openBillDetails.dueDate").await,
        "-4687.50 5350.00 2027-03-30"
    );
    account.pay("220.00", "2027-03-06").await;
    assert_eq!([account.shows("openBill").await, world.balance_of("charity").await], ["-", "-3.50"]);
}

#[tokio::test]
async fn the_same_reference_books_once() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let (payments, payment) =
        (account.at("/payments"), json!({"amount": 50, "paymentDate": "2027-01-01", "reference": "a/b #1"}));

    let answers = at_once(8, 8, |_| world.operator.post(&payments, payment.clone())).await;
    assert_eq!(statuses(&answers), [(201, 8)]);
    assert_eq!(account.owner.read(answers[0].header("location")).await, answers[0].json());
    world.operator.post(&payments, with(payment.clone(), json!({"amount": 51}))).await.is(409);
    for date in ["2026-12-31", "2027-01-02"] {
        world
            .operator
            .post(&payments, with(payment.clone(), json!({"paymentDate": date, "reference": "b"})))
            .await
            .is_invalid(&["paymentDate"]);
    }
    assert_eq!(account.shows("totalBalance").await, "50.00");
}
