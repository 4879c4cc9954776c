//! Ledgers, profiles, customers, accounts and cards.

use cardledger_domain::values::check_digit::passes_luhn;

use crate::support::*;

#[tokio::test]
async fn the_account_has_every_documented_field() {
    let world = World::on("2027-01-05").await;
    let terms = json!({"description": "Matkonto", "accountAlias": "matkonto1"});
    let account = world.open_with(terms, json!({"customerNo": "123789654", "creditLimit": 2000})).await;
    account.buy("1900.00").await;
    world.go_to("2027-01-15").await;
    account.reserve("50.00").await;

    let answer = account.owner.get(&account.path).await;
    let (shown, id) = (answer.is(200), format!("{B}/accounts/1000001"));
    let onboarding = "/ledger/credit-account-onboardings/v1/501/accounts/1000001";
    let expected = json!({
        "@id": id, "accountNo": "1000001", "startDate": "2027-01-05", "description": "Matkonto", "accountAlias": "matkonto1",
        "customerNo": "123789654", "status": "open", "creditLimit": "2000.00", "totalBalance": "-1900.00",
        "reservedAmount": "50.00", "availableAmount": "50.00", "openBill": format!("{id}/bills/bill-10000010001"),
        "charityDonation": false, "interestRate": {"debtInterest": "10.00", "penaltyInterest": "15.00"},
        "bankPayment": {
            "bankAccountNo": "9912346", "bankAccountType": "BGSE", "bic": "ESSESESS", "iban": "SE4550000000058398257466",
            "paymentReference": "100000199",
        },
        "activePaymentOrders": format!("{id}/active-payment-orders"), "recurringPaymentConsent": format!("{id}/recurring-payment"),
        "cards": format!("{id}/cards"), "transactions": format!("{id}/transactions"), "bills": format!("{id}/bills"),
        "currency": "sek", "customer": "/ledger/customers/v1/501/customer/123789654", "offer": null,
        "operation": [
            {"rel": "add-card-info", "method": "post", "href": format!("{id}/cards")},
            {"rel": "request-close-account", "method": "post", "href": format!("{id}/request-close-account")},
            {"rel": "apply-for-raised-credit-limit", "method": "post", "href": format!("{onboarding}/apply-for-raised-credit-limit")},
            {"rel": "partial-update", "method": "patch", "href": onboarding},
        ],
    });
    for (field, value) in expected.as_object().unwrap() {
        assert_eq!(shown.get(field), Some(value), "{field}");
    }
    assert!(answer.text().contains(r#""creditLimit":2000.00,"totalBalance":-1900.00,"#), "amounts are JSON numbers");
    assert!(passes_luhn(&text(&shown["bankPayment"]["paymentReference"])));
    assert_eq!(
        account.owner.read(&text(&shown["openBill"])).await,
        account.owner.read(&account.at("/bills/10000010001")).await
    );
    account.owner.get(&account.at("/bills/reminder-10000010001")).await.is(404);
}

#[tokio::test]
async fn a_new_ledger_is_set_up_over_http_and_keeps_its_own_currency() {
    let world = World::on("2027-01-01").await;
    let operator = world.token(json!({"sub": "op", "scope": "operator", "ledger": "jp"})).await;
    let (settings, base) = ("/ledger/ledgers/v1/jp", "/ledger/credit-account/v1/jp");
    operator.get(settings).await.is_problem(501, "CompanyNumber jp not configured");
    operator
        .put(settings, json!({"currency": "yen", "timeZone": "Tokyo", "seller": []}))
        .await
        .is_invalid(&["currency", "timeZone", "seller"]);

    let ledger =
        operator.put(settings, json!({"currency": "jpy", "timeZone": "Asia/Tokyo", "sellers": ["7"]})).await.is(200);
    assert_eq!(operator.put(settings, ledger.clone()).await.is(200), operator.read(settings).await);
    let profile = operator.put(&format!("{base}/profiles/p"), json!({})).await.is(200);
    assert_eq!(operator.put(&format!("{base}/profiles/p"), profile.clone()).await.is(200), profile);
    operator.put(settings, with(ledger, json!({"currency": "EUR"}))).await.is(409);

    let opening = |limit: &str| json!({"accountProfileType": "p", "customerNo": "c", "creditLimit": limit});
    operator.post(&format!("{base}/accounts"), opening("100.5")).await.is_invalid(&["creditLimit"]);
    let account = operator.post(&format!("{base}/accounts"), opening("50000")).await.is(201);
    assert_eq!(column(&[account], "creditLimit currency bankPayment.iban"), ["50000 jpy -"]);
}

#[tokio::test]
async fn terms_are_checked_and_copied_when_the_account_opens() {
    let world = World::on("2027-01-01").await;
    let path = format!("{B}/profiles/kontokredit");
    let bad =
        json!({"debtInterest": -1, "billingDay": 32, "reminderDays": [20, 5], "billFee": "0.001", "debtIntrest": 5});
    world.operator.put(&path, bad).await.is_invalid(&[
        "debtInterest",
        "billingDay",
        "reminderDays",
        "billFee",
        "debtIntrest",
    ]);
    world.operator.get(&path).await.is(404);

    let opening = json!({"accountProfileType": "kontokredit", "customerNo": "c", "creditLimit": 1});
    world.operator.post(&format!("{B}/accounts"), opening.clone()).await.is_invalid(&["accountProfileType"]);
    world.operator.put(&path, json!({"debtInterest": "12.345"})).await.is(200);
    let account = world.operator.post(&format!("{B}/accounts"), opening).await.is(201);
    world.operator.put(&path, json!({"debtInterest": 20})).await.is(200);
    assert_eq!(world.operator.read(&text(&account["@id"])).await["interestRate"]["debtInterest"], "12.345");
    assert_eq!(
        column(&world.operator.read_all(&format!("{B}/profiles")).await, "accountProfileType debtInterest"),
        ["kontokredit 20.00"]
    );
}

#[tokio::test]
async fn accounts_are_found_by_customer_and_by_identity_number() {
    let world = World::on("2027-01-01").await;
    let identity = |value: &str| json!({"nationalConsumerIdentifier": {"value": value, "countryCode": "SE"}});
    let details = with(
        identity("191212121212"),
        json!({"name": "Åsa Öberg", "address": {"streetAddress": "Storgatan 1", "coAddress": ""}}),
    );
    let first = world.open_with(json!({}), json!({"customerNo": "a#b/c", "customer": details})).await;
    let second = world.open_with(json!({}), json!({"customerNo": "a#b/c"})).await;
    let other = world.open_with(json!({}), json!({"customerNo": "a"})).await;
    let found = async |caller: &Caller, query: &str| {
        column(&caller.read_all(&format!("{B}/accounts?$top=1&{query}")).await, "accountNo")
    };

    let both = [second.no.clone(), first.no.clone()];
    assert_eq!(found(&world.operator, "customerNo=a%23b%2Fc").await, both);
    assert_eq!(found(&world.operator, "nationalConsumerIdentifier=19121212-1212").await, both);
    assert_eq!(found(&world.operator, "").await.len(), 3);
    assert_eq!(found(&first.owner, "").await, both);
    assert!(found(&other.owner, "customerNo=a%23b%2Fc").await.is_empty());
    first.owner.get(&format!("{B}/accounts?nationalConsumerIdentifier=19121212-1212")).await.is(403);

    let link = first.shows("customer").await;
    let customer = first.owner.read(&link).await;
    assert_eq!(
        column(&[customer], "name nationalConsumerIdentifier.value address.streetAddress"),
        ["Åsa Öberg 19121212-1212 Storgatan 1"]
    );
    world.operator.patch(&link, identity("19101010-1010")).await.is(200);
    assert!(found(&world.operator, "nationalConsumerIdentifier=19121212-1212").await.is_empty());
    assert_eq!(found(&world.operator, "nationalConsumerIdentifier=191010101010").await, both);
}

#[tokio::test]
async fn the_limit_can_only_be_lowered() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    account.buy("600.00").await;

    account
        .owner
        .patch(&account.path, json!({"creditLimit": "10000.01", "charityDonation": true}))
        .await
        .is_invalid(&["creditLimit"]);
    account.owner.patch(&account.path, json!({"totalBalance": 0})).await.is_invalid(&["totalBalance"]);
    assert_eq!(account.shows("creditLimit charityDonation").await, "10000.00 false");
    account.owner.patch(&account.path, json!({"creditLimit": 500, "charityDonation": true})).await.is(200);
    assert_eq!(account.shows("creditLimit availableAmount charityDonation").await, "500.00 0.00 true");
    assert_eq!(account.list("/transactions", "type").await, ["purchase"]);
}

#[tokio::test]
async fn a_card_pays_until_it_is_deleted() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let holder = json!({"number": "123465", "name": "test testsson", "nationalConsumerIdentifier": {"value": "19101010-1010", "countryCode": "SE"}});
    let new = json!({"token": "954c8699-b38f-47a2-b568-668b8837dad8", "PanTrunc": "85479*********648", "mainCard": true, "cardHolder": holder});
    let card = world.operator.post(&account.at("/cards"), new.clone()).await.is(201);
    assert_eq!(with(card.clone(), new.clone()), card);
    world.operator.post(&account.at("/cards"), new.clone()).await.is(409);
    account.owner.post(&account.at("/cards"), new.clone()).await.is(403);
    let whole_number =
        world.operator.post(&account.at("/cards"), with(new, json!({"PanTrunc": "4548810000000003"}))).await;
    assert!(!whole_number.is_invalid(&["PanTrunc"]).to_string().contains("4548810000000003"));

    let (path, by_card) = (text(&card["@id"]), json!({"accountNo": null, "cardToken": card["token"]}));
    account.authorize_with("10", by_card.clone()).await.is(201);
    assert_eq!(account.owner.patch(&path, json!({"deleted": true})).await.is(200)["deleted"], true);
    account.authorize_with("10", by_card.clone()).await.is_problem(422, "Authorization declined");
    account.owner.patch(&path, json!({"deleted": false})).await.is(200);
    account.authorize_with("10", by_card).await.is(201);

    // What an operator has blocked, the owner cannot bring back.
    world.operator.patch(&path, json!({"deleted": true})).await.is(200);
    account.owner.patch(&path, json!({"deleted": true})).await.is(200);
    account.owner.patch(&path, json!({"deleted": false})).await.is(403);
}

#[tokio::test]
async fn the_reads_that_the_description_shows_as_posts_work() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let card = text(&account.add_card().await["@id"]);
    account.buy("10").await;
    account.reserve("5").await;

    for (path, status) in [
        (account.at("/cards"), 200),
        (card, 201),
        (account.at("/transactions"), 201),
        (account.at("/reservations"), 201),
    ] {
        assert_eq!(account.owner.post(&path, Value::Null).await.is(status), account.owner.read(&path).await);
    }
}

#[tokio::test]
async fn lists_are_paged_newest_first() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    for day in 1..=5 {
        world.go_to(&format!("2027-01-0{day}")).await;
        account.pay(&day.to_string(), &format!("2027-01-0{day}")).await;
    }
    let path = account.at("/transactions");
    let amounts =
        async |query: &str| column(items(&account.owner.read(&format!("{path}?{query}")).await), "amount").join(" ");
    assert_eq!(amounts("%24top=2&%24skip=1").await, "4.00 3.00");
    assert_eq!(amounts("fromDate=2027-01-02&toDate=2027-01-03").await, "3.00 2.00");
    assert_eq!(amounts("fromDate=2027-01-04&toDate=2027-01-03").await, "");
    assert_eq!(amounts("$skip=5").await, "");
    // A cursor that points at the account's other items finds none of them.
    assert_eq!(amounts("cursor=eg").await, "5.00 4.00 3.00 2.00 1.00");

    let page = account.owner.read(&format!("{path}?fromDate=2027-01-02&$top=2")).await;
    assert_eq!(page["@id"], format!("{path}?fromDate=2027-01-02"));
    assert!(text(&page["view"]["next"]).starts_with(&format!("{path}?fromDate=2027-01-02&$top=2&$skip=2")));
    account.pay("6", "2027-01-05").await;
    let last = account.owner.read(&text(&page["view"]["next"])).await;
    assert_eq!(
        (column(items(&last), "amount").join(" "), &last["view"]["next"]),
        ("3.00 2.00".to_owned(), &Value::Null)
    );

    assert_eq!(
        account.owner.read(&format!("{path}?$top=9999")).await["view"]["@id"],
        format!("{path}?$top=500&$skip=0")
    );
    account.owner.get(&format!("{path}?$top=0&$skip=-1&cursor=!")).await.is_invalid(&["$top", "$skip", "cursor"]);
}
