//! Bank files that format 1 booked, when they come again; and accounts that it left in the middle of things.
//!
//! On 13 February it had imported the files of [`FILES`], in that order. The fifth account had had a payment of
//! 114.00 and its reversal, and one of 107.00 was waiting for 15 February.

use cardledger::operator::verify;

use super::{assert_verifies, data_set, reopen};
use crate::operating::restore;
use crate::support::files::{Entry, statement};
use crate::support::*;

const FILES: [&str; 6] = [
    "cases/04-shared-txid-a.xml",
    "cases/04-shared-txid-b.xml",
    "cases/10-reference-in-additional-info.xml",
    "camt.054.001.02.xml",
    "autogiro-payments.txt",
    "payments.csv",
];

async fn from_format_1() -> World {
    reopen(&data_set(1).with_file_name("format-1-imports"), "2027-02-13", &[]).await
}

fn file(name: &str) -> Vec<u8> {
    let folder = if name.starts_with("cases/") { "tests/data" } else { "shared/bank-formats/tests/data" };
    std::fs::read(format!("{}/{folder}/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

async fn shows(world: &World, account: u32, fields: &str) -> String {
    column(&[world.operator.read(&format!("{B}/accounts/100000{account}")).await], fields).concat()
}

#[tokio::test(flavor = "multi_thread")]
async fn its_files_are_recognised_and_what_it_dropped_or_could_not_place_is_booked() {
    let world = from_format_1().await;
    for expected in
        [["0 0 1", "1 0 0", "0 0 2", "0 0 3", "0 0 2", "0 0 3"], ["0 0 1", "0 0 1", "0 0 2", "0 0 3", "0 0 2", "0 0 3"]]
    {
        let mut counts = Vec::new();
        for name in FILES {
            counts.push(world.counts(file(name)).await);
        }
        assert_eq!(counts, expected);
    }
    assert_eq!([shows(&world, 1, "totalBalance").await, shows(&world, 2, "totalBalance").await], ["2779.00", "795.00"]);
    assert_eq!(column(&world.suspense().await, "amount"), ["75.00"]);
    assert_verifies(world.folder.path());
}

#[tokio::test(flavor = "multi_thread")]
async fn its_payments_are_known_in_another_format_and_can_be_reversed() {
    let world = from_format_1().await;
    assert_eq!(world.counts(file("camt.053.001.08.xml")).await, "0 1 2", "the gift has no name to be sure by");
    assert_eq!(world.counts("Bokföringsdag;Belopp;Text\n2027-02-08;310,00;100000199\n").await, "0 1 0");
    let reversal = Entry::lump("2027-02-13", "310.00").named("KX-1").reversed("2027-02-13");
    assert_eq!(world.import(statement(&[reversal])).await["reversed"], 1);
    assert_eq!(shows(&world, 1, "totalBalance").await, "2469.00");
    assert_verifies(world.folder.path());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_bill_that_was_paid_without_its_fee_is_not_chased_and_the_last_days_payment_can_be_returned() {
    let world = from_format_1().await;
    let payment = &world.operator.read_all(&format!("{B}/accounts/1000004/transactions")).await[0]["payment"];
    world.operator.post(&format!("{}/return", text(payment)), Value::Null).await.is(200);
    assert_eq!(shows(&world, 4, "totalBalance").await, "-4060.00");

    world.go_to("2027-02-14").await;
    assert_eq!(shows(&world, 3, "totalBalance overdueAmount availableAmount").await, "-60.00 0.00 10000.00");
    world.go_to("2027-04-20").await;
    let documents = world.operator.read_all(&format!("{B}/accounts/1000003/bills")).await;
    assert_eq!(column(&documents, "billType"), ["bill", "bill", "bill", "reminder", "bill"]);
    assert_verifies(world.folder.path());
}

#[tokio::test(flavor = "multi_thread")]
async fn what_it_had_scheduled_or_returned_is_not_booked_again_from_an_export() {
    let world = from_format_1().await;
    let before = shows(&world, 5, "totalBalance").await;
    let rows = "Bokföringsdag;Belopp;Text\n2027-02-09;114,00;100000595\n2027-02-12;107,00;100000595\n";
    world.import(rows).await;
    world.go_to("2027-02-15").await;
    assert_eq!([before, shows(&world, 5, "totalBalance").await], ["0.00", "107.00"]);
    let waiting = column(&world.suspense().await, "amount reason");
    assert!(waiting.contains(&"114.00 It may be a payment that has been returned".to_owned()), "{waiting:?}");
    assert!(waiting.contains(&"107.00 It may have been reported again since".to_owned()), "{waiting:?}");
    assert_verifies(world.folder.path());
}

/// Format 1 kept a transfer under several names, and how many is not recorded.
#[tokio::test(flavor = "multi_thread")]
async fn one_missing_name_of_a_transfer_books_nothing_twice_and_verify_tells_when_all_are_gone() {
    let world = from_format_1().await;
    let would_book = async || {
        let (path, mut booked) = (format!("{B}/bank-files?preview=true"), Vec::new());
        for name in FILES {
            booked.push(world.operator.raw(http::Method::POST, &path, file(name)).await.is(200)["booked"].clone());
        }
        booked
    };
    let (whole, all) = (would_book().await, restore::items(&world).await);
    let names = || all.iter().filter(|([_, sort], _)| sort == "sighting");
    for (place, item) in names() {
        restore::set(&world, place, None).await;
        assert_eq!(would_book().await, whole, "{item:?}");
        restore::set(&world, place, Some(item)).await;
    }
    for (place, _) in names().filter(|(_, item)| format!("{item:?}").contains("bank:1000000")) {
        restore::set(&world, place, None).await;
    }
    assert_eq!(
        verify(&world.stack.app).await.unwrap().differences,
        ["501#transfer#1000000: it is in the books, but would not be known in a file"]
    );
}
