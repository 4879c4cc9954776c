//! Payments to the references that imported accounts had before.

use super::imports::{account_of, with_a_profile};
use crate::support::files::{Entry, notification, statement};
use crate::support::*;

const HEADER: &str = "customerNo,profile,limit,principal,oldReference\n";

#[tokio::test]
async fn they_find_the_account_once_in_any_format_and_so_does_their_return() {
    let world = with_a_profile(&[]).await;
    world.import_accounts(format!("{HEADER}a,standard,9000,5000,79927398713\nb,standard,9000,5000,KND-17\n")).await;
    world.go_to("2027-01-10").await;
    let entries = [
        Entry::payment("2027-01-06", "100", "0079927398713").named("one"),
        Entry::payment("2027-01-07", "200", "79927398713").named("two"),
        Entry::lump("2027-01-07", "30").with(None, "30", "<Ustrd>Januari 79927398713, tack</Ustrd>").named("three"),
        Entry::lump("2027-01-07", "40").with(None, "40", "<Ustrd>knd 17</Ustrd>").named("four"),
        Entry::payment("2027-01-04", "1", "79927398713").named("before the import"),
    ];
    assert_eq!(world.counts(notification(&entries)).await, "4 1 0");
    assert_eq!(world.counts(statement(&entries)).await, "0 0 5");
    world.import(notification(&[entries[0].clone().reversed("2027-01-09")])).await;
    let (a, b) = (account_of(&world, "a").await, account_of(&world, "b").await);
    assert_eq!([a.shows("totalBalance").await, b.shows("totalBalance").await], ["-4770.00", "-4960.00"]);

    assert_eq!(
        world.counts("date;amount;reference\n2027-01-10;-200,00;79927398713\n2027-01-10;-9,00;Rent\n").await,
        "0 1 0"
    );
    assert!(text(&world.suspense().await[1]["reason"]).contains("may be the payment of 2027-01-07 going back"));
    world.assert_verifies().await;
}

#[tokio::test]
async fn no_account_is_given_a_number_whose_reference_is_anothers_old_one() {
    let world = with_a_profile(&[]).await;
    let reference = |no: &str| cardledger_domain::values::account_no::AccountNo::parse(no).unwrap().payment_reference();
    let (first, third) = (reference("1000001"), reference("1000004"));
    world.import_accounts(format!("{HEADER}a,standard,9000,50,{third}\nb,standard,9000,50,{first}\n")).await;
    let (a, b, later) = (account_of(&world, "a").await, account_of(&world, "b").await, world.open(json!({})).await);
    assert_eq!([&a.no, &b.no, &later.no], ["1000002", "1000003", "1000005"]);
    world
        .import(format!("date;amount;reference\n2027-01-05;1,00;{first}\n2027-01-05;2,00;{}\n", reference(&a.no)))
        .await;
    assert_eq!([a.shows("totalBalance").await, b.shows("totalBalance").await], ["-48.00", "-49.00"]);
}
