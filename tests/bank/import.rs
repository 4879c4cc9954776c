//! Booking camt and CSV files.

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::accounts::billing::example_b;
use crate::operating::process::cardledger;
use crate::support::files::{Entry, notification, ocr, statement};
use crate::support::wire::Fault;
use crate::support::*;

const DAY: &str = "2027-02-04";
/// The references of the first two accounts.
pub const FIRST: &str = "100000199";
pub const SECOND: &str = "100000298";

async fn two_accounts() -> (World, Account, Account) {
    let world = World::on("2027-02-01").await;
    let (first, second) = (world.open(json!({})).await, world.open(json!({})).await);
    world.go_to(DAY).await;
    (world, first, second)
}

#[tokio::test]
async fn a_payment_counts_from_its_value_date() {
    let (world, account) = example_b(json!({})).await;
    world.go_to("2027-02-17").await;

    assert_eq!(world.counts(notification(&[Entry::payment(DAY, "200.00", FIRST)])).await, "1 0 0");
    assert_eq!(account.shows("totalBalance").await, "-3810.41");

    assert_eq!(world.import(notification(&[Entry::payment("2027-02-19", "10.41", FIRST)])).await["scheduled"], 1);
    assert_eq!(account.shows("totalBalance").await, "-3810.41");
    assert_eq!(column(&world.suspense().await, "amount status namedAccountNo"), ["10.41 scheduled 1000001"]);
    world.go_to("2027-02-19").await;
    assert_eq!(
        [account.shows("totalBalance").await, world.balance_of("suspense").await, world.balance_of("bank").await],
        ["-3800.00", "0.00", "210.41"]
    );
}

#[tokio::test]
async fn batches_are_split_and_matched_by_whatever_names_the_account() {
    let (world, first) = example_b(json!({})).await;
    let second = world.open(json!({})).await;
    let share = |reference: &str, amount: &str| {
        ocr(reference)
            .replace("<Strd>", &format!("<Strd><RfrdDocAmt><RmtdAmt Ccy=\"SEK\">{amount}</RmtdAmt></RfrdDocAmt>"))
    };
    let batch = Entry::lump(DAY, "255.00")
        .with(None, "1.000", &ocr("0000 1000 0019 9"))
        .with(None, "2", "<Strd><RfrdDocInf><Nb>10000010001</Nb></RfrdDocInf></Strd>")
        .with(None, "4", "<Ustrd>Betalning jan, OCR 100000199 tack</Ustrd>")
        .with(None, "24", &(share(FIRST, "8") + &share(SECOND, "16")))
        .with(None, "32", &(ocr(FIRST) + &ocr(SECOND)))
        .with(None, "64", &ocr("100000198"))
        .with(None, "128", "<Ustrd>10000020001</Ustrd>");

    assert_eq!(world.counts(notification(&[batch])).await, "5 3 0");

    assert_eq!([first.shows("totalBalance").await, second.shows("totalBalance").await], ["-3985.00", "16.00"]);
    assert_eq!(
        column(&world.suspense().await, "amount reference payer"),
        ["32.00 100000199 Åsa & Örjan", "64.00 100000198 Åsa & Örjan", "128.00  Åsa & Örjan"]
    );
    assert_eq!([world.balance_of("bank").await, world.balance_of("suspense").await], ["255.00", "-224.00"]);
}

#[tokio::test]
async fn pending_entries_wait_and_our_own_payments_are_no_customers() {
    let (world, account, _) = two_accounts().await;
    let payment = Entry::payment(DAY, "100.00", FIRST).named("A");
    let (pending, outgoing) =
        (Entry { status: "PDNG", ..payment.clone() }, Entry { credit: false, ..payment.clone() }.named("B"));
    let back = Entry { reversal: true, ..payment.clone() }.named("C");

    assert_eq!(
        column(&[world.import(statement(&[pending, outgoing, back])).await], "booked unmatched pending ignored"),
        ["0 1 1 1"]
    );
    assert_eq!(account.shows("totalBalance").await, "0.00");
    assert_eq!(world.counts(statement(&[payment])).await, "1 0 0");
}

#[tokio::test]
async fn the_same_payment_never_books_twice_and_two_alike_both_book() {
    let (world, account, _) = two_accounts().await;
    let alike = |amount: &str| Entry::payment(DAY, amount, FIRST);
    let own_name = |amount: &str, name: &str| Entry::lump(DAY, amount).with(Some(name), amount, &ocr(FIRST));
    let twice = notification(&[alike("1"), alike("1")]);
    let csv = |rows: usize| format!("date,amount,reference\n{}", format!("{DAY},5.00,{FIRST}\n").repeat(rows));
    for (file, counts) in [
        // Without the bank's references.
        (twice.clone(), "2 0 0"),
        (twice, "0 0 2"),
        (notification(&[alike("1")]), "1 0 0"),
        (statement(&vec![alike("1"); 4]), "1 0 3"),
        (statement(&vec![alike("1"); 4]), "0 0 4"),
        (notification(&[alike("1")]), "0 0 1"),
        // The statement has no room for a fifth.
        (notification(&[alike("1")]), "0 1 0"),
        // With them, on the entry or on the payment.
        (notification(&[alike("2").named("A"), alike("2").named("B")]), "2 0 0"),
        (notification(&[alike("2").named("B")]), "0 0 1"),
        (statement(&[alike("2").named("C")]), "1 0 0"),
        (
            statement(&[own_name("2", "A").named("day"), alike("2").named("B"), Entry::lump(DAY, "2").named("C")]),
            "0 0 3",
        ),
        (notification(&[own_name("3", "D").named("same")]), "1 0 0"),
        (notification(&[own_name("3", "E").named("same")]), "1 0 0"),
        (statement(&[alike("3"), alike("3")]), "0 0 2"),
        // Exports that overlap each other, and a statement.
        (csv(2), "2 0 0"),
        (csv(3), "1 0 2"),
        (statement(&[alike("5").named("F"), alike("5").named("G"), alike("5").named("H")]), "0 0 3"),
    ] {
        assert_eq!(world.counts(file.clone()).await, counts, "{file}");
    }
    assert_eq!(account.shows("totalBalance").await, "31.00");
}

#[tokio::test]
async fn a_statements_lump_sum_and_its_notification_book_once_in_either_order() {
    let (world, first, second) = two_accounts().await;
    let parts = |name: &str| {
        notification(&[Entry::lump(DAY, "30").named(name).with(None, "10", &ocr(FIRST)).with(None, "20", &ocr(SECOND))])
    };
    let lump = |name: &str, amount: &str| statement(&[Entry::lump(DAY, amount).named(name)]);

    assert_eq!([world.counts(parts("A")).await, world.counts(lump("A", "30")).await], ["2 0 0", "0 0 1"]);
    assert_eq!([world.counts(lump("B", "30")).await, world.counts(parts("B")).await], ["0 1 0", "2 0 0"]);
    assert_eq!(world.counts(lump("C", "5")).await, "0 1 0");
    assert_eq!(world.counts(notification(&[Entry::payment(DAY, "5", FIRST).named("C")])).await, "0 0 1");

    assert_eq!(
        [first.shows("totalBalance").await, second.shows("totalBalance").await, world.balance_of("bank").await],
        ["25.00", "40.00", "65.00"]
    );
    assert!(world.suspense().await.is_empty());
}

#[tokio::test]
async fn a_reversal_takes_the_money_back_from_wherever_it_is() {
    let (world, account) = example_b(json!({})).await;
    let (paid, stray) = (Entry::payment(DAY, "200.00", FIRST), Entry::payment(DAY, "7.00", "555"));
    let nameless = Entry::lump(DAY, "9.00").named("N");
    world.import(notification(&[paid.clone().named("A"), stray.clone(), nameless.clone()])).await;
    world
        .operator
        .post(&format!("{}/assign", text(&world.suspense().await[0]["@id"])), json!({"accountNo": account.no}))
        .await
        .is(200);
    world.go_to("2027-02-17").await;
    let reversals = [paid.named("R"), stray, nameless, Entry::payment(DAY, "3.00", FIRST)]
        .map(|entry| entry.reversed("2027-02-17"));

    assert_eq!(column(&[world.import(notification(&reversals)).await], "reversed unmatched"), ["3 1"]);
    assert_eq!(world.counts(statement(&reversals)).await, "0 0 4");

    assert_eq!([account.shows("totalBalance").await, world.balance_of("bank").await], ["-4071.23", "-3.00"]);
    let assign = format!("{}/assign", text(&world.suspense().await[0]["@id"]));
    world.operator.post(&assign, json!({"accountNo": account.no})).await.is(409);
    account.pay("3.00", "2027-02-16").await;
    world.operator.post(&assign, json!({"accountNo": account.no})).await.is(200);
    assert_eq!([account.shows("totalBalance").await, world.balance_of("suspense").await], ["-4071.23", "0.00"]);
}

#[tokio::test(flavor = "multi_thread")]
async fn an_operator_assigns_or_dismisses_what_is_in_suspense_once() {
    let (world, account) = example_b(json!({})).await;
    let euros = Entry { currency: "EUR", ..Entry::payment(DAY, "10.00", FIRST) };
    assert_eq!(
        world.counts(notification(&[Entry::payment(DAY, "90.00", "42"), euros, Entry::lump(DAY, "1.00")])).await,
        "0 3 0"
    );
    world.go_to("2027-02-17").await;
    let held = column(&world.suspense().await, "@id");
    let act = async |index: usize, action: &str, body: Value| {
        world.operator.post(&format!("{}/{action}", held[index]), body).await
    };

    act(0, "assign", json!({"accountNo": "999"})).await.is_invalid(&["accountNo"]);
    assert_eq!(
        statuses(&at_once(6, 6, |_| act(0, "assign", json!({"accountNo": account.no}))).await),
        [(200, 1), (409, 5)]
    );
    act(1, "assign", json!({"accountNo": account.no})).await.is_invalid(&["amount"]);
    act(1, "assign", json!({"accountNo": account.no, "amount": "110.00"})).await.is(200);
    act(2, "dismiss", json!({"reason": "Interest from the bank"})).await.is(200);

    assert_eq!(
        [account.shows("totalBalance").await, world.balance_of("bank").await, world.balance_of("suspense").await],
        ["-3810.41", "200.00", "0.00"]
    );
    assert!(world.suspense().await.is_empty());
}

#[tokio::test(flavor = "multi_thread")]
async fn a_file_that_is_cut_off_half_way_or_sent_three_times_at_once_books_once() {
    let (world, first, second) = two_accounts().await;
    let file = format!("date;amount;reference\n{}", format!("{DAY};1,00;{FIRST}\n{DAY};2,00;{SECOND}\n").repeat(110));
    let commits = AtomicUsize::new(0);
    world.wire.sabotage(move |call| match (call.function.as_str(), call.operation.as_str()) {
        ("bank-worker", "TransactWriteItems") if commits.fetch_add(1, Ordering::SeqCst) >= 30 => {
            Some(Fault::error("AccessDeniedException"))
        }
        (_, "SendMessageBatch") => Some(Fault::Repeat),
        _ => None,
    });
    let cut_off = text(&world.upload(file.clone()).await.is(202)["@id"]);
    world.settle().await;
    assert_eq!(world.operator.read(&cut_off).await["status"], "processing");

    world.wire.mend();
    at_once(2, 2, |_| world.upload(file.clone())).await;
    world.go_to("2027-02-05").await;

    assert_eq!([first.shows("totalBalance").await, second.shows("totalBalance").await], ["110.00", "220.00"]);
    let imports = world.operator.read_all(&format!("{B}/bank-files")).await;
    let sum = |count: &str| imports.iter().map(|import| import[count].as_i64().unwrap()).sum::<i64>();
    assert_eq!((sum("booked"), sum("duplicates"), column(&imports, "status")), (220, 440, vec!["done".to_owned(); 3]));
}

#[tokio::test]
async fn a_worker_whose_time_is_up_hands_the_rest_of_a_file_on() {
    let world = World::configured(DAY, &[("SHIFT_SECONDS", "0")]).await;
    let account = world.open(json!({})).await;
    assert_eq!(
        world.counts(format!("date;amount;reference\n{}", format!("{DAY};1,00;{FIRST}\n").repeat(3))).await,
        "3 0 0"
    );
    assert_eq!(account.shows("totalBalance").await, "3.00");
}

#[tokio::test]
async fn a_refused_file_names_the_cause_and_the_place_and_books_nothing() {
    let (world, account, _) = two_accounts().await;
    let good = statement(&[Entry::payment(DAY, "1.00", FIRST), Entry::payment(DAY, "2.00", FIRST)]);

    let refusal = world.upload(good.replace(">50003.00<", ">50004.00<")).await.is(400);
    assert_eq!(
        refusal["Problems"][0]["file"],
        "Line 9: The control total for the closing balance is 50004.00, but the file has 50003.00"
    );
    world.upload(good.clone() + &" ".repeat(4 << 20)).await.is(413);
    world.settle().await;
    assert_eq!(
        (account.shows("totalBalance").await.as_str(), world.operator.read_all(&format!("{B}/bank-files")).await.len()),
        ("0.00", 0)
    );

    assert_eq!(world.counts(good.clone() + &" ".repeat((4 << 20) - good.len())).await, "2 0 0");
}

#[tokio::test(flavor = "multi_thread")]
async fn the_import_command_shows_progress_and_a_summary() {
    let (world, ..) = two_accounts().await;
    let (token, file) = (
        world.anonymous.0.mint(&json!({"sub": "op", "scope": "operator"})).await.unwrap(),
        world.folder.path().join("in.csv"),
    );
    std::fs::write(&file, format!("Datum;Belopp;OCR\n04/02/2027;1 234,50;{FIRST}\n03/02/2027;5;1\n")).unwrap();
    let run = |more: &[&str]| {
        let output = cardledger(&["import", file.to_str().unwrap(), "--url", &world.stack.url, "--token", &token])
            .args(more)
            .output()
            .unwrap();
        (output.status.success(), String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
    };

    let (succeeded, _, message) = run(&[]);
    assert!(
        !succeeded
            && message.contains("Line 2: The date \"04/02/2027\" is ambiguous")
            && message.contains("--date-order"),
        "{message}"
    );
    let (succeeded, summary, progress) = run(&["--date-order", "dmy"]);
    assert!(succeeded && progress.ends_with("2 of 2 done\n"), "{progress}");
    assert_eq!(
        summary,
        "Imported as csv:\n      1 booked\n      1 unmatched, in suspense\n      0 duplicates, booked before\n"
    );

    std::fs::write(&file, format!("Tag;Betrag;Zweck\n2027-02-03;5,00;{SECOND}\n2027-02-03;-9,00;Miete\n")).unwrap();
    assert!(run(&[]).2.contains("name it with --column date=… and --column amount=… and --column reference=…"));
    let (_, preview, _) =
        run(&["--preview", "--column", "booking-date=Tag", "--column", "amount=2", "--column", "text=zweck"]);
    let lines: Vec<String> =
        preview.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for line in [
        "booking-date column 1, Tag",
        "2 2027-02-03 5.00 1000002 booked 100000298",
        "3 2027-02-03 -9.00 ignored Outgoing; Miete",
        "1 booked",
    ] {
        assert!(lines.iter().any(|own| own == line), "{line} is not in {preview}");
    }
    assert_eq!(world.operator.read_all(&format!("{B}/bank-files")).await.len(), 1);
}
