//! Who may call what: every route against every kind of token.

use std::collections::{BTreeMap, BTreeSet};

use base64::Engine;
use cardledger::functions;
use cardledger_platform::http::Route;

use crate::accounts::campaigns::{capture_on, offer};
use crate::requests::tokens::{Key, unsigned};
use crate::support::*;

/// What each caller gets. `ok` is past every check of access, whatever then becomes of the empty
/// request. The stranger is another customer; the rival is another seller.
///
/// A route that has no row must be an operator's alone.
const TABLE: &str = "
    owner stranger operator seller rival topup
    ok    404      ok       403    403   403   GET    /ledger/customers/v1/{ledger}/customer/{customerNo}
    ok    404      ok       403    403   403   GET    /ledger/customers/v1/{ledger}/customer/{customerNo}/export
    403   403      ok       ok     404   403   GET    B/sellers/{sellerNumber}
    403   403      ok       ok     404   403   GET    B/sellers/{sellerNumber}/settlements
    403   403      ok       ok     404   403   GET    B/sellers/{sellerNumber}/settlements/{settlementId}
    ok    ok       ok       403    403   403   GET    B/accounts
    ok    404      ok       403    403   403   GET    A
    ok    404      ok       403    403   403   PATCH  A
    ok    404      ok       403    403   403   PATCH  O
    ok    404      ok       403    403   403   GET    A/cards
    ok    404      ok       403    403   403   POST   A/cards
    ok    404      ok       403    403   403   GET    A/cards/{cardId}
    ok    404      ok       403    403   403   POST   A/cards/{cardId}
    ok    404      ok       403    403   403   PATCH  A/cards/{cardId}
    ok    404      ok       403    403   403   GET    A/transactions
    ok    404      ok       403    403   403   POST   A/transactions
    ok    404      ok       403    403   403   GET    A/reservations
    ok    404      ok       403    403   403   POST   A/reservations
    ok    404      ok       403    403   403   GET    A/reservations/{reservationId}
    ok    404      ok       403    403   403   GET    A/blocks/{blockId}
    ok    404      ok       403    403   403   GET    A/pauses/{pauseId}
    ok    404      ok       403    403   403   POST   A/disputes
    ok    404      ok       403    403   403   GET    A/disputes
    ok    404      ok       403    403   403   GET    A/disputes/{disputeId}
    ok    ok       ok       ok     ok    403   GET    B/campaigns
    ok    ok       ok       ok     ok    403   GET    B/campaigns/{code}
    ok    ok       ok       ok     ok    403   GET    B/campaigns/{code}/quote
    ok    404      ok       403    403   403   POST   A/plans
    ok    404      ok       403    403   403   GET    A/plans
    ok    404      ok       403    403   403   GET    A/plans/{planId}
    ok    404      ok       403    403   403   POST   A/plans/{planId}/end
    ok    404      ok       403    403   403   GET    A/term-changes
    ok    404      ok       403    403   403   GET    A/term-changes/{changeId}
    ok    404      ok       403    403   403   GET    A/term-changes/{changeId}/notice
    ok    404      ok       403    403   403   GET    A/payments/{paymentId}
    ok    404      ok       403    403   403   GET    A/bills
    ok    404      ok       403    403   403   GET    A/bills/{billId}
    ok    404      ok       403    403   403   GET    A/bills/{billId}/document
    ok    404      403      403    403   403   POST   A/card-payments
    ok    404      ok       403    403   403   GET    A/card-payments/{cardPaymentId}
    ok    404      ok       403    403   403   DELETE A/card-payments/{cardPaymentId}
    ok    404      ok       403    403   403   GET    A/active-payment-orders
    ok    404      ok       403    403   403   GET    A/active-payment-orders/{orderId}
    ok    404      ok       403    403   403   GET    A/recurring-payment
    ok    404      ok       403    403   403   POST   A/recurring-payment
    ok    404      ok       403    403   403   PATCH  A/recurring-payment
    ok    404      ok       403    403   403   DELETE A/recurring-payment
    ok    404      ok       403    403   403   GET    A/recurring-payment-consent
    ok    404      ok       403    403   403   POST   A/recurring-payment-consent
    ok    404      ok       403    403   403   PATCH  A/recurring-payment-consent
    ok    404      ok       403    403   403   DELETE A/recurring-payment-consent
    ok    404      403      403    403   403   POST   A/apply-for-raised-credit-limit
    ok    404      403      403    403   403   POST   O/apply-for-raised-credit-limit
    ok    404      ok       403    403   403   GET    A/credit-limit-applications
    ok    404      ok       403    403   403   GET    A/credit-limit-applications/{applicationId}
    ok    ok       ok       403    403   403   GET    /ledger/me/v1
    ok    ok       ok       ok     ok    ok    GET    /ledger/me/v1/lender
    ok    ok       ok       ok     ok    ok    GET    /console
    ok    ok       ok       ok     ok    ok    GET    /console/config
    ok    ok       ok       ok     ok    ok    GET    /console/assets/{name}
    ok    ok       ok       ok     ok    ok    GET    /console/assets/my/{part}
    ok    ok       ok       ok     ok    ok    GET    /my
    ok    ok       ok       ok     ok    ok    GET    /my/config
    ok    ok       ok       ok     ok    ok    GET    /my/words/{language}
    ok    ok       ok       ok     ok    ok    GET    /docs
    ok    ok       ok       ok     ok    ok    GET    /openapi.json
    ok    ok       ok       ok     ok    ok    GET    /pay/go.js
    ok    ok       ok       ok     ok    ok    GET    /pay/{ledgerId}/{order}/{secret}
    ok    ok       ok       ok     ok    ok    GET    /pay/{ledgerId}/{order}/{secret}/back
    ok    ok       ok       ok     ok    ok    POST   /pay/{ledgerId}/notifications
    ok    404      ok       403    403   403   POST   A/request-close-account
    403   403      403      ok     ok    403   POST   Q
    403   403      403      ok     404   403   GET    Q/{authorizationId}
    403   403      403      ok     404   403   POST   Q/{authorizationId}/captures
    403   403      403      ok     404   403   POST   Q/{authorizationId}/credits
    403   403      403      ok     404   403   POST   Q/{authorizationId}/cancellations
    ok    ok       ok       403    403   403   POST   /v1/wallets/
    ok    ok       ok       403    403   403   GET    /v1/wallets/
    ok    403      403      403    403   403   GET    /v1/wallets/{wallet_id}/
    ok    403      403      403    403   403   POST   /v1/wallets/{wallet_id}/creditcards/
    ok    403      403      403    403   403   GET    /v1/wallets/{wallet_id}/creditcards/
    ok    403      403      403    403   403   GET    /v1/wallets/{wallet_id}/creditcards/{creditcard_id}/
    ok    403      403      403    403   403   DELETE /v1/wallets/{wallet_id}/creditcards/{creditcard_id}/
    ok    ok       ok       403    403   403   POST   /v1/purchases/
    ok    ok       ok       403    403   403   GET    /v1/purchases/
    ok    404      404      403    403   403   GET    /v1/purchases/{purchase_id}/
    ok    ok       ok       403    403   403   GET    /v1/billings/
    ok    404      404      403    403   403   GET    /v1/billings/{billing_id}/
    ok    404      404      403    403   403   PATCH  /v1/billings/{billing_id}/pay/
    ok    ok       ok       403    403   403   GET    /api/credit-cards
    ok    ok       ok       403    403   403   GET    /api/currencies
    ok    ok       ok       403    403   403   GET    /api/credit-card-installments
    ok    ok       ok       403    403   403   POST   /api/credit-card-installments
    ok    404      404      403    403   403   GET    /api/credit-card-installments/{id}
    ok    404      404      403    403   403   GET    /api/credit-card-installments/{id}/schedule
    ok    404      404      403    403   403   PUT    /api/credit-card-installments/{id}
    ok    404      404      403    403   403   DELETE /api/credit-card-installments/{id}
    ok    ok       ok       403    403   403   POST   /creditcard
    ok    ok       ok       403    403   403   GET    /creditcard
    ok    ok       ok       403    403   403   POST   /creditcardvalidation
    ok    ok       ok       403    403   403   POST   /creditcard/sessions
    ok    404      404      403    403   403   GET    /creditcard/{idcreditcard}
    ok    404      404      403    403   403   PATCH  /creditcard/{idcreditcard}
    ok    404      404      403    403   403   DELETE /creditcard/{idcreditcard}
    403   403      403      403    403   ok    POST   /topup-card
    403   403      403      403    403   ok    GET    /topup-card
    403   403      403      403    403   ok    POST   /topup-card/claim
    ok    ok       ok       403    403   403   POST   /topup-card/redeem
";

struct Row {
    expected: Vec<(&'static str, &'static str)>,
    method: String,
    route: String,
}

fn rows() -> Vec<Row> {
    let mut lines = TABLE.trim().lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    let callers = lines.next().unwrap();
    let row = |cells: Vec<&'static str>| {
        let (short, rest) = cells[callers.len() + 1].split_at(1);
        let start = match short {
            "B" => "/ledger/credit-account/v1/{ledger}",
            "A" => "/ledger/credit-account/v1/{ledger}/accounts/{accountNo}",
            "O" => "/ledger/credit-account-onboardings/v1/{ledger}/accounts/{accountNo}",
            "Q" => "/ledger/credit-account-acquiring/v1/{ledger}/authorizations",
            slash => slash,
        };
        Row {
            method: cells[callers.len()].to_owned(),
            route: format!("{start}{rest}"),
            expected: callers.iter().copied().zip(cells).collect(),
        }
    };
    let rows: Vec<Row> = lines.map(row).collect();
    let has_row = |route: &Route| rows.iter().any(|row| row.method == route.method.as_str() && row.route == route.path);
    let operators = |route: Route| Row {
        expected: callers.iter().map(|caller| (*caller, if *caller == "operator" { "ok" } else { "403" })).collect(),
        method: route.method.to_string(),
        route: route.path.to_owned(),
    };
    let mut all: Vec<Row> =
        functions::routes().unwrap().into_iter().filter(|route| !has_row(route)).map(operators).collect();
    all.extend(rows);
    // What the others need is deleted last.
    all.sort_by_key(|row| row.method == "DELETE" || row.route.ends_with("/request-close-account"));
    all
}

#[test]
fn every_row_is_a_route() {
    let routes = functions::routes().unwrap().into_iter();
    let served: BTreeSet<_> = routes.map(|route| format!("{} {}", route.method, route.path)).collect();
    let listed: BTreeSet<_> = rows().iter().map(|row| format!("{} {}", row.method, row.route)).collect();
    assert_eq!(served.symmetric_difference(&listed).collect::<Vec<_>>(), Vec::<&String>::new());
}

/// One of everything, all of it the owner's or the seller's, by the name that routes have for it.
pub async fn furnish(world: &World) -> BTreeMap<&'static str, String> {
    let account = world
        .open_with(
            json!({"daysToPay": 3}),
            json!({"customerNo": "owner", "customer": {"nationalConsumerIdentifier": "19121212-1212"}}),
        )
        .await;
    account.consent(json!({})).await;
    let (other, profile) = (world.open(json!({})).await, account.shows("accountProfileType").await);
    other.owner.patch(&other.path, json!({"charityDonation": true})).await.is(200);
    other.buy("10.50").await;
    world
        .operator
        .post("/api/credit-card-installments", plan(&other.add_card().await["cardId"], json!({})))
        .await
        .is(201);
    let webhook = crate::operating::webhooks::Receiver::answering(200).await.register(world, Value::Null).await;
    account.buy("1000").await;
    let payment = account.pay("10", "2027-01-01").await;
    offer(world, "twelve", json!({})).await.is(200);
    capture_on(&account, &account.reserve("500").await, "500", json!({})).await.is(201);
    // The debit is at the bank by then, so that the pause leaves it.
    world.go_to("2027-01-04").await;
    world.import(files::advice("20270104", "100000101", "4232")).await;
    world.go_to("2027-01-15").await;
    let last = |path: &str| path.rsplit('/').next().unwrap().to_owned();
    let wallet = Wallet::of(&account.owner).await;
    let (used, unused) = (wallet.add(json!({"monthly_billing_day": 20})).await, wallet.add(json!({})).await);
    let stored = world.validated_card(&account.owner).await;
    let created =
        async |rest: &str, body: Value| last(&text(&account.owner.post(&account.at(rest), body).await.json()["@id"]));
    let by_staff = async |rest: &str, body: Value| {
        last(&text(&account.act(rest, with(body, json!({"reason": "A"}))).await.is(201)["@id"]))
    };
    BTreeMap::from([
        ("ledger", "501".to_owned()),
        ("accountProfileType", account.shows("accountProfileType").await),
        ("customerNo", account.customer.clone()),
        ("accountNo", account.no.clone()),
        ("cardId", text(&account.add_card().await["cardId"])),
        ("code", "twelve".to_owned()),
        ("planId", last(&account.list("/plans", "@id").await[0])),
        ("paymentId", last(&payment)),
        ("billId", last(&account.shows("openBill").await)),
        ("orderId", last(&account.list("/active-payment-orders", "@id").await[0])),
        ("bankFileId", last(&text(&world.import("date,amount,reference\n2027-01-15,1,1").await["@id"]))),
        ("unmatchedId", text(&world.suspense().await[0]["id"])),
        ("autogiroFileId", "1".to_owned()),
        ("webhookId", text(&webhook["id"])),
        ("eventId", text(&world.operator.read(&format!("{B}/events?type=bill.issued")).await["items"][0]["id"])),
        ("name", "main.js".to_owned()),
        ("part", "main.js".to_owned()),
        ("language", "sv".to_owned()),
        ("ledgerId", "501".to_owned()),
        ("order", "1234".to_owned()),
        ("secret", "guessed".to_owned()),
        ("wallet_id", text(&wallet.id)),
        ("creditcard_id", text(&unused)),
        ("purchase_id", text(&wallet.buy("1").await.is(201)["id"])),
        ("billing_id", wallet.billings("id").await.remove(0)),
        ("id", text(&account.owner.post("/api/credit-card-installments", plan(&used, json!({}))).await.is(201)["id"])),
        ("idcreditcard", text(&stored)),
        ("cardPaymentId", created("/card-payments", json!({"idcreditcard": stored, "amount": 1})).await),
        ("applicationId", created("/apply-for-raised-credit-limit", json!({"creditLimit": 20_000})).await),
        ("authorizationId", last(&account.reserve("10").await)),
        ("reservationId", newest_reservation(&account).await),
        ("blockId", by_staff("/blocks", json!({"type": "other"})).await),
        ("disputeId", last(&text(&account.dispute(json!({"amount": 1})).await.is(201)["@id"]))),
        ("changeId", by_staff("/term-changes", json!({"from": "2027-06-01", "terms": {"billFee": 1}})).await),
        ("sellerNumber", "1".to_owned()),
        ("settlementId", settle(world, "sellers/1").await),
        ("charitySettlementId", settle(world, "charity").await),
        ("loanSettlementId", settle(world, "loans").await),
        (
            "accountImportId",
            last(&text(
                &world
                    .import_accounts(format!("customerNo,profile,limit,principal,ocr\nnewcomer,{profile},9,1,4711\n"))
                    .await["@id"],
            )),
        ),
        ("erasureId", erase_a_stranger(world).await),
        ("bulkChangeId", bring_down(world).await),
        ("pauseId", by_staff("/pauses", json!({"until": "2027-02-10"})).await),
    ])
}

async fn settle(world: &World, payee: &str) -> String {
    text(&world.settle_with(payee, "2027-01-15").await.is(201)["settlementNo"])
}

async fn erase_a_stranger(world: &World) -> String {
    Wallet::of(&world.customer("leaver").await).await;
    text(&world.erase("leaver").await.is(201)["@id"]).rsplit('/').next().unwrap().to_owned()
}

async fn bring_down(world: &World) -> String {
    world.operator.post(&format!("{B}/term-changes/to-ceilings"), json!({"reason": "A"})).await.is(202);
    world.settle().await;
    "1".to_owned()
}

/// One of its own, since the seller cancels the other.
async fn newest_reservation(account: &Account) -> String {
    account.reserve("5").await;
    account.list("/reservations", "@id").await.pop().unwrap().rsplit('/').next().unwrap().to_owned()
}

pub fn fill(route: &str, ids: &BTreeMap<&str, String>) -> String {
    let path = ids.iter().fold(route.to_owned(), |path, (name, id)| path.replace(&format!("{{{name}}}"), id));
    assert!(!path.contains('{'), "nothing is furnished for {path}");
    path
}

/// Tokens that claim every role, and must get nowhere.
async fn bad_tokens(world: &World, everything: &Value) -> Vec<(&'static str, Caller)> {
    let claims = with(
        everything.clone(),
        json!({"iss": "cardledger-sandbox", "aud": "cardledger", "exp": chrono::Utc::now().timestamp() + 3600}),
    );
    let der =
        base64::prelude::BASE64_STANDARD.decode(std::fs::read(world.folder.path().join("issuer.secret")).unwrap());
    let genuine = Key::from_der("sandbox", &der.unwrap());
    let bearer = |token: String| Caller(world.anonymous.0.with_token(&token));
    bearer(genuine.sign(&claims)).read(&format!("{B}/accounts")).await;
    let signature = genuine.sign(&with(claims.clone(), json!({"scope": ""}))).rsplit('.').next().unwrap().to_owned();
    vec![
        ("none", world.anonymous.clone()),
        ("expired", world.token(with(everything.clone(), json!({"expiresIn": -1}))).await),
        ("forged", bearer(Key::new("sandbox").sign(&claims))),
        (
            "altered",
            bearer(format!(
                "{}.{signature}",
                unsigned(&json!({"typ": "JWT", "alg": "ES256", "kid": "sandbox"}), &claims)
            )),
        ),
        ("alg none", bearer(format!("{}.", unsigned(&json!({"alg": "none", "kid": "sandbox"}), &claims)))),
        ("another issuer", bearer(genuine.sign(&with(claims.clone(), json!({"iss": "another"}))))),
        ("another audience", bearer(genuine.sign(&with(claims, json!({"aud": "another"}))))),
    ]
}

#[tokio::test]
async fn no_token_reads_or_changes_what_is_not_its_own() {
    let world = World::on("2027-01-01").await;
    let ids = furnish(&world).await;
    let everything = json!({"sub": "owner", "scope": "operator seller topup reveal", "seller": "1"});
    let (bad_tokens, foreigner) =
        (bad_tokens(&world, &everything).await, world.token(with(everything, json!({"ledger": "502"}))).await);
    // The service accounts have the owner's `sub`, which must not make them the owner.
    let callers = BTreeMap::from([
        ("owner", world.customer("owner").await),
        ("stranger", world.token(json!({"sub": "stranger", "scope": "reveal"})).await),
        ("operator", world.operator.clone()),
        ("seller", world.token(json!({"sub": "owner", "scope": "seller", "seller": "1"})).await),
        ("rival", world.token(json!({"sub": "owner", "scope": "seller", "seller": "2"})).await),
        ("topup", world.token(json!({"sub": "owner", "scope": "topup"})).await),
    ]);

    let mut wrong = Vec::new();
    for Row { mut expected, method, route } in rows() {
        let path = fill(&route, &ids);
        // Only here is the body looked at before the path.
        let body = if method == "PUT" && route.starts_with("/api") { plan(&json!(1), json!({})) } else { Value::Null };
        let mut check = async |name: &str, caller: &Caller, path: &str, expected: &[&str]| {
            world.wire.take();
            let status = caller.send(method.parse().unwrap(), path, body.clone()).await.status;
            let got = if [401, 403, 404, 405].contains(&status) || status >= 500 {
                status.to_string()
            } else {
                "ok".to_owned()
            };
            let wrote = world
                .wire
                .take()
                .iter()
                .any(|call| call.operation == "TransactWriteItems" && !call.function.ends_with("worker"));
            if !expected.contains(&got.as_str()) || (wrote && got != "ok") {
                wrong.push(format!("{method} {route}: {name} got {status}, expected {expected:?}; wrote: {wrote}"));
            }
        };
        if expected.iter().any(|(_, outcome)| *outcome != "ok") {
            for (name, caller) in &bad_tokens {
                check(name, caller, &path, &["401"]).await;
            }
        }
        if route.contains("{ledger}") {
            check("another ledger", &foreigner, &path, &["401"]).await;
        }
        // Each ledger has a seller 1 of its own.
        if route.replace("{ledger}", "").replace("{sellerNumber}", "").contains('{')
            && !["/console", "/my", "/pay"].iter().any(|public| route.starts_with(public))
            && !(method == "PUT" && ["/profiles/", "/campaigns/"].iter().any(|named| route.contains(named)))
        {
            check("the same ids in another ledger", &foreigner, &path.replacen("/501", "/502", 1), &["403", "404"])
                .await;
        }
        // Those who are let in go last, since they may delete what the others must be refused.
        expected.sort_by_key(|(_, outcome)| *outcome == "ok");
        for (name, outcome) in expected {
            check(name, &callers[name], &path, &[outcome]).await;
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[tokio::test]
async fn expiry_goes_by_the_real_clock_and_has_its_own_problem() {
    let world = World::on("2050-01-01").await;
    let path = format!("{B}/accounts");
    world.operator.read(&path).await;
    // A token that has passed once is remembered, but no longer than it lasts.
    let brief = world.token(json!({"sub": "a", "expiresIn": 2})).await;
    brief.get(&path).await;
    tokio::time::sleep(std::time::Duration::from_secs(3)).await;
    brief.get(&path).await.is_problem(401, "Token expired");
    world.token(json!({"sub": "a", "expiresIn": -1})).await.get(&path).await.is_problem(401, "Token expired");
    world.anonymous.header("authorization", "Bearer x").get(&path).await.is_problem(401, "Token invalid");
}
