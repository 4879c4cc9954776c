//! Who is written to, from where and in what language; and which account a sign-in leads to.

use base64::Engine;

use crate::requests::tokens::Key;
use crate::support::*;

#[tokio::test]
async fn a_program_that_knows_nothing_of_mail_leaves_it_as_it_is() {
    let world = World::on("2027-01-01").await;
    let fields = "language organisationNo mail.from mail.replyTo";
    let set = world
        .set(json!({"language": "SV", "organisationNo": "16 556036 0793", "mail": {"from": " Bills@Example.com"}}))
        .await;
    assert_eq!(column(&[set.is(200)], fields), ["sv 556036-0793 Bills@example.com -"]);

    let earlier = json!({"currency": "SEK", "timeZone": "Europe/Stockholm", "name": "Butiken"});
    let kept = world.operator.put("/ledger/ledgers/v1/501", earlier).await.is(200);
    assert_eq!(column(&[kept], fields), ["sv 556036-0793 Bills@example.com -"]);
    let lender = world.customer("anyone").await.read("/ledger/me/v1").await["lender"].take();
    assert_eq!(
        column(&[lender], "name language currency email takesCards takesDirectDebit"),
        ["Butiken sv sek Bills@example.com true false"]
    );

    world
        .set(json!({"language": "de", "mail": {"from": "Shop <a@example.com>"}}))
        .await
        .is_invalid(&["language", "mail.from"]);
    world.set(json!({"organisationNo": "556036-0794"})).await.is_invalid(&["organisationNo"]);
    assert_eq!(column(&[world.set(json!({"organisationNo": null, "mail": null})).await.is(200)], fields), ["sv - - -"]);
}

#[tokio::test]
async fn a_customers_address_and_language_are_changed_with_a_trace() {
    let world = World::on("2027-01-01").await;
    let account = world.open_with(json!({}), json!({"customer": {"email": "a@example.com", "language": "sv"}})).await;
    let path = account.shows("customer").await;
    let change = async |changes: Value| column(&[world.operator.patch(&path, changes).await.is(200)], "email language");

    assert_eq!(change(json!({"name": "A"})).await, ["a@example.com sv"]);
    assert_eq!(change(json!({"email": "b@example.com", "language": null})).await, ["b@example.com -"]);
    world.operator.patch(&path, json!({"email": "b@example.com\r\nBcc: c@example.com"})).await.is_invalid(&["email"]);
    let last = &world.operator.read_all(&account.at("/activity")).await[0];
    assert_eq!(
        last["description"],
        r#"Changed the customer's email from "a@example.com" to "b@example.com"; language from "sv" to null"#
    );
}

#[tokio::test]
async fn a_claim_or_a_group_leads_a_sign_in_to_a_customer_number_and_a_scope_does_not() {
    let world = World::on("2027-01-01").await;
    let account = world.open_with(json!({}), json!({"customerNo": "1042"})).await;
    let der =
        base64::prelude::BASE64_STANDARD.decode(std::fs::read(world.folder.path().join("issuer.secret")).unwrap());
    let key = Key::from_der("sandbox", &der.unwrap());
    let claims = json!({"sub": "a-uuid", "iss": "cardledger-sandbox", "aud": "cardledger", "exp": chrono::Utc::now().timestamp() + 3600});
    for (more, status) in [
        (json!({"cardledger_customer": "1042"}), 200),
        (json!({"cardledger_customer": 1042}), 200),
        (json!({"cognito:groups": ["customer:1042"]}), 200),
        (json!({"scope": "customer:1042", "customer": "1042"}), 404),
        (json!({"cognito:groups": ["customer:1042", "customer:7"]}), 401),
        (json!({"cardledger_customer": ""}), 401),
        (json!({"cardledger_customer": "1042", "sub": ""}), 401),
    ] {
        let caller = Caller(world.anonymous.0.with_token(&key.sign(&with(claims.clone(), more.clone()))));
        assert_eq!(caller.get(&account.path).await.status, status, "{more}");
    }
}

#[tokio::test]
async fn the_customers_page_has_the_consoles_policy_and_its_own_scope() {
    let world = World::configured("2027-01-01", &[("CONSOLE_SCOPE", "openid operator")]).await;
    let [console, page] = [world.anonymous.get("/console").await, world.anonymous.get("/my").await];
    assert_eq!(page.header("content-security-policy"), console.header("content-security-policy"));
    assert_eq!(column(&[world.anonymous.read("/my/config").await], "scope languages.1"), ["openid sv"]);
    world.anonymous.get("/my/words/de").await.is(404);
}

#[tokio::test]
async fn anyone_can_learn_a_lenders_name_and_language_and_nothing_more() {
    let world = World::on("2027-01-01").await;
    world.set(json!({"name": "Butiken", "language": "sv"})).await.is(200);
    assert_eq!(world.anonymous.read("/ledger/me/v1/lender").await, json!({"name": "Butiken", "language": "sv"}));
    assert_eq!(world.anonymous.read("/ledger/me/v1/lender?ledger=502").await["name"], "Sandbox Credit");
    world.anonymous.get("/ledger/me/v1/lender?ledger=9").await.is(404);
}

#[tokio::test]
async fn cards_are_not_offered_once_the_bank_has_said_that_the_terminal_has_another_currency() {
    let world = World::on("2027-01-01").await;
    world.set(json!({"currency": "EUR", "autogiro": null})).await.is(200);
    let holder = world.customer("holder").await;
    holder.post("/creditcard", registration(json!({}))).await.is(500);
    assert_eq!(holder.read("/ledger/me/v1").await["lender"]["takesCards"], false);
}
