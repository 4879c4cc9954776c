//! What holds for every request.

use http::Method;

use crate::support::wire::Fault;
use crate::support::*;

#[tokio::test]
async fn other_spellings_of_a_request_change_nothing() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let token = world.anonymous.0.mint(&json!({"sub": account.customer})).await.unwrap();
    let expected = account.owner.read(&account.path).await;

    assert_eq!(account.owner.read(&account.at("/")).await, expected);
    assert_eq!(account.owner.read(&format!("/{}", account.path)).await, expected);
    assert_eq!(world.anonymous.header("authorization", &format!("JWT {token}")).read(&account.path).await, expected);
    let marked = account.owner.raw(Method::PATCH, &account.path, "\u{feff}{\"creditLimit\": 1.00005e3}").await;
    assert_eq!(marked.is(200)["creditLimit"], "1000.05");
}

#[tokio::test]
async fn an_amount_that_a_float_would_bend_stays_exact() {
    let world = World::on("2027-01-01").await;
    let account = world.open_with(json!({}), json!({"creditLimit": "999999999999.99"})).await;

    account
        .owner
        .raw(Method::PATCH, &account.path, r#"{"creditLimit": 100.00000000000000001}"#)
        .await
        .is_invalid(&["creditLimit"]);
    account.buy("0.1").await;
    account.buy("0.2").await;
    assert_eq!(account.shows("totalBalance availableAmount").await, "-0.30 999999999999.69");
}

#[tokio::test]
async fn bad_requests_get_the_apis_own_errors() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let patch = async |body: String| account.owner.raw(Method::PATCH, &account.path, body).await;

    for body in [
        "{".to_owned(),
        "[]".to_owned(),
        "[".repeat(100_000),
        format!("{{\"a\":{}{}}}", "[".repeat(50), "]".repeat(50)),
    ] {
        patch(body).await.is_invalid(&["body"]);
    }
    patch(format!("{{}}{}", " ".repeat((1 << 20) - 2))).await.is(200);
    for size in [(1 << 20) + 1, 8 << 20] {
        patch(" ".repeat(size)).await.is_problem(413, "The body is larger than 1048576 bytes");
    }
    let wrong_method = account.owner.put(&account.path, json!({})).await;
    wrong_method.is_problem(405, "Method not allowed");
    assert_eq!(wrong_method.header("allow"), "GET, PATCH");
    account.owner.get(&account.at("/nothing")).await.is_problem(404, "Resource not found");
    world
        .operator
        .get(&format!("/ledger/customers/v1/501/customer/{}", "%23".repeat(3000)))
        .await
        .is_problem(404, "Customer not found");
}

#[tokio::test]
async fn the_log_has_the_request_id_and_the_cause_but_not_the_query() {
    let world = World::on("2027-01-01").await;
    world.wire.spoil("BatchGetItem", [Fault::error("AccessDeniedException")]);

    let answer = world.operator.get(&format!("{B}/accounts?nationalConsumerIdentifier=19121272-1219")).await;

    assert!(!answer.is(503).to_string().contains("AccessDenied"));
    let lines = log::of_request(answer.header("x-request-id"));
    assert_eq!(
        column(&lines, "level route status"),
        ["ERROR - -", "INFO /ledger/credit-account/v1/{ledger}/accounts 503"]
    );
    assert!(text(&lines[0]["cause"]).contains("AccessDeniedException"), "{}", lines[0]);
    assert!(!log::all().contains("19121272"));
}

#[tokio::test]
async fn the_catch_all_function_redirects_another_apis_doubled_slash() {
    let world = World::on("2027-01-01").await;
    let request = http::Request::get("//v1//wallets/?page=2").body(bytes::Bytes::new()).unwrap();
    let response = cardledger_stored_cards::api().handle(&world.stack.app, request, None).await;
    assert_eq!(
        (response.status().as_u16(), response.headers()["location"].to_str().unwrap()),
        (308, "/v1/wallets?page=2")
    );
}

#[tokio::test]
async fn a_cors_preflight_needs_no_token() {
    let world = World::on("2027-01-01").await;
    world
        .anonymous
        .header("access-control-request-method", "POST")
        .raw(Method::OPTIONS, "/v1/wallets/", "")
        .await
        .is(204);
}

#[tokio::test]
async fn a_body_that_is_no_json_is_refused_before_the_ledger_is_looked_for() {
    let world = World::on("2027-01-01").await;
    let caller = world.token(json!({"sub": "a", "scope": "operator topup", "ledger": "777"})).await;
    for path in [
        "/ledger/credit-account/v1/777/accounts",
        "/creditcard",
        "/creditcardvalidation",
        "/v1/purchases/",
        "/topup-card",
    ] {
        let status = async |body: &'static str| caller.raw(http::Method::POST, path, body).await.status;
        assert_eq!([status("{").await, status("{}").await], [400, 501], "{path}");
    }
}
