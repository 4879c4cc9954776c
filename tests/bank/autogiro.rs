//! Direct debit, from the consent to the closed bill.

use cardledger_bank_formats::autogiro::writer;

use crate::support::files::{advice, refund, report, specification};
use crate::support::*;

const PAYER: &str = "100000101";

/// The records of each file, oldest first.
pub async fn files(world: &World) -> Vec<Vec<String>> {
    let mut files = Vec::new();
    for file in world.operator.read_all(&format!("{B}/autogiro-files")).await.iter().rev() {
        let content = world.operator.get(&text(&file["content"])).await.text();
        assert_eq!(content, world.operator.get(&text(&file["content"])).await.text());
        let records =
            files.push_mut(content.strip_suffix("\r\n").unwrap().split("\r\n").map(str::to_owned).collect::<Vec<_>>());
        assert!(records.iter().all(|record| record.len() == 80));
    }
    files
}

async fn mandate(account: &Account) -> String {
    column(&[account.owner.read(&account.at("/recurring-payment")).await], "recurringPaymentScope mandate.status")
        .concat()
}

async fn last_failure(account: &Account) -> String {
    let consent = account.owner.read(&account.at("/recurring-payment")).await;
    column(&[consent], "mandate.lastFailedOrder.date mandate.lastFailedOrder.reason").concat()
}

pub async fn consenting(world: &World) -> Account {
    let account = world.open_identified(json!({})).await;
    account.consent(json!({})).await;
    account.buy("4000.00").await;
    account
}

/// Example B's account with an active mandate, on the morning of its first due date; and its debit record.
pub async fn debited() -> (World, Account, String) {
    let world = World::on("2027-01-04").await;
    let account = consenting(&world).await;
    world.go_to("2027-01-05").await;
    assert_eq!(mandate(&account).await, "billedAmount sent");
    world.import(advice("20270105", PAYER, "4232")).await;
    assert_eq!(mandate(&account).await, "billedAmount active");
    world.go_to("2027-02-01").await;
    assert_eq!(files(&world).await.len(), 1);
    world.go_to("2027-02-04").await;
    let debit = files(&world).await[1][1].clone();
    (world, account, debit)
}

#[tokio::test]
async fn from_consent_to_a_closed_bill() {
    let (world, account, debit) = debited().await;
    let records: Vec<_> = files(&world).await.concat().iter().map(|record| record.trim_end().to_owned()).collect();
    assert_eq!(
        records,
        [
            "0120270105AUTOGIRO                                            4711170009912346",
            "04000991234600000001000001018327001234567897191212121212",
            "0120270202AUTOGIRO                                            4711170009912346",
            "82202702040    00000001000001010000000200000009912346100000199",
        ]
    );
    assert_eq!(
        column(&world.operator.read_all(&format!("{B}/autogiro-files")).await, "kind total sendBy"),
        ["debits 200.00 2027-02-03", "mandates 0 -"]
    );

    world.go_to("2027-02-05").await;
    assert_eq!(
        [world.counts(specification(&debit, 0)).await, world.counts(specification(&debit, 0)).await],
        ["1 0 0", "0 0 1"]
    );

    assert_eq!(account.list("/bills", "status").await, ["closed"]);
    assert!(account.list("/active-payment-orders", "amount").await.is_empty());
    world.go_to("2027-02-15").await;
    assert_eq!(account.bills().await[1], "bill 2027-02-15 10.41 200.41 -3810.41");
}

#[tokio::test]
async fn without_funds_the_order_is_retried_then_fails_and_the_bill_is_reminded_of() {
    let (world, account, debit) = debited().await;
    world.import(specification(&debit, 9)).await;
    assert_eq!(account.list("/active-payment-orders", "amount sent retrying").await, ["200.00 true true"]);
    world.import(specification(&debit, 1)).await;

    assert!(account.list("/active-payment-orders", "amount").await.is_empty());
    assert_eq!(
        account.owner.read(&account.at("/recurring-payment")).await["mandate"]["lastFailedOrder"],
        json!({"date": "2027-02-04", "reason": "No funds"})
    );
    world.go_to("2027-02-15").await;
    assert_eq!(account.list("/bills", "billAmount").await, ["200.00", "260.00", "461.23"]);
    assert_eq!(account.list("/active-payment-orders", "amount").await, ["461.23"]);
}

#[tokio::test]
async fn a_refund_to_the_payer_takes_the_payment_back() {
    let (world, account, debit) = debited().await;
    world.import(specification(&debit, 0)).await;
    world.go_to("2027-02-17").await;

    assert_eq!(world.import(refund(&debit, "20270217")).await["reversed"], 1);
    assert_eq!(world.counts(refund(&debit, "20270217")).await, "0 0 1");
    assert_eq!([account.shows("totalBalance").await, world.balance_of("bank").await], ["-4071.23", "0.00"]);
}

#[tokio::test]
async fn a_transfer_of_the_same_amount_on_the_same_day_is_another_payment() {
    let (world, account, debit) = debited().await;
    world.import(specification(&debit, 0)).await;
    let transfer = files::Entry::payment("2027-02-04", "200.00", "100000199");

    assert_eq!(world.counts(files::statement(std::slice::from_ref(&transfer))).await, "1 0 0");
    assert_eq!(world.import(files::statement(&[transfer.named("A")]).replace("RCDT", "IDDT")).await["ignored"], 1);
    assert_eq!(account.shows("totalBalance").await, "-3600.00");
}

#[tokio::test]
async fn rejections_and_cancellations_fail_the_order_and_can_end_the_mandate() {
    let rejected = |reason: &str| {
        let record = format!("82202702040   {PAYER:0>16}000000020000{:<16}{reason}", "100000199");
        report("AVVISADE BET UPPDR", "20270203", &[record], &format!("{:018}{:06}{:012}", 0, 1, 20_000))
    };
    let cancelled = |cause: &str| {
        let record = format!("{cause}20270204{PAYER:0>16}82000000020000{:032}12", 0);
        report("MAKULERING/ÄNDRING", "20270203", &[record], &format!("{:14}{:018}{:06}0000{:012}", "", 0, 1, 20_000))
    };
    for (file, left) in [
        (rejected("24"), "billedAmount active"),
        (rejected("01"), "- ended"),
        (cancelled("11"), "billedAmount active"),
        (cancelled("03"), "- ended"),
    ] {
        let (world, account, _) = debited().await;
        assert_eq!(world.import(file).await["answers"], 1);
        assert_eq!(
            (mandate(&account).await.as_str(), account.list("/active-payment-orders", "amount").await.len()),
            (left, 0)
        );
    }
}

#[tokio::test]
async fn a_new_bank_account_is_a_new_mandate_and_old_advice_cannot_touch_it() {
    let (world, account, _) = debited().await;
    account.consent(json!({})).await;
    assert_eq!(mandate(&account).await, "billedAmount active", "the same bank account again changes nothing");
    account.consent(json!({"bankAccount": {"clearingNo": "5001", "accountNo": "1000020"}})).await;
    world.operator.post(&format!("{B}/autogiro-files"), Value::Null).await.is(202);
    world.settle().await;
    let records: Vec<_> = files(&world).await[2][1..].iter().map(|record| record.trim_end().to_owned()).collect();
    assert_eq!(records, ["0300099123460000000100000101", "04000991234600000001000001025001000001000020191212121212"]);

    for (payer, code, status) in [
        (PAYER, "0333", "billedAmount sent"),
        ("100000102", "0432", "billedAmount active"),
        ("100000102", "4611", "billedAmount stopped"),
        ("100000102", "4602", "- ended"),
    ] {
        world.import(advice("20270205", payer, code)).await;
        assert_eq!(mandate(&account).await, status);
    }
    assert_eq!(world.counts(advice("20270205", "100000102", "0432")).await, "0 0 1");
}

#[tokio::test(flavor = "multi_thread")]
async fn each_order_is_in_one_sealed_file_for_what_is_left_and_only_with_an_active_mandate() {
    let world = World::on("2027-01-04").await;
    let (path, key) = ("/ledger/ledgers/v1/501", 0x0011_2233_4455_6677_8899_AABB_CCDD_EEFF_u128);
    let agreement =
        json!({"autogiro": {"customerNo": "471117", "bankgiro": "991-2346", "sealKey": format!("{key:032X}")}});
    let settings = world.operator.put(path, with(world.operator.read(path).await, agreement)).await.is(200);
    assert_eq!(
        world.operator.put(path, settings).await.is(200)["autogiro"],
        json!({"customerNo": "471117", "bankgiro": "9912346", "sealed": true})
    );
    let accounts = at_once(30, 1, |_| consenting(&world)).await;
    let anonymous = world.open(json!({})).await;
    anonymous.consent(json!({})).await;
    world.go_to("2027-01-20").await;
    for account in &accounts[1..] {
        world.import(advice("20270120", &format!("{}01", account.no), "4232")).await;
    }
    accounts[1].pay("200.00", "2027-01-20").await;
    accounts[2].pay("150.00", "2027-01-20").await;
    world.wire.sabotage(|call| (call.operation == "SendMessageBatch").then_some(wire::Fault::Repeat));
    world.go_to("2027-02-02").await;
    world.import(advice("20270202", PAYER, "4232")).await;
    world.go_to("2027-02-10").await;

    let files = files(&world).await;
    let mut debits: Vec<_> = files
        .concat()
        .into_iter()
        .filter(|record| record.starts_with("82"))
        .map(|record| record[22..43].to_owned())
        .collect();
    debits.sort();
    let expected = (0..30)
        .filter(|index| *index != 1)
        .map(|index| format!("{}01{:012}", accounts[index].no, if index == 2 { 5000 } else { 20_000 }));
    assert_eq!(debits, expected.collect::<Vec<_>>());
    assert_eq!(mandate(&anonymous).await, "billedAmount needs-identity");
    let (first, last) =
        writer::seal(&key.to_be_bytes(), "2027-01-05".parse().unwrap(), files[0][1..32].iter().map(String::as_str));
    assert_eq!((files[0].len(), &files[0][0], &files[0][32]), (33, &first, &last));
}

#[tokio::test]
async fn a_due_date_on_a_weekend_is_debited_on_monday_and_costs_nothing() {
    let world = World::on("2027-01-04").await;
    let account = world.open_identified(json!({"daysToPay": 22})).await;
    account.consent(json!({"recurringPaymentScope": "totalDebt"})).await;
    account.buy("4000.00").await;
    world.import(advice("20270104", PAYER, "4232")).await;
    world.go_to("2027-02-08").await;
    let debit = files(&world).await.concat().pop().unwrap();
    assert!(debit.starts_with("8220270208"));

    world.import(specification(&debit, 0)).await;
    world.go_to("2027-02-15").await;
    assert_eq!(account.bills().await[1], "bill 2027-02-15 0.00 0.00 0.00");
}

#[tokio::test]
async fn a_specification_that_is_a_month_late_brings_no_letter_and_no_second_debit() {
    let world = World::on("2027-01-04").await;
    let account = world.open_identified(json!({"daysToPay": 10})).await;
    account.consent(json!({"recurringPaymentScope": "totalDebt"})).await;
    account.buy("4000.00").await;
    world.import(advice("20270104", PAYER, "4232")).await;
    world.go_to("2027-02-26").await;
    assert_eq!(account.list("/active-payment-orders", "amount sent").await, ["4000.00 true"]);

    world.import(specification(&world.last_debit(&account).await, 0)).await;
    assert_eq!((world.debits(&account).await.len(), account.shows("totalBalance").await), (1, "0.00".to_owned()));
    assert_eq!(account.list("/bills", "billType").await, ["bill", "bill"]);
}

#[tokio::test]
async fn an_operator_gives_up_an_order_that_the_bank_never_answers() {
    let (world, account, debit) = debited().await;
    world.go_to("2027-02-20").await;
    let [sent, waiting] = &account.list("/active-payment-orders", "@id").await[..] else { panic!() };
    world.operator.delete(waiting).await.is(409);
    world.operator.delete(sent).await.is(204);
    world.operator.delete(sent).await.is(404);
    world.go_to("2027-02-21").await;

    assert_eq!(account.list("/bills", "billType billAmount").await[2..], ["reminder 200.00"]);
    assert_eq!(last_failure(&account).await, "2027-02-04 Given up, since the bank did not answer");
    assert_eq!(world.operator.read_all(&account.at("/activity")).await[0]["by"], "operator");
    assert_eq!(world.counts(specification(&debit, 0)).await, "1 0 0", "the money books if it comes after all");
}

#[tokio::test]
async fn a_debit_is_announced_only_with_a_mandate_in_sight_and_shows_if_it_cannot_be_sent() {
    let world = World::on("2027-01-04").await;
    let (unanswered, refused, anonymous) =
        (consenting(&world).await, consenting(&world).await, world.open(json!({})).await);
    anonymous.consent(json!({})).await;
    anonymous.buy("4000.00").await;
    world.go_to("2027-01-20").await;
    assert_eq!(anonymous.list("/bills", "activePaymentDetails.paymentOrdersExists").await, ["false"]);
    world.import(advice("20270120", &format!("{}01", refused.no), "4207")).await;
    world.go_to("2027-02-09").await;

    assert_eq!(last_failure(&unanswered).await, "2027-02-04 Not sent: the bank had not confirmed the mandate");
    assert!(last_failure(&refused).await.starts_with("2027-02-04 Not sent: the mandate has ended"));
    for (account, reminder) in [(unanswered, "200.00"), (refused, "200.00"), (anonymous, "260.00")] {
        assert_eq!(account.list("/bills", "billAmount").await, ["200.00", reminder]);
    }
}
