//! The journal export and the trial balance.

use crate::accounts::billing::example_b;
use crate::support::*;

async fn sheet(world: &World, path: &str) -> Vec<Vec<String>> {
    let answer = world.operator.header("accept", "text/csv").get(path).await;
    assert_eq!(answer.header("content-type"), "text/csv; charset=utf-8");
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(&answer.body[..]);
    reader.records().map(|record| record.unwrap().iter().map(str::to_owned).collect()).collect()
}

#[tokio::test]
async fn the_books_balance_and_leave_wallets_out() {
    let (world, account) = example_b(json!({})).await;
    let wallet = Wallet::of(&account.owner).await;
    wallet.add(json!({})).await;
    wallet.buy("77").await.is(201);
    world.go_to("2027-02-17").await;
    account.pay("200.00", "2027-02-04").await;

    let trial = world.operator.read(&format!("{B}/trial-balance")).await;
    let expected = [
        "principal 3800.00 0.00",
        "interestDue 10.41 0.00",
        "bank 200.00 0.00",
        "sellers 0.00 4000.00",
        "interestIncome 0.00 10.41",
    ];
    assert_eq!(column(items(&trial), "account debit credit"), expected);
    assert_eq!(column(&[trial], "totalDebit totalCredit"), ["4010.41 4010.41"]);
    assert_eq!(
        sheet(&world, &format!("{B}/trial-balance?toDate=2027-02-16")).await.last().unwrap(),
        &["total", "4071.23", "4071.23", "SEK"]
    );

    // A day is the day of booking, so the late payment does not change 4 February.
    let late = world.operator.read_all(&format!("{B}/journal?fromDate=2027-02-16&toDate=2027-02-17&$top=2")).await;
    assert_eq!(
        column(&late, "kind valueDate bookedBy"),
        ["fee 2027-02-17 operator", "interest 2027-02-17 operator", "payment 2027-02-04 operator"]
    );
    assert_eq!(
        late[2]["legs"],
        json!([{"account": "principal", "amount": "-200.00"}, {"account": "bank", "amount": "200.00"}])
    );
    assert!(world.operator.read_all(&format!("{B}/journal?fromDate=2027-02-04&toDate=2027-02-04")).await.is_empty());
}

#[tokio::test]
async fn text_stays_text_in_a_spreadsheet() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let shops = [
        ("=1+1", "'=1+1"),
        ("+46", "'+46"),
        ("-x", "'-x"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("a;=b", "a;'=b"),
        ("Å \"K\", 1", "Å \"K\", 1"),
    ];
    for (shop, _) in shops {
        account
            .capture(&text(&account.authorize_with("1.50", json!({"pointOfSale": shop})).await.is(201)["@id"]), "1.50")
            .await
            .is(201);
    }

    let rows = sheet(&world, &format!("{B}/journal")).await;

    assert_eq!(rows[0][5..10], ["description", "bookedBy", "account", "debit", "credit"]);
    assert_eq!(rows.len(), 1 + 2 * shops.len());
    for (legs, (_, cell)) in rows[1..].chunks(2).zip(shops) {
        assert!(legs[0][5].starts_with(&format!("{cell}, ref. ")), "{legs:?}");
        assert_eq!([&legs[0][7..10], &legs[1][7..10]], [["principal", "1.50", ""], ["sellers", "", "1.50"]]);
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn a_long_journal_is_paged_in_order_and_summed_only_once() {
    let world = World::on("2027-01-01").await;
    let (busy, quiet) = (world.open(json!({})).await, world.open(json!({})).await);
    world.buy_many(&busy, 1100).await;
    world.go_to("2027-01-02").await;
    quiet.pay("5.00", "2027-01-02").await;
    let total = async || world.operator.read(&format!("{B}/trial-balance")).await["totalDebit"].clone();

    let entries = column(&world.operator.read_all(&format!("{B}/journal?$top=400")).await, "entry");
    assert_eq!(
        entries,
        [format!("{}/1", quiet.no)]
            .into_iter()
            .chain((1..=1100).rev().map(|seq| format!("{}/{seq}", busy.no)))
            .collect::<Vec<_>>()
    );
    assert_eq!(total().await, "1105.00");
    world.wire.take();
    assert_eq!(total().await, "1105.00");
    let from_the_start = |call: &wire::Call| {
        call.request["IndexName"] == "listing" && call.request["ExpressionAttributeValues"][":from"]["S"] == "0"
    };
    assert!(!world.wire.take().iter().any(from_the_start));
}
