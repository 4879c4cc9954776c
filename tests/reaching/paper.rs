//! The paper list, and its batches.

use super::{debtor, deliveries, mailing_world, raise_the_fee, undelivered};
use crate::accounts::documents::{assert_says, words};
use crate::support::*;

fn pages(pdf: &[u8]) -> Vec<bool> {
    pdf_extract::extract_text_from_mem_by_pages(pdf).unwrap().iter().map(|page| !page.trim().is_empty()).collect()
}

#[tokio::test]
async fn a_batch_is_one_pdf_to_todays_addresses_and_is_marked_sent_once() {
    let world = mailing_world(&[]).await;
    let swede = debtor(&world, json!({"name": "First", "language": "sv", "address": {"city": "Gamlebo"}})).await;
    let (homeless, mailed) =
        (debtor(&world, json!({"name": "Second"})).await, debtor(&world, json!({"email": "a@example.com"})).await);
    world.go_to("2027-01-16").await;
    raise_the_fee(&swede).await;
    world.operator.patch(&swede.shows("customer").await, json!({"address": {"zipCode": "382 30"}})).await.is(200);
    let listed = [
        "1000001-1 bill First true no-email",
        "1000002-1 bill Second false no-email",
        "1000001-n1 notice First true no-email",
    ];
    assert_eq!(undelivered(&world, "id type customerName hasAddress delivery.reason").await, listed);
    assert_eq!(world.operator.read(&format!("{B}/overview")).await["waiting"]["undeliveredDocuments"], 3);

    let batch = async |query: &str| world.operator.get(&format!("{B}/undelivered-documents/batch?ids={query}")).await;
    let pdf = batch("1000001-1,1000002-1,1000001-n1").await.body;
    assert_says(
        &pdf,
        &["First 382 30", "Faktura 10000010001", "Bill 10000020001", "Meddelande 1000001-1", "Page 1 of 1"],
    );
    assert_eq!(words(&batch("1000002-1").await.body), words(&homeless.last_pdf().await));
    assert_says(&swede.last_pdf().await, &["First Gamlebo"]);
    assert_eq!(
        (pages(&pdf), pages(&batch("1000001-1,1000002-1&sides=2").await.body)),
        (vec![true; 3], vec![true, false, true])
    );

    let mark = async |ids: Value| {
        world.operator.keyed(&unique()).post(&format!("{B}/undelivered-documents/sent"), json!({"ids": ids})).await
    };
    for other in ["1000003-1", "1000001-9"] {
        mark(json!(["1000001-1", other])).await.is(409);
        batch(other).await.is(409);
    }
    for bad in [json!([]), json!(["1000001-1", "1000001-1"])] {
        mark(bad).await.is_invalid(&["ids"]);
    }
    assert_eq!(undelivered(&world, "id").await.len(), 3);
    for _ in 0..2 {
        mark(json!(["1000001-1", "1000001-n1"])).await.is(200);
    }
    assert_eq!(undelivered(&world, "id").await, ["1000002-1"]);
    assert_eq!([deliveries(&swede).await, deliveries(&mailed).await], [["paper sent no-email"], ["email sent -"]]);
    let activity = column(&world.operator.read_all(&format!("{B}/activity")).await, "by description");
    assert_eq!(
        Vec::from_iter(activity.iter().filter(|line| line.contains("Posted"))),
        ["operator Posted the documents 1000001-1, 1000001-n1"]
    );
    assert_eq!(batch("1000001-1").await.status, 200);
}

#[tokio::test]
async fn a_letter_that_has_been_paid_is_shown_to_be_outdated_and_can_be_dropped() {
    let world = World::on("2027-01-01").await;
    let account = debtor(&world, json!({"address": {"zipCode": "382 30"}})).await;
    world.go_to("2027-02-16").await;
    assert_eq!(
        undelivered(&world, "type outdated hasAddress").await,
        ["bill false false", "reminder false false", "bill false false"]
    );
    account.pay("200.00", "2027-02-16").await;
    assert_eq!(undelivered(&world, "outdated").await, ["false", "true", "false"]);

    world.operator.post(&format!("{B}/undelivered-documents/dropped"), json!({"ids": ["1000001-2"]})).await.is(200);
    assert_eq!(undelivered(&world, "type").await, ["bill", "bill"]);
    assert_eq!(deliveries(&account).await[1], "paper dropped no-sender");
}
