//! Bills as PDFs. With `PDF_FOLDER` set, the tests also leave their documents there to be looked at.

use bytes::Bytes;

use crate::support::*;

pub async fn pdfs(account: &Account, name: &str) -> Vec<Bytes> {
    let mut pdfs = Vec::new();
    for link in account.list("/bills", "document").await {
        let answer = account.owner.get(&link).await;
        assert_eq!(answer.header("content-type"), "application/pdf", "{}", answer.text());
        if let Ok(folder) = std::env::var("PDF_FOLDER") {
            std::fs::write(format!("{folder}/{name}-{}.pdf", pdfs.len() + 1), &answer.body).unwrap();
        }
        pdfs.push(answer.body);
    }
    pdfs
}

/// The text as a PDF reader finds it, with each run of white space as one space.
pub fn words(pdf: &[u8]) -> String {
    pdf_extract::extract_text_from_mem(pdf).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
}

#[track_caller]
pub fn assert_says(pdf: &[u8], phrases: &[&str]) {
    let words = words(pdf);
    for phrase in phrases {
        assert!(words.contains(phrase), "{phrase} is not in: {words}");
    }
}

#[tokio::test]
async fn every_kind_of_document_tells_its_figures_and_never_changes() {
    let world = World::on("2027-01-01").await;
    let address = json!({"streetAddress": "Åkervägen 3", "zipCode": "123 45", "city": "Växjö"});
    let account =
        world.open_with(json!({}), json!({"customer": {"name": "Michał Doğan-Öberg", "address": address}})).await;
    world.go_to("2027-01-05").await;
    let shop = json!({"pointOfSale": "Möbler (Tj) \\ ET"});
    account.capture(&text(&account.authorize_with("4000.00", shop).await.is(201)["@id"]), "4000.00").await.is(201);
    world.go_to("2027-03-15").await;
    // What changes after a document is issued is not on it, even if it is first fetched later.
    world.operator.patch(&account.shows("customer").await, json!({"name": "New Name"})).await.is(200);
    account.pay("200.00", "2027-02-04").await;

    let first = pdfs(&account, "unpaid").await;

    let everywhere = [
        "Sandbox Credit",
        "Michał Doğan-Öberg",
        "Åkervägen 3",
        "123 45 Växjö",
        "991-2346",
        "100000199",
        "SE45 5000 0000 0583 9825 7466",
        "10.00 %",
        "15.00 %",
    ];
    first[..6].iter().for_each(|pdf| assert_says(pdf, &everywhere));
    assert_says(
        &first[0],
        &[
            "2027-01-01 to 2027-01-14",
            "200.00 SEK",
            "2027-02-04",
            "2027-01-05",
            "Möbler (Tj) \\ ET",
            "New balance 4000.00",
            "would take 35 months",
        ],
    );
    assert_says(&first[1], &["Reminder", "260.00 SEK", "2027-02-19", "Capital 200.00", "Fees 60.00"]);
    assert_says(
        &first[2],
        &[
            "Previous balance, 2027-01-15 4000.00",
            "Interest 11.23",
            "Fees 60.00",
            "New balance 4071.23",
            "Minimum to pay 461.23",
            "38 000.00",
        ],
    );
    assert_says(&first[3], &["Second reminder"]);
    assert_says(&first[4], &["Collection demand", "440.00 SEK", "Fees 240.00"]);
    assert!(first[0].windows(9).any(|bytes| bytes == b"FontFile2"), "the font is embedded");
    assert_eq!(pdfs(&account, "unpaid").await, first);
}

#[tokio::test]
async fn paying_only_the_minimum_takes_and_costs_what_the_bill_says() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({"billFee": 29, "minimumAmount": 250})).await;
    account.buy("1000.00").await;
    let (mut paid, mut months) = (rust_decimal::Decimal::ZERO, 0);
    for month in 1..=8 {
        world.go_to(&format!("2027-{month:02}-15")).await;
        if let Some((amount, due)) = account
            .shows("openBillDetails.amountToPay openBillDetails.dueDate")
            .await
            .split_once(' ')
            .filter(|(amount, _)| *amount != "-")
        {
            world.go_to(due).await;
            account.pay(amount, due).await;
            (paid, months) = (paid + amount.parse::<rust_decimal::Decimal>().unwrap(), month);
        }
    }

    assert_eq!(account.shows("totalBalance").await, "0.00");
    let cost = paid - rust_decimal::Decimal::from(1029);
    assert_says(
        &pdfs(&account, "minimum").await[0],
        &[&format!("would take {months} months"), &format!("pay {paid} SEK in all, of which {cost} SEK")],
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn two_thousand_transactions_run_over_pages() {
    let world = World::on("2027-01-01").await;
    let account =
        world.open_with(json!({}), json!({"customerNo": "W".repeat(50), "customer": {"name": "W".repeat(100)}})).await;
    world.buy_many(&account, 1999).await;
    account
        .capture(
            &text(
                &account
                    .authorize_with("1", json!({"pointOfSale": format!("店 {}", "Long name ".repeat(19))}))
                    .await
                    .is(201)["@id"],
            ),
            "1",
        )
        .await
        .is(201);
    world.go_to("2027-01-15").await;

    let words = words(&pdfs(&account, "long").await[0]);

    assert_eq!((words.matches(", ref. ").count(), words.matches("Long").count()), (2000, 19));
    let pages = words.matches("Page ").count();
    assert!(pages > 30 && words.contains(&format!("Page {pages} of {pages}")) && words.contains("New balance 2000.00"));
}

#[tokio::test]
async fn a_script_that_the_font_lacks_is_spelt_in_latin_letters() {
    let world = World::on("2027-01-01").await;
    let address = json!({"coAddress": "محمد", "streetAddress": "שלום 3", "city": "เชียงใหม่"});
    let account = world.open_with(json!({}), json!({"customer": {"name": "王小明\u{200b}", "address": address}})).await;
    account.buy("100").await;
    world.go_to("2027-01-15").await;
    let pdf = &pdfs(&account, "scripts").await[0];
    assert_says(pdf, &["Wang Xiao Ming", "mHmd"]);
    assert!(!words(pdf).contains('?'), "{}", words(pdf));
}
