//! Text that format 1 stored as it was typed.
//!
//! It has a card number in every free text. The card's token, the authorization and its invoice have an en dash, and
//! a credit note has the invoice's number with a hyphen. Three vouchers have codes in capitals, small letters and both.
//! Two more have a byte-order mark in their operator's code, and the first of those has been claimed.

use super::{ANSWERS, answers, assert_verifies, data_set, reopen};
use crate::support::*;

#[rustfmt::skip]
const MASKED_SINCE: &[&str] = &[
    "/1000001", "cards", "/transactions", "/reservations", "-applications", "/owner", "/profiles", "/journal",
    "/unmatched-payments", "/payments/I8rDhjBPqDl45lFrAEQvkc0fr-2r6nFschQqbvvuLpo", "-installments", "/creditcard",
    "/ledgers/v1/501",
];
const AUTHORIZATION: &str = "e569e6ba-89bb-80c6-a943-97c9768c0d31";

fn stored() -> std::path::PathBuf {
    data_set(1).with_file_name("format-1-text")
}

async fn from_format_1() -> (World, Account) {
    let world = reopen(&stored(), "2027-01-02", MASKED_SINCE).await;
    let account = world.account(&world.operator.read(&format!("{B}/accounts/1000001")).await).await;
    (world, account)
}

#[tokio::test(flavor = "multi_thread")]
async fn its_card_numbers_are_masked_in_every_answer_and_in_new_bills() {
    let (world, account) = from_format_1().await;
    let then = std::fs::read_to_string(stored().join(ANSWERS)).unwrap();
    let masked = then
        .replace(VISA, "************0004")
        .replace("4548812000050004", "************0004")
        .replace("4548 8120 4940 0004", "**** **** **** 0004");
    let masked: std::collections::BTreeMap<String, Value> = serde_json::from_str(&masked).unwrap();
    for (path, now) in answers(&world, masked.keys()).await {
        assert!(super::holds(&now, &masked[&path]), "{path} is {now}");
    }

    world.go_to("2027-01-15").await;
    let pdf = account.owner.get(&account.list("/bills", "document").await[0]).await;
    let printed = crate::accounts::documents::words(&pdf.body);
    assert!(printed.contains("************0004") && !printed.contains("4548"), "{printed}");
}

#[tokio::test(flavor = "multi_thread")]
async fn what_it_kept_unique_stays_unique() {
    let (world, account) = from_format_1().await;
    let (said, authorization) = (format!("Card {VISA}"), format!("{Q}/{AUTHORIZATION}"));
    let again = plan(&json!(2), json!({"concept": said, "start_date": "2027-03-01"}));
    account.owner.post("/api/credit-card-installments", again.clone()).await.is(409);
    account.owner.put("/api/credit-card-installments/1", again.clone()).await.is(200);
    let shown = account.owner.read("/api/credit-card-installments/2").await;
    account.owner.put("/api/credit-card-installments/2", shown).await.is(200);
    account.owner.post("/api/credit-card-installments", again).await.is(409);

    for (amount, reference) in [(7, said.as_str()), (7, "Card ************0004"), (3, "2027-01 - rent")] {
        let payment = json!({"amount": amount, "paymentDate": "2027-01-01", "reference": reference});
        world.operator.post(&account.at("/payments"), payment).await.is(201);
    }
    account.authorize_with("5", json!({"sellerAuthorizationTransactionId": "T\u{2013}1"})).await.is(409);
    let settle = async |how: &str, amount: u32, number: &str| {
        let body = json!({"amount": amount, "invoiceNumber": number});
        world.seller.post(&format!("{authorization}/{how}"), body).await.status
    };
    let statuses = [
        settle("captures", 5, "F\u{2013}1").await,
        settle("credits", 10, "F-1").await,
        settle("credits", 20, "F\u{2013}1").await,
        settle("credits", 20, "F\u{2013}1").await,
    ];
    assert_eq!(statuses, [409, 409, 201, 409]);
    assert_eq!(account.shows("totalBalance").await, "-460.00");
    assert_verifies(world.folder.path());
}

#[tokio::test(flavor = "multi_thread")]
async fn the_codes_that_it_hashed_are_redeemed() {
    let (_world, account) = from_format_1().await;
    for (typed, serial) in [("gift-7kq2-mx9p", "1"), ("SMALL\u{2013}8RW3", "2"), ("Mixed 4Tz5", "3")] {
        let code = json!({"operator_code": "24001", "magic_code": typed});
        assert_eq!(account.owner.post("/topup-card/redeem", code).await.is(200)["serial_number"], serial);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn its_stock_under_a_pasted_operator_code_is_known_listed_and_claimed() {
    let ((world, _), operator) = (from_format_1().await, "\u{feff}24002");
    let (service, claim) = (world.topup().await, json!({"operator_code": operator, "imsi": "2"}));
    let again = json!([voucher("S-1", json!({"operator_code": operator}))]);
    assert_eq!(
        service.post("/topup-card", again).await.is(200),
        json!([{"operator_code": operator, "serial_number": "S-1"}])
    );
    assert_eq!(service.read("/topup-card?operator_code=%EF%BB%BF24002").await.as_array().unwrap().len(), 2);
    assert_eq!(service.post("/topup-card/claim", claim.clone()).await.is(200)["magic_code"], "code2");
    service.post("/topup-card/claim", claim).await.is(404);
}

#[tokio::test(flavor = "multi_thread")]
async fn its_customer_is_found_by_name_and_its_purchase_can_be_disputed() {
    let (world, account) = from_format_1().await;
    for (name, found) in [("card", 1), ("4548", 0)] {
        assert_eq!(world.operator.read_all(&format!("{B}/accounts?name={name}")).await.len(), found);
    }
    let dispute = account.dispute(json!({})).await.is(201);
    assert!(!dispute.to_string().contains("4548"), "{dispute}");
    assert_verifies(world.folder.path());
}
