//! Entries from format 1, which name no seller.

use cardledger_platform::store::item::text as attribute;

use super::hardships::LAST_DAY;
use super::{assert_verifies, copy, data_set, hardship_set};
use crate::support::*;

async fn open(stored: &std::path::Path, date: &str, settings: &[(&str, &str)]) -> World {
    let folder = tempfile::tempdir().unwrap();
    copy(stored, folder.path());
    World::in_folder(folder, date, settings).await
}

#[tokio::test(flavor = "multi_thread")]
async fn all_that_format_1_owes_is_settled() {
    let text_set = data_set(1).with_file_name("format-1-text");
    for (stored, date) in [(data_set(1), "2027-02-09"), (hardship_set(1), LAST_DAY), (text_set, "2027-01-02")] {
        let world = open(&stored, date, &[]).await;
        for entry in world.operator.read_all(&format!("{B}/journal")).await {
            let is_a_sale = ["purchase", "credit"].contains(&text(&entry["kind"]).as_str());
            assert_eq!(entry["sellerNumber"] == "1", is_a_sale, "{entry}");
        }
        for payee in ["sellers/1", "loans", "charity"] {
            world.settle_with(payee, date).await;
        }
        assert_eq!([world.balance_of("sellers").await, world.balance_of("charity").await], ["0.00"; 2], "{stored:?}");
        assert_verifies(world.folder.path());
    }
}

/// Makes every entry one that format 1 could have written.
async fn forget_sellers(world: &World) {
    let dynamodb = world.stack.app.aws.dynamodb();
    for ((partition, sort), _) in table::read(world).await {
        let (partition_key, sort_key) = (attribute(&partition), attribute(&sort));
        if partition.starts_with("501#payable") || partition == "501#books" {
            dynamodb
                .delete_item()
                .table_name("MainTable")
                .key("pk", partition_key)
                .key("sk", sort_key)
                .send()
                .await
                .unwrap();
        } else if sort.starts_with("entry#") {
            let change = dynamodb.update_item().table_name("MainTable").key("pk", partition_key).key("sk", sort_key);
            let change = change.update_expression("REMOVE #data.posting.payee, #data.posting.#sale");
            change
                .expression_attribute_names("#data", "data")
                .expression_attribute_names("#sale", "authorization")
                .send()
                .await
                .unwrap();
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn sellers_with_the_same_invoice_numbers_are_told_apart_and_one_that_has_left_is_asked_for() {
    let world = World::configured("2027-01-01", &[("PATIENCE_SECONDS", "0")]).await;
    world.set(json!({"sellers": ["1", "2", "3"]})).await.is(200);
    let account = world.open(json!({})).await;
    for (number, refund) in [("1", 1), ("2", 2), ("3", 3)] {
        let till = world.token(json!({"sub": "one gateway", "scope": "seller", "seller": number})).await;
        let shop = if number == "3" { "Another" } else { "Shop" };
        let sale = till
            .post(Q, with(account.authorization("100"), json!({"sellerNumber": number, "pointOfSale": shop})))
            .await
            .is(201);
        for (action, amount, invoice) in [("captures", 100, "1"), ("credits", refund, "2")] {
            till.post(&format!("{}/{action}", text(&sale["@id"])), json!({"amount": amount, "invoiceNumber": invoice}))
                .await
                .is(201);
        }
    }
    for _ in 0..50 {
        account.buy("1").await;
    }
    world.set(json!({"sellers": ["1", "2"]})).await.is(200);
    forget_sellers(&world).await;
    world.go_to("2027-01-02").await;

    let owed = async || {
        let list = world.operator.read(&format!("{B}/sellers")).await;
        [column(items(&list), "balance"), vec![text(&list["unattributed"])]].concat()
    };
    world.settle_with("sellers/1", "2027-01-02").await.is(503);
    world.settle().await;
    assert_eq!(owed().await, ["149.00", "98.00", "97.00"]);
    world.set(json!({"sellers": ["1", "2", "3"]})).await.is(200);
    assert_eq!(owed().await, ["149.00", "98.00", "97.00", "0.00"]);
    world.assert_verifies().await;
}
