//! The wallet API.

use http::Method;

use crate::support::*;

async fn wallet_on(date: &str) -> (World, Wallet) {
    let world = World::on(date).await;
    let wallet = Wallet::of(&world.customer("user").await).await;
    (world, wallet)
}

#[tokio::test]
async fn the_descriptions_examples() {
    let (world, wallet) = wallet_on("2017-10-01").await;
    let sent = json!({
        "wallet": 1, "cardholder_name": "TEST USER ONE", "number": "4729333012967719", "cvv": "999",
        "expires_at": "2022-10-30", "monthly_billing_day": 9, "limit": "900.00",
    });
    let created = wallet.owner.keyed("k").post("/v1/wallets/1/creditcards/", sent.clone()).await;
    assert_eq!(created.is(201), with(sent.clone(), json!({"id": 1})));
    assert!(created.text().contains(r#""limit":"900.00""#));
    assert_eq!(wallet.owner.keyed("k").post("/v1/wallets/1/creditcards/", sent.clone()).await.body, created.body);

    let stored = with(sent, json!({"id": 1, "number": "472933******7719", "cvv": "***"}));
    assert_eq!(wallet.owner.read("/v1/wallets/1/creditcards/1/").await, stored);
    let revealing = world.token(json!({"sub": "user", "scope": "reveal"})).await;
    assert_eq!(
        revealing.read("/v1/wallets/1/creditcards/1/").await,
        with(stored.clone(), json!({"number": "4729333012967719"}))
    );
    assert_eq!(
        wallet.owner.read("/v1/wallets/1/creditcards/").await,
        json!({"count": 1, "next": null, "previous": null, "results": [stored]})
    );

    let deleted = wallet.owner.delete("/v1/wallets/1/creditcards/1/").await;
    assert_eq!((deleted.status, deleted.text()), (204, String::new()));
    assert_eq!(wallet.owner.get("/v1/wallets/1/creditcards/1/").await.is(404), json!({"detail": "Not found."}));
}

#[tokio::test]
async fn every_documented_validation_message() {
    let (world, wallet) = wallet_on("2027-01-15").await;
    let others = Wallet::of(&world.customer("other").await).await;
    wallet.add(json!({"number": "4729 3330-1296 7719"})).await;

    for (field, value, message) in [
        ("number", json!("472933301296771"), "Must contain 16 digits."),
        ("number", json!("472933301296771A"), "Must contain only numbers."),
        ("number", json!("47293330129677190"), "Ensure this field has no more than 16 characters."),
        ("number", json!("4729333012967719"), "The card is in the wallet already."),
        ("cardholder_name", json!("JOHN DOE 3"), "Must be letters and/or spaces."),
        ("cardholder_name", json!("A".repeat(27)), "Ensure this field has no more than 26 characters."),
        ("cardholder_name", json!("JO DOE"), "Must contain at least 7 characters."),
        ("cvv", json!("12"), "Must contain 3 digits."),
        ("cvv", json!("12a"), "Must contain only numbers."),
        ("cvv", json!("1234"), "Ensure this field has no more than 3 characters."),
        ("expires_at", json!("2027-01-14"), "Card already expired."),
        ("monthly_billing_day", json!(0), "Must be between days 1 and 20."),
        ("monthly_billing_day", json!(21), "Must be between days 1 and 20."),
        ("limit", json!("0"), "Must be greater than 0."),
        ("limit", json!("1.001"), "Must have at most 2 decimals in SEK."),
        ("wallet", others.id.clone(), "Wallet does not belong to current user."),
    ] {
        assert_eq!(
            wallet.owner.post(&wallet.cards, wallet.card(json!({field: value}))).await.is(400),
            json!({field: [message]})
        );
    }
    let fields = ["wallet", "number", "cardholder_name", "cvv", "expires_at", "monthly_billing_day", "limit"];
    let required: Value = fields.into_iter().map(|field| (field, json!(["This field is required."]))).collect();
    assert_eq!(wallet.owner.post(&wallet.cards, json!({})).await.is(400), required);
    assert_eq!(
        wallet.owner.post("/v1/wallets/", Value::Null).await.is(400),
        json!({"user": ["Already has a wallet."]})
    );
    others.add(json!({"number": "4729333012967719"})).await;
}

#[tokio::test]
async fn other_errors_are_a_detail() {
    let (world, wallet) = wallet_on("2027-01-15").await;
    for (answer, status) in [
        (world.anonymous.get(&wallet.cards).await, 401),
        (world.customer("other").await.get(&wallet.cards).await, 403),
        (wallet.owner.get("/v1/wallets/99/creditcards/").await, 404),
        (wallet.owner.get(&format!("{}?page=2", wallet.cards)).await, 404),
        (wallet.owner.put(&wallet.cards, json!({})).await, 405),
        (wallet.owner.raw(Method::POST, &wallet.cards, "{").await, 400),
        (wallet.owner.raw(Method::POST, &wallet.cards, " ".repeat(2 << 20)).await, 413),
    ] {
        assert_eq!(answer.is(status).as_object().unwrap().keys().collect::<Vec<_>>(), ["detail"]);
    }
}

#[tokio::test]
async fn ordinary_names_numbers_and_dates_are_accepted() {
    let (_world, wallet) = wallet_on("2027-01-15").await;
    for name in ["SEÁN O'CONNOR", "MÜLLER-LÜDENSCHEIDT", "J. D’ARCY", "ΜΑΡΙΑ ΠΑΠΠΑ", "प्रिया शर्मा", &"Å".repeat(26)]
    {
        let card = wallet
            .owner
            .post(
                &wallet.cards,
                wallet.card(json!({"cardholder_name": name, "cvv": "007", "expires_at": "2027-01-15"})),
            )
            .await;
        assert_eq!(column(&[card.is(201)], "cardholder_name cvv"), [format!("{name} 007")]);
    }
    let card =
        wallet.card(json!({"cardholder_name": "A\u{30a}".repeat(26), "number": 9_007_199_254_740_993_u64, "limit": 5}));
    assert_eq!(
        column(&[wallet.owner.post(&wallet.cards, card).await.is(201)], "number limit"),
        ["9007199254740993 5.00"]
    );
}

#[tokio::test]
async fn cards_are_filtered_inclusively_and_paged_by_25() {
    let (world, wallet) = wallet_on("2027-01-01").await;
    for day in 1..=28 {
        wallet.add(json!({"expires_at": format!("2028-02-{day:02}"), "limit": day})).await;
    }
    let list = async |query: &str| wallet.owner.read(&format!("{}?{query}", wallet.cards)).await;
    let limits = |page: &Value| column(page["results"].as_array().unwrap(), "limit").join(" ");

    assert_eq!(limits(&list("expires_at_min=2028-02-03&expires_at_max=2028-02-05").await), "3.00 4.00 5.00");
    assert_eq!(limits(&list("limit_min=4&limit_max=5.00&expires_at_min=").await), "4.00 5.00");
    let (first, second) = (list("limit_min=2").await, list("limit_min=2&page=2").await);
    let link = |page: u8| json!(format!("{}{}?limit_min=2&page={page}", world.stack.url, wallet.cards));
    assert_eq!(
        (&first["count"], &first["next"], &second["previous"], &second["next"]),
        (&json!(27), &link(2), &link(1), &Value::Null)
    );
    assert_eq!(limits(&second), "27.00 28.00");
    assert!(wallet.owner.get(&format!("{}?limit_min=x", wallet.cards)).await.is(400)["limit_min"].is_array());
}

#[tokio::test]
async fn a_purchase_spills_over_from_prepaid_money_through_the_cards() {
    let (world, wallet) = wallet_on("2027-01-01").await;
    assert_eq!(wallet.buy("1").await.is(400), json!({"wallet": ["Must first have credit cards."]}));
    let early = wallet.add(json!({"monthly_billing_day": 5, "limit": 100})).await;
    let large = wallet.add(json!({"monthly_billing_day": 20, "limit": 300})).await;
    let small = wallet.add(json!({"monthly_billing_day": 20, "limit": 200})).await;
    wallet.add(json!({"monthly_billing_day": 20, "limit": 50, "expires_at": "2027-01-01"})).await;
    world.topup().await.post("/topup-card", json!([voucher("1", json!({}))])).await.is(200);
    wallet.owner.post("/topup-card/redeem", voucher("1", json!({}))).await.is(200);
    world.go_to("2027-01-02").await;

    assert_eq!(wallet.buy("0").await.is(400), json!({"value": ["Must be greater than 0."]}));
    assert_eq!(wallet.buy("650.01").await.is(400), json!({"value": ["Value exceeds your credit available."]}));
    assert_eq!(wallet.shows("credit_limit credit_available prepaid.SEK").await, "600.00 600.00 50.00");

    let purchase = wallet.buy("560.50").await.is(201);
    let payments = [(Value::Null, "50.00"), (small, "200.00"), (large, "300.00"), (early, "10.50")];
    assert_eq!(
        purchase["payments"],
        Value::from_iter(payments.map(|(card, value)| json!({"credit_card": card, "value": value})))
    );
    assert_eq!(wallet.shows("credit_available prepaid.SEK").await, "89.50 0.00");
    assert_eq!(wallet.owner.read("/v1/purchases/").await["results"], json!([purchase]));
    assert_eq!(wallet.owner.read(&format!("/v1/purchases/{}/", purchase["id"])).await, purchase);
}

#[tokio::test]
async fn paying_a_billing_restores_credit_and_lateness_costs_nothing() {
    let (world, wallet) = wallet_on("2027-01-01").await;
    let card = format!("{}{}/", wallet.cards, wallet.add(json!({})).await);
    for (date, value) in [("2027-01-01", "100"), ("2027-01-09", "20"), ("2027-01-10", "30"), ("2028-06-11", "5")] {
        world.go_to(date).await;
        wallet.buy(value).await.is(201);
    }
    assert_eq!(wallet.billings("expires_at value").await, ["2027-01-10 120.00", "2027-02-10 30.00", "2028-07-10 5.00"]);
    wallet.owner.delete(&card).await.is(403);

    let ids = wallet.billings("id").await;
    let pay = async |index: usize, value: &str| {
        wallet.owner.patch(&format!("/v1/billings/{}/pay/", ids[index]), json!({"value": value})).await
    };
    assert!(pay(1, "30.01").await.is(400)["value"].is_array());
    assert_eq!(pay(1, "30").await.is(200)["value"], "0.00");
    pay(1, "0.01").await.is(400);
    pay(2, "2").await.is(200);
    assert_eq!(wallet.billings("expires_at value").await, ["2027-01-10 120.00", "2028-07-10 3.00"]);
    assert_eq!(wallet.shows("credit_available").await, "877.00");

    pay(0, "120").await.is(200);
    pay(2, "3").await.is(200);
    wallet.owner.delete(&card).await.is(204);
}

#[tokio::test]
async fn a_tracked_card_is_no_credit_from_the_lender() {
    let (world, wallet) = wallet_on("2027-01-01").await;
    let card = wallet.add(json!({})).await;
    let account = world.open(json!({})).await;

    assert!(items(&wallet.owner.read(&format!("{B}/accounts")).await).is_empty());
    world.operator.get(&format!("{B}/accounts/{card}")).await.is(404);
    account.authorize_with("1", json!({"accountNo": card})).await.is(422);
    assert_eq!(account.add_card().await["cardId"], 2, "cards of both kinds share one sequence");
}

#[tokio::test(flavor = "multi_thread")]
async fn purchases_at_once_never_exceed_the_credit() {
    let (_world, wallet) = wallet_on("2027-01-01").await;
    wallet.add(json!({"limit": "55.00"})).await;
    wallet.add(json!({"limit": "50.00"})).await;

    assert_eq!(statuses(&at_once(20, 20, |_| wallet.buy("10.00")).await), [(201, 10), (400, 10)]);
    assert_eq!(wallet.shows("credit_available").await, "5.00");
    assert_eq!(wallet.owner.read("/v1/purchases/").await["count"], 10);
}

#[tokio::test]
async fn amounts_have_the_decimals_of_the_ledgers_currency() {
    let world = World::on("2027-01-01").await;
    for (currency, fits, too_fine, left) in [("JPY", "7", "0.5", "993"), ("KWD", "0.125", "0.0005", "999.875")] {
        let user = world.token(json!({"sub": "user", "scope": "operator", "ledger": currency})).await;
        user.put(&format!("/ledger/ledgers/v1/{currency}"), json!({"currency": currency, "timeZone": "UTC"}))
            .await
            .is(200);
        let wallet = Wallet::of(&user).await;
        wallet.add(json!({"limit": 1000})).await;
        wallet.buy(too_fine).await.is(400);
        assert_eq!(wallet.buy(fits).await.is(201)["value"], fits);
        assert_eq!(wallet.shows("credit_available").await, left);
    }
}
