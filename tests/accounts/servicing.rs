//! What staff do to put an account right: on the wire, in the activity and in the events.

use http::Method;

use crate::support::*;

pub async fn activity(account: &Account) -> Vec<String> {
    let newest_first = column(&account.operator.read_all(&account.at("/activity")).await, "by description");
    newest_first.into_iter().rev().skip(1).collect()
}

pub async fn events(world: &World, fields: &str) -> Vec<String> {
    column(&world.operator.read_all(&format!("{B}/events")).await, fields).into_iter().rev().collect()
}

#[tokio::test]
async fn a_block_declines_purchases_until_it_is_lifted_and_its_reason_is_for_staff() {
    let world = World::on("2027-01-01").await;
    let (account, fraud) = (world.open(json!({})).await, json!({"type": "fraud", "reason": "Card stolen"}));
    let block = async |body: &Value| world.operator.post(&account.at("/blocks"), body.clone()).await;
    block(&json!({"type": "lost"})).await.is_invalid(&["type", "reason"]);
    let first = block(&fraud).await.is(201);
    block(&fraud).await.is(409);

    let shown = account.owner.read(&account.path).await;
    assert_eq!((&shown["blocks"], &first), (&json!([first]), &account.owner.read(&text(&first["@id"])).await));
    assert_eq!(column(&[shown], "blocked inCollection blocks.0.type blocks.0.since"), ["true false fraud 2027-01-01"]);
    account.authorize("1").await.is_problem(422, "Authorization declined");

    world.operator.send(Method::DELETE, &text(&first["@id"]), json!({"reason": "Found"})).await.is(204);
    account.authorize("1").await.is(201);
    block(&fraud).await.is(201);
    world.operator.delete(&text(&first["@id"])).await.is(404);
    let blocked = "operator Blocked the account (fraud): Card stolen";
    assert_eq!(activity(&account).await, [blocked, "operator Lifted the block (fraud): Found", blocked]);
    assert_eq!(
        events(&world, "type data.type").await,
        ["account.blocked fraud", "account.unblocked fraud", "account.blocked fraud"]
    );
}

#[tokio::test]
async fn a_death_keeps_an_announced_debit_out_of_the_banks_file() {
    let world = World::on("2027-01-04").await;
    let account = crate::bank::autogiro::consenting(&world).await;
    world.go_to("2027-01-05").await;
    world.import(files::advice("20270105", "100000101", "4232")).await;
    world.go_to("2027-01-20").await;
    assert_eq!(account.list("/active-payment-orders", "amount").await, ["200.00"]);
    world.operator.post(&account.at("/blocks"), json!({"type": "deceased", "reason": "Notice"})).await.is(201);
    world.go_to("2027-03-20").await;

    assert_eq!(
        (world.debits(&account).await, account.list("/bills", "billType").await),
        (vec![], vec!["bill".to_owned(); 3])
    );
}

#[tokio::test]
async fn an_adjustment_is_a_transaction_against_the_lenders_own_account() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let adjust = async |body: Value| world.operator.post(&account.at("/adjustments"), body).await;
    adjust(json!({"type": "charge", "amount": 0, "reason": "A", "date": "2027-01-01"}))
        .await
        .is_invalid(&["amount", "date"]);
    adjust(json!({"type": "charge", "amount": 500, "reason": "Missed purchase"})).await.is(201);
    let credit = adjust(json!({"type": "credit", "amount": "120.50", "reason": "Goodwill"})).await.is(201);

    assert_eq!(column(&[credit], "id bookedBy"), ["20270101-2 operator"]);
    assert_eq!(
        account.list("/transactions", "type kind amount description").await,
        ["purchase adjustment 500.00 Charged: Missed purchase", "credit adjustment 120.50 Credited: Goodwill"]
    );
    assert_eq!([account.shows("totalBalance").await, world.balance_of("adjustments").await], ["-379.50"; 2]);
    assert_eq!(events(&world, "type data.amount").await, ["account.adjusted 500.00", "account.adjusted -120.50"]);
}

#[tokio::test]
async fn staff_change_the_limit_and_reopen() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let set = async |limit: u32| {
        world.operator.put(&account.at("/credit-limit"), json!({"creditLimit": limit, "reason": "Review"})).await
    };
    let reopen = async || world.operator.post(&account.at("/reopen"), json!({"reason": "Changed their mind"})).await;
    reopen().await.is(409);
    account.owner.post(&account.at("/request-close-account"), Value::Null).await.is(200);
    set(20_000).await.is(409);

    assert_eq!(reopen().await.is(201)["status"], "open");
    for _ in 0..2 {
        assert_eq!(set(20_000).await.is(200)["availableAmount"], "20000.00");
    }
    assert_eq!(
        activity(&account).await[1..],
        [
            "operator Reopened the account: Changed their mind",
            "operator Changed the limit from 10000.00 to 20000.00: Review"
        ]
    );
    assert_eq!(
        events(&world, "type data.creditLimit").await,
        ["account.closed -", "account.reopened -", "account.limit_changed 20000.00"]
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_released_reservation_stays_cancelled_for_its_seller_who_can_still_refund() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let authorization = account.reserve("100").await;
    account.capture(&authorization, "40").await.is(201);
    let reservation = account.list("/reservations", "@id").await.remove(0);
    assert_eq!(account.owner.read(&reservation).await["amount"], "60.00");

    world.operator.delete(&reservation).await.is(204);
    world.operator.delete(&reservation).await.is(404);
    assert_eq!(
        (account.shows("reservedAmount").await.as_str(), account.list("/reservations", "amount").await),
        ("0.00", vec![])
    );
    account.capture(&authorization, "1").await.is_problem(409, "Authorization is cancelled");
    world.assert_verifies().await;
    assert_eq!(activity(&account).await, ["operator Released 60.00 that was reserved at Testbutiken"]);
    assert_eq!(events(&world, "type data.amount").await, ["reservation.released 60.00"]);

    world.go_to("2027-01-12").await;
    assert_eq!(world.seller.read(&authorization).await["status"], "cancelled");
    account.credit(&authorization, "40").await.is(201);
    assert_eq!(world.seller.read(&authorization).await["status"], "cancelled");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_release_among_captures_frees_exactly_what_they_have_not_taken() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let (authorization, _) = (account.reserve("100").await, account.reserve("7").await);
    let reservation = account.list("/reservations", "@id").await.remove(0);
    let answers = at_once(9, 9, async |index| match index {
        4 => world.operator.delete(&reservation).await,
        _ => account.capture(&authorization, "10").await,
    })
    .await;

    let captured = 10 * answers.iter().filter(|answer| answer.status == 201).count();
    assert_eq!(account.shows("reservedAmount availableAmount").await, format!("7.00 {}.00", 9993 - captured));
    world.assert_verifies().await;
}
