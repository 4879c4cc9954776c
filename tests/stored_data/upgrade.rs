//! Accounts in hardship, carried over from the format that they were written in.

use cardledger_platform::store::item::FORMAT_VERSION;

use super::hardships::{CUSTOMERS, LAST_DAY};
use super::{assert_verifies, hardship_set, reopen};
use crate::support::files::specification;
use crate::support::*;

/// The whole loan was to be debited at once.
const CORRECTED_SINCE_FORMAT_1: &[&str] = &["1000006/active-payment-orders"];

async fn from_format_1() -> World {
    reopen(&hardship_set(1), LAST_DAY, CORRECTED_SINCE_FORMAT_1).await
}

async fn account(world: &World, customer: &str) -> Account {
    let found = world.operator.read_all(&format!("{B}/accounts?customerNo={customer}")).await;
    world.account(&found[0]).await
}

#[tokio::test(flavor = "multi_thread")]
async fn later_formats_read_as_they_did() {
    for format in 2..=FORMAT_VERSION {
        reopen(&hardship_set(format), LAST_DAY, &[]).await;
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn the_present_rules_apply_from_the_upgrade() {
    let world = from_format_1().await;
    let (arrears, returned) = (account(&world, "arrears").await, account(&world, "returned").await);
    let (loan, unanswered) = (account(&world, "loan").await, account(&world, "unanswered").await);
    assert_eq!(loan.list("/active-payment-orders", "amount").await, ["4459.62"]);

    // The demand is paid. The money goes to the bills before the late fees, and other bills are overdue still.
    arrears.pay("465.00", LAST_DAY).await;
    assert_eq!(arrears.shows("blocked availableAmount").await, "true 46390.00");
    let waiver = json!({"type": "fee", "amount": 240, "reason": "No letters", "date": "2027-04-20"});
    world.operator.post(&returned.at("/waivers"), waiver).await.is(201);
    world.go_to("2027-05-04").await;
    returned.pay("300.00", LAST_DAY).await;
    assert_eq!(returned.shows("totalBalance").await, "-3366.73", "news since the upgrade leaves the past alone");

    world.go_to("2027-06-01").await;
    assert_eq!(
        unanswered.list("/active-payment-orders", "executionDate sent").await,
        ["2027-05-05 true", "2027-06-04 false"]
    );
    assert_eq!(unanswered.list("/bills", "billType").await, ["bill"; 5]);
    world.import(specification(&world.last_debit(&unanswered).await, 0)).await;
    assert_eq!(unanswered.shows("overdueAmount").await, "0.00");
    let billings = world.customer("punctual").await.read("/v1/billings/").await;
    assert_eq!(
        column(billings["results"].as_array().unwrap(), "value"),
        ["5.00", "2.00"],
        "a wallet writes nothing off"
    );
    assert_verifies(world.folder.path());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_payment_is_backdated_across_the_upgrade() {
    let world = from_format_1().await;
    let mut corrections = Vec::new();
    for customer in CUSTOMERS {
        let account = account(&world, customer).await;
        let payment = account.pay("225.00", "2027-02-04").await;
        let booked = account.list("/transactions?fromDate=2027-05-03", "description amount").await;
        corrections.push(format!("{customer}: {}", booked.join(", ")));

        world.operator.post(&format!("{payment}/return"), Value::Null).await.is(200);
        let fees = account.list("/transactions?fromDate=2027-05-03", "type description").await;
        assert!(fees.iter().all(|line| !line.starts_with("fee") || line == "fee Reminder fee"), "{fees:?}");
    }
    assert_eq!(
        corrections,
        [
            "arrears: Interest given back 5.67, Fees given back 240.00",
            "waived: Interest given back 4.34, Fees given back 60.00",
            "returned: Interest given back 7.59, Fees given back 240.00",
            "booked-late: Interest given back 4.34",
            "short: Interest given back 4.34, Fees given back 240.00",
            "loan: Interest given back 4.27",
            "unanswered: Interest given back 4.27",
            "anonymous: Interest given back 6.16, Fees given back 240.00",
            "patient: Interest given back 2.72",
            "punctual: Interest given back 4.27"
        ]
    );
    assert_verifies(world.folder.path());
}

#[tokio::test(flavor = "multi_thread")]
async fn what_format_1_stored_is_disputed_moved_and_given_new_terms() {
    let world = from_format_1().await;
    let (arrears, punctual) = (account(&world, "arrears").await, account(&world, "punctual").await);

    for account in [&arrears, &punctual] {
        let change = json!({"from": LAST_DAY, "terms": {"debtInterest": 1, "billingDay": 3}, "reason": "A"});
        account.act("/term-changes", change).await.is(201);
    }
    let payment = punctual.list("/transactions", "payment").await.into_iter().find(|link| link != "-").unwrap();
    world.operator.post(&format!("{payment}/move"), json!({"accountNo": arrears.no, "reason": "A"})).await.is(201);
    let dispute = text(&arrears.dispute(json!({})).await.is(201)["@id"]);
    world.go_to("2027-06-10").await;
    world.operator.post(&format!("{dispute}/resolve"), json!({"outcome": "customer", "reason": "A"})).await.is(201);
    assert_eq!(arrears.shows("blocked overdueAmount").await, "false 0.00");
    assert_verifies(world.folder.path());
}
