//! What sellers and the charity are owed, and paying it.

use crate::support::wire::Fault;
use crate::support::*;

const SUMS: &str = "amount entryCount purchases refunds lostDisputes broughtForward carriedForward";

fn sums(settlement: &Value) -> String {
    column(std::slice::from_ref(settlement), SUMS).concat()
}

fn entries(settlement: &Value, fields: &str) -> Vec<String> {
    column(settlement["entries"].as_array().unwrap(), fields)
}

/// `buy_many` stores no authorizations, which is all that `verify` may miss.
async fn assert_payees_verify(world: &World) {
    let differences = cardledger::operator::verify(&world.stack.app).await.unwrap().differences;
    assert!(
        differences.iter().all(|difference| difference.ends_with("the sellers' records have 0")),
        "{differences:?}"
    );
}

#[tokio::test]
async fn a_settlement_lists_one_sellers_purchases_refunds_and_lost_disputes_and_pays_them_once() {
    let world = World::on("2027-01-01").await;
    world.set(json!({"sellers": ["1", "2"]})).await.is(200);
    let account = world.open(json!({})).await;
    let rival = Account {
        seller: world.token(json!({"sub": "b", "scope": "seller", "seller": "2"})).await,
        ..world.open(json!({})).await
    };
    let sale = text(
        &account
            .authorize_with("1000", json!({"sellerAuthorizationTransactionId": "T-1", "pointOfSale": "=Shop, ref. 3"}))
            .await
            .is(201)["@id"],
    );
    account.seller.post(&format!("{sale}/captures"), json!({"amount": 1000, "invoiceNumber": "F-1"})).await.is(201);
    rival
        .capture(&text(&rival.authorize_with("77", json!({"sellerNumber": "2"})).await.is(201)["@id"]), "77")
        .await
        .is(201);
    world.go_to("2027-01-02").await;
    account.seller.post(&format!("{sale}/credits"), json!({"amount": 100, "invoiceNumber": "K-1"})).await.is(201);
    let dispute = text(&account.dispute(json!({"amount": 250})).await.is(201)["@id"]);
    assert_eq!(world.owed_to("sellers/1").await, "900.00", "an open dispute is not the seller's loss yet");
    world.operator.post(&format!("{dispute}/resolve"), json!({"outcome": "customer", "reason": "A"})).await.is(201);
    world.go_to("2027-01-03").await;
    account.buy("5").await;

    let path = format!("{B}/sellers/1/settlements");
    let asked = json!({"throughDate": "2027-01-02", "reference": "Week 53"});
    let preview = world.operator.post(&format!("{path}?preview=true"), asked.clone()).await.is(200);
    let settlement = world.operator.keyed("once").post(&path, asked.clone()).await.is(201);
    assert_eq!([sums(&preview), sums(&settlement)], ["650.00 3 1000.00 -100.00 -250.00 0.00 0.00"; 2]);
    assert_eq!(
        entries(&settlement, "date kind amount invoiceNumber sellerAuthorizationTransactionId"),
        [
            "2027-01-01 purchase 1000.00 F-1 T-1",
            "2027-01-02 refund -100.00 K-1 T-1",
            "2027-01-02 lostDispute -250.00 F-1 T-1"
        ]
    );
    assert_eq!(world.operator.keyed("once").post(&path, asked.clone()).await.is(201), settlement);
    world.operator.post(&path, asked).await.is_problem(409, "There is nothing to settle through 2027-01-02");
    world.settle_with("sellers/1", "2027-01-04").await.is_invalid(&["throughDate"]);

    assert_eq!(
        column(&world.operator.read_all(&format!("{B}/sellers")).await, "sellerNumber balance"),
        ["1 5.00", "2 77.00"]
    );
    assert_eq!([world.balance_of("sellers").await, world.balance_of("bank").await], ["-82.00", "-650.00"]);
    let journal = world.operator.read_all(&format!("{B}/journal")).await;
    assert_eq!(
        column(&journal[..2], "entry kind sellerNumber"),
        [format!("{}/5 purchase 1", account.no), "settlement/1 settlement 1".to_owned()]
    );

    let theirs = world.seller.get(&text(&settlement["@id"])).await;
    assert!(
        sums(&theirs.is(200)) == sums(&settlement)
            && !theirs.text().contains(&account.no)
            && !theirs.text().contains("operator")
    );
    let sheet = world.seller.header("accept", "text/csv").get(&text(&settlement["@id"])).await.text();
    assert!(
        sheet.lines().nth(2).unwrap().contains(r#",refund,"'=Shop, ref. 3",K-1,T-1,"#)
            && sheet.ends_with(",,250.00,SEK\r\n"),
        "{sheet}"
    );
    world.assert_verifies().await;
}

#[tokio::test]
async fn a_negative_one_is_carried_forward_until_it_is_earned_or_paid_back() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let settle = async || sums(&world.settle_with("sellers/1", "2027-01-01").await.is(201));
    let repay = async || {
        world
            .operator
            .post(&format!("{B}/sellers/1/settlements"), json!({"throughDate": "2027-01-01", "repaid": true}))
            .await
    };
    let sale = account.buy("500").await;
    repay().await.is(409);
    settle().await;
    account.credit(&sale, "300").await.is(201);
    assert_eq!(settle().await, "0.00 1 0.00 -300.00 0.00 0.00 -300.00");
    assert_eq!([world.owed_to("sellers/1").await, world.balance_of("bank").await], ["-300.00", "-500.00"]);
    account.buy("100").await;
    assert_eq!(settle().await, "0.00 1 100.00 0.00 0.00 -300.00 -200.00");
    let sheet = world.seller.header("accept", "text/csv").get(&format!("{B}/sellers/1/settlements/3")).await.text();
    assert!(
        sheet.contains(",broughtForward,,,,,,300.00,") && sheet.contains(",carriedForward,,,,,200.00,,"),
        "{sheet}"
    );
    account.buy("250").await;
    assert_eq!(settle().await, "50.00 1 250.00 0.00 0.00 -200.00 0.00");

    account.credit(&sale, "20").await.is(201);
    settle().await;
    world.set(json!({"sellers": []})).await.is(200);
    assert_eq!(column(&world.operator.read_all(&format!("{B}/sellers")).await, "former balance"), ["true -20.00"]);
    assert_eq!(sums(&repay().await.is(201)), "-20.00 0 0.00 0.00 0.00 -20.00 0.00");
    assert_eq!([world.balance_of("sellers").await, world.balance_of("bank").await], ["0.00", "-530.00"]);
    world.assert_verifies().await;
}

#[tokio::test]
async fn donations_and_loans_are_settled_too_and_a_donation_that_lapses_is_deducted() {
    let world = World::on("2027-01-01").await;
    let (giver, other) = (world.open(json!({})).await, world.open(json!({})).await);
    for account in [&giver, &other] {
        account.owner.patch(&account.path, json!({"charityDonation": true})).await.is(200);
        account.buy("95.50").await;
    }
    world.go_to("2027-01-15").await;
    assert_eq!(world.settle_with("charity", "2027-01-15").await.is(201)["amount"], "9.00");
    giver.pay("100", "2027-01-15").await;
    world
        .operator
        .post("/api/credit-card-installments", plan(&giver.add_card().await["cardId"], json!({})))
        .await
        .is(201);
    world.go_to("2027-02-10").await;
    assert_eq!([world.owed_to("charity").await, world.balance_of("charity").await], ["-4.50", "4.50"]);
    for (payee, amount) in [("loans", "1200.00"), ("sellers/1", "191.00")] {
        assert_eq!(world.settle_with(payee, "2027-02-10").await.is(201)["amount"], amount);
    }
    assert_eq!(world.balance_of("sellers").await, "0.00");
    world.assert_verifies().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn settlements_that_are_asked_for_at_once_pay_each_entry_once() {
    let world = World::on("2027-01-01").await;
    let (first, second) = (world.open(json!({})).await, world.open(json!({})).await);
    world.buy_many(&first, 300).await;
    let (answers, _) = tokio::join!(
        at_once(8, 8, async |_| world.settle_with("sellers/1", "2027-01-01").await),
        at_once(10, 1, async |_| second.buy("1").await)
    );
    assert!(answers.iter().all(|answer| [201, 409].contains(&answer.status)), "{:?}", statuses(&answers));
    world.settle_with("sellers/1", "2027-01-01").await;

    let (mut paid, mut listed) = (0, 0);
    for settlement in world.operator.read_all(&format!("{B}/sellers/1/settlements")).await {
        paid += text(&settlement["amount"]).trim_end_matches(".00").parse::<usize>().unwrap();
        let mut next = text(&settlement["@id"]);
        while !next.is_empty() {
            let page = world.operator.read(&next).await;
            (listed, next) = (listed + entries(&page, "amount").len(), text(&page["next"]));
        }
    }
    assert_eq!((paid, listed, world.balance_of("bank").await.as_str()), (310, 310, "-310.00"));
    assert_payees_verify(&world).await;
}

#[tokio::test(flavor = "multi_thread")]
async fn one_that_is_cut_short_pays_nothing_and_loses_nothing() {
    let world = World::configured("2027-01-01", &[("PATIENCE_SECONDS", "0")]).await;
    let account = world.open(json!({})).await;
    world.buy_many(&account, 50).await;
    world.go_to("2027-01-02").await;
    world.buy_many(&account, 50).await;
    world.settle_with("sellers/1", "2027-01-02").await.is(503);
    assert_eq!([world.owed_to("sellers/1").await, world.balance_of("bank").await], ["100.00", "0.00"]);
    assert!(world.settle_with("sellers/1", "2027-01-01").await.is(409).to_string().contains("through 2027-01-02"));
    assert_payees_verify(&world).await;

    world.wire.spoil("TransactWriteItems", [Fault::LoseReply]);
    let settlement = world.settle_with("sellers/1", "2027-01-02").await.is(201);
    assert_eq!((text(&settlement["amount"]).as_str(), entries(&settlement, "kind").len()), ("100.00", 100));
}

#[tokio::test]
async fn no_item_is_written_by_two_accounts_purchases() {
    let world = World::on("2027-01-01").await;
    let mut written = Vec::new();
    for _ in 0..2 {
        let account = world.open(json!({})).await;
        world.wire.take();
        account.buy("1").await;
        let calls = world.wire.take();
        let actions = calls.iter().flat_map(|call| call.request["TransactItems"].as_array().into_iter().flatten());
        let items = actions.map(|action| action["Put"].get("Item").unwrap_or(&action["Delete"]["Key"]));
        written.push(std::collections::BTreeSet::from_iter(items.map(|item| format!("{} {}", item["pk"], item["sk"]))));
    }
    assert!(written[0].iter().any(|key| key.contains("payable")) && written[0].is_disjoint(&written[1]), "{written:?}");
}

#[tokio::test]
async fn verify_finds_any_item_of_a_payees_that_is_missing() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    account.buy("10").await;
    world.settle_with("sellers/1", "2027-01-01").await.is(201);
    account.buy("20").await;
    let dynamodb = world.stack.app.aws.dynamodb();
    let all = dynamodb.scan().table_name("MainTable").send().await.unwrap().items.unwrap();
    let theirs = Vec::from_iter(all.into_iter().filter(|item| item["pk"].as_s().unwrap().starts_with("501#pay")));
    assert_eq!(theirs.len(), 5);
    for item in theirs {
        dynamodb
            .delete_item()
            .table_name("MainTable")
            .key("pk", item["pk"].clone())
            .key("sk", item["sk"].clone())
            .send()
            .await
            .unwrap();
        assert!(
            !cardledger::operator::verify(&world.stack.app).await.unwrap().differences.is_empty(),
            "{:?}",
            item["sk"]
        );
        dynamodb.put_item().table_name("MainTable").set_item(Some(item)).send().await.unwrap();
    }
}
