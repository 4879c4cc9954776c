//! Campaigns, quotes and the plans that purchases become. The arithmetic is tested beside the engine.

use cardledger::client::Answer;

use super::documents::assert_says;
use crate::support::*;

pub fn twelve() -> Value {
    json!({"months": 12, "rate": 19.9, "monthlyFee": 29})
}

pub async fn offer(world: &World, code: &str, changes: Value) -> Answer {
    world.operator.put(&format!("{B}/campaigns/{code}"), with(twelve(), changes)).await
}

pub async fn capture_on(account: &Account, authorization: &str, amount: &str, more: Value) -> Answer {
    let capture = json!({"amount": amount, "invoiceNumber": unique(), "campaign": "twelve"});
    account.seller.post(&format!("{authorization}/captures"), with(capture, more)).await
}

async fn ceilings(world: &World, ceilings: Value) -> Value {
    let mut ledger = world.operator.read("/ledger/ledgers/v1/501").await;
    ledger["ceilings"] = ceilings;
    world.operator.put("/ledger/ledgers/v1/501", ledger).await.is(200)["ceilings"].clone()
}

#[tokio::test]
async fn a_seller_quotes_and_captures_and_the_bill_and_both_apis_show_the_plan() {
    let world = World::on("2027-01-05").await;
    let account = world.open(json!({"billFee": 25})).await;
    offer(&world, "Twelve", json!({})).await.is(200);
    let quote = account.seller.read(&format!("{B}/campaigns/twelve/quote?amount=10000")).await;
    assert_eq!(
        column(
            std::slice::from_ref(&quote),
            "monthlyAmount totalAmount effectiveRate schedule.0.interest schedule.11.amount"
        ),
        ["954.87 11458.38 29.22 165.83 954.81"]
    );
    let card = account.add_card().await;
    let sale = account.reserve("10000").await;
    let captured = capture_on(&account, &sale, "10000", json!({"quotedTotal": "11458.38"})).await.is(201);
    assert_eq!(captured["quote"], quote);
    offer(&world, "twelve", json!({"rate": 25})).await.is(200);

    world.go_to("2027-01-15").await;
    let fields = "billAmount interest fees installments plans.0.part.number plans.0.parts plans.0.remainingAmount";
    assert_eq!(account.list("/bills", fields).await, ["954.87 165.83 29.00 760.04 1 12 9239.96"]);
    assert_says(&account.last_pdf().await, &["Part payments", "1 of 12", "760.04", "165.83", "9239.96"]);
    assert_eq!(account.shows("payoffAmount").await, "10194.83");
    let fields = "campaign status amount remainingAmount remainingParts nextBillDate nextAmount quote.rate";
    assert_eq!(account.list("/plans", fields).await, ["Twelve active 10000.00 9239.96 11 2027-02-15 954.87 19.90"]);

    let listed = account.owner.read("/api/credit-card-installments").await;
    let (plan, path) = (&listed[0], format!("/api/credit-card-installments/{}", listed[0]["id"]));
    assert_eq!(
        column(std::slice::from_ref(plan), "credit_card_id amount count"),
        [format!("{} 11458.38 12", text(&card["cardId"]))]
    );
    let schedule = account.owner.read(&format!("{path}/schedule")).await;
    assert_eq!(
        column(&schedule.as_array().unwrap()[..2], "date amount billed"),
        ["2027-01-15 954.87 true", "2027-02-15 954.87 false"]
    );
    world.operator.delete(&path).await.is(409);

    world.go_to("2027-02-05").await;
    account.credit(&sale, "10000").await.is(201);
    assert_eq!(
        [account.shows("totalBalance").await, account.list("/plans", "status").await.concat()],
        ["-165.83", "finished"]
    );
    world.assert_verifies().await;
}

#[tokio::test]
async fn a_capture_that_the_campaign_refuses_leaves_the_reservation_and_the_invoice_number() {
    let world = World::on("2027-01-05").await;
    let account = world.open(json!({})).await;
    offer(&world, "twelve", json!({"minAmount": 1000, "setupFee": 295, "until": "2027-01-06"})).await.is(200);
    let sale = account.reserve("2000").await;
    let before = [account.seller.read(&sale).await, account.owner.read(&account.path).await];
    let refused = async |amount, more: Value| {
        text(&capture_on(&account, &sale, amount, with(json!({"invoiceNumber": "1"}), more)).await.is(422)["Detail"])
    };
    assert!(refused("999", json!({})).await.contains("is for 1000.00 or more, and this is 999.00"));
    assert!(refused("2000", json!({"quotedTotal": 2000})).await.contains("not what was quoted"));
    capture_on(&account, &sale, "2000", json!({"campaign": "other"})).await.is_invalid(&["campaign"]);

    ceilings(&world, json!({"setupFee": 200})).await;
    // A program that does not know of that ceiling leaves it as it is.
    assert_eq!(column(&[ceilings(&world, json!({})).await], "setupFee"), ["200.00"]);
    assert!(refused("2000", json!({})).await.contains("setupFee is above the ledger's ceiling of 200"));
    offer(&world, "other", json!({"setupFee": 201})).await.is_invalid(&["setupFee"]);
    assert!(ceilings(&world, json!({"setupFee": null})).await["setupFee"].is_null());

    world.go_to("2027-01-07").await;
    assert!(refused("2000", json!({})).await.contains("ended on 2027-01-06"));
    account.owner.get(&format!("{B}/campaigns/twelve/quote?amount=2000")).await.is(422);
    assert_eq!(items(&account.seller.read(&format!("{B}/campaigns")).await).len(), 0);
    assert_eq!([account.seller.read(&sale).await, account.owner.read(&account.path).await], before);
    capture_on(&account, &sale, "2000", json!({"invoiceNumber": "1", "campaign": null})).await.is(201);
}

#[tokio::test]
async fn a_customer_sees_the_price_of_a_purchase_makes_it_a_plan_and_ends_it() {
    let world = World::on("2027-01-05").await;
    let account = world.open(json!({})).await;
    offer(&world, "later", json!({"months": 1, "rate": 0, "monthlyFee": 0, "setupFee": 39, "deferredMonths": 2}))
        .await
        .is(200);
    account.buy("5000").await;
    let card = account.add_card().await;
    world.operator.post("/api/credit-card-installments", plan(&card["cardId"], json!({}))).await.is(201);
    world.go_to("2027-01-20").await;
    let body = json!({"transactionId": account.list("/transactions", "id").await[0], "campaign": "later"});
    let quote = account.owner.post(&account.at("/plans?preview=true"), body.clone()).await.is(200);
    assert_eq!(column(&[quote], "totalAmount effectiveRate"), ["5039.00 3.16"]);

    let made = at_once(4, 4, async |_| account.owner.post(&account.at("/plans"), body.clone()).await).await;
    let (made, refused): (Vec<_>, Vec<_>) = made.into_iter().partition(|answer| answer.status == 201);
    assert!(made.len() == 1 && refused.iter().all(|answer| answer.status == 409));
    assert_eq!(column(&[made[0].json()], "schedule.0.billDate schedule.0.amount"), ["2027-04-15 5039.00"]);

    let paths = account.list("/plans", "@id").await;
    account.owner.post(&format!("{}/end", paths[0]), Value::Null).await.is(409);
    assert_eq!(account.owner.post(&format!("{}/end", paths[1]), Value::Null).await.is(201)["status"], "ended");
    account.owner.post(&format!("{}/end", paths[1]), Value::Null).await.is(409);
    let events = column(&world.operator.read_all(&format!("{B}/events")).await, "type");
    assert_eq!(events.iter().filter(|kind| kind.starts_with("plan.") || *kind == "bill.paid").count(), 2);
    world.assert_verifies().await;
}

#[tokio::test]
async fn profiles_accounts_and_campaigns_show_their_rates_and_can_be_written_back() {
    let world = World::on("2027-01-05").await;
    assert_eq!(world.open(json!({})).await.shows("effectiveRate").await, "10.47");
    let (profile, campaign) = (format!("{B}/profiles/fee"), format!("{B}/campaigns/twelve"));
    let made = [
        world.operator.put(&profile, json!({"billFee": 29})).await.is(200),
        offer(&world, "twelve", json!({"maxAmount": 5000})).await.is(200),
    ];
    let fields = "example.amount example.monthlyAmount example.effectiveRate";
    assert_eq!(column(&made, fields), ["10000.00 945.66 17.54", "5000.00 491.93 36.90"]);
    for (path, made) in [&profile, &campaign].into_iter().zip(made) {
        assert_eq!(world.operator.put(path, made.clone()).await.is(200), made);
        assert_eq!(column(&[world.operator.read(&format!("{path}?amount=1500")).await], "example.amount"), ["1500.00"]);
    }
    offer(&world, "tried?preview=true", json!({})).await.is(200);
    world.operator.get(&format!("{B}/campaigns/tried")).await.is(404);
    let backwards = json!({"minAmount": 2, "maxAmount": 1, "from": "2027-02-01", "until": "2027-01-31"});
    offer(&world, "twelve", backwards).await.is_invalid(&["maxAmount", "until"]);
    offer(&world, VISA, json!({})).await.is_invalid(&["code"]);
}
