//! Knowing a payment again: files in the shapes that banks send, and the orders that they come in.

use crate::bank::import::{FIRST, SECOND};
use crate::support::files::{Entry, notification, ocr, specification, statement};
use crate::support::*;

pub const DAY: &str = "2027-02-09";

pub struct Bank {
    pub world: World,
    pub accounts: [Account; 2],
}

impl Bank {
    pub async fn new() -> Self {
        let world = World::on("2027-01-01").await;
        let accounts = [world.open(json!({})).await, world.open(json!({})).await];
        world.go_to("2027-02-13").await;
        Self { world, accounts }
    }

    /// The two accounts' balances, and what is in suspense.
    async fn state(&self) -> String {
        let [first, second] = &self.accounts;
        let held = column(&self.world.suspense().await, "amount").join(" ");
        format!("{} {} [{held}]", first.shows("totalBalance").await, second.shows("totalBalance").await)
    }

    pub async fn after(&self, files: &[&str]) -> String {
        for file in files {
            self.world.import(file.to_string()).await;
        }
        self.state().await
    }
}

fn case(name: &str) -> String {
    std::fs::read_to_string(format!("{}/tests/data/cases/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn paid(amount: &str, name: &str) -> Entry {
    Entry::payment(DAY, amount, FIRST).named(name)
}

pub fn sheet(header: &str, rows: &[&str]) -> String {
    format!("{header};Belopp;Meddelande\n{}\n", rows.join("\n").replace("OCR", FIRST))
}

#[tokio::test]
async fn files_that_were_misread_or_refused() {
    let (first, both) = ("310.00 0.00 []", "310.00 85.00 []");
    for (names, expected, ignored) in [
        (&["02-direction-column.csv"][..], first, 2),
        (&["04-shared-txid-a.xml", "04-shared-txid-b.xml"], "310.00 310.00 []", 0),
        (&["05-same-ref-in-one-statement.xml"], "310.00 85.00 [395.00]", 0),
        (&["06-return-without-rvslind-a.xml", "06-return-without-rvslind-b.xml"], "0.00 0.00 []", 0),
        (&["06-return-without-rvslind-b.xml", "06-return-without-rvslind-a.xml"], "0.00 0.00 []", 0),
        (&["07-booking-date-csv-a.xml", "07-booking-date-csv-b.csv"], first, 0),
        (&["07-booking-date-csv-b.csv", "07-booking-date-csv-a.xml"], first, 0),
        (&["09-notification-id-reused-a.xml", "09-notification-id-reused-b.xml"], "620.00 0.00 []", 0),
        (&["10-reference-in-additional-info.xml"], both, 0),
        (&["12-balance-row.csv"], first, 1),
        (&["13-text-slash-header.csv"], first, 0),
        (&["15-completed-date-header.csv"], first, 0),
        (&["18-two-accounts.xml"], first, 1),
        (&["19-detail-amount-differs.xml"], first, 1),
        (&["20-version-10.xml"], first, 0),
        (&["21-sealed-report.txt"], first, 0),
    ] {
        let bank = Bank::new().await;
        for name in names.iter().chain(names) {
            assert_eq!(bank.world.import(case(name)).await["ignored"], ignored, "{name}");
        }
        assert_eq!(bank.state().await, expected, "{names:?}");
    }
}

#[tokio::test]
async fn a_report_is_read_or_refused_by_its_right_name() {
    let world = World::on("2027-02-01").await;
    let account = world.open_identified(json!({})).await;
    account.consent(json!({})).await;
    world.go_to("2027-02-13").await;
    let status = async || account.owner.read(&account.at("/recurring-payment")).await["mandate"]["status"].clone();
    world.import(files::advice("20270208", "100000101", "0410")).await;
    assert_eq!(status().await, "sent", "it may still be under inquiry");
    assert_eq!(world.import(case("22-old-mandate-advice.txt")).await["answers"], 1);
    assert_eq!(status().await, "active");

    let old = |name: &str, record: &str, end: &str| {
        format!("0120270209AUTOGIRO9900{name:<40}4711170009912346\n{record}\n09202702099900{end}\n")
    };
    let rejected = old(
        "FELLISTA REG.KONTRL",
        &format!("82202702090   {:016}{:012}{:16}24", 100_000_101, 5000, ""),
        &format!("{:018}{:06}{:012}", 0, 1, 5000),
    );
    assert_eq!(column(&[world.import(rejected).await], "format answers"), ["autogiro-rejections 1"]);
    let cancelled = old(
        "MAK/ÄNDRINGSLISTA",
        &format!("1120270210{:016}82{:012}{:032}12", 100_000_101, 5000, 0),
        &format!("{:14}{:018}{:06}0000{:012}", "", 0, 1, 5000),
    );
    assert_eq!(column(&[world.import(cancelled).await], "format answers"), ["autogiro-cancellations 1"]);
    for (file, cause) in [
        (case("01-balance-list.csv"), "The header has no column for the amount"),
        (case("25-internet-bank-mandates.txt"), "mandates made in an internet bank"),
        (old("BEVAKNINGSREG", "", ""), "watch register"),
        (
            format!("0009912346199001011239{:016}1162027020120270201     5000000001234567\n", 100_000_101),
            "mandate register",
        ),
        ("<html><body><table></table></body></html>".to_owned(), "a web page"),
    ] {
        let refusal = text(&world.upload(file).await.is(400)["Detail"]);
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[tokio::test]
async fn a_payment_that_is_reversed_and_booked_anew_stays() {
    let with_id = |entry: Entry| notification(&[entry]).replace("<EndToEndId>", "<TxId>7</TxId><EndToEndId>");
    let files = [paid("4000.00", "A"), paid("4000.00", "A").reversed("2027-02-10"), paid("4000.00", "B")].map(with_id);
    for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 1, 0], [2, 0, 1]] {
        let ordered = order.map(|index| files[index].as_str());
        assert_eq!(Bank::new().await.after(&[ordered, ordered].concat()).await, "4000.00 0.00 []", "{order:?}");
    }
}

#[tokio::test]
async fn a_reversal_takes_a_payment_that_waits_for_its_value_date_and_not_last_months() {
    let bank = Bank::new().await;
    let [last, waiting] = ["2027-01-15", "2027-02-15"].map(|date| Entry::payment(date, "200.00", FIRST).named(date));
    let files = [last, waiting.clone(), waiting.named("R").reversed("2027-02-13")].map(|entry| notification(&[entry]));
    bank.after(&files.each_ref().map(String::as_str)).await;
    bank.world.go_to("2027-02-16").await;
    assert_eq!(bank.accounts[0].list("/transactions", "date type").await, ["2027-01-15 payment"]);
    assert_eq!([bank.state().await, bank.world.balance_of("bank").await], ["200.00 0.00 []", "200.00"]);
}

#[tokio::test]
async fn a_reversal_of_a_payment_that_an_operator_has_returned_waits_for_a_person() {
    for was_moved in [true, false] {
        let bank = Bank::new().await;
        let (world, [first, second]) = (&bank.world, &bank.accounts);
        world.import(notification(&[paid("500.00", "A")])).await;
        world
            .operator
            .post(&format!("{}/return", first.list("/transactions", "payment").await[0]), Value::Null)
            .await
            .is(200);
        if was_moved {
            second.pay("500.00", DAY).await;
        }
        assert_eq!(world.import(notification(&[paid("500.00", "A").reversed("2027-02-12")])).await["doubtful"], 1);

        if was_moved {
            assert_eq!(world.balance_of("bank").await, "0.00");
            let assign = format!("{}/assign", text(&world.suspense().await[0]["@id"]));
            world.operator.post(&assign, json!({"accountNo": second.no})).await.is(200);
        } else {
            world.decide("same").await.is(200);
        }
        assert_eq!([bank.state().await, world.balance_of("bank").await], ["0.00 0.00 []", "0.00"]);
    }
}

#[tokio::test]
async fn a_payment_that_was_keyed_in_waits_beside_its_twin_until_a_person_says() {
    for (answer, expected) in [("same", "310.00 0.00 []"), ("book", "620.00 0.00 []")] {
        let bank = Bank::new().await;
        let keyed = bank.accounts[0].pay("310.00", "2027-02-07").await;
        let files = [
            notification(&[paid("310.00", "A")]),
            statement(&[paid("310.00", "A")]),
            sheet("Bokföringsdag", &["2027-02-09;310;OCR"]),
        ];
        assert_eq!(bank.after(&[&files[0], &files[1]]).await, "310.00 0.00 [310.00]");
        let held = bank.world.suspense().await;
        assert_eq!(
            column(&held, "possibleTwin.kind possibleTwin.date possibleTwin.payment"),
            [format!("keyed-payment 2027-02-07 {keyed}")]
        );
        assert_eq!(column(held[0]["operation"].as_array().unwrap(), "rel"), ["assign", "dismiss", "book", "same"]);

        bank.world.decide(answer).await.is(200);
        assert_eq!(bank.after(&files.each_ref().map(String::as_str)).await, expected);
        assert_eq!(
            bank.world.counts(notification(&[paid("310.00", "B")])).await,
            if answer == "same" { "1 0 0" } else { "0 1 0" }
        );
    }
}

#[tokio::test]
async fn a_date_that_may_be_the_other_kind_is_no_proof_and_only_one_of_two_rows_can_be_the_twin() {
    let bank = Bank::new().await;
    let (booked, valued) =
        (sheet("Bokföringsdag", &["2027-02-09;310;OCR"]), sheet("Valutadag", &["2027-02-10;310;OCR"; 2]));
    assert_eq!(bank.after(&[&booked, &valued]).await, "620.00 0.00 [310.00]");
    bank.world.decide("same").await.is(200);
    let both = sheet("Bokföringsdag;Valutadag", &["2027-02-09;2027-02-10;310;OCR"; 2]);
    assert_eq!(bank.after(&[&both, &valued, &booked]).await, "620.00 0.00 []");
    assert_eq!(bank.after(&[&sheet("Bokföringsdag", &["2027-02-11;310;OCR"])]).await, "930.00 0.00 []");
}

#[tokio::test]
async fn a_lump_sum_without_a_name_is_shown_beside_its_parts_and_one_that_was_assigned_holds_them() {
    let parts = notification(&[Entry::lump(DAY, "30").with(None, "10", &ocr(FIRST)).with(None, "20", &ocr(SECOND))]);
    let lump = sheet("Bokföringsdag", &["2027-02-09;30;Bankgiro"]);
    for files in [[&*parts, &*lump], [&*lump, &*parts]] {
        let bank = Bank::new().await;
        assert_eq!(bank.after(&files).await, "10.00 20.00 [30.00]");
        assert_eq!(column(&bank.world.suspense().await, "possibleTwin.kind"), ["lump-sum"]);
        bank.world.decide("book").await.is(409);
        bank.world.decide("same").await.is(200);
        assert_eq!(bank.after(&files).await, "10.00 20.00 []");
    }

    let bank = Bank::new().await;
    bank.world.import(lump).await;
    let assign = format!("{}/assign", text(&bank.world.suspense().await[0]["@id"]));
    bank.world.operator.post(&assign, json!({"accountNo": bank.accounts[0].no})).await.is(200);
    assert_eq!(bank.after(&[&parts]).await, "30.00 0.00 [10.00 20.00]");
}

#[tokio::test]
async fn autogiros_sum_on_the_statement_waits_for_the_specification() {
    let debit = format!("82202702090    {:016}{:012}0009912346{FIRST:<27}", 100_000_101, 20_000);
    let (specified, lump) =
        (specification(&debit, 0), statement(&[Entry::lump(DAY, "200.00").named("A")]).replace("RCDT", "IDDT"));
    let bank = Bank::new().await;
    assert_eq!(bank.after(&[&lump]).await, "0.00 0.00 [200.00]");
    assert_eq!(bank.after(&[&specified, &lump]).await, "200.00 0.00 []");
    // An export does not say whether its row is that debit, or a transfer beside it.
    assert_eq!(bank.after(&[&sheet("Bokföringsdag", &["2027-02-09;200;OCR"])]).await, "200.00 0.00 [200.00]");
}

#[tokio::test]
async fn an_outgoing_row_concerns_us_only_if_it_may_be_a_payment_going_back() {
    let bank = Bank::new().await;
    let rows = sheet("Bokföringsdag", &["2027-02-09;310;OCR", "2027-02-10;-310;OCR", "2027-02-10;-99;OCR"]);
    assert_eq!(bank.after(&[&rows]).await, "310.00 0.00 [-310.00]");
    let reversal = statement(&[paid("310.00", "R").reversed("2027-02-10")]);
    assert_eq!(bank.after(&[&reversal, &rows]).await, "0.00 0.00 []");

    let revolut = |state: &str| {
        format!("Started Date,Completed Date,Description,Amount,State\n2027-02-11 10:00,{state}\n")
            .replace("OCR", SECOND)
    };
    assert_eq!(
        bank.after(&[&revolut("2027-02-11 10:01,OCR,5.00,COMPLETED"), &revolut(",OCR,5.00,REVERTED")]).await,
        "0.00 5.00 [-5.00]"
    );
    bank.world.decide("book").await.is(200);
    assert_eq!(bank.state().await, "0.00 0.00 []");
}

#[tokio::test]
async fn the_pages_of_a_statement_are_one_statement_and_a_notification_that_is_made_anew_is_in_doubt() {
    let (bank, entry) = (Bank::new().await, [Entry::payment(DAY, "7", FIRST)]);
    let page = |number: u8| {
        files::camt("053.001.08", "S", &entry)
            .replace("</GrpHdr>", &format!("<MsgPgntn><PgNb>{number}</PgNb></MsgPgntn></GrpHdr>"))
    };
    assert_eq!(bank.after(&[&page(1), &page(2), &page(1)]).await, "14.00 0.00 []");

    let first = notification(&[Entry::payment(DAY, "9", SECOND)]);
    assert_eq!(bank.after(&[&first, &first.replace("T18:00", "T19:00")]).await, "14.00 9.00 [9.00]");
}
