//! Where API Gateway and Lambda differ from the local stack.

use std::time::{SystemTime, UNIX_EPOCH};

use cardledger::functions;
use cardledger_platform::gateway::{Event, Response};
use cardledger_platform::{App, lambda};
use lambda_runtime::{Context, LambdaEvent};

use crate::operating::work::function_at;
use crate::support::wire::Fault;
use crate::support::*;

/// The sample event, for another path.
async fn event(world: &World, path: &str) -> LambdaEvent<Event> {
    let token = world.anonymous.0.mint(&json!({"sub": "operator", "scope": "operator"})).await.unwrap();
    let sample = serde_json::from_str(&include_str!("../../events/accounts.json").replace("TOKEN", &token)).unwrap();
    invocation(&with(sample, json!({"rawPath": path})).to_string(), 30_000)
}

pub fn invocation(event: &str, millis_left: u64) -> LambdaEvent<Event> {
    let mut context = Context::default();
    context.deadline =
        u64::try_from(SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_millis()).unwrap() + millis_left;
    LambdaEvent::new(serde_json::from_str(event).unwrap(), context)
}

async fn call(app: &App, binary: &str, event: LambdaEvent<Event>) -> (http::response::Parts, Value) {
    let response = lambda::handle_http(&functions::api(binary).unwrap(), app, event).await.unwrap();
    let head = response.headers.iter().fold(http::Response::builder(), |head, (name, value)| head.header(name, value));
    (
        head.status(response.status_code).body(()).unwrap().into_parts().0,
        serde_json::from_str(&response.body).unwrap_or_default(),
    )
}

#[test]
fn bytes_that_are_no_text_pass_in_base64_both_ways_and_an_odd_query_stays_whole() {
    let sample = serde_json::from_str(include_str!("../../events/accounts.json")).unwrap();
    let plain = with(Value::clone(&sample), json!({"rawQueryString": ""})).to_string();
    assert_eq!(invocation(&plain, 0).payload.into_request().unwrap().0.uri().query(), None);
    let event =
        with(sample, json!({"body": "xeQ=", "isBase64Encoded": true, "rawQueryString": "name=Å \"b#&$top=1%30"}));
    let (request, _) = invocation(&event.to_string(), 0).payload.into_request().unwrap();
    assert_eq!(
        (request.uri().query(), &request.body()[..]),
        (Some("name=%C3%85%20%22b%23&$top=1%30"), &b"\xC5\xE4"[..])
    );
    let response = Response::from(http::Response::new(request.into_body()));
    assert_eq!(json!(response), json!({"statusCode": 200, "headers": {}, "body": "xeQ=", "isBase64Encoded": true}));
}

fn decoded(path: &str) -> String {
    form_urlencoded::parse(path.replace('+', "%2B").replace(['&', '='], "").as_bytes()).next().unwrap().0.into_owned()
}

#[tokio::test]
async fn a_link_names_its_object_whether_or_not_the_gateway_decodes_the_path() {
    let world = World::on("2027-01-01").await;
    let function = |path: &str| if path.contains("/profiles/") { "ledgers" } else { "accounts" };
    let get = async |path: &str| call(&world.stack.app, function(path), event(&world, path).await).await;
    for name in ["a", "a#b/c", "a?b", "a/b", "a%2Fb", "a\\b", "..", "~~YS9i", "c 7+å|^[&=]", "100%"] {
        let path = format!("{B}/profiles/{}", cardledger_platform::http::segment(name));
        let profile = text(&world.operator.put(&path, json!({})).await.is(200)["@id"]);
        let opening = json!({"accountProfileType": name, "customerNo": name, "creditLimit": 1});
        let customer = text(&world.operator.post(&format!("{B}/accounts"), opening).await.is(201)["customer"]);
        for (link, field) in [(profile, "accountProfileType"), (customer, "customerNo")] {
            for path in [decoded(&link), link] {
                assert_eq!(get(&path).await.1[field], name, "{path}");
            }
        }
    }
    // A path that a client has encoded by itself.
    let customers = "/ledger/customers/v1/501/customer";
    assert_eq!(get(&format!("{customers}/a%23b%2Fc")).await.1["customerNo"], "a#b/c");
    assert_eq!(get(&format!("{customers}/a?b")).await.1["customerNo"], "a?b");
    assert_eq!(get(&format!("{customers}/a#b/c")).await.0.status, 404);
}

#[tokio::test]
async fn a_trailing_slash_that_leads_to_another_function_is_redirected() {
    let (world, bill) = (World::on("2027-01-01").await, format!("{B}/accounts/1000001/bills/bill-10000010001"));
    let (head, _) = call(&world.stack.app, "documents", event(&world, &format!("{bill}/")).await).await;
    assert_eq!(
        (head.status.as_u16(), head.headers["location"].to_str().unwrap()),
        (308, format!("{bill}?%24top=10").as_str())
    );
}

#[tokio::test]
async fn a_request_answers_for_itself_before_its_function_is_stopped() {
    let world = World::on("2027-01-01").await;
    world.wire.sabotage(|call| (call.function == "accounts").then_some(Fault::Hang));
    let mut event = event(&world, &format!("{B}/accounts")).await;
    event.context.deadline -= 27_800;
    let (head, problem) = call(&function_at(&world, "accounts", "2027-01-01T08:00:00Z"), "accounts", event).await;
    assert!(head.status == 503 && problem.to_string().contains("ran out of time"), "{problem}");
}

#[tokio::test]
async fn workers_whose_time_is_up_hand_their_work_on_within_their_roles() {
    let world = World::configured("2027-01-04", &[("SHIFT_SECONDS", "0")]).await;
    for _ in 0..2 {
        let account = world.open_identified(json!({})).await;
        account.consent(json!({})).await;
        account.buy("100").await;
    }
    world.wire.take();
    world.go_to("2027-01-15").await;
    assert!(
        world.wire.take().iter().any(|call| call.function == "bank-worker" && call.operation == "SendMessageBatch")
    );
    assert_eq!(column(&world.operator.read_all(&format!("{B}/autogiro-files")).await, "records"), ["2"]);
    assert_eq!(world.operator.read_all(&format!("{B}/events?type=bill.issued")).await.len(), 2);
}

/// Any function that reads an account does its overdue work, which here ends its place among the unpaid.
#[tokio::test]
async fn the_documents_function_can_catch_an_account_up() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    account.buy("100").await;
    world.go_to("2027-01-16").await;
    account.pay("99.99", "2027-01-16").await;
    let document = event(&world, &account.list("/bills", "document").await[0]).await;
    world.wire.take();
    let (head, _) = call(&function_at(&world, "documents", "2027-04-01T08:00:00Z"), "documents", document).await;
    assert_eq!(head.status, 200);
    assert!(
        world
            .wire
            .take()
            .iter()
            .any(|call| call.function == "documents" && call.request.to_string().contains("\"Delete\""))
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_trial_balance_whose_time_is_up_carries_on_from_where_it_got() {
    let world = World::configured("2027-01-01", &[("PATIENCE_SECONDS", "0")]).await;
    world.buy_many(&world.open(json!({})).await, 1001).await;
    world.go_to("2027-01-02").await;
    let path = format!("{B}/trial-balance");
    assert!(world.operator.get(&path).await.is(503).to_string().contains("ask again"));
    assert_eq!(world.operator.read(&path).await["totalDebit"], "1001.00");
}

#[tokio::test]
async fn a_registration_whose_time_is_up_answers_pending_and_is_charged_all_the_same() {
    let world = World::configured("2027-01-01", &[("PATIENCE_SECONDS", "0")]).await;
    let holder = world.customer("holder").await.keyed("once");
    let card = holder.post("/creditcard", registration(json!({}))).await.is(201);
    assert_eq!(card["verification"], "pending");
    assert_eq!(world.statement().await.len(), 1);
    assert_eq!(holder.read(&format!("/creditcard/{}", text(&card["idcreditcard"]))).await["verification"], "charged");
}

#[tokio::test]
async fn a_mandate_that_has_not_been_sent_yet_gets_the_bill_its_debit() {
    let world = World::on("2027-01-14").await;
    let account = crate::bank::autogiro::consenting(&world).await;
    let orders = event(&world, &account.at("/active-payment-orders")).await;
    let (_, orders) = call(&function_at(&world, "accounts", "2027-01-15T08:00:00Z"), "accounts", orders).await;
    assert_eq!(column(items(&orders), "executionDate"), ["2027-02-04"]);
}
