//! What people type and paste, in any field.

use crate::support::*;

const PASTED: &str = "4548\u{a0}8120\u{2011}4940 0004\u{200b}";

#[tokio::test]
async fn a_card_number_in_free_text_is_neither_stored_nor_shown() {
    let (world, said) = (World::on("2027-01-01").await, format!("Card {VISA}"));
    let customer = json!({"name": said, "address": {"streetAddress": said, "city": PASTED}});
    let account =
        world.open_with(json!({"description": said, "accountAlias": said}), json!({"customer": customer})).await;
    let (staff, owner, wallet) = (&world.operator, &account.owner, Wallet::of(&account.owner).await);
    let bought = text(&account.authorize_with("900", json!({"pointOfSale": said})).await.is(201)["@id"]);
    account.capture(&bought, "900").await.is(201);
    world.go_to("2027-02-10").await;
    world.import(format!("date,amount,message\n2027-02-10,5,{said}")).await;
    let (card, held) = (wallet.add(json!({})).await, text(&world.suspense().await[0]["@id"]));
    let payment = json!({"amount": 2000, "paymentDate": "2027-02-10", "reference": said});
    for (caller, path, body) in [
        (owner, "/creditcard".to_owned(), registration(json!({"cardusername": VISA}))),
        (
            owner,
            "/api/credit-card-installments".to_owned(),
            plan(&card, json!({"concept": said, "start_date": "2027-03-01"})),
        ),
        (staff, account.at("/cards"), json!({"PanTrunc": "0004", "cardHolder": {"name": said, "number": VISA}})),
        (staff, account.at("/waivers"), json!({"type": "fee", "amount": 1, "reason": said})),
        (staff, account.at("/payments"), payment.clone()),
        (staff, account.at("/payments"), payment),
        (staff, account.at("/payouts"), json!({"amount": 1, "reference": said})),
        (staff, format!("{held}/dismiss"), json!({"reason": said, VISA: 1})),
    ] {
        let answer = caller.post(&path, body).await;
        let told = answer.text() + answer.header("ignored-fields");
        assert!(answer.status < 300 && !told.contains(VISA) && told.contains("0004"), "{path}: {told}");
    }
    assert_eq!(account.shows("totalBalance").await, "1040.00", "the payment was sent twice, and books once");
    assert!(!staff.patch(&account.shows("customer").await, json!({VISA: 1})).await.text().contains(VISA));

    let table = world.stack.app.aws.dynamodb().scan().table_name("MainTable").send().await.unwrap();
    let stored = format!("{:?}", table.items());
    assert!(stored.contains("Card ************0004") && !stored.contains(VISA) && !stored.contains("4940 0004"));
}

#[tokio::test]
async fn pasted_text_is_parsed_and_kept_unique_as_what_it_looks_like() {
    let world = World::on("2027-01-01").await;
    let identity = json!({"nationalConsumerIdentifier": "\u{202a}19121212\u{a0}1212\u{202c}"});
    let account = world.open_with(json!({}), json!({"customerNo": "A\u{30a}sa\u{200b}", "customer": identity})).await;
    let found =
        async |query: &str| column(&world.operator.read_all(&format!("{B}/accounts?{query}")).await, "accountNo");
    assert_eq!(found("customerNo=%C3%85sa").await, [account.no.as_str()]);
    assert_eq!(found("nationalConsumerIdentifier=19121212%E2%80%931212").await, [account.no.as_str()]);
    account.owner.post("/creditcard", registration(json!({"pan": PASTED, "cvv": "１２３"}))).await.is(201);

    let mut statuses = Vec::new();
    let card = Wallet::of(&account.owner).await.add(json!({})).await;
    for spelling in ["é\u{a0}1\u{2013}2", "e\u{301} 1-2\u{feff}", "é 1-2"] {
        let payment = json!({"amount": "1\u{200b}", "paymentDate": "2027\u{2011}01\u{2011}01", "reference": spelling});
        world.operator.post(&account.at("/payments"), payment).await.is(201);
        let (captures, invoice) =
            (account.reserve("5").await + "/captures", json!({"amount": 5, "invoiceNumber": spelling}));
        statuses.push([
            account.authorize_with("5", json!({"sellerAuthorizationTransactionId": spelling})).await.status,
            world.seller.post(&captures, invoice).await.status,
            account.owner.post("/api/credit-card-installments", plan(&card, json!({"concept": spelling}))).await.status,
        ]);
    }
    assert_eq!(statuses, [[201; 3], [409; 3], [409; 3]]);
    assert_eq!(column(&[world.operator.read(&account.path).await], "totalBalance"), ["-4.00"]);
}

#[tokio::test]
async fn a_voucher_is_redeemed_however_it_is_typed_through_its_local_day_and_in_the_ledgers_currency() {
    let world = World::on("2027-01-01").await;
    let (service, customer) = (world.topup().await, world.customer("c").await);
    let stored = [("1", "GIFT-7KQ2-MX9P"), ("2", "Gift-a1"), ("3", "twin"), ("4", "TWIN")];
    let mut batch: Vec<Value> =
        stored.iter().map(|(serial, code)| voucher(serial, json!({"magic_code": code}))).collect();
    batch.extend([
        voucher("5", json!({"currency_code": "EUR"})),
        voucher("6", json!({"expiration_time": "2027-01-01"})),
    ]);
    assert_eq!(service.post("/topup-card", batch.into()).await.is(200), json!([]));
    let redeem = async |code: &str| {
        customer.post("/topup-card/redeem", json!({"operator_code": "24001", "magic_code": code})).await
    };
    for (typed, serial) in [("gift\u{2013}7kq2 mx9p\u{200b}", "1"), ("GIFTA1", "2"), ("TWIN", "4"), ("twin", "3")] {
        assert_eq!(redeem(typed).await.is(200)["serial_number"], serial);
    }
    redeem("magic5").await.is(409);
    let pasted = [
        voucher("7", json!({"magic_code": "GIFT\u{2013}7KQ2MX9P\u{200b}"})),
        voucher("1\u{200b}", json!({"operator_code": "\u{202a}24001"})),
    ];
    assert_eq!(service.post("/topup-card", json!(pasted)).await.is(200).as_array().unwrap().len(), 2);
    let unused = service.read("/topup-card?status=unused").await;
    assert_eq!(column(unused.as_array().unwrap(), "serial_number expiration_time"), ["6 2027-01-01T22:59:59Z", "5 -"]);
}

#[tokio::test]
async fn what_has_no_use_is_refused_or_named() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let address = async |address: Value| {
        world.operator.patch(&account.shows("customer").await, json!({"address": address})).await
    };
    address(json!({"city": "Lund", "addressLine2": "3 tr", "state": "M"}))
        .await
        .is_invalid(&["address.addressLine2", "address.state"]);
    address(json!({"city": "Lund", "addressLine2": ""})).await.is(200);

    let ignored = |answer: cardledger::client::Answer| answer.header("ignored-fields").to_owned();
    assert_eq!(ignored(account.owner.get(&account.at("/transactions?from=2027-01-01&$top=1")).await), "from");
    assert_eq!(
        ignored(account.authorize_with("5", json!({"validTo": "2027-01-02", "buyer": {"age": 3}})).await),
        "age, validTo"
    );
    assert_eq!(ignored(account.authorize("5").await), "(none)");
    assert_eq!(ignored(account.authorize_with("5", json!({"buyer": {"currency": "SEK"}})).await), "currency");
    assert_eq!(ignored(world.operator.get(&format!("{B}/accounts?customerNo=a&customerNo=b")).await), "customerNo");
    assert_eq!(ignored(world.operator.get(&format!("{B}/accounts?customerNo=")).await), "customerNo");
    assert_eq!(ignored(world.operator.get(&format!("{B}/accounts?countryCode=NO")).await), "countryCode");
    assert_eq!(ignored(account.owner.post("/creditcard", registration(json!({"zz": 1}))).await), "zz");
    let twice = r#"{"charityDonation": true, "charityDonation": false}"#;
    assert_eq!(ignored(account.owner.raw(http::Method::PATCH, &account.path, twice).await), "charityDonation");
    assert_eq!(ignored(address(json!({"zipCode": "1", "postalCode": "2"})).await), "postalCode");

    let zeros = json!({"bankAccount": {"clearingNo": "0000", "accountNo": "0"}});
    let refusal = account.owner.patch(&account.at("/recurring-payment"), zeros).await;
    refusal.is_invalid(&["bankAccount.clearingNo", "bankAccount.accountNo"]);
}

#[tokio::test]
async fn wallet_lists_take_both_spellings_of_their_filters() {
    let world = World::on("2027-01-01").await;
    let wallet = Wallet::of(&world.customer("c").await).await;
    wallet.add(json!({"limit": "100", "expires_at": "2030-01-01"})).await;
    wallet.add(json!({"limit": "200"})).await;
    for (instant, value) in
        [("2027-01-01T22:59:00Z", "1"), ("2027-01-01T23:00:00Z", "2"), ("2027-01-20T08:00:00Z", "3")]
    {
        world.go_to_instant(instant).await;
        wallet.buy(value).await.is(201);
    }
    for (list, query, field, expected) in [
        (wallet.cards.as_str(), "limit__gte=150", "limit", "200.00"),
        (&wallet.cards, "limit__lte=150&limit_max=500", "limit", "100.00"),
        (&wallet.cards, "expires_at__lte=2030-01-01", "limit", "100.00"),
        (&wallet.cards, "expires_at__gte=2030-01-02", "limit", "200.00"),
        ("/v1/billings/", "expires_at__lte=2027-01-10", "value", "3.00"),
        ("/v1/billings/", "expires_at__gte=2027-03-01", "value", ""),
        ("/v1/purchases/", "made_at__lte=2027-01-01", "value", "1.00"),
        ("/v1/purchases/", "made_at__gte=2027-01-02", "value", "2.00 3.00"),
        ("/v1/purchases/", "made_at__gte=2027-01-02T00:00:00+01:00&made_at__lte=2027-01-19", "value", "2.00"),
    ] {
        let page = wallet.owner.read(&format!("{list}?{query}")).await;
        assert_eq!(column(page["results"].as_array().unwrap(), field).join(" "), expected, "{list}?{query}");
    }
}

#[tokio::test]
async fn what_was_pasted_is_found_when_it_is_typed_and_a_customer_number_stays_what_its_token_says() {
    let world = World::on("2027-01-01").await;
    for (pasted, typed) in [("K\u{2013}1\u{a0}b", "K-1%20b"), ("ali\u{200c}reza", "ali%E2%80%8Creza")] {
        let account = world.open_with(json!({}), json!({"customerNo": pasted})).await;
        world.customer(pasted).await.read(&account.path).await;
        let found = world.operator.read_all(&format!("{B}/accounts?customerNo={typed}")).await;
        assert_eq!(column(&found, "accountNo"), [account.no.as_str()]);
    }
    let plain = world.open_with(json!({}), json!({"customerNo": "K-1 b"})).await;
    assert_eq!(world.customer("K-1 b").await.read(&plain.path).await["customerNo"], "K-1 b");
    for name in ["sil%C2%ADver%E2%80%941", "silver-1"] {
        let profile = world.operator.put(&format!("{B}/profiles/{name}"), json!({})).await.is(200);
        assert_eq!(profile["accountProfileType"], "sil\u{ad}ver\u{2014}1");
    }
    let twins = ["SE\u{2013}1", "SE-1"].map(|operator| voucher("1", json!({"operator_code": operator})));
    let known = world.topup().await.post("/topup-card", json!(twins)).await.is(200);
    assert_eq!(known, json!([{"operator_code": "SE-1", "serial_number": "1"}]));

    let account = world.open(json!({})).await;
    let card = |token: &str| json!({"token": token, "PanTrunc": "0004", "cardHolder": {"name": "A"}});
    world.operator.post(&account.at("/cards"), card("tk\u{2013}1")).await.is(201);
    world.operator.post(&account.at("/cards"), card("tk-1")).await.is(409);
    account
        .authorize_with("5", json!({"accountNo": null, "cardToken": "tk-1", "sellerNumber": "1\u{200b}"}))
        .await
        .is(201);
}
