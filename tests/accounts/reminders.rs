//! Reminders, collection and late news, through the store and on the wire.

use crate::accounts::billing::example_b;
use crate::support::*;

#[tokio::test]
async fn example_b_paying_nothing() {
    let (world, account) = example_b(json!({})).await;
    world.go_to("2027-02-24").await;
    assert_eq!(
        account.list("/bills?status=open", "billType dueDate").await,
        ["bill 2027-03-07", "reminder 2027-03-06"]
    );
    assert_eq!(account.shows("openBillDetails.billType openBillDetails.amountToPay").await, "Reminder2 260.00");
    world.go_to("2027-03-15").await;

    assert_eq!(
        account.list("/bills", "billType reminderNo billDate interest billAmount closingBalance status").await,
        [
            "bill - 2027-01-15 0.00 200.00 -4000.00 closed",
            "reminder 1 2027-02-09 - 260.00 - closed",
            "bill - 2027-02-15 11.23 461.23 -4071.23 closed",
            "reminder 2 2027-02-24 - 260.00 - closed",
            "collection - 2027-03-11 - 440.00 - closed",
            "bill - 2027-03-15 31.64 853.37 -4282.87 open",
        ]
    );
    assert_eq!(account.shows("availableAmount").await, "6000.00", "interest and fees use up no credit");
    assert_eq!(account.shows("blocked overdueAmount").await, "true 641.23");
    account.authorize("1").await.is_problem(422, "Authorization declined");
}

#[tokio::test]
async fn a_trifle_that_is_written_off_is_a_loss_in_the_books_and_no_paid_bill() {
    let (world, account) = example_b(json!({"smallestReminder": 20})).await;
    account.pay("200.00", "2027-02-04").await;
    world.go_to("2027-02-14").await;
    assert_eq!(account.shows("totalBalance payoffAmount").await, "-3800.00 3809.37");
    account.pay("3790.00", "2027-02-14").await;
    world.go_to("2027-03-15").await;

    assert_eq!(account.list("/transactions", "type kind amount").await.pop().unwrap(), "credit writeOff 19.37");
    assert_eq!(world.balance_of("creditLosses").await, "19.37");
    assert_eq!(world.operator.read_all(&format!("{B}/events?type=bill.paid")).await.len(), 1);
}

#[tokio::test]
async fn example_c_a_payment_booked_late() {
    let (world, account) = example_b(json!({})).await;
    world.go_to("2027-02-17").await;
    let issued = account.bills().await;

    account.pay("200.00", "2027-02-04").await;

    assert_eq!(account.shows("totalBalance openBillDetails.amountToPay").await, "-3810.41 200.41");
    assert_eq!(account.bills().await, issued);
    let lines = account.list("/transactions", "date type amount billed").await;
    assert_eq!(lines[1], "2027-02-04 payment 200.00 false");
    assert_eq!(lines[5..], ["2027-02-17 credit 0.82 false", "2027-02-17 credit 60.00 false"]);
}

#[tokio::test]
async fn a_returned_payment_brings_its_interest_and_the_first_reminder() {
    let (world, account) = example_b(json!({})).await;
    let payment = account.pay("200.00", "2027-02-04").await;
    world.go_to("2027-02-17").await;

    for _ in 0..2 {
        assert_eq!(
            world.operator.post(&format!("{payment}/return"), Value::Null).await.is(200)["returnedDate"],
            "2027-02-17"
        );
    }

    assert_eq!(account.shows("totalBalance").await, "-4071.23");
    assert_eq!(account.bills().await[1..], ["bill 2027-02-15 10.41 200.41 -3810.41", "reminder 2027-02-17 - 260.00 -"]);
    world.go_to("2027-03-15").await;
    assert_eq!(account.bills().await.last().unwrap(), "bill 2027-03-15 31.64 673.37 -4102.87");
}

#[tokio::test]
async fn late_news_reads_only_the_period_that_it_corrects() {
    let (world, account) = example_b(json!({"reminderDays": []})).await;
    world.go_to("2028-06-20").await;
    world.wire.take();

    account.pay("100.00", "2028-06-10").await;

    let bounds: Vec<_> = world
        .wire
        .take()
        .iter()
        .filter(|call| call.operation == "Query")
        .map(|call| text(&call.request["ExpressionAttributeValues"][":from"]["S"]))
        .collect();
    assert_eq!(bounds, ["entry#2028-06-10", "checkpoint#", "entry#2028-05-15"]);
}

#[tokio::test]
async fn a_waiver_needs_a_reason_and_a_charge_and_is_never_given_twice() {
    let (world, account) = example_b(json!({})).await;
    world.go_to("2027-03-02").await;
    let waive = async |kind: &str, amount: &str| {
        world
            .operator
            .post(&account.at("/waivers"), json!({"type": kind, "amount": amount, "reason": "Goodwill"}))
            .await
    };
    world.operator.post(&account.at("/waivers"), json!({"type": "fee", "amount": 1})).await.is_invalid(&["reason"]);
    waive("fee", "60.01").await.is(409);

    assert_eq!(
        column(&[waive("fee", "60.00").await.is(201)], "type amount description bookedBy"),
        ["credit 60.00 Fee waived: Goodwill operator"]
    );
    waive("fee", "0.01").await.is(409);
    waive("interest", "1.00").await.is(201);
    assert_eq!(account.shows("totalBalance openBillDetails.amountToPay").await, "-4010.23 200.00");

    // The payment shows that the fee was never owed. It has been given back already.
    account.pay("200.00", "2027-02-04").await;
    assert_eq!(account.shows("totalBalance").await, "-3809.41");
}

#[tokio::test]
async fn days_turn_at_local_midnight_across_daylight_saving() {
    let world = World::on("2027-03-01").await;
    let account = world.open(json!({"billingDay": 29, "reminderDays": []})).await;
    for (last_second, midnight, bills) in
        [("2027-03-28T21:59:59Z", "2027-03-28T22:00:00Z", 1), ("2027-11-28T22:59:59Z", "2027-11-28T23:00:00Z", 9)]
    {
        world.go_to_instant(last_second).await;
        account.buy("10.00").await;
        assert_eq!(account.bills().await.len(), bills - 1);
        world.go_to_instant(midnight).await;
        assert_eq!(account.bills().await.len(), bills);
    }
    assert_eq!(account.list("/transactions?toDate=2027-03-31", "date").await, ["2027-03-28"]);
}

#[tokio::test]
async fn a_profile_above_a_ceiling_is_refused() {
    let world = World::on("2027-01-01").await;
    let (settings, profile) = ("/ledger/ledgers/v1/501", format!("{B}/profiles/p"));
    world.operator.put(&profile, json!({"debtInterest": 25})).await.is(200);
    let ceilings = json!({"ceilings": {"debtInterest": 22, "penaltyInterest": 22, "reminderFee": 60}});
    world.operator.put(settings, with(world.operator.read(settings).await, ceilings)).await.is(200);

    let opening = json!({"accountProfileType": "p", "customerNo": "c", "creditLimit": 1});
    world.operator.post(&format!("{B}/accounts"), opening).await.is_invalid(&["accountProfileType"]);
    world
        .operator
        .put(&profile, json!({"debtInterest": "22.01", "reminderFee": 61}))
        .await
        .is_invalid(&["debtInterest", "reminderFee"]);
    world.operator.put(&profile, json!({"debtInterest": 22})).await.is(200);
}
