//! Registering a card and paying on the bank's own page.

use crate::operating::webhooks::Receiver;
use crate::support::browser::{CHALLENGED, FRICTIONLESS, get, to_the_bank};
use crate::support::*;

pub async fn in_debt(world: &World) -> Account {
    let account = world.open(json!({})).await;
    account.buy("500").await;
    account
}

pub async fn pay(account: &Account, more: Value) -> cardledger::client::Answer {
    account.owner.post(&account.at("/card-payments"), with(json!({"amount": 500, "returnUrl": "/done"}), more)).await
}

pub async fn outcome(account: &Account, payment: &Value) -> String {
    let shown = column(&[account.owner.read(&text(&payment["@id"])).await], "status failure bankCode").concat();
    format!("{shown} {}", account.shows("totalBalance").await)
}

pub async fn session(holder: &Caller) -> Value {
    holder.post("/creditcard/sessions", json!({"returnUrl": "/done"})).await.is(201)
}

pub async fn card(holder: &Caller, session: &Value) -> String {
    let card = holder.read(&format!("/creditcard/{}", text(&session["idcreditcard"]))).await;
    column(&[card], "verification failure active pan expires").concat().trim().to_owned()
}

#[tokio::test]
async fn a_card_that_needs_a_challenge_is_validated_refunded_and_then_pays() {
    let world = World::on("2027-01-01").await;
    let account = in_debt(&world).await;
    let unauthenticated = account.owner.post("/creditcard", registration(json!({"pan": CHALLENGED}))).await.is(402);
    assert_eq!(unauthenticated["additional details"]["code"], "0195");

    world.wire.take();
    let session = session(&account.owner).await;
    let challenge = to_the_bank(&session["url"]).await.give_card(CHALLENGED, "123").await;
    assert_eq!(card(&account.owner, &session).await, "pending - false");
    let done = challenge.submit(&[("code", "123456")]).await;
    assert_eq!(card(&account.owner, &session).await, "validated - true 0003 12/49");
    assert_eq!(done.go_back().await, format!("{}/done", world.stack.url));
    assert_eq!(column(&world.statement().await, "last4 refunded"), ["0003 true"]);
    assert!(world.wire.take().iter().all(|call| !call.request.to_string().contains("CardSecretsTable")));

    let stored = json!({"idcreditcard": session["idcreditcard"], "amount": 200});
    let payment = pay(&account, stored.clone()).await.is(202);
    to_the_bank(&payment["url"]).await.submit(&[]).await.submit(&[("code", "123456")]).await;
    assert_eq!(outcome(&account, &payment).await, "booked - - -300.00");
    let payment = account.owner.post(&account.at("/card-payments"), stored).await.is(202);
    world.settle().await;
    assert_eq!((outcome(&account, &payment).await.as_str(), &payment["url"]), ("booked - - -100.00", &Value::Null));
    world.assert_verifies().await;
}

#[tokio::test]
async fn a_failed_challenge_a_decline_and_a_cancellation_each_say_what_they_were() {
    let world = World::on("2027-01-01").await;
    let account = in_debt(&world).await;
    for (number, then, expected) in [
        (CHALLENGED, Some(("code", "000000")), "failed declined 0184"),
        (CHALLENGED, Some(("cancel", "yes")), "failed cancelled -"),
        ("4907277775205123", None, "failed declined 0190"),
    ] {
        let payment = pay(&account, json!({})).await.is(202);
        let page = to_the_bank(&payment["url"]).await.give_card(number, "123").await;
        if let Some(typed) = then {
            page.submit(&[typed]).await;
        }
        assert_eq!(outcome(&account, &payment).await, format!("{expected} -500.00"));
    }
    world.go_to("2027-01-05").await;
    let terminal = world.operator.read("/ledger/ledgers/v1/501/terminal").await;
    assert_eq!((world.statement().await, &terminal["lastFault"]), (vec![], &Value::Null));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_link_works_once_and_not_for_long() {
    let world = World::on("2027-01-01").await;
    let holder = world.customer("holder").await;
    let (used, unused) = (session(&holder).await, session(&holder).await);
    let url = text(&used["url"]);
    assert_eq!(get(&format!("{url}0")).await.answer.status, 410);
    assert_eq!(statuses(&at_once(6, 6, async |_| get(&url).await.answer).await), [(200, 1), (410, 5)]);

    world.go_to_instant("2027-01-01T08:15:00Z").await;
    assert_eq!(get(&text(&unused["url"])).await.answer.status, 410);
    assert_eq!(
        [card(&holder, &used).await, card(&holder, &unused).await],
        ["pending - false", "failed abandoned false"]
    );
}

#[tokio::test]
async fn the_browsers_return_decides_nothing_and_an_abandoned_page_lapses() {
    for query in [None, Some(("POS_QUERY_URL", ""))] {
        let world = World::configured("2027-01-01", query.as_slice()).await;
        let account = in_debt(&world).await;
        let (payment, session) = (pay(&account, json!({})).await.is(202), session(&account.owner).await);
        for link in [&payment["url"], &session["url"]] {
            to_the_bank(link).await;
            assert_eq!(get(&format!("{}/back?Ds_Response=0000", text(link))).await.answer.status, 303);
        }
        world.go_to_instant("2027-01-01T08:29:00Z").await;
        assert_eq!(outcome(&account, &payment).await, "pending - - -500.00");
        pay(&account, json!({})).await.is(422);

        world.go_to_instant("2027-01-01T08:30:00Z").await;
        assert_eq!(outcome(&account, &payment).await, "failed abandoned - -500.00");
        assert_eq!(card(&account.owner, &session).await, "failed abandoned false");
        pay(&account, json!({})).await.is(202);
        world.go_to("2027-01-03").await;
        assert!(cardledger::operator::failed(&world.stack.app).await.unwrap().is_empty());
    }
}

#[tokio::test]
async fn a_payment_books_from_the_day_it_was_made_not_the_day_its_form_was() {
    let world = World::on("2027-01-01").await;
    let account = in_debt(&world).await;
    let payment = pay(&account, json!({"amount": 100})).await.is(202);
    let kept = get(&text(&payment["url"])).await;
    world.go_to_instant("2027-01-20T22:59:00Z").await;
    world.bank_will(&["lose-reply"]).await;
    kept.submit(&[]).await.give_card(FRICTIONLESS, "123").await;

    world.go_to("2027-01-23").await;
    world.anonymous.post("/sandbox/bank/notifications", Value::Null).await.is(204);
    assert_eq!(account.list("/transactions", "kind date").await[1], "payment 2027-01-20");
}

#[tokio::test]
async fn a_payment_on_the_page_is_told_to_the_webhooks() {
    let (world, receiver) = (World::on("2027-01-01").await, Receiver::answering(200).await);
    let account = in_debt(&world).await;
    receiver.register(&world, json!(["payment.booked"])).await;
    to_the_bank(&pay(&account, json!({})).await.is(202)["url"]).await.give_card(FRICTIONLESS, "123").await;
    world.settle().await;
    assert_eq!(receiver.events().len(), 1);
}

#[tokio::test]
async fn a_page_that_was_given_up_and_is_paid_after_all_is_booked_only_if_that_is_still_owed() {
    let world = World::on("2027-01-01").await;
    let account = in_debt(&world).await;
    let mut pages = Vec::new();
    for _ in 0..2 {
        let payment = pay(&account, json!({})).await.is(202);
        pages.push((to_the_bank(&payment["url"]).await, payment.clone()));
        account.owner.delete(&text(&payment["@id"])).await.is(204);
        account.owner.delete(&text(&payment["@id"])).await.is(409);
    }
    for ((page, payment), expected) in pages.iter().zip(["booked - - 0.00", "refunded - - 0.00"]) {
        page.give_card(FRICTIONLESS, "123").await;
        world.settle().await;
        assert_eq!(outcome(&account, payment).await, expected);
    }
    assert_eq!(column(&world.statement().await, "refunded"), ["false", "true"]);
}

#[tokio::test]
async fn a_customer_is_sent_back_only_to_the_stack_or_an_allowed_origin() {
    let world = World::configured("2027-01-01", &[("ALLOWED_ORIGINS", "https://shop.example, *")]).await;
    let account = in_debt(&world).await;
    let own = &world.stack.url;
    for url in ["https://shop.example", "HTTPS://SHOP.example/a?b=c#d", &format!("{own}/my")] {
        pay(&account, json!({"returnUrl": url, "amount": 1})).await.is(202);
    }
    let lookalikes = [
        "https://shop.example.evil.example",
        "https://shop.example@evil.example",
        "http://shop.example",
        "//evil.example",
    ];
    for url in lookalikes.into_iter().chain([
        "/\\evil.example",
        "javascript:alert(1)",
        "/a b",
        &format!("{own}0/"),
        &format!("/?{VISA}"),
    ]) {
        pay(&account, json!({"returnUrl": url})).await.is_invalid(&["returnUrl"]);
        account.owner.post("/creditcard/sessions", json!({"returnUrl": url})).await.is(422);
    }
    pay(&account, json!({"returnUrl": null})).await.is_invalid(&["idcreditcard"]);
}

#[tokio::test]
async fn a_ledger_can_refuse_card_numbers_and_an_older_program_does_not_undo_that() {
    let world = World::on("2027-01-01").await;
    let (holder, path) = (world.customer("holder").await, "/ledger/ledgers/v1/501");
    let mut settings = world.operator.read(path).await;
    world
        .operator
        .put(path, with(settings.clone(), json!({"acceptsCardNumbers": false, "noticeDays": 60})))
        .await
        .is(200);
    settings.as_object_mut().unwrap().retain(|name, _| !["acceptsCardNumbers", "noticeDays"].contains(&name.as_str()));
    assert_eq!(world.operator.put(path, settings).await.is(200)["noticeDays"], 60);

    let wallet = Wallet::of(&holder).await;
    holder.post("/creditcard", registration(json!({}))).await.is(403);
    holder.post(&wallet.cards, wallet.card(json!({}))).await.is(403);
    let session = session(&holder).await;
    to_the_bank(&session["url"]).await.give_card(FRICTIONLESS, "123").await;
    assert_eq!(card(&holder, &session).await, "validated - true 7229 12/49");
}
