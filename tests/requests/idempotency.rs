//! `Idempotency-Key`.

use crate::support::wire::Fault;
use crate::support::*;

#[tokio::test(flavor = "multi_thread")]
async fn one_key_sent_32_times_at_once_books_once() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let (seller, request) = (world.seller.keyed("k"), account.authorization("10.00"));

    let answers = at_once(32, 32, |_| seller.post(Q, request.clone())).await;

    assert_eq!(statuses(&answers), [(201, 32)]);
    assert!(
        answers
            .iter()
            .all(|answer| answer.body == answers[0].body && answer.header("location") == answers[0].header("location"))
    );
    assert_eq!(answers.iter().filter(|answer| answer.header("idempotent-replayed") == "true").count(), 31);
    assert_eq!(account.shows("reservedAmount").await, "10.00");
}

#[tokio::test]
async fn a_key_belongs_to_its_caller_and_request_for_a_day() {
    let world = World::on("2027-01-01").await;
    world.operator.put(&format!("{B}/profiles/p"), json!({})).await.is(200);
    let (path, opening) =
        (format!("{B}/accounts"), json!({"accountProfileType": "p", "customerNo": "c", "creditLimit": 1}));
    let operator = world.operator.keyed("k");
    let first = operator.post(&path, opening.clone()).await.is(201);

    world.go_to_instant("2027-01-02T07:59:59Z").await;
    assert_eq!(operator.post(&format!("{path}/"), opening.clone()).await.is(201), first);
    operator.post(&path, with(opening.clone(), json!({"creditLimit": 2}))).await.is(422);
    operator.patch(&text(&first["@id"]), json!({"creditLimit": 0})).await.is(422);
    let colleague = world.token(json!({"sub": "colleague", "scope": "operator"})).await.keyed("k");
    assert_ne!(colleague.post(&path, opening.clone()).await.is(201)["accountNo"], first["accountNo"]);

    world.go_to("2027-01-02").await;
    assert_ne!(operator.post(&path, opening.clone()).await.is(201)["accountNo"], first["accountNo"]);
    world.operator.keyed(&"k".repeat(256)).post(&path, opening).await.is_invalid(&["Idempotency-Key"]);
    assert_eq!(column(&world.operator.read_all(&path).await, "creditLimit"), ["1.00"; 3]);
}

#[tokio::test]
async fn a_refusal_is_given_again_and_an_outage_is_not() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let request = account.authorization("10001.00");
    world.seller.keyed("refused").post(Q, request.clone()).await.is(422);
    account.pay("1.00", "2027-01-01").await;
    assert_eq!(world.seller.keyed("refused").post(Q, request.clone()).await.is(422)["Title"], "Authorization declined");

    // The write commits, and no reply to it ever arrives.
    world.wire.spoil("TransactWriteItems", std::iter::repeat_with(|| Fault::LoseReply));
    world.seller.keyed("lost").post(Q, request.clone()).await.is(503);
    world.wire.mend();
    let again = world.seller.keyed("lost").post(Q, request).await;
    assert_eq!((again.status, again.header("idempotent-replayed")), (201, "true"));
    assert_eq!(account.shows("reservedAmount").await, "10001.00");
}

#[tokio::test]
async fn a_token_with_fewer_roles_is_not_given_the_earlier_answer() {
    let world = World::on("2027-01-01").await;
    let cards = world.open(json!({})).await.at("/cards");
    world.operator.keyed("k").post(&cards, Value::Null).await.is(200);
    world.customer("operator").await.keyed("k").post(&cards, Value::Null).await.is(422);
}
