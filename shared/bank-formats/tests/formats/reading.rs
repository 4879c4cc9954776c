//! Reading the bank's files: as people save them, damaged, and the public samples.

use cardledger_bank_formats::autogiro::Kind;
use cardledger_bank_formats::sheet::{DateOrder, Hints};
use cardledger_bank_formats::text::decode;
use cardledger_bank_formats::{Contents, Context, Refused, autogiro, camt};
use cardledger_domain::bank::bank_import::Instruction;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rust_decimal::Decimal;

use crate::made_up::{self, Entry, IBAN, ocr};

const NOTIFICATION: &str = include_str!("../data/camt.054.001.02.xml");
const STATEMENT: &str = include_str!("../data/camt.053.001.08.xml");
const SHEET: &str = include_str!("../data/payments.csv");
const SPECIFICATION: &str = include_str!("../data/autogiro-payments.txt");

pub fn read_with(file: &[u8], hints: Hints) -> Result<Contents, Refused> {
    let (ledger, today) = (&crate::ledger(), "2027-02-20".parse().unwrap());
    cardledger_bank_formats::read(
        file,
        Context { ledger, today, choice: &hints, layouts: &Default::default(), named_lines: &Default::default() },
    )
}

pub fn read(file: impl AsRef<[u8]>) -> Result<Contents, Refused> {
    read_with(file.as_ref(), Hints::default())
}

fn transfers(contents: &Contents) -> Vec<String> {
    let line = |instruction: &Instruction| match instruction {
        Instruction::Transfer(transfer) => transfer.unclear.is_none().then(|| transfer.likeness()),
        Instruction::Answer(_) | Instruction::Passed(_) => None,
    };
    contents.instructions.iter().filter_map(line).collect()
}

/// What a file says, wherever on its lines that stands.
pub fn meaning(file: impl AsRef<[u8]>) -> Vec<Instruction> {
    let mut instructions = read(file).unwrap().instructions;
    for instruction in &mut instructions {
        match instruction {
            Instruction::Transfer(transfer) => (transfer.line, transfer.source.series) = (0, 0),
            Instruction::Answer(answer) => answer.line = 0,
            Instruction::Passed(passed) => passed.line = 0,
        }
    }
    instructions
}

#[track_caller]
pub fn assert_refused(file: impl AsRef<[u8]>, message: &str) {
    let refusal = read(file).unwrap_err().to_string();
    assert!(refusal.starts_with(message), "{refusal}");
}

#[test]
fn a_stray_byte_does_not_turn_utf8_into_latin1() {
    assert_eq!(decode(&["Åsa Örjan caf".as_bytes(), b"\xE9"].concat()).unwrap(), "Åsa Örjan café");
    assert_eq!(decode(b"\xC5sa \xD6rjan \xC5\x96").unwrap(), "Åsa Örjan Å–");
}

/// The camt fixtures are what the tests' builder makes, so checking them against the schemas checks it too.
#[test]
fn the_fixtures_hold_the_same_three_payments() {
    let batch = Entry::lump("2027-02-04", "1434.50").named("E1").with(Some("T1"), "1234.50", &ocr("100000199")).with(
        Some("T2"),
        "200.00",
        &ocr("100000298"),
    );
    let entries = [batch, Entry::lump("2027-02-15", "75.00").with(None, "75.00", "<Ustrd>Gåva</Ustrd>")];
    assert_eq!(
        [made_up::camt("054.001.02", "N1", &entries), made_up::camt("053.001.08", "S1", &entries)],
        [NOTIFICATION, STATEMENT]
    );

    let expected = [
        "false 2027-02-04 1234.50 SEK account 1000001",
        "false 2027-02-04 200.00 SEK account 1000002",
        "false 2027-02-15 75.00 SEK text gåva",
    ];
    for file in [NOTIFICATION, STATEMENT, SHEET] {
        assert_eq!(transfers(&read(file).unwrap()), expected);
    }
    assert_eq!(
        transfers(&read(SPECIFICATION).unwrap()),
        [
            "false 2027-02-04 1234.50 SEK payer 100000101 2027-02-04",
            "false 2027-02-04 200.00 SEK payer 100000201 2027-02-04"
        ]
    );
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for file in [NOTIFICATION, STATEMENT, SHEET, SPECIFICATION] {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let marked = format!("\u{feff}{file}");
        let variants: [Vec<u8>; 10] = [
            marked.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(file, u16::to_le_bytes),
            file.chars().map(|symbol| u8::try_from(symbol).unwrap()).collect(),
            file.replace('\n', "\r\n").into(),
            file.replace('\n', "\r").into(),
            format!("\n\n{}\n\n\u{1a}", file.lines().map(str::trim_end).collect::<Vec<_>>().join("\n\n")).into(),
            file.trim_end().into(),
            file.replace('Å', "A\u{30a}").replace('å', "a\u{30a}").into(),
        ];
        for (index, variant) in variants.iter().enumerate() {
            assert_eq!(meaning(variant), meaning(file), "variant {index}");
        }
    }
    assert_eq!(meaning(format!("Betalningar februari\n\n{SPECIFICATION}")), meaning(SPECIFICATION));
}

#[test]
fn prefixes_versions_and_other_names_for_the_account_change_nothing() {
    let prefixed = NOTIFICATION
        .replace("</", "\0")
        .replace('<', "<c:")
        .replace('\0', "</c:")
        .replace("<c:?", "<?")
        .replace("xmlns=", "xmlns:c=");
    let as_account =
        |id: &str| NOTIFICATION.replace(&format!("<IBAN>{IBAN}</IBAN>"), &format!("<Othr><Id>{id}</Id></Othr>"));
    let versions = (3..=14).map(|version| NOTIFICATION.replace("001.02", &format!("001.{version:02}")));
    let others = [
        prefixed,
        as_account("991-2346"),
        as_account("58398257466"),
        NOTIFICATION.replace(">Gåva<", "><![CDATA[G]]>&#229;va<!-- -->\n<"),
    ];
    for variant in versions.chain(others) {
        assert_eq!(meaning(&variant), meaning(NOTIFICATION), "{variant}");
    }
}

#[test]
fn sheets_as_people_save_them() {
    let one = |header: &str, row: &str| {
        transfers(&read(format!("{header}\n{row}\n")).unwrap_or_else(|refused| panic!("{row}: {refused}")))
    };
    let expected = ["false 2027-02-14 1234.50 SEK account 1000001"];
    for amount in ["1234.5", "1 234,50", "1\u{a0}234,50 kr", "1.234,50", "1,234.50", "SEK 1'234.50", "+1234,500"] {
        assert_eq!(one("Datum;Belopp;Referens", &format!("2027-02-14;{amount};100000199")), expected);
    }
    for date in [
        "2027/2/14",
        "20270214",
        "14.02.2027",
        "14/2/2027",
        "2/14/2027",
        "27-02-14",
        "14 feb. 2027",
        "February 14th, 2027",
        "14-Feb-27",
        "2027-02-14T23:10:00+01:00",
        "2/14/2027 3:05 PM",
        "46432",
    ] {
        assert_eq!(one("date;amount;reference", &format!("{date};1234,50;100000199")), expected);
    }
    for reference in
        ["1000 0019 9", "000100000199", "'100000199", "=\"100000199\"", "100000199.0", "100,000,199", "OCR 100000199"]
    {
        assert_eq!(one("date;amount;reference", &format!("2027-02-14;1234,50;{reference}")), expected);
    }
    for (header, row) in [
        (
            "sep=,\nKontoutdrag, februari\n\nReference,\"Amount (SEK)\",Date",
            "100000199,\"1 234,50\",2027-02-14\n,,\nTotal,\"1 234,50\",",
        ),
        (
            "\tBOKFÖRINGSDAG\tValutadag\tText\tInsättning\tUttag\tSaldo",
            "\t2027-02-15\t2027-02-14\t100000199\t1234,50\t\t9\n\t2027-02-15\t2027-02-15\tHyra\t\t500\t9",
        ),
        ("date|amount|ocr", "2027-02-14|1234.50|100000199\ndate|amount|ocr\n2027-02-14|-5|100000199\nExported today"),
        ("", "2027-02-14;1234,50;100000199"),
    ] {
        assert_eq!(one(header, row), expected);
    }
}

#[test]
fn an_ambiguous_sheet_is_settled_by_its_other_rows_or_a_hint_and_never_by_a_guess() {
    let sheet = |rows: &str| format!("date;amount;reference\n{rows}\n");
    assert_refused(
        sheet("01/02/2027;5;1"),
        "Line 2: The date \"01/02/2027\" is ambiguous: it could be 2027-02-01 or 2027-01-02",
    );
    assert_refused(sheet("\n2027-02-01;1.250;1"), "Line 3: The amount \"1.250\" is ambiguous");
    assert_refused(
        sheet("13/02/2027;5;1\n02/14/2027;5;1"),
        "Line 3: \"02/14/2027\" is not a date, read in the same order",
    );

    let expected = "false 2027-02-01 1250.00 SEK text 1";
    assert_eq!(transfers(&read(sheet("01/02/2027;1.250;1\n13/02/2027;0,5;1")).unwrap())[0], expected);
    let hints = Hints { date_order: Some(DateOrder::DayMonthYear), decimal_mark: Some(','), ..Hints::default() };
    assert_eq!(transfers(&read_with(sheet("01/02/2027;1.250;1").as_bytes(), hints).unwrap()), [expected]);
}

#[test]
fn each_refusal_names_its_cause_and_place() {
    let nested = NOTIFICATION.replace("<GrpHdr>", &"<a>".repeat(100_000));
    let sheet = |rows: &str| format!("date,amount,reference\n{rows}");
    for (file, message) in [
        (
            NOTIFICATION[..NOTIFICATION.find("</Ntry>").unwrap()].to_owned(),
            "Line 20: The file is cut off: it ends inside the element \"Ntry\"",
        ),
        (NOTIFICATION[..NOTIFICATION.len() - 5].to_owned(), "Line 32: The file is cut off"),
        (
            NOTIFICATION.replace("<Document", "<!DOCTYPE d [<!ENTITY e \"x\">]>\n<Document"),
            "Line 2: The file has a DTD",
        ),
        (nested, "Line 4: The XML is nested more than 40 levels deep"),
        (NOTIFICATION.replace("054.001.02", "052.001.02"), "Line 2: The file is camt.052.001.02"),
        (
            NOTIFICATION.replace(IBAN, "SE3550000000054910000003"),
            "Line 7: The file is for another bank account, ending in \"0003\"",
        ),
        (
            NOTIFICATION.replace(">2</NbOf", ">3</NbOf"),
            "Line 8: The control total for the number of entries is 3, but the file has 2",
        ),
        (
            NOTIFICATION.replace(">200.00<", ">200.01<"),
            "Line 9: The control total for the entry's payments is 1434.50, but the file has 1434.51",
        ),
        (NOTIFICATION.replace(">200.00<", ">200.001<"), "Line 17: The amount \"200.001\" in \"SEK\" cannot be read"),
        (SPECIFICATION[..SPECIFICATION.find("\n09").unwrap()].to_owned(), "Line 5: The file is cut off: no end record"),
        (
            SPECIFICATION[..220].to_owned(),
            "Line 3: Positions 80-80 should hold a status of 0, 1, 2 or 9, but the record is cut off",
        ),
        (
            SPECIFICATION.replace("000000123450", "000000123451"),
            "Line 2: The control total for the sum of the payments that follow is 1434.50, but the file has 1434.51",
        ),
        (
            SPECIFICATION.replacen("9912346", "9902346", 1),
            "Line 1: The file is for another bank account, bankgiro 9902346",
        ),
        (
            "01BGMAX               0120270204".to_owned(),
            "Line 1: This is a BgMax file, and BgMax has ended. Ask the bank for camt.054",
        ),
        (sheet("2027-02-04,1234,50,100000199"), "Line 2: The row has 4 cells and the header 3"),
        (
            sheet("2027-02-04,5,1\n2027-02-04,12"),
            "Line 3: The row has 2 cells and the header 3; the file may be cut off",
        ),
        (sheet("2027-02-04,5,\"1000"), "Line 2: A quote is never closed"),
        (sheet("2027-02-04,5,1.00E+08"), "Line 2: A spreadsheet has rounded the reference"),
        (sheet("2027-02-04,5,1\nTotal,6,"), "Line 3: The control total for the amounts is 6, but the file has 5"),
        (sheet("2027-02-04,4548812049400004x,1"), "Line 2: \"4548…\" is not an amount"),
        ("date,reference\n2027-02-04,1".to_owned(), "Line 1: The header has no column for the amount"),
        ("PK\u{3}\u{4}".to_owned(), "This is no Excel workbook"),
        (" \n".to_owned(), "The file is empty"),
    ] {
        assert_refused(file, message);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(54), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_is_read_or_refused_and_never_panics(
        file in prop::sample::select(vec![NOTIFICATION, STATEMENT, SHEET, SPECIFICATION]),
        damages in prop::collection::vec((any::<prop::sample::Index>(), 0..12_usize, "[0-9]{0,30}|[-<>/&;,.:\"'=\n åé€]{0,4}|\\PC{0,3}", any::<u8>()), 1..5),
    ) {
        let mut bytes = file.as_bytes().to_vec();
        for (place, length, text, byte) in damages {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + length), text.bytes().chain((byte % 8 == 0).then_some(byte)));
        }
        match read(&bytes) {
            Ok(contents) => prop_assert!(transfers(&contents).len() <= 4),
            Err(refused) => prop_assert!(!refused.cause.is_empty() && refused.cause.len() < 400),
        }
    }

    #[test]
    fn a_camt_or_autogiro_file_that_is_cut_short_is_refused(file in prop::sample::select(vec![NOTIFICATION, STATEMENT, SPECIFICATION]), cut in any::<prop::sample::Index>()) {
        prop_assert!(read(&file.as_bytes()[..cut.index(file.trim_end().len())]).is_err());
    }
}

fn sample(path: &str) -> String {
    decode(
        &std::fs::read(format!(
            "{}/{path}",
            std::env::var("BANK_SAMPLES").expect("BANK_SAMPLES names the samples' folder")
        ))
        .unwrap(),
    )
    .unwrap()
}

fn count_and_sum(amounts: impl Iterator<Item = Decimal>) -> String {
    let amounts: Vec<_> = amounts.collect();
    format!("{} {:.2}", amounts.len(), amounts.iter().sum::<Decimal>())
}

#[test]
#[ignore = "needs the public samples, in the folder that BANK_SAMPLES names"]
fn public_camt_samples_give_their_totals() {
    // Entries, their sum, and payments, for credits and for debits; and whether the file agrees with itself.
    for (name, credits, debits, agrees) in [
        ("camt053-v02-seb-sweden", "5 787850.00 10", "2 244901.00 13", true),
        ("camt053-v08", "2 563.25 2", "1 20.97 1", false),
        ("camt054-v04-reversals", "2 80.56 3", "2 21.53 2", true),
        ("camt054-v02", "0 0.00 0", "1 200000.00 3", true),
        // Its outgoing batch does not add up, which is no concern of ours.
        ("camt054-v08", "0 0.00 0", "1 200000.00 3", true),
    ] {
        let message = camt::read(&sample(&format!("camt/{name}.xml"))).unwrap();
        let side = |credit: bool| {
            let entries = || message.reports[0].entries.iter().filter(move |entry| entry.credit == Some(credit));
            format!(
                "{} {}",
                count_and_sum(entries().map(|entry| entry.amount.unwrap().amount())),
                entries().map(|entry| entry.details.len().max(1)).sum::<usize>()
            )
        };
        assert_eq!(
            (side(true).as_str(), side(false).as_str(), message.reports[0].check_totals().is_ok()),
            (credits, debits, agrees),
            "{name}"
        );
    }
    for (name, account, payments, reversals) in [
        ("camt053-v02-seb-sweden", "54400001111", "10 787850.00", "0 0.00"),
        ("camt054-v04-reversals", "CH0309000000250090342", "3 80.56", "2 21.53"),
        ("camt054-v02", "CH2801234000123456789", "0 0.00", "0 0.00"),
    ] {
        let mut ledger = crate::ledger();
        (ledger.bank.as_mut().unwrap().account_no, ledger.autogiro) = (account.to_owned(), None);
        let instructions =
            camt::read(&sample(&format!("camt/{name}.xml"))).unwrap().contents(&ledger).unwrap().instructions;
        let side = |back: bool| {
            count_and_sum(instructions.iter().filter_map(|instruction| match instruction {
                Instruction::Transfer(transfer) if transfer.takes_back == back => Some(transfer.amount.amount()),
                _ => None,
            }))
        };
        assert_eq!([side(false), side(true)], [payments, reversals], "{name}");
    }
}

#[test]
#[ignore = "needs the public samples, in the folder that BANK_SAMPLES names"]
fn public_autogiro_samples_give_their_totals() {
    let totals = |name: &str| {
        let mut groups = std::collections::BTreeMap::<String, Vec<Decimal>>::new();
        for record in autogiro::read(&sample(&format!("autogiro/{name}.txt"))).unwrap().records {
            let (what, order) = match record.kind {
                Kind::Specified(order, status) => (if status == 0 { "paid" } else { "unpaid" }, Some(order)),
                Kind::Refunded(order, _) => ("refunded", Some(order)),
                Kind::Rejected(order, _) => ("rejected", Some(order)),
                Kind::Changed(order, _, 12 | 14) if order.debit.is_some() => ("changed", Some(order)),
                Kind::Advice { result: 32, .. } => ("created", None),
                _ => ("other", None),
            };
            let side =
                order.as_ref().map_or("", |order| if order.debit == Some(true) { " debits" } else { " payouts" });
            groups.entry(format!("{what}{side}")).or_default().push(order.map_or(Decimal::ZERO, |order| order.amount));
        }
        groups
            .into_iter()
            .map(|(group, amounts)| format!("{group} {}", count_and_sum(amounts.into_iter())))
            .collect::<Vec<_>>()
            .join(", ")
    };
    assert_eq!(
        totals("in-payment-spec"),
        "paid debits 5 15000.00, paid payouts 3 3000.00, refunded debits 2 700.00, unpaid debits 3 9000.00, unpaid payouts 1 1000.00"
    );
    assert_eq!(
        totals("in-payment-spec-old-layout"),
        "paid debits 11 3764.00, unpaid debits 3 1711.00, unpaid payouts 1 16874.00"
    );
    assert_eq!(totals("in-rejected-orders"), "rejected debits 3 875.51, rejected payouts 5 1282.00");
    assert_eq!(totals("in-mandate-advice"), "created 3 0.00, other 7 0.00");
    assert_eq!(totals("in-cancellations"), "changed debits 4 1110.00, changed payouts 2 5775.00, other 12 0.00");

    // The files that go to Bankgirot are not read in; the writer must give their records.
    let mut agreement = crate::ledger().autogiro.unwrap();
    let has = |file: &str, record: String| file.lines().any(|line| line.trim_end() == record.trim_end());
    let (mandates, orders) = (sample("autogiro/out-mandates.txt"), sample("autogiro/out-payment-orders.txt"));
    assert!(has(&mandates, autogiro::writer::opening(&agreement, "2008-06-11".parse().unwrap())));
    assert!(has(&mandates, autogiro::writer::new_mandate(&agreement, 101, "3300", "1212121212", "191212121212")));
    assert!(has(&mandates, autogiro::writer::end_mandate(&agreement, 5_551_004)));
    agreement.bankgiro = "9902346".to_owned();
    let amount = cardledger_domain::values::money::Currency::parse("SEK").unwrap().of(750.into());
    assert!(has(
        &orders,
        autogiro::writer::debit(&agreement, "2008-06-12".parse().unwrap(), 101, amount, "ÅRSKORT-2008").unwrap()
    ));
    assert_refused(orders, "Line 5: This is a file to send to Bankgirot");
}
