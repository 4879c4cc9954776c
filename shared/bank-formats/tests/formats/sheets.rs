//! The banks' own exports, the columns that change what a row means, and workbooks.

use std::io::{Cursor, Write};

use cardledger_bank_formats::sheet::Hints;
use cardledger_domain::bank::bank_import::Instruction;
use cardledger_domain::bank::columns::Column;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::reading::{assert_refused, meaning, read, read_with};

const PAID: &str = "2027-02-09 310.00 SEK 1000001";

/// `OCR` stands for the first account's reference.
fn rows(file: impl AsRef<[u8]>) -> Vec<String> {
    let file = String::from_utf8(file.as_ref().to_vec())
        .map_or_else(|binary| binary.into_bytes(), |text| text.replace("OCR", "100000199").into());
    let line = |instruction: Instruction| match instruction {
        Instruction::Transfer(one) => {
            let account = one.leads().first().map_or("-".to_owned(), |lead| lead.account.to_string());
            format!("{} {} {} {account}", one.date, one.signed_amount(), one.amount.currency().code())
        }
        Instruction::Passed(one) => if one.is_pending { "pending" } else { "ignored" }.to_owned(),
        Instruction::Answer(_) => unreachable!(),
    };
    read(&file)
        .unwrap_or_else(|refused| panic!("{refused}: {}", String::from_utf8_lossy(&file)))
        .instructions
        .into_iter()
        .map(line)
        .collect()
}

/// The headers are the banks', as open-source importers have them. The rows are made up.
#[test]
fn the_large_banks_exports() {
    for (file, passed) in [
        // Swedbank.
        (
            "* Transaktionsrapport Period 2027-02-01 - 2027-02-12\nRadnr,Clnr,Kontonr,Produkt,Valuta,Bokfdag,Transdag,Valutadag,Referens,Text,Belopp,Saldo\n\
          1,5000,58398257466,Företagskonto,SEK,2027-02-09,2027-02-08,2027-02-09,Betalning,OCR,310.00,900.00\n2,5000,1234567890,Spar,SEK,2027-02-09,2027-02-08,2027-02-09,OCR,,5.00,5.00",
            &["ignored"][..],
        ),
        // SEB.
        (
            "Bokföringsdatum;Valutadatum;Verifikationsnummer;Text;Belopp;Saldo\n2027-02-09;2027-02-09;100000298;OCR;310.000;900.000",
            &[],
        ),
        (
            "Bokförd;Valutadatum;Text;Typ;Insättningar;Uttag;Bokfört saldo\n2027-02-09;2027-02-09;OCR;Bankgiro;310,00;;900,00\n2027-02-09;2027-02-09;Hyra;Annan;;-5,00;895,00",
            &["ignored"],
        ),
        // Handelsbanken.
        (
            "Reskontradatum;Transaktionsdatum;Text;Belopp;Saldo\n;2027-02-10;Prel OCR;5,00;\n2027-02-09;2027-02-09;OCR;310,00;900,00",
            &["pending"],
        ),
        // Nordea.
        (
            "Bokföringsdag;Belopp;Avsändare;Mottagare;Namn;Rubrik;Saldo;Valuta;\nReserverat;5,00;;;;OCR;;SEK;\n2027/02/09;310,00;;1111 11 11111;;Inbetalning OCR;900,00;SEK;",
            &["pending"],
        ),
        (
            "Bokföringsdag;Belopp;Avsändare;Mottagare;Namn;Ytterligare detaljer;Meddelande;Egna anteckningar;Saldo;Valuta;\n2027-02-09;310,00;;;Swish;OCR;Anna;;900,00;SEK;",
            &[],
        ),
        // Danske Bank's shape.
        ("Bokföringsdag;Specifikation;Belopp;Saldo;Status;Avstämt\n2027-02-09;OCR;310,00;900,00;Utförd;Nej", &[]),
        // Länsförsäkringar, Skandia and ICA Banken.
        (
            "Kontonummer;Kontonamn;;Saldo;Tillgängligt belopp\n1234;Konto;;900,00;900,00\n\nBokföringsdatum;Transaktionsdatum;Transaktionstyp;Meddelande;Belopp\n2027-02-09;2027-02-09;Insättning;OCR;310,00",
            &[],
        ),
        (
            "Kontonummer;9150-123.456-7\nPeriod;2027-02-01 - 2027-02-12\n\nBokf. datum;Beskrivning;Belopp;Saldo\n2027-02-09;OCR;310;900",
            &[],
        ),
        (
            "Datum;Text;Typ;Belopp;Saldo\n2027-02-10;OCR;Reserverat belopp;5,00 kr;\n2027-02-09;OCR;Insättning;310,00 kr;900,00 kr",
            &["pending"],
        ),
        // Revolut.
        (
            "Type,Product,Started Date,Completed Date,Description,Amount,Fee,Currency,State,Balance\nTOPUP,Current,2027-02-08 23:59:00,2027-02-09 00:01:00,OCR,310.00,0.00,SEK,COMPLETED,900.00\n\
          TOPUP,Current,2027-02-10 08:00:00,,OCR,5.00,0.00,SEK,PENDING,\nTOPUP,Current,2027-02-10 08:00:00,,OCR,5.00,0.00,SEK,DECLINED,",
            &["pending", "ignored"],
        ),
        (
            "Date started (UTC),Date completed (UTC),ID,Type,State,Description,Reference,Payer,Orig currency,Orig amount,Payment currency,Amount,Total amount,Fee,Balance,Account,Sender name\n\
          2027-02-09,2027-02-09,7,TOPUP,COMPLETED,From Anna,OCR,,EUR,27.00,SEK,310.00,309.50,0.50,900.00,Main,Anna",
            &[],
        ),
        // Wise.
        (
            "TransferWise ID,Date,Amount,Currency,Description,Payment Reference,Running Balance,Payer Name,Transaction Type\nTRANSFER-1,09-02-2027,310.00,SEK,Received,OCR,900.00,Anna,CREDIT",
            &[],
        ),
        (
            "ID,Status,Direction,Created on,Finished on,Source name,Source amount (after fees),Source currency,Target amount (after fees),Target currency,Reference\n\
          T-1,COMPLETED,IN,2027-02-08 09:00:00,2027-02-09 09:00:01,Anna,27.00,EUR,310.00,SEK,OCR\nT-2,COMPLETED,OUT,2027-02-09 09:00:00,2027-02-09 09:00:01,Us,5,SEK,5,SEK,Rent\n\
          T-3,COMPLETED,NEUTRAL,2027-02-09 09:00:00,2027-02-09 09:00:01,Us,5,EUR,55,SEK,OCR",
            &["ignored", "ignored"],
        ),
    ] {
        assert_eq!(rows(file), [&[PAID], passed].concat(), "{file}");
    }
}

#[test]
fn a_column_that_changes_what_a_row_means_is_obeyed_or_asked_about() {
    for (file, expected) in [
        ("Datum;Belopp;Text;In/Ut\n2027-02-09;310;OCR;In\n2027-02-09;5;Hyra;Ut", &[PAID, "ignored"][..]),
        (
            "Date;Amount;Text;Type\n2027-02-09;310;OCR;Swish\n2027-02-09;5;OCR;Debit",
            &[PAID, "2027-02-09 -5.00 SEK 1000001"],
        ),
        (
            "Date;Text;Paid Out (EUR);Paid In (EUR)\n2027-02-09;OCR;0.00;310.00\n2027-02-09;Rent;5.00;0.00",
            &["2027-02-09 310.00 EUR 1000001", "ignored"],
        ),
        (
            "Datum;Text;Belopp\n2027-02-01;Ingående saldo;900\n2027-02-09;OCR;310\nSida 1 av 1;;",
            &[PAID, "ignored", "ignored"],
        ),
        ("Date;Amount;Reference;Note\n2027-02-09;310;Invoice;For OCR, thanks", &[PAID]),
        ("Date;Amount;Text;Note\n2027-02-09;310;OCR and 100000298;OCR", &["2027-02-09 310.00 SEK -"]),
        (&format!("Date;Amount;Text\n2027-02-09;310;{} OCR", "word ".repeat(200)), &[PAID]),
    ] {
        assert_eq!(rows(file), expected, "{file}");
    }
    let sided = "Date;Amount;Text;Side\n2027-02-09;5;1;D";
    assert_refused(sided, "Line 2: The column \"Side\" says \"D\", which may be the row's direction");
    let hints = Hints { columns: [(Column::Direction, "none".to_owned())].into(), ..Hints::default() };
    assert!(matches!(read_with(sided.as_bytes(), hints).unwrap().instructions[..], [Instruction::Transfer(_)]));
    assert_refused("Date;Amount;Text;Status\n2027-02-09;5;1;Gebucht", "Line 2: The status \"Gebucht\" is not known");
    assert_refused(
        "Date;Amount;Text;Konto\n2027-02-09;5;1;5491 000 0003",
        "Line 2: The file is for another bank account",
    );
    assert_refused("2027-02-08;5200,40;5200,40", "The file is not camt.054");
    assert_refused(
        "Tag;Betrag;Zweck\n2027-02-08;5,00;1",
        "Line 1: The header has no column for the date or the amount",
    );
}

#[test]
fn what_is_not_understood_is_asked_about_and_what_a_payer_writes_changes_nothing() {
    for (file, cause) in [
        (
            "Date;Amount;Text;Devise\n2027-02-09;5;1;EUR",
            "Line 2: The column \"Devise\" says \"EUR\", which may be the row's currency",
        ),
        (
            "Date;Amount;Text;Betalningsstatus\n2027-02-09;5;1;Ej utförd",
            "Line 2: The status \"Ej utförd\" is not known",
        ),
        (
            "Konto;SE35 5000 0000 0549 1000 0003\nDate;Amount;Text\n2027-02-09;5;1",
            "Line 1: The file is for another bank account",
        ),
        (
            "Datum;Insättning;Uttag;Text\n2027-02-09;5;;1\nDatum;Uttag;Insättning;Text\n2027-02-09;9;;1",
            "Line 3: Another header",
        ),
        ("Date;Amount;Text\n2027-02-09;5;1\nSumma;6;\n2027-02-10;5;1\nSumma;10;", "Line 3: The control total"),
    ] {
        assert_refused(file, cause);
    }
    let in_euros = "2027-02-09 310.00 EUR 1000001";
    for (file, expected) in [
        ("Date;Belopp (€);Text\n2027-02-09;310;OCR", &[in_euros][..]),
        ("Date;Amount;Text;Valutakod\n2027-02-09;310;OCR;EUR", &[in_euros]),
        ("Date;Amount;Text;Soll/Haben\n2027-02-09;310;OCR;H\n2027-02-09;5;Miete;S", &[PAID, "ignored"]),
        ("Datum;Belopp;Referens;Meddelande\n2027-02-09;310;OCR;Saldo", &[PAID]),
        ("Datum;Belopp;Meddelande\n2027-02-09;310;Prel betalning OCR", &[PAID]),
        (
            "Datum;Belopp;Text\n2027-02-09;310;OCR\nReserverade transaktioner\nDatum;Belopp;Text\n2027-02-10;5;OCR",
            &[PAID, "ignored", "pending"],
        ),
        (
            "Reserverade\nDatum;Belopp;Text\n2027-02-10;5;OCR\nBokförda\n2027-02-09;310;OCR",
            &[PAID, "pending", "ignored"],
        ),
    ] {
        assert_eq!(rows(file), expected, "{file}");
    }
    for footer in ["Summa insättningar;310;\nSumma uttag;-5;", "Summa;305;", "2 transaktioner", "Antal;2;"] {
        assert_eq!(rows(format!("Datum;Belopp;Text\n2027-02-09;310;OCR\n2027-02-09;-5;Hyra\n{footer}"))[0], PAID);
    }
    let contradictory =
        read(b"Datum;Belopp;Text;Typ\n2027-02-09;310;100000199;Utbetalning\n2027-02-09;-5;Hyra;Uttag").unwrap();
    assert!(matches!(&contradictory.instructions[0], Instruction::Transfer(transfer) if transfer.hold.is_some()));
}

fn archive(parts: &[(&str, String)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A cell that starts with `#` is a number.
fn workbook(sheets: &[&str]) -> Vec<u8> {
    let cell = |cell: &str| match cell.strip_prefix('#') {
        Some(number) => format!("<c><v>{number}</v></c>"),
        None => format!("<c t=\"inlineStr\"><is><t>{cell}</t></is></c>"),
    };
    let sheet = |rows: &&str| {
        let rows = rows.lines().map(|row| format!("<row>{}</row>", row.split(';').map(cell).collect::<String>()));
        format!("<worksheet><sheetData>{}</sheetData></worksheet>", rows.collect::<String>())
    };
    let each = |part: fn(usize) -> String| (0..sheets.len()).map(part).collect::<String>();
    let kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let names = each(|index| format!("<sheet name=\"Blad{index}\" sheetId=\"{index}\" r:id=\"r{index}\"/>"));
    let links = each(|index| {
        format!("<Relationship Id=\"r{index}\" Type=\"KIND/worksheet\" Target=\"worksheets/{index}.xml\"/>")
    });
    let paths: Vec<String> = (0..sheets.len()).map(|index| format!("xl/worksheets/{index}.xml")).collect();
    let frame = [
        (
            "_rels/.rels",
            format!(
                "<Relationships><Relationship Id=\"w\" Type=\"{kind}/officeDocument\" Target=\"xl/workbook.xml\"/></Relationships>"
            ),
        ),
        ("xl/workbook.xml", format!("<workbook xmlns:r=\"{kind}\"><sheets>{names}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{}</Relationships>", links.replace("KIND", kind))),
    ];
    archive(
        &frame.into_iter().chain(paths.iter().map(String::as_str).zip(sheets.iter().map(sheet))).collect::<Vec<_>>(),
    )
}

const SAVED: [&[u8]; 2] = [include_bytes!("../data/payments.xlsx"), include_bytes!("../data/payments.xls")];

/// The two saved ones have `payments.csv` under a title, with its dates and numbers as such.
#[test]
fn a_workbook_gives_what_its_csv_does() {
    for saved in SAVED {
        assert_eq!(meaning(saved), meaning(include_str!("../data/payments.csv")));
    }
    let sheet = "Datum;Belopp;OCR-nummer\n#46427;#310.00000000000006;#1.00000199E8";
    assert_eq!(rows(workbook(&["Kontoutdrag", sheet])), [PAID]);
    assert_eq!(rows(workbook(&["Datum;Belopp;Text\n9 feb 2027;310,00 kr;Inbetalning 100000199"])), [PAID]);
    assert_refused(
        workbook(&["Titel\n\nDatum;Belopp;Text\n2027-02-09;#1.255;1"]),
        "Line 4: The amount \"1.2550\" cannot be used",
    );
    assert_refused(
        workbook(&["Datum;Belopp;Ref\n2027-02-09;#5;#1234567890123456789"]),
        "Line 2: A spreadsheet has rounded the reference",
    );
    assert_refused(workbook(&[sheet, sheet]), "Both \"Blad0\" and \"Blad1\" hold transactions");
}

#[test]
fn a_workbook_that_unpacks_to_too_much_is_refused() {
    assert_refused(
        archive(&[("xl/sharedStrings.xml", " ".repeat((64 << 20) + 1))]),
        "The workbook unpacks to more than is read",
    );
    assert_refused(archive(&[("letter.txt", String::new())]), "This is no Excel workbook");
    // The older format's first cell, moved to the last row and column.
    let (mut wide, cell) = (SAVED[1].to_vec(), [0xFD, 0, 10, 0, 0, 0, 0, 0]);
    let at = wide.windows(cell.len()).position(|bytes| bytes == cell).unwrap();
    wide[at + 4..at + 8].fill(0xFF);
    assert_refused(wide, "The workbook spans more than");
}

#[test]
fn a_workbook_that_makes_its_reader_panic_is_refused() {
    // The first shared text says that it has formatting and more, and its record ends before the lengths of those.
    let (mut short, text) = (SAVED[1].to_vec(), b"\x0B\0\0Kontoutdrag");
    let at = short.windows(text.len()).position(|bytes| bytes == text).unwrap();
    (short[at - 10], short[at + 2]) = (15, 0x0C);
    assert_refused(short, "This is no Excel workbook, or one that is damaged");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(97), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_workbook_is_read_or_refused(file in prop::sample::select(&SAVED[..]), damages in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..6)) {
        let mut bytes = file.to_vec();
        damages.into_iter().for_each(|(place, byte)| bytes[place.index(file.len())] = byte);
        match read(&bytes) {
            Ok(contents) => prop_assert!(contents.instructions.len() <= 8),
            Err(refused) => prop_assert!(!refused.cause.is_empty() && refused.cause.len() < 400),
        }
    }
}
