//! A write that destroys something, or changes whose it is, says who made it.

use crate::operating::webhooks::Receiver;
use crate::support::*;

#[tokio::test]
async fn a_customer_number_stays_its_persons_and_a_change_shows_on_their_accounts() {
    let world = World::on("2027-01-01").await;
    let account = world.open_identified(json!({})).await;
    let profile = account.shows("accountProfileType").await;
    let open = async |customer: Value| {
        let opening = json!({"accountProfileType": profile, "customerNo": account.customer, "creditLimit": 1, "customer": customer});
        world.operator.post(&format!("{B}/accounts"), opening).await
    };
    let own = world.operator.read(&account.shows("customer").await).await["nationalConsumerIdentifier"].clone();
    let another = json!({"nationalConsumerIdentifier": "198500721231"});
    open(another.clone()).await.is(409);
    let second = text(&open(json!({"name": "Anna", "nationalConsumerIdentifier": own})).await.is(201)["@id"]);
    world.go_to("2027-01-02").await;
    world.operator.patch(&account.shows("customer").await, with(another, json!({"name": "Berit"}))).await.is(200);

    for path in [&account.path, &second] {
        assert_eq!(
            column(&world.operator.read_all(&format!("{path}/activity")).await, "by description")[0],
            r#"operator Changed the customer's name from "Anna" to "Berit"; identity number"#
        );
    }
}

#[tokio::test]
async fn the_ledgers_activity_has_settings_webhooks_cards_and_plans() {
    let world = World::on("2027-01-01").await;
    let (account, staff) = (world.open(json!({})).await, &world.operator);
    let latest = async || column(&staff.read_all(&format!("{B}/activity")).await, "by description").remove(0);

    let settings = staff.read("/ledger/ledgers/v1/501").await;
    let bank = with(settings["bankPayment"].clone(), json!({"bankAccountNo": "5050-1055"}));
    staff.put("/ledger/ledgers/v1/501", with(settings, json!({"bankPayment": bank}))).await.is(200);
    assert_eq!(
        latest().await,
        r#"operator Changed the ledger: bankPayment.bankAccountNo from "9912346" to "5050-1055""#
    );
    for fee in [0, 25] {
        staff.put(&format!("{B}/profiles/p"), json!({"billFee": fee})).await.is(200);
    }
    assert_eq!(latest().await, "operator Changed the profile p: billFee from 0.00 to 25.00");

    let webhook = Receiver::answering(200).await.register(&world, Value::Null).await;
    let named = format!("webhook {}, at 127.0.0.1", text(&webhook["id"]));
    assert_eq!(latest().await, format!("operator Added {named}"));
    account.pay("1", "2027-01-01").await;
    world.settle().await;
    let delivery = text(&staff.read_all(&format!("{B}/deliveries")).await[0]["@id"]);
    staff.post(&format!("{delivery}/resend"), Value::Null).await.is(202);
    assert!(latest().await.ends_with(&format!("again to {named}")));
    staff.delete(&text(&webhook["@id"])).await.is(204);
    assert_eq!(latest().await, format!("operator Deleted {named}"));

    let card = account.add_card().await;
    let loan = plan(&card["cardId"], json!({}));
    staff.post("/api/credit-card-installments", loan.clone()).await.is(201);
    staff.patch(&text(&card["@id"]), json!({"deleted": true})).await.is(200);
    staff.put("/api/credit-card-installments/1", with(loan, json!({"count": 6}))).await.is(200);
    staff.post("/api/credit-card-installments", plan(&card["cardId"], json!({}))).await.is(400);
    staff.delete("/api/credit-card-installments/1").await.is(204);
    assert_eq!(latest().await, "operator Deleted plan 1 on card 1, which was 1200.00 in 6 parts from 2027-01-01");

    let wallet = Wallet::of(&world.customer("c").await).await;
    let id = wallet.add(json!({"number": "4729333012967719"})).await;
    wallet.owner.delete(&format!("{}{id}/", wallet.cards)).await.is(204);
    assert_eq!(latest().await, "c Deleted card 2, 472933******7719, from wallet 1");
    let stored = text(&world.validated_card(&wallet.owner).await);
    wallet.owner.delete(&format!("/creditcard/{stored}")).await.is(204);
    assert_eq!(latest().await, format!("c Deleted their stored card {stored}, ending in 0004"));
}
