//! What the bank's files seldom bring. Each is a branch that calls AWS, which the role check sees only if a test takes it.

use crate::bank::autogiro::{consenting, debited, files};
use crate::bank::cases::{Bank, DAY};
use crate::bank::import::{FIRST, SECOND};
use crate::operating::restore;
use crate::support::files::{Entry, notification, ocr, refund, specification, statement};
use crate::support::*;

async fn reasons(world: &World) -> Vec<String> {
    column(&world.suspense().await, "amount reason")
}

#[tokio::test]
async fn a_payment_from_before_its_account_was_opened_waits() {
    let Bank { world, .. } = Bank::new().await;
    world.import(notification(&[Entry::payment("2026-12-20", "310", FIRST)])).await;
    assert_eq!(reasons(&world).await, ["310.00 Its value date is before account 1000001 can take it"]);
}

#[tokio::test]
async fn a_reversal_is_previewed_and_waits_if_its_payment_was_dismissed() {
    let Bank { world, accounts: [account, _] } = Bank::new().await;
    let (paid, stray) = (Entry::payment(DAY, "310", FIRST).named("A"), Entry::payment(DAY, "20", "gift").named("B"));
    world.import(notification(&[paid.clone(), stray.clone()])).await;
    let held = text(&world.suspense().await[0]["@id"]);
    world.operator.post(&format!("{held}/dismiss"), json!({"reason": "Sent back"})).await.is(200);

    let (path, reversal) =
        (format!("{B}/bank-files?preview=true"), notification(&[paid.clone().reversed("2027-02-13")]));
    assert_eq!(world.operator.raw(http::Method::POST, &path, reversal).await.is(200)["reversed"], 1);
    assert_eq!(account.shows("totalBalance").await, "310.00");
    world.import(notification(&[stray.reversed("2027-02-13")])).await;
    assert_eq!(reasons(&world).await, ["-20.00 Money was taken back, and its payment had been dismissed"]);
}

#[tokio::test]
async fn a_payment_that_is_booked_before_its_value_date_waits_for_it() {
    let Bank { world, accounts: [account, _] } = Bank::new().await;
    account.pay("310", "2027-02-13").await;
    let early = notification(&[Entry::payment("2027-02-13", "310", FIRST)]);
    world.import(early.replace("<ValDt><Dt>2027-02-13", "<ValDt><Dt>2027-02-15")).await;
    assert_eq!(world.decide("book").await.is(200)["status"], "scheduled");
    world.go_to("2027-02-15").await;
    assert_eq!(account.shows("totalBalance").await, "620.00");
}

#[tokio::test]
async fn a_debit_that_was_keyed_in_ends_its_order_when_it_is_called_the_same() {
    let (world, account, debit) = debited().await;
    account.pay("200", "2027-02-04").await;
    world.import(specification(&debit, 0)).await;
    world.decide("same").await.is(200);
    assert!(account.list("/active-payment-orders", "amount").await.is_empty());
    assert_eq!(account.shows("totalBalance").await, "-3800.00");
}

#[tokio::test]
async fn a_debit_whose_refund_came_first_ends_its_order_and_books_nothing() {
    let (world, account, debit) = debited().await;
    world.go_to("2027-02-08").await;
    world.import(refund(&debit, "20270208")).await;
    world.import(specification(&debit, 0)).await;
    assert!(account.list("/active-payment-orders", "amount").await.is_empty());
    assert_eq!((account.shows("totalBalance").await.as_str(), reasons(&world).await), ("-4000.00", vec![]));
}

#[tokio::test]
async fn a_mandate_waits_for_an_agreement_and_its_bill_for_neither() {
    let (world, settings) = (World::on("2027-01-14").await, "/ledger/ledgers/v1/501");
    let agreed = world.operator.read(settings).await;
    world.operator.put(settings, with(agreed.clone(), json!({"autogiro": null}))).await.is(200);
    let account = consenting(&world).await;
    world.go_to("2027-01-16").await;
    assert!(files(&world).await.is_empty() && account.list("/active-payment-orders", "amount").await.is_empty());

    world.operator.put(settings, agreed).await.is(200);
    world.operator.post(&format!("{B}/autogiro-files"), Value::Null).await.is(202);
    world.settle().await;
    assert_eq!(files(&world).await.len(), 1);
}

#[tokio::test]
async fn one_transfer_that_pays_two_accounts_is_known_again_as_a_sum() {
    let bank = Bank::new().await;
    let part = |reference: &str, amount: &str| {
        ocr(reference)
            .replace("<Strd>", &format!("<Strd><RfrdDocAmt><RmtdAmt Ccy=\"SEK\">{amount}</RmtdAmt></RfrdDocAmt>"))
    };
    let sum = |remittance: &str| Entry::lump(DAY, "395").with(Some("P"), "395", remittance);
    let files = [notification(&[sum(&(part(FIRST, "310") + &part(SECOND, "85")))]), statement(&[sum("")])];
    assert_eq!(bank.after(&[&files[0], &files[1]]).await, "310.00 85.00 []");
}

#[tokio::test]
async fn a_later_report_names_the_account_of_one_that_did_not() {
    let (vague, exact) = (Entry::lump(DAY, "310").named("A"), Entry::payment(DAY, "310", FIRST).named("A"));
    let assigned = Bank::new().await;
    assigned.world.import(statement(&[vague])).await;
    let held = text(&assigned.world.suspense().await[0]["@id"]);
    assigned.world.operator.post(&format!("{held}/assign"), json!({"accountNo": "1000001"})).await.is(200);
    assert_eq!(assigned.after(&[&notification(&[exact])]).await, "310.00 0.00 []");

    // It waits under the bank's name for it, and is booked from a report without that name.
    let (waiting, named) =
        (Bank::new().await, |remittance: &str| Entry::lump(DAY, "310").with(Some("P"), "310", remittance));
    let files = [notification(&[named("<Ustrd>thanks</Ustrd>")]), format!("date,amount,reference\n{DAY},310,{FIRST}")];
    assert_eq!(waiting.after(&[&files[0], &files[1]]).await, "310.00 0.00 [310.00]");
    assert_eq!(waiting.after(&[&statement(&[named(&ocr(FIRST))])]).await, "310.00 0.00 []");
}

#[tokio::test]
async fn a_deduction_from_a_batch_waits() {
    let Bank { world, .. } = Bank::new().await;
    let batch = Entry::lump(DAY, "300").with(None, "310", &ocr(FIRST)).with(None, "10", &ocr(SECOND));
    let deducted = "10</Amt></TxAmt></AmtDtls><CdtDbtInd>DBIT</CdtDbtInd>";
    world.import(notification(&[batch]).replace(">10</Amt></TxAmt></AmtDtls>", &format!(">{deducted}"))).await;
    assert_eq!(reasons(&world).await, ["-10.00 A deduction from a batch of payments"]);
}

#[tokio::test]
async fn a_reversal_waits_if_its_payments_record_is_lost_or_it_is_too_old() {
    let Bank { world, accounts: [account, _] } = Bank::new().await;
    let (lost, old) = (Entry::payment(DAY, "20", SECOND).named("A"), Entry::payment(DAY, "310", FIRST).named("B"));
    world.import(notification(&[lost.clone(), old.clone()])).await;
    let all = restore::items(&world).await;
    let record = all.keys().find(|[partition, sort]| partition.ends_with("1000002") && sort.starts_with("payment"));
    restore::set(&world, record.unwrap(), None).await;
    world.import(notification(&[lost.reversed("2027-02-13")])).await;

    world.operator.post(&account.at("/payouts"), Value::Null).await.is(201);
    world.go_to("2032-02-13").await;
    world.import(notification(&[old.reversed("2027-02-13")])).await;
    assert_eq!(column(&world.suspense().await, "amount"), ["-20.00", "-310.00"]);
    assert!(reasons(&world).await[1].ends_with("too old to return"));
}
