//! The card verification API.

use http::Method;

use crate::support::wire::Fault;
use crate::support::*;

const VALIDATION: &str = "//creditcardvalidation";

fn problem(status: u16, title: &str, detail: &str, more: Value) -> Value {
    with(
        json!({"type": "http://www.w3.org/Protocols/rfc2616/rfc2616-sec10.html", "title": title, "status": status, "detail": detail}),
        more,
    )
}

fn failed_validation(messages: Value) -> Value {
    problem(422, "Unprocessable Entity", "Failed Validation", json!({"validation_messages": messages}))
}

fn about(id: &Value) -> Value {
    json!({"additional details": {"idcreditcard": id, "modified": null}})
}

fn guess(id: &Value, amount: &Value) -> Value {
    json!({"idcreditcard": id, "amount": amount})
}

async fn refunds(world: &World) -> Vec<String> {
    column(&world.statement().await, "refunded")
}

async fn user_on(date: &str) -> (World, Caller) {
    let world = World::on(date).await;
    let user = world.customer("user").await;
    (world, user)
}

#[tokio::test]
async fn the_descriptions_card_is_registered_and_validated() {
    let (world, user) = user_on("2015-09-01").await;
    let card = user.post("//creditcard", registration(json!({"year": 17}))).await.is(201);
    let id = &card["idcreditcard"];
    let expected = json!({
        "idcreditcard": id, "cardusername": "sample user name", "pan": "0004", "validated": false, "expires": "12/17",
        "favorite": false, "active": false, "modified": "2015-09-01 08:00:00", "verification": "charged",
        "_links": {"self": {"href": format!("{}/creditcard/{}", world.stack.url, text(id))}},
    });
    assert_eq!(card, expected);

    let charge = world.statement().await.remove(0);
    assert_eq!(column(std::slice::from_ref(&charge), "last4 currency refunded"), ["0004 SEK false"]);
    assert!(("0.01"..="1.50").contains(&text(&charge["amount"]).as_str()));
    let wrong = problem(401, "Unauthorized", "Wrong amount", json!({"additional details": {"attempts remaining": 2}}));
    assert_eq!(user.post(VALIDATION, guess(id, &json!(9999))).await.is(401), wrong);
    let validated = user
        .raw(Method::POST, VALIDATION, format!(r#"{{"idcreditcard": {id}, "amount": {}}}"#, text(&charge["amount"])))
        .await;
    assert_eq!(
        validated.is(200),
        with(expected, json!({"validated": true, "active": true, "verification": "validated"}))
    );
    assert_eq!(refunds(&world).await, ["true"]);

    assert_eq!(
        user.post(VALIDATION, guess(id, &charge["amount"])).await.is(410),
        problem(410, "Gone", "Card already validated", about(id))
    );
    let stranger = world.customer("stranger").await;
    assert_eq!(
        stranger.post(VALIDATION, guess(id, &charge["amount"])).await.is(404),
        problem(404, "Not Found", "Card not found", about(id))
    );
}

#[tokio::test]
async fn the_descriptions_input_errors() {
    let (world, user) = user_on("2015-09-01").await;
    let empty = ["cardusername", "year", "month", "pan", "cvv"]
        .map(|field| (field, json!({"isEmpty": "Value is required and can't be empty"})));
    assert_eq!(user.post("/creditcard", json!({})).await.is(422), failed_validation(Value::from_iter(empty)));

    let bad = registration(json!({"pan": "JJJJ812049400004", "year": "a", "month": 13, "cvv": "1"}));
    let messages = json!({
        "year": {"notInt": "Year field must be an integer", "notBetween": "Year field must be an integer between 0 and 99"},
        "month": {"notBetween": "Month field must be an integer between 1 and 12"},
        "pan": {"creditcardContent": "Not a valid credit card"},
        "cvv": {"stringLengthTooShort": "The input is less than 3 characters long"},
    });
    assert_eq!(user.post("/creditcard", bad).await.is(422), failed_validation(messages));
    let short = json!({"idcreditcard": {"stringLengthTooShort": "The input is less than 36 characters long"}});
    assert_eq!(
        user.post(VALIDATION, guess(&json!("BAD UUID"), &json!("0.09"))).await.is(422),
        failed_validation(short)
    );

    user.post("/creditcard", registration(json!({"year": 15, "month": 8}))).await.is(422);
    for (answer, status) in [
        (world.anonymous.get("/creditcard").await, 401),
        (user.get(VALIDATION).await, 405),
        (user.raw(Method::POST, VALIDATION, "{").await, 400),
    ] {
        assert_eq!(answer.is(status)["status"], status);
    }
    assert!(world.statement().await.is_empty());
}

#[tokio::test]
async fn the_descriptions_bank_errors() {
    let (_world, user) = user_on("2015-09-01").await;
    let register = async |cvv: &str| user.post("/creditcard", registration(json!({"cvv": cvv}))).await;

    let detail = "Error en comunicación con TPV (SIS0042)";
    let more =
        json!({"text": "Error en el cálculo del algoritmo HASH", "code": "SIS0042", "translations": {"es_ES": detail}});
    assert_eq!(
        register("042").await.is(500),
        problem(500, "Internal Server Error", detail, json!({"additional details": more}))
    );
    let detail = "Estado desconocido (\"HTTP 520 Unknown Error\")";
    let unknown = problem(
        500,
        "Internal Server Error",
        detail,
        json!({"additional details": {"text": detail, "code": "520", "translations": []}}),
    );
    assert_eq!(register("520").await.is(500), unknown);
    assert_eq!(register("408").await.is(500), unknown);
    assert_eq!(register("999").await.is(402)["additional details"]["code"], "0190");
    assert_eq!(register("195").await.is(402)["additional details"]["code"], "0195");
    assert_eq!(
        column(user.read("/creditcard").await["_embedded"]["creditcard"].as_array().unwrap(), "verification"),
        ["failed"; 5]
    );
}

#[tokio::test]
async fn ordinary_cards_are_accepted() {
    let (world, user) = user_on("2027-01-31").await;
    for changes in [
        json!({"year": "27", "month": "01"}),
        json!({"cvv": "007", "cardusername": "SEÁN O'CONNOR"}),
        json!({"cvv": 7, "pan": "4548 8120-4940 0004"}),
        json!({"pan": "378282246310005", "cvv": "1234"}),
        // Above 2^53, where a float would change the last digits.
        json!({"pan": 9_792_030_394_440_705_u64}),
        json!({"pan": 4_111_111_111_111_111_110_u64}),
    ] {
        user.post("/creditcard", registration(changes)).await.is(201);
    }
    assert_eq!(column(&world.statement().await, "last4"), ["0004", "0004", "0004", "0005", "0705", "1110"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn twenty_wrong_amounts_at_once_spend_three_attempts() {
    let (world, user) = user_on("2027-01-01").await;
    let (id, amount) = world.register(&user).await;

    let answers = at_once(20, 20, |wrong| user.post(VALIDATION, guess(&id, &json!(wrong + 2)))).await;

    assert_eq!(statuses(&answers), [(401, 3), (403, 17)]);
    let mut remaining: Vec<_> = answers
        .iter()
        .filter_map(|answer| answer.json()["additional details"]["attempts remaining"].as_i64())
        .collect();
    remaining.sort_unstable();
    assert_eq!(remaining, [0, 1, 2]);
    assert_eq!(
        user.post(VALIDATION, guess(&id, &amount)).await.is(403),
        problem(403, "Forbidden", "Attempts limit reached (3 attempts)", about(&id))
    );
    assert_eq!(refunds(&world).await, ["true"]);

    // The count belongs to the number, and lapses after 30 days.
    world.go_to("2027-01-30").await;
    let (again, amount) = world.register(&user).await;
    user.post(VALIDATION, guess(&again, &amount)).await.is(403);
    world.validated_card(&world.customer("another").await).await;
    world.go_to("2027-01-31").await;
    world.validated_card(&user).await;
    assert_eq!(refunds(&world).await, ["true"; 4]);
}

#[tokio::test]
async fn a_charge_is_refunded_on_deletion_or_after_seven_days() {
    let (world, user) = user_on("2027-01-01").await;
    world.go_to_instant("2027-01-01T08:00:00.000456Z").await;
    let ((deleted, _), (forgotten, amount)) = (world.register(&user).await, world.register(&user).await);
    user.delete(&format!("/creditcard/{}", text(&deleted))).await.is(204);

    world.go_to_instant("2027-01-08T07:59:59Z").await;
    assert_eq!(refunds(&world).await, ["true", "false"]);
    world.go_to("2027-01-08").await;
    assert_eq!(refunds(&world).await, ["true", "true"]);
    user.post(VALIDATION, guess(&forgotten, &amount)).await.is(409);
}

#[tokio::test]
async fn before_the_charge_a_guess_spends_no_attempt() {
    let (world, user) = user_on("2027-01-01").await;
    world.wire.sabotage(|call| (call.operation == "SendMessageBatch").then(Fault::messages_lost));
    let card = user.header("prefer", "respond-async").post("/creditcard", registration(json!({}))).await.is(201);
    assert_eq!(card["verification"], "pending");
    for _ in 0..4 {
        user.post(VALIDATION, guess(&card["idcreditcard"], &json!(2))).await.is(409);
    }

    world.wire.mend();
    user.post(VALIDATION, guess(&card["idcreditcard"], &world.statement().await[0]["amount"])).await.is(200);
}

#[tokio::test(flavor = "multi_thread")]
async fn one_key_registers_and_charges_once_and_keeps_its_answer() {
    let (world, user) = user_on("2027-01-01").await;
    let keyed = user.keyed("k");
    let answers = at_once(6, 6, |_| keyed.post("/creditcard", registration(json!({})))).await;
    assert_eq!(answers.iter().filter(|answer| answer.header("idempotent-replayed") == "true").count(), 5);
    let card = answers[0].is(201);
    user.delete(&format!("/creditcard/{}", text(&card["idcreditcard"]))).await.is(204);

    assert!(answers.iter().all(|answer| answer.json() == card) && card["verification"] == "charged");
    assert_eq!(keyed.post("/creditcard", registration(json!({}))).await.is(201), card);
    assert_eq!(refunds(&world).await, ["true"]);
}

#[tokio::test]
async fn ten_cards_a_day_in_pages_of_25() {
    let (world, user) = user_on("2027-01-01").await;
    let user = user.header("prefer", "respond-async");
    for day in ["2027-01-01", "2027-01-02", "2027-01-03"] {
        world.go_to(day).await;
        assert_eq!(
            statuses(&at_once(11, 2, |_| user.post("/creditcard", registration(json!({})))).await),
            [(201, 10), (429, 1)]
        );
    }

    let page = user.read("/creditcard?page=2").await;
    assert_eq!(
        column(std::slice::from_ref(&page), "page page_count page_size total_items _links.next"),
        ["2 2 25 30 -"]
    );
    assert_eq!(page["_links"]["prev"]["href"], format!("{}/creditcard?page=1", world.stack.url));
    assert_eq!(page["_embedded"]["creditcard"].as_array().unwrap().len(), 5);
}

#[tokio::test]
async fn one_active_card_is_the_favorite() {
    let (world, user) = user_on("2027-01-01").await;
    let ids = [world.validated_card(&user).await, world.validated_card(&user).await, world.register(&user).await.0];
    let patch =
        async |index: usize, changes: Value| user.patch(&format!("/creditcard/{}", text(&ids[index])), changes).await;
    let shown = async || {
        column(user.read("/creditcard").await["_embedded"]["creditcard"].as_array().unwrap(), "active favorite")
    };

    for changes in [json!({"active": true}), json!({"favorite": true}), json!({"validated": true})] {
        patch(2, changes).await.is(422);
    }
    patch(0, json!({"favorite": true})).await.is(200);
    assert_eq!(patch(1, json!({"favorite": true, "cardusername": "Work"})).await.is(200)["cardusername"], "Work");
    patch(0, json!({"favorite": false})).await.is(200);
    assert_eq!(shown().await, ["true false", "true true", "false false"]);
    patch(1, json!({"active": false})).await.is(200);
    assert_eq!(shown().await, ["true false", "false false", "false false"]);
}
