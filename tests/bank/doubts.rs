//! Reports that look alike without being surely one payment, or surely two.

use crate::bank::cases::{Bank, DAY, paid, sheet};
use crate::bank::import::{FIRST, SECOND};
use crate::support::files::{Entry, notification, ocr, specification, statement};
use crate::support::*;

#[tokio::test]
async fn the_parts_of_a_sum_that_is_on_one_of_their_accounts_all_wait() {
    let parts = notification(&[Entry::lump(DAY, "30").with(None, "10", &ocr(FIRST)).with(None, "20", &ocr(SECOND))]);
    let whole = sheet("Bokföringsdag", &[&format!("{DAY};30;{SECOND}")]);
    assert_eq!(Bank::new().await.after(&[&whole, &parts]).await, "0.00 30.00 [10.00 20.00]");
    assert_eq!(Bank::new().await.after(&[&parts, &whole]).await, "10.00 20.00 [30.00]");
}

#[tokio::test]
async fn one_entry_that_names_another_account_in_another_format_waits() {
    let (told, stated) = (notification(&[paid("5", "A")]), statement(&[Entry::payment(DAY, "5", SECOND).named("A")]));
    assert_eq!(Bank::new().await.after(&[&told, &stated]).await, "5.00 0.00 [5.00]");
}

#[tokio::test]
async fn a_keyed_payment_is_the_twin_of_one_payment_only_and_still_is_when_it_has_been_returned() {
    let bank = Bank::new().await;
    bank.accounts[0].pay("5.00", DAY).await;
    let rows = sheet("Bokföringsdag", &["2027-02-09;5;OCR", "2027-02-10;5;OCR"]);
    assert_eq!(bank.after(&[&rows]).await, "5.00 0.00 [5.00 5.00]");
    bank.world.decide("same").await.is(200);
    bank.world.decide("same").await.is(409);
    bank.world.decide("book").await.is(200);
    assert_eq!(bank.after(&[&rows]).await, "10.00 0.00 []");

    let bank = Bank::new().await;
    bank.accounts[0].pay("5.00", DAY).await;
    let (reversal, payment) = (notification(&[paid("5", "R").reversed("2027-02-10")]), notification(&[paid("5", "A")]));
    assert_eq!(bank.after(&[&reversal, &payment]).await, "0.00 0.00 [5.00]");
    bank.world.decide("same").await.is(200);
    assert_eq!(bank.after(&[&payment]).await, "0.00 0.00 []");
}

#[tokio::test]
async fn a_rebooking_under_all_the_old_names_is_not_dropped() {
    let files = [paid("5", "A"), paid("5", "A").reversed(DAY), paid("5", "A")].map(|entry| notification(&[entry]));
    assert_eq!(Bank::new().await.after(&[&files[0], &files[1], &files[2]]).await, "0.00 0.00 [5.00]");
}

#[tokio::test]
async fn a_reversal_counts_though_its_row_in_an_export_was_dismissed() {
    let bank = Bank::new().await;
    bank.after(&[&sheet("Bokföringsdag", &["2027-02-09;5;OCR", "2027-02-10;-5;OCR"])]).await;
    let dismiss = format!("{}/dismiss", text(&bank.world.suspense().await[0]["@id"]));
    bank.world.operator.post(&dismiss, json!({"reason": "Our own"})).await.is(200);
    assert_eq!(bank.after(&[&statement(&[paid("5", "R").reversed("2027-02-10")])]).await, "0.00 0.00 []");
}

#[tokio::test]
async fn rows_that_differ_in_their_payer_their_time_or_their_bank_are_not_counted_as_one() {
    let bank = Bank::new().await;
    let named = |names: &[&str]| {
        let rows: String = names.iter().map(|name| format!("{DAY};5;Swish;{name}\n")).collect();
        format!("Bokföringsdag;Belopp;Meddelande;Namn\n{rows}")
    };
    bank.after(&[&named(&["Anna"]), &named(&["Bertil", "Anna"])]).await;
    assert_eq!(column(&bank.world.suspense().await, "payer"), ["Anna", "Bertil"]);

    let bank = Bank::new().await;
    let revolut = |time: &str| format!("Completed Date,Description,Amount\n{DAY} {time},{FIRST},5.00\n");
    assert_eq!(bank.after(&[&revolut("09:00:31"), &revolut("9:00")]).await, "5.00 0.00 []");
    assert_eq!(bank.after(&[&revolut("15:00:00")]).await, "5.00 0.00 [5.00]");
    let swedish = sheet("Bokföringsdag", &["2027-02-09;5;OCR"]);
    assert_eq!(Bank::new().await.after(&[&swedish, &revolut("09:00")]).await, "5.00 0.00 [5.00]");
}

#[tokio::test]
async fn autogiros_deposit_is_known_in_an_export_and_suspected_under_a_transfers_code() {
    let specified = specification(&format!("82202702090    {:016}{:012}0009912346{FIRST:<27}", 100_000_101, 20_000), 0);
    let export = sheet("Bokföringsdag", &["2027-02-09;200;Autogiro inbetalning"]);
    assert_eq!(Bank::new().await.after(&[&specified, &export]).await, "200.00 0.00 []");
    assert_eq!(Bank::new().await.after(&[&export, &specified]).await, "200.00 0.00 []");

    let bank = Bank::new().await;
    bank.after(&[&specified, &statement(&[Entry::lump(DAY, "200.00").named("A")])]).await;
    assert_eq!(column(&bank.world.suspense().await, "amount possibleTwin.kind"), ["200.00 lump-sum"]);
}
