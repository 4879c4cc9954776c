//! What the console needs from the API and from its own function. Its pages are tested in a browser.

use cardledger::server;
use cardledger_platform::http::Reply;

use crate::accounts::billing::example_b;
use crate::support::*;

#[tokio::test]
async fn overdue_accounts_are_listed_from_the_day_after_until_they_pay() {
    let (world, account) = example_b(json!({})).await;
    world.open(json!({})).await.buy("100.00").await;
    let overdue = async || {
        column(
            &world.operator.read_all(&format!("{B}/overdue-accounts")).await,
            "accountNo overdueAmount earliestDueDate",
        )
    };
    assert!(overdue().await.is_empty());

    world.go_to("2027-02-05").await;
    assert_eq!(overdue().await, ["1000001 200.00 2027-02-04"]);
    world.go_to("2027-02-16").await;
    account.pay("260.00", "2027-02-16").await;
    assert!(overdue().await.is_empty());
    world.go_to("2027-03-08").await;
    assert_eq!(overdue().await, ["1000001 201.23 2027-03-07", "1000002 100.00 2027-03-07"]);
}

#[tokio::test]
async fn each_action_records_who_did_it() {
    let world = World::on("2027-01-01").await;
    let account = world.open_with(json!({}), json!({"customerNo": "owner"})).await;
    let anna = world.token(json!({"sub": "anna", "scope": "operator"})).await;
    anna.patch(&text(&account.add_card().await["@id"]), json!({"deleted": true})).await.is(200);
    anna.patch(&account.path, json!({"creditLimit": 500})).await.is(200);
    let application =
        account.owner.post(&account.at("/apply-for-raised-credit-limit"), json!({"creditLimit": 900})).await.is(201);
    anna.post(&format!("{}/approve", text(&application["@id"])), Value::Null).await.is(200);
    account.consent(json!({})).await;
    anna.post(&account.at("/request-close-account"), Value::Null).await.is(200);

    let expected = [
        "anna Asked to close the account",
        "owner Set the consent to recurring payment, from the bank account ending in 7897",
        "anna Approved a limit of 900.00",
        "anna Lowered the limit from 10000.00 to 500.00",
        "anna Blocked card 85479*********648",
        "operator Added card 85479*********648",
        "operator Opened the account with a limit of 10000.00",
    ];
    assert_eq!(column(&anna.read_all(&account.at("/activity")).await, "by description"), expected);
}

#[tokio::test]
async fn deployed_the_page_may_reach_its_issuers_token_endpoint_and_nothing_else() {
    let (listener, issuer) = server::listen(0).await.unwrap();
    let discovery =
        json!({"authorization_endpoint": format!("{issuer}/authorize"), "token_endpoint": format!("{issuer}/token")});
    tokio::spawn(server::serve(listener, move |_| {
        std::future::ready(Some(Reply::ok(&discovery).unwrap().into_response()))
    }));
    let world = World::configured(
        "2027-01-01",
        &[("TOKEN_ISSUER", &issuer), ("CONSOLE_CLIENT", "console"), ("CONSOLE_EXTENSION", "")],
    )
    .await;

    let page = world.anonymous.get("/console").await;
    let policy = page.header("content-security-policy");
    assert!(
        policy.starts_with("default-src 'none'; script-src 'self';")
            && policy.ends_with(&format!("connect-src 'self' {issuer}")),
        "{policy}"
    );
    let config = world.anonymous.read("/console/config").await;
    assert_eq!(
        column(&[config], "clientId scope issuer.tokenEndpoint extension"),
        [format!("console openid {issuer}/token -")]
    );
}
