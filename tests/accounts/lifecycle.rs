//! Raised limits, recurring payment, card payments and closing.

use std::collections::BTreeSet;

use crate::accounts::billing::example_b;
use crate::support::wire::Fault;
use crate::support::*;

#[tokio::test]
async fn an_operator_decides_on_a_raised_limit() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let apply = async |limit: u32| {
        account.owner.post(&account.at("/apply-for-raised-credit-limit"), json!({"creditLimit": limit})).await
    };
    let decide = async |application: &Value, decision: &str| {
        world.operator.post(&format!("{}/{decision}", text(&application["@id"])), Value::Null).await
    };
    apply(10_000).await.is_invalid(&["creditLimit"]);

    decide(&apply(50_000).await.is(201), "reject").await.is(200);
    let (replaced, last) = (apply(30_000).await.is(201), apply(20_000).await.is(201));
    assert_eq!(account.shows("creditLimit").await, "10000.00");
    assert_eq!(world.operator.read_all(&format!("{B}/credit-limit-applications")).await, std::slice::from_ref(&last));
    decide(&replaced, "approve").await.is(409);
    decide(&last, "approve").await.is(200);
    decide(&last, "reject").await.is(409);

    assert_eq!(account.shows("creditLimit").await, "20000.00");
    assert_eq!(account.list("/credit-limit-applications", "status").await, ["rejected", "replaced", "approved"]);
    assert!(world.operator.read_all(&format!("{B}/credit-limit-applications")).await.is_empty());
}

#[tokio::test]
async fn a_closing_account_takes_no_purchase_and_closes_when_its_surplus_is_paid_out() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    account.pay("10.00", "2027-01-01").await;
    let closing = account.owner.post(&account.at("/request-close-account"), Value::Null).await.is(200);
    assert_eq!(closing["status"], "pending-close");
    account.authorize("1").await.is(422);

    let pay_out = async |body: Value| world.operator.post(&account.at("/payouts"), body).await;
    pay_out(json!({"amount": "10.01"})).await.is(409);
    pay_out(json!({"amount": 4, "reference": "transfer 7"})).await.is(201);
    assert_eq!(pay_out(Value::Null).await.is(201)["amount"], "6.00");
    assert_eq!(account.shows("status").await, "closed");
}

#[tokio::test]
async fn each_scope_has_its_name_and_an_order_goes_with_its_consent() {
    let (world, mut accounts) = (World::on("2027-01-01").await, Vec::new());
    for (scope, fixed) in
        [("billedAmount", None), ("totalDebt", None), ("fixedRecurring", Some(1500)), ("onDemand", None)]
    {
        let account = accounts.push_mut(world.open_identified(json!({})).await);
        account.consent(json!({"recurringPaymentScope": scope, "fixedRecurringAmount": fixed})).await;
        account.buy("4000.00").await;
    }
    world.go_to("2027-01-20").await;

    for (account, amount) in accounts.iter().zip(["200.00", "4000.00", "1500.00", ""]) {
        assert_eq!(account.list("/active-payment-orders", "amount").await.concat(), amount);
        let announced = account.list("/bills", "activePaymentDetails.paymentOrdersExists").await;
        assert_eq!(announced, [(!amount.is_empty()).to_string()]);
    }
    let orders = async || accounts[1].list("/active-payment-orders", "paymentMethod executionDate").await;
    assert_eq!(orders().await, ["AUTOGIRO 2027-02-04"]);
    accounts[1].owner.delete(&accounts[1].at("/recurring-payment")).await.is(204);
    assert!(orders().await.is_empty());
}

#[tokio::test]
async fn the_consent_resource() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    let (path, fields) =
        (account.at("/recurring-payment-consent"), "recurringPaymentMethod recurringPaymentScope fixedRecurringAmount");
    let shown = async || column(&[account.owner.post(&path, Value::Null).await.is(200)], fields).concat();
    assert_eq!(shown().await, "- - -");
    account
        .owner
        .patch(&path, json!({"recurringPaymentScope": "fixedRecurring"}))
        .await
        .is_invalid(&["fixedRecurringAmount", "bankAccount"]);
    account
        .owner
        .patch(&path, json!({"bankAccount": {"clearingNo": "12", "accountNo": "x"}}))
        .await
        .is_invalid(&["bankAccount.clearingNo", "bankAccount.accountNo"]);

    account.consent(json!({"recurringPaymentScope": "fixedRecurring", "fixedRecurringAmount": 1500})).await;
    assert_eq!(shown().await, "autogiro fixedRecurring 1500.00");
    assert_eq!(account.owner.read(&account.at("/recurring-payment")).await["parentHREF"], account.path);
    account.owner.patch(&path, json!({"recurringPaymentScope": "totalDebt"})).await.is(200);
    assert_eq!(shown().await, "autogiro totalDebt -");
    account.owner.delete(&path).await.is(204);
    assert_eq!(shown().await, "- - -");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_card_payment_is_booked_exactly_when_its_charge_is_kept() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    account.buy("400.00").await;
    let pay = async |card: &Value| {
        account.owner.post(&account.at("/card-payments"), json!({"idcreditcard": card, "amount": 100})).await
    };
    pay(&world.register(&account.owner).await.0).await.is(409);
    pay(&world.validated_card(&world.customer("other").await).await).await.is(404);
    let card = world.validated_card(&account.owner).await;
    world.wire.sabotage(|call| (call.operation == "SendMessageBatch").then_some(Fault::Repeat));

    // Each copy of a message may ask the bank, and one answer is enough to book. So the outage outlasts them all.
    let outage = [["lose-reply"].as_slice(), &["http-520"; 9]].concat();
    let stories: [(&[&str], &str); 8] = [
        (&[], "booked"),
        (&["decline"], "failed"),
        (&["reject-signature"], "failed"),
        (&["http-520"], "failed"),
        (&["lose-reply"], "booked"),
        (&["forge-reply", "require-authentication", "require-authentication"], "booked"),
        (&outage, "refunded"),
        (&["http-520", "lose-reply", "lose-reply"], "failed"),
    ];
    for (day, (behaviours, status)) in (2..).zip(stories) {
        world.bank_will(behaviours).await;
        let payment = pay(&card).await.is(202);
        world.go_to(&format!("2027-01-{day:02}")).await;
        assert_eq!(account.owner.read(&text(&payment["@id"])).await["status"], status, "{behaviours:?}");
        let kept =
            column(&world.statement().await, "amount refunded").iter().filter(|line| *line == "100.00 false").count();
        assert_eq!(account.shows("totalBalance").await, format!("-{}00.00", 4 - kept), "{behaviours:?}");
    }
    assert_eq!(account.shows("totalBalance").await, "-100.00");
}

#[tokio::test(flavor = "multi_thread")]
async fn of_two_card_payments_of_the_whole_debt_one_is_charged() {
    let world = World::on("2027-01-01").await;
    let account = world.open(json!({})).await;
    account.buy("500.00").await;
    let (card, path) = (world.validated_card(&account.owner).await, account.at("/card-payments"));
    let pay = async |amount: u32| account.owner.post(&path, json!({"idcreditcard": card, "amount": amount})).await;
    pay(5_000_000).await.is_problem(422, "The payment is more than is owed");

    assert_eq!(statuses(&at_once(2, 2, |_| pay(500)).await), [(202, 1), (422, 1)]);
    world.settle().await;
    assert_eq!(account.shows("totalBalance").await, "0.00");
}

/// Every path in a response, with the method to call it by.
fn links(value: &Value, found: &mut Vec<(String, String)>) {
    match value {
        Value::Object(members) if members.contains_key("href") => {
            found.push((text(&value["method"]).to_uppercase(), text(&value["href"])))
        }
        Value::Object(members) => members.values().for_each(|member| links(member, found)),
        Value::Array(items) => items.iter().for_each(|item| links(item, found)),
        Value::String(path) if path.starts_with('/') => found.push(("GET".to_owned(), path.clone())),
        _ => {}
    }
}

#[tokio::test]
async fn a_card_payment_that_is_confirmed_after_midnight_counts_from_the_day_of_its_charge() {
    let (world, account) = example_b(json!({})).await;
    let card = world.validated_card(&account.owner).await;
    world.go_to_instant("2027-02-04T22:59:59Z").await;
    world.wire.sabotage(|call| {
        (call.operation == "TransactWriteItems" && call.request.to_string().contains("payment.booked"))
            .then_some(Fault::Die)
    });
    account.owner.post(&account.at("/card-payments"), json!({"idcreditcard": card, "amount": 200})).await.is(202);
    world.settle().await;
    assert_eq!(account.shows("totalBalance").await, "-4000.00");
    world.wire.mend();

    world.go_to("2027-02-10").await;

    assert_eq!(
        column(&account.owner.read_all(&account.at("/transactions")).await, "type date")[0],
        "payment 2027-02-04"
    );
    assert_eq!(account.shows("overdueAmount").await, "0.00");
}

#[tokio::test]
async fn no_link_or_operation_is_dead() {
    let (world, account) = example_b(json!({})).await;
    account.add_card().await;
    account.pay("1.00", "2027-02-04").await;
    account.consent(json!({})).await;
    let card = world.validated_card(&account.owner).await;
    let card_payment =
        account.owner.post(&account.at("/card-payments"), json!({"idcreditcard": card, "amount": 1})).await.is(202);
    world.go_to("2027-03-15").await;
    let roots = ["/accounts", "/profiles", "/journal?$top=2", "/trial-balance"].map(|rest| format!("{B}{rest}"));
    let mut waiting: Vec<_> = roots
        .into_iter()
        .chain([text(&card_payment["@id"]), "/ledger/ledgers/v1/501".to_owned()])
        .map(|path| ("GET".to_owned(), path))
        .collect();

    let mut followed = BTreeSet::new();
    // Closing goes last, since it ends the other operations; and one decision ends the other.
    while let Some((method, path)) = waiting.pop() {
        let last = path.rsplit('/').next().unwrap().to_owned();
        if !followed.insert((method.clone(), path.clone())) {
            continue;
        }
        let (caller, body) = match (method.as_str(), last.as_str()) {
            ("POST", "cards") => (&world.operator, json!({"PanTrunc": "1234", "cardHolder": {"name": "Second"}})),
            ("POST", "apply-for-raised-credit-limit") => (&account.owner, json!({"creditLimit": 20_000})),
            ("PATCH", _) if path.contains("/cards/") => (&account.owner, json!({"deleted": true})),
            ("PATCH", _) => (&account.owner, json!({"charityDonation": true})),
            _ => (&world.operator, Value::Null),
        };
        let answer = caller.send(method.parse().unwrap(), &path, body).await;
        assert!(
            answer.status < 300 || (last == "approve" && answer.status == 409),
            "{method} {path}: {}",
            answer.text()
        );
        links(&answer.json(), &mut waiting);
        waiting.sort_by_key(|(_, path)| !path.ends_with("/request-close-account"));
    }
    for ending in [
        "/document",
        "/recurring-payment",
        "/active-payment-orders",
        "/return",
        "/reject",
        "/request-close-account",
        &format!("/customer/{}", account.customer),
    ] {
        assert!(followed.iter().any(|(_, path)| path.ends_with(ending)), "{ending} was never reached");
    }
}
