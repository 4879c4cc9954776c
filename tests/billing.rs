//! Interest and bills.

use crate::support::*;

#[tokio::test]
async fn example_a_interest_on_the_daily_balance() {
    let world = World::on("2026-11-01").await;
    let account = world.open(json!({"debtInterest": "16.9", "interestFreeUntilDue": false, "billingDay": 1})).await;
    account.buy("1845.23").await;
    for (day, amount) in
        [("03", "78.50"), ("04", "246.09"), ("10", ""), ("13", "193.75"), ("18", "51.75"), ("28", "43.79")]
    {
        world.go_to(&format!("2026-11-{day}")).await;
        if amount.is_empty() {
            account.pay("300.00", "2026-11-10").await
        } else {
            account.buy(amount).await
        };
    }
    world.go_to("2026-12-01").await;

    assert_eq!(account.bills().await, ["bill 2026-12-01 28.80 136.76 -2187.91"]);
    assert_eq!(account.list("/bills", "balanceDays dueDate status").await, ["62190.95 2026-12-21 open"]);
    assert_eq!(account.shows("totalBalance availableAmount").await, "-2187.91 7840.89");
}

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
async fn example_b_paid_in_full_costs_nothing() {
    let (world, account) = example_b(json!({})).await;
    assert_eq!(account.shows("openBillDetails.amountToPay openBillDetails.dueDate").await, "200.00 2027-02-04");
    account.pay("4000.00", "2027-02-04").await;
    world.go_to("2027-06-01").await;

    // With no debt and no activity there is no third bill.
    assert_eq!(account.bills().await, ["bill 2027-01-15 0.00 200.00 -4000.00", "bill 2027-02-15 0.00 0.00 0.00"]);
    assert_eq!(account.shows("totalBalance openBill").await, "0.00 -");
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
async fn billing_day_31_does_not_drift() {
    let world = World::on("2027-01-31").await;
    let account = world.open_with(json!({"reminderDays": []}), json!({"billingDay": 31})).await;
    account.buy("500.00").await;
    world.go_to("2027-05-01").await;

    assert_eq!(account.list("/bills", "billDate").await, ["2027-02-28", "2027-03-31", "2027-04-30"]);
}

#[tokio::test]
async fn a_purchase_on_the_billing_day_is_on_the_next_bill() {
    let world = World::on("2027-01-10").await;
    let account = world.open(json!({"billFee": "29"})).await;
    account.buy("60.00").await;
    world.go_to("2027-01-15").await;
    account.buy("1000.00").await;

    // The minimum amount is 100.00, but never more than all of it.
    assert_eq!(account.list("/bills", "fees billAmount closingBalance").await, ["29.00 89.00 -89.00"]);
    assert_eq!(account.list("/transactions", "type billed").await, ["purchase true", "fee true", "purchase false"]);
    assert_eq!(account.shows("totalBalance availableAmount").await, "-1089.00 8940.00");
}

#[tokio::test]
async fn a_surplus_settles_later_charges() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({"interestFreeUntilDue": false, "billFee": "29"})).await;
    account.buy("3650.00").await;
    world.go_to("2027-01-11").await;
    account.pay("3750.00", "2027-01-11").await;
    assert_eq!(account.shows("totalBalance availableAmount").await, "100.00 10100.00");
    world.go_to("2027-01-15").await;

    assert_eq!(account.bills().await, ["bill 2027-01-15 10.00 0.00 90.00"]);
    account.buy("100.00").await;
    assert_eq!(account.shows("totalBalance availableAmount").await, "-10.00 9990.00");
}

#[tokio::test]
async fn a_credit_reduces_its_own_purchase_and_is_no_payment() {
    let (world, account) = example_b(json!({})).await;
    account.pay("200.00", "2027-02-04").await;
    let returned = account.buy("1000.00").await;
    account.credit(&returned, "1000.00").await.is(201);
    world.go_to("2027-02-15").await;
    // Had the credit gone to the oldest purchase, the interest would be less.
    assert_eq!(account.bills().await[1], "bill 2027-02-15 10.41 200.41 -3810.41");

    let other = account.buy("500.00").await;
    account.credit(&other, "500.00").await.is(201);
    assert_eq!(account.shows("openBillDetails.amountToPay").await, "200.41");
}

#[tokio::test]
async fn no_bill_asks_for_more_principal_than_is_left() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let purchase = account.buy("4000.00").await;
    world.go_to("2027-01-20").await;

    account.credit(&purchase, "3950.00").await.is(201);
    assert_eq!(
        account.list("/bills", "billAmount activePaymentDetails.minimumAmountToBePayed").await,
        ["200.00 50.00"]
    );
    account.credit(&purchase, "50.00").await.is(201);
    assert_eq!(account.list("/bills", "billAmount status").await, ["200.00 closed"]);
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
