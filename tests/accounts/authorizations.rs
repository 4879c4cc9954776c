//! The sellers' API, and each problem that its description lists.

use crate::support::*;

#[tokio::test]
async fn partial_captures_then_a_cancellation_then_credits() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let authorization = account.reserve("1000.00").await;
    world.go_to("2027-01-03").await;

    assert_eq!(
        column(&[account.capture(&authorization, "300.00").await.is(201)], "status remainingAmount"),
        ["open 700.00"]
    );
    assert_eq!(account.list("/reservations", "amount description date").await, ["700.00 Testbutiken 2027-01-01"]);
    assert_eq!(account.shows("totalBalance reservedAmount availableAmount").await, "-300.00 700.00 9000.00");
    account.capture(&authorization, "700.01").await.is_problem(409, "Insufficient authorized amount 700.00");
    account.capture(&authorization, "200.00").await.is(201);

    let cancellations = format!("{authorization}/cancellations");
    world.seller.post(&cancellations, Value::Null).await.is(201);
    world.seller.post(&cancellations, Value::Null).await.is_problem(409, "Authorization is cancelled");
    account.capture(&authorization, "1").await.is_problem(409, "Authorization is cancelled");
    assert!(account.list("/reservations", "amount").await.is_empty());

    account.credit(&authorization, "450.00").await.is(201);
    account.credit(&authorization, "50.01").await.is_problem(409, "Insufficient debited amount 50.00");
    assert_eq!(account.shows("totalBalance reservedAmount availableAmount").await, "-50.00 0.00 9950.00");
    assert_eq!(
        column(&[world.seller.read(&authorization).await], "status capturedAmount creditedAmount"),
        ["cancelled 500.00 450.00"]
    );
    assert_eq!(
        account.list("/transactions", "type amount date reserveDate").await,
        [
            "purchase 300.00 2027-01-03 2027-01-01",
            "purchase 200.00 2027-01-03 2027-01-01",
            "credit 450.00 2027-01-03 2027-01-01"
        ]
    );
}

#[tokio::test]
async fn a_reservation_lasts_through_its_last_local_day() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let usual = account.reserve("100.00").await;
    account.authorize_with("5.00", json!({"validToDate": "2027-02-01"})).await.is(201);
    account.authorize_with("5.00", json!({"validToDate": "2026-12-31"})).await.is_invalid(&["validToDate"]);

    world.go_to_instant("2027-01-08T22:59:59Z").await;
    account.capture(&usual, "40.00").await.is(201);
    world.go_to_instant("2027-01-08T23:00:00Z").await;
    account.capture(&usual, "40.00").await.is_problem(409, "Authorization has expired");
    assert_eq!(column(&[world.seller.read(&usual).await], "status remainingAmount"), ["expired 0.00"]);
    assert_eq!(account.shows("reservedAmount availableAmount").await, "5.00 9955.00");
    assert_eq!(account.list("/reservations", "amount").await, ["5.00"]);
    account.credit(&usual, "40.00").await.is(201);
}

#[tokio::test]
async fn a_sellers_numbers_are_used_once() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let id = json!({"sellerAuthorizationTransactionId": "t-1"});
    account.authorize_with("10000.01", id.clone()).await.is_problem(422, "Authorization declined");
    let first = text(&account.authorize_with("100", id.clone()).await.is(201)["@id"]);
    account.authorize_with("100", id).await.is_problem(409, "Invoice already authorized");

    let second = account.reserve("100").await;
    let settle = async |path: &str, action: &str, invoice: &str| {
        world.seller.post(&format!("{path}/{action}"), json!({"amount": 25, "invoiceNumber": invoice})).await
    };
    settle(&first, "captures", "inv-1").await.is(201);
    settle(&first, "captures", "inv-1").await.is_problem(409, "Duplicate InvoiceNumber");
    settle(&second, "captures", "inv-1").await.is_problem(409, "Duplicate InvoiceNumber");
    account.capture(&first, "75").await.is(201);
    account.capture(&first, "1").await.is_problem(409, "Authorization already captured");

    settle(&first, "credits", "inv-1").await.is(201);
    settle(&first, "credits", "inv-1").await.is_problem(409, "Duplicate InvoiceNumber");
    world.seller.post(&format!("{first}/credits"), json!({"amount": 5, "invoiceNumber": "inv-1"})).await.is(201);
    settle(&first, "credits", "note-1").await.is(201);
    settle(&first, "credits", "note-1").await.is_problem(409, "Duplicate InvoiceNumber");
    assert_eq!(account.shows("totalBalance reservedAmount").await, "-45.00 100.00");
}

#[tokio::test]
async fn bad_requests_name_their_fields() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let required = [
        "sellerAuthorizationTransactionId",
        "sellerNumber",
        "cardToken",
        "accountNo",
        "pointOfSale",
        "authorizationAmount",
        "currency",
    ];
    assert_eq!(
        world.seller.post(Q, json!({})).await.is_invalid(&required)["Problems"][1],
        json!({"sellerNumber": "Argument required"})
    );
    for amount in ["0", "-1", "10.001", "ten", "1e30"] {
        let problem = account.authorize(amount).await.is_invalid(&["authorizationAmount"]);
        assert!(text(&problem["Problems"][0]["authorizationAmount"]).starts_with("Invalid value"));
    }
    account.authorize_with("1", json!({"currency": "EUR"})).await.is_invalid(&["currency"]);

    let buyer = json!({"buyer": {"nationalConsumerIdentifier": {"value": "19101010-1011", "countryCode": "SE"}}});
    let expected = json!({
        "Type": format!("{}/ledger/invoice-purchase/problems/validation", world.stack.url),
        "Title": "A validation error occurred",
        "Status": 400,
        "Instance": null,
        "Detail": "A validation error occurred. Please fix the problems mentioned in the 'problems' property below.",
        "Problems": [{"buyer.nationalConsumerIdentifier.value": "Not a valid SE nationalConsumerIdentifier"}],
    });
    assert_eq!(account.authorize_with("1", buyer).await.is(400), expected);
}

#[tokio::test]
async fn unknown_sellers_ledgers_accounts_and_authorizations() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let seller = async |ledger: &str, number: &str| {
        world.token(json!({"sub": "s", "scope": "seller", "ledger": ledger, "seller": number})).await
    };
    let (request, elsewhere) = (account.authorization("1"), Q.replace("501", "503"));

    seller("501", "2").await.post(Q, request.clone()).await.is_problem(401, "SellerNumber does not match token");
    seller("502", "1").await.post(Q, request.clone()).await.is_problem(401, "CompanyNumber does not match token");
    let as_second = with(request.clone(), json!({"sellerNumber": "2"}));
    seller("501", "2").await.post(Q, as_second).await.is_problem(501, "SellerNumber 2 not configured at PayEx");
    seller("503", "1")
        .await
        .post(&elsewhere, request.clone())
        .await
        .is_problem(501, "CompanyNumber 503 not configured");
    let operator = world.token(json!({"sub": "op", "scope": "operator", "ledger": "503"})).await;
    operator.put("/ledger/ledgers/v1/503", json!({"currency": "SEK", "timeZone": "UTC"})).await.is(200);
    seller("503", "1").await.post(&elsewhere, request).await.is_problem(501, "CompanyNumber 503 missing configuration");

    for payer in
        [json!({"accountNo": "999"}), json!({"accountNo": "x"}), json!({"accountNo": null, "cardToken": "none"})]
    {
        account.authorize_with("1", payer).await.is_problem(422, "Authorization declined");
    }
    account.capture(&format!("{Q}/123"), "1").await.is_problem(404, "Authorization not found");
}
