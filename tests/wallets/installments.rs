//! The installments API.

use http::Method;

use crate::support::*;

const PLANS: &str = "/api/credit-card-installments";

async fn card_on(date: &str) -> (World, Wallet, Value) {
    let world = World::on(date).await;
    let wallet = Wallet::of(&world.customer("user").await).await;
    let card = wallet.add(json!({})).await;
    (world, wallet, card)
}

fn error(code: &str, message: &str) -> Value {
    json!({"error": {"code": code, "message": message}})
}

async fn create(caller: &Caller, plan: Value) -> String {
    format!("{PLANS}/{}", caller.post(PLANS, plan).await.is(201)["id"])
}

async fn schedule(caller: &Caller, plan: &str) -> Vec<String> {
    column(caller.read(&format!("{plan}/schedule")).await.as_array().unwrap(), "number date amount billed")
}

#[tokio::test]
async fn the_descriptions_examples() {
    let (_world, Wallet { owner, .. }, _) = card_on("2026-02-01").await;
    let payload = r#"{"credit_card_id":1,"currency_id":1,"concept":"Laptop","amount":1200.5,"start_date":"2026-03-01","count":12}"#;
    let (object, one) = (payload.replacen('{', r#"{"id":1,"#, 1), format!("{PLANS}/1"));

    let created = owner.raw(Method::POST, PLANS, payload).await;
    assert_eq!((created.status, created.text(), created.header("location")), (201, object.clone(), one.as_str()));
    assert_eq!(owner.get(PLANS).await.text(), format!("[{object}]"));
    assert_eq!(owner.get(&one).await.text(), object);
    assert_eq!(owner.raw(Method::PUT, &one, payload).await.text(), object);

    let duplicate =
        error("duplicate_credit_card_installment", "credit card, currency and concept combination must be unique");
    assert_eq!(owner.raw(Method::POST, PLANS, payload.replace("Laptop", " Laptop ")).await.is(409), duplicate);
    let second = create(&owner, plan(&json!(1), json!({}))).await;
    assert_eq!(owner.raw(Method::PUT, &second, payload).await.is(409), duplicate);

    let deleted = owner.delete(&one).await;
    assert_eq!((deleted.status, deleted.text()), (204, String::new()));
    for method in [Method::GET, Method::PUT, Method::DELETE] {
        assert_eq!(
            owner.raw(method, &one, payload).await.is(404),
            error("not_found", "credit card installment not found")
        );
    }
    owner.raw(Method::PUT, &second, payload).await.is(200);
}

#[tokio::test]
async fn the_first_failure_is_named() {
    let (world, Wallet { owner, .. }, card) = card_on("2027-01-01").await;
    let others = Wallet::of(&world.customer("other").await).await.add(json!({})).await;
    let mut payload = json!({"credit_card_id": "1", "currency_id": -1, "concept": "  ", "amount": 0, "start_date": "2027-02-30", "count": 0});
    for (message, field, mended) in [
        ("credit_card_id must be a positive integer", "credit_card_id", others),
        ("currency_id must be a positive integer", "currency_id", json!(2)),
        ("concept is required", "concept", json!("Sofa")),
        ("amount must be greater than zero", "amount", json!("10.5")),
        ("start_date must be a valid date in YYYY-MM-DD format", "start_date", json!("2027-02-28")),
        ("count must be greater than zero", "count", json!(601)),
        ("count must be at most 600", "count", json!(600)),
        ("credit card and currency must exist", "credit_card_id", card),
        ("credit card and currency must exist", "currency_id", json!(392)),
        ("amount must have at most 0 decimals in JPY", "currency_id", json!(1)),
    ] {
        assert_eq!(owner.post(PLANS, payload.clone()).await.is(400), error("invalid_payload", message));
        payload[field] = mended;
    }
    assert_eq!(schedule(&owner, &create(&owner, payload).await).await.len(), 600);

    for body in ["", "{", "[]"] {
        assert_eq!(
            owner.raw(Method::POST, PLANS, body).await.is(400),
            error("invalid_payload", "request body must be valid JSON")
        );
    }
    for id in ["0", "-1", "x"] {
        assert_eq!(
            owner.get(&format!("{PLANS}/{id}")).await.is(400),
            error("invalid_id", "credit card installment id must be a positive integer")
        );
    }
    let patched = owner.patch(&format!("{PLANS}/1"), json!({})).await;
    assert_eq!(
        (&patched.is(405)["error"]["code"], patched.header("allow")),
        (&json!("method_not_allowed"), "GET, PUT, DELETE")
    );
    assert_eq!(world.anonymous.get(PLANS).await.is(401)["error"]["code"], "unauthorized");
}

#[tokio::test]
async fn parts_reach_a_tracked_cards_billings_and_a_put_plans_the_rest_anew() {
    let (world, wallet, card) = card_on("2027-01-01").await;
    let payload = plan(&card, json!({"amount": "5.47", "count": 3, "start_date": "2027-01-31"}));
    let path = create(&wallet.owner, payload.clone()).await;
    assert_eq!(
        schedule(&wallet.owner, &path).await,
        ["1 2027-01-31 1.83 false", "2 2027-02-28 1.82 false", "3 2027-03-31 1.82 false"]
    );
    assert_eq!(wallet.shows("credit_available").await, "994.53");

    world.go_to("2027-02-10").await;
    assert_eq!(wallet.billings("expires_at value").await, ["2027-02-10 1.83"]);
    for too_little in [json!({"amount": "1.82"}), json!({"count": 1}), json!({"currency_id": 978})] {
        wallet.owner.put(&path, with(payload.clone(), too_little)).await.is(400);
    }
    // On a tracked card the limit refuses nothing.
    wallet.owner.put(&path, with(payload, json!({"amount": "2001.84"}))).await.is(200);
    assert_eq!(
        schedule(&wallet.owner, &path).await,
        ["1 2027-01-31 1.83 true", "2 2027-02-28 1000.01 false", "3 2027-03-31 1000.00 false"]
    );
    assert_eq!(wallet.shows("credit_available").await, "0.00");

    world.go_to("2027-03-10").await;
    wallet.owner.delete(&path).await.is(204);
    world.go_to("2027-06-01").await;
    assert_eq!(wallet.billings("expires_at value").await, ["2027-02-10 1.83", "2027-03-10 1000.01"]);
}

#[tokio::test]
async fn past_parts_join_the_next_bill_and_a_plan_can_move_to_another_card() {
    let (world, wallet, card) = card_on("2027-03-15").await;
    let (other, payload) =
        (wallet.add(json!({"monthly_billing_day": 20})).await, plan(&card, json!({"amount": 600, "count": 6})));
    let path = create(&wallet.owner, payload.clone()).await;
    world.go_to("2027-04-10").await;
    wallet.owner.put(&path, with(payload, json!({"credit_card_id": other}))).await.is(200);
    world.go_to("2027-08-01").await;

    assert_eq!(
        wallet.billings("credit_card expires_at value").await,
        ["1 2027-04-10 400.00", "2 2027-05-20 100.00", "2 2027-06-20 100.00"]
    );
}

#[tokio::test]
async fn a_plan_in_another_currency_touches_no_balance() {
    let (world, wallet, card) = card_on("2027-01-01").await;
    let currencies = column(wallet.owner.read("/api/currencies").await.as_array().unwrap(), "id code");
    assert!(
        currencies[0] == "1 SEK"
            && currencies.contains(&"414 KWD".to_owned())
            && !currencies.contains(&"752 SEK".to_owned())
    );
    let yen =
        create(&wallet.owner, plan(&card, json!({"currency_id": 392, "amount": 1001, "count": 2, "concept": "Trip"})))
            .await;
    let dinars = create(
        &wallet.owner,
        plan(&card, json!({"currency_id": 414, "amount": "1.001", "count": 2, "concept": "Trip"})),
    )
    .await;
    world.go_to("2027-04-01").await;

    assert_eq!(schedule(&wallet.owner, &yen).await, ["1 2027-01-01 501 false", "2 2027-02-01 500 false"]);
    assert_eq!(schedule(&wallet.owner, &dinars).await, ["1 2027-01-01 0.501 false", "2 2027-02-01 0.500 false"]);
    assert_eq!(wallet.shows("credit_available").await, "1000.00");
    wallet.owner.delete(&format!("{}{card}/", wallet.cards)).await.is(204);
    wallet.owner.delete(&yen).await.is(204);
}

#[tokio::test]
async fn on_an_issued_card_a_plan_is_a_loan() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({"reminderDays": []})).await;
    let card = account.add_card().await["cardId"].clone();
    assert_eq!(
        account.owner.read("/api/credit-cards").await,
        json!([{"id": card, "number": "85479*********648", "name": "Test Testsson"}])
    );
    let payload = plan(&card, json!({"amount": "7300.00", "count": 2}));
    account.owner.post(PLANS, payload.clone()).await.is(403);
    world.operator.post(PLANS, with(payload.clone(), json!({"currency_id": 978}))).await.is(400);
    world.operator.post(PLANS, with(payload.clone(), json!({"amount": "10000.01"}))).await.is(422);

    let path = create(&world.operator, payload.clone()).await;
    assert_eq!(account.owner.read(PLANS).await, world.operator.read(PLANS).await);
    account.owner.put(&path, payload).await.is(403);
    account.owner.delete(&path).await.is(403);
    assert_eq!(account.shows("totalBalance availableAmount").await, "-7300.00 2700.00");

    // The first part is ten days overdue at 15 %; the second bears nothing yet.
    world.go_to("2027-02-15").await;
    assert_eq!(
        account.bills().await,
        ["bill 2027-01-15 0.00 3650.00 -7300.00", "bill 2027-02-15 15.00 7315.00 -7315.00"]
    );
    world.operator.delete(&path).await.is(204);
}

#[tokio::test(flavor = "multi_thread")]
async fn a_name_goes_to_one_of_many_posts_and_puts_at_once() {
    let (_world, wallet, card) = card_on("2027-01-01").await;
    let mut existing = Vec::new();
    for _ in 0..8 {
        existing.push(create(&wallet.owner, plan(&card, json!({"amount": 1}))).await);
    }
    let wanted = plan(&card, json!({"amount": 1, "concept": "Bike"}));

    let answers = at_once(16, 16, async |index| match index % 2 {
        0 => wallet.owner.put(&existing[index / 2], wanted.clone()).await,
        _ => wallet.owner.post(PLANS, wanted.clone()).await,
    })
    .await;

    assert_eq!(answers.iter().filter(|answer| answer.status == 409).count(), 15);
    let concepts = column(wallet.owner.read(PLANS).await.as_array().unwrap(), "concept");
    assert_eq!(concepts.iter().filter(|concept| *concept == "Bike").count(), 1);
    assert_eq!(wallet.shows("credit_available").await, format!("{}.00", 1000 - concepts.len()));
}

#[tokio::test]
async fn beyond_a_thousand_a_link_header_pages_the_list() {
    let (world, wallet, card) = card_on("2027-01-01").await;
    create(&wallet.owner, plan(&card, json!({}))).await;
    let ledger = cardledger_domain::values::ledger::LedgerId::parse("501").unwrap();
    let key = |id: u64| cardledger_platform::keys::plan("user", id);
    for hundred in 0..10 {
        let mut tx = cardledger_platform::Tx::new(&world.stack.app, &ledger);
        let mut copy = tx.get(&key(1)).await.unwrap().unwrap();
        for id in 0..100 {
            copy.id = 2 + hundred * 100 + id;
            tx.put(&key(copy.id), &copy).unwrap();
        }
        tx.commit().await.unwrap();
    }

    let first = wallet.owner.get(PLANS).await;
    assert_eq!(
        (first.is(200).as_array().unwrap().len(), first.header("link")),
        (1000, format!("<{PLANS}?from=1001>; rel=\"next\"").as_str())
    );
    let last = wallet.owner.get(&format!("{PLANS}?from=1001")).await;
    assert_eq!(
        (column(last.is(200).as_array().unwrap(), "id"), last.header("link")),
        (vec!["1001".to_owned()], "(none)")
    );
}

#[tokio::test]
async fn what_is_paid_ahead_covers_the_earliest_bills_and_on_each_the_oldest_loan() {
    let world = World::on("2027-01-05").await;
    let account = world.open(json!({})).await;
    let card = account.add_card().await["cardId"].clone();
    for _ in 0..3 {
        create(&world.operator, plan(&card, json!({"amount": 200, "count": 2, "start_date": "2027-01-05"}))).await;
    }
    account.pay("400.01", "2027-01-05").await;
    let fields = "status remainingAmount remainingParts";
    let mut listed = world.operator.read_all(&account.at("/plans")).await;
    listed.sort_by_key(|plan| text(&plan["@id"]));
    assert_eq!(column(&listed, fields), ["finished 0.00 0", "active 99.99 1", "active 100.00 1"]);
    assert_eq!(account.owner.read(&text(&listed[1]["@id"])).await, listed[1]);
}

#[tokio::test]
async fn parts_that_share_a_bill_are_listed_as_it_will_ask_for_them() {
    let world = World::on("2027-01-15").await;
    let account = world.open(json!({})).await;
    let card = account.add_card().await["cardId"].clone();
    create(&world.operator, plan(&card, json!({"amount": 600, "count": 3, "start_date": "2027-01-15"}))).await;
    let fields = "remainingAmount remainingParts nextBillDate nextAmount";
    assert_eq!(account.list("/plans", fields).await, ["600.00 3 2027-02-15 400.00"]);
    account.pay("50", "2027-01-15").await;
    assert_eq!(account.list("/plans", fields).await, ["550.00 3 2027-02-15 350.00"]);
    world.go_to("2027-02-15").await;
    assert_eq!(account.list("/bills", "billAmount").await, ["350.00"]);
}

#[tokio::test]
async fn a_loan_that_is_written_off_does_not_move_to_another_account() {
    let world = World::on("2027-01-05").await;
    let open = || world.open_with(json!({}), json!({"customerNo": "both"}));
    let (old, new) = (open().await, open().await);
    let path = create(&world.operator, plan(&old.add_card().await["cardId"], json!({}))).await;
    old.act("/write-offs", json!({"amount": 1100, "reason": "A"})).await.is(201);
    let refused = world.operator.put(&path, plan(&new.add_card().await["cardId"], json!({}))).await.is(409);
    assert!(text(&refused["error"]["message"]).ends_with("this loan cannot move to another"), "{refused}");
    world.operator.put(&path, plan(&old.add_card().await["cardId"], json!({}))).await.is(200);
    assert_eq!([old.shows("totalBalance").await, new.shows("totalBalance").await], ["-100.00", "0.00"]);
}
