//! Reading four of the reports that Bankgirot sends, in their old and new layouts, and checking each against its end record.

use std::ops::RangeInclusive;

use cardledger_domain::bank::bank_import::Format;
use cardledger_domain::values::check_digit::is_digits;
use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::{File, Kind, Order, Record};
use crate::Refused;
use crate::refused::{control, quote};

type Read<T = ()> = Result<T, Refused>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Report {
    Specification,
    OldSpecification,
    Rejections,
    Advice,
    Changes,
}

/// One record. Editors drop its trailing blanks, so it reads as blank past its end.
struct Line {
    number: usize,
    symbols: Vec<char>,
}

impl Line {
    fn text(&self, places: RangeInclusive<usize>) -> String {
        self.symbols.iter().skip(places.start() - 1).take(places.count()).collect::<String>().trim().to_owned()
    }

    fn unreadable(&self, what: &str, places: &RangeInclusive<usize>) -> Refused {
        let (start, end) = (places.start(), places.end());
        let found = if self.symbols.len() < *end {
            "the record is cut off".to_owned()
        } else {
            format!("it is {}", quote(&self.text(places.clone())))
        };
        Refused::at(self.number, format!("Positions {start}-{end} should hold {what}, but {found}"))
    }

    fn number<T: std::str::FromStr>(&self, places: RangeInclusive<usize>) -> Read<T> {
        let text =
            Some(self.text(places.clone())).filter(|text| is_digits(text) && text.len() == places.clone().count());
        text.and_then(|text| text.parse().ok()).ok_or_else(|| self.unreadable("digits", &places))
    }

    /// In öre.
    fn amount(&self, places: RangeInclusive<usize>) -> Read<Decimal> {
        Ok(Decimal::new(self.number(places)?, 2))
    }

    fn date(&self, start: usize) -> Read<NaiveDate> {
        let places = start..=start + 7;
        let text = Some(self.text(places.clone())).filter(|text| is_digits(text) && text.len() == 8);
        text.and_then(|text| NaiveDate::parse_from_str(&text, "%Y%m%d").ok())
            .ok_or_else(|| self.unreadable("a date", &places))
    }

    /// An `82`, `32` or `77` of a specification.
    fn order(&self) -> Read<Order> {
        Ok(Order {
            debit: Some(self.text(1..=2) != "32"),
            date: Some(self.date(3)?),
            amount: self.amount(32..=43)?,
            reference: self.text(54..=69),
        })
    }
}

pub fn is_opening(line: &str) -> bool {
    let has = |start: usize, name: &str| line.get(start..).is_some_and(|rest| rest.starts_with(name));
    (has(0, "01") && (has(2, "AUTOGIRO") || has(10, "AUTOGIRO") || has(24, "AG-MEDAVI")))
        || (has(0, "51") && has(24, "AG-EMEDGIV"))
}

/// The extract from the mandate register has no opening record: each line starts with 40 digits or more.
pub fn refuse_register(text: &str) -> Option<Refused> {
    let is_record = |line: &str| line.len() <= 80 && line.get(..46).is_some_and(is_digits) && line.starts_with("00");
    text.lines().filter(|line| !line.trim().is_empty()).all(is_record).then(|| {
        Refused::whole(
            "This is an extract from Autogiro's mandate register, which is not read. Import the mandate advice",
        )
    })
}

/// The record before a sealed file's own, or the one after them. The seal is for the transport to check.
fn is_seal(line: &str) -> bool {
    let is_hex = |part: &str| part.bytes().all(|byte| byte.is_ascii_hexdigit());
    (line.starts_with("00") && line.get(8..12) == Some("HMAC"))
        || (line.starts_with("99") && line.get(..72).is_some_and(is_hex))
}

/// Whatever stands above the first opening record, such as a title, is passed over.
pub fn read(text: &str) -> Read<File> {
    let lines = text
        .lines()
        .zip(1..)
        .skip_while(|(line, _)| !is_opening(line.trim_start()))
        .filter(|(line, _)| !line.trim().is_empty() && !is_seal(line.trim_start()));
    let mut lines = lines.map(|(line, number)| Line { number, symbols: line.trim_start().chars().take(80).collect() });
    let mut file = File { format: Format::AutogiroPayments, payees: Vec::new(), records: Vec::new() };
    while let Some(opening) = lines.next() {
        let mut section = Section::open(&opening, &mut file)?;
        let mut last = opening.number;
        loop {
            let line = lines
                .next()
                .ok_or_else(|| Refused::at(last, "The file is cut off: no end record (09) follows this line"))?;
            if line.text(1..=2) == "09" {
                section.close(&line)?;
                break;
            }
            section.take(&line)?;
            last = line.number;
        }
        file.records.append(&mut section.records);
    }
    Ok(file)
}

struct Section {
    line: usize,
    report: Report,
    date: NaiveDate,
    records: Vec<Record>,
    /// The `15`, `16` and `17` records: each one's line, type, count and sum, and where its records start.
    groups: Vec<(usize, u8, usize, Decimal, usize)>,
}

impl Section {
    fn open(line: &Line, file: &mut File) -> Read<Self> {
        let refuse = |cause: &str| Err(Refused::at(line.number, cause));
        if !is_opening(&line.text(1..=80)) {
            return refuse("An opening record (01) should stand here, after the end record");
        }
        let (report, date, payee) = match (line.text(3..=10).as_str(), line.text(45..=64), line.text(19..=62).as_str())
        {
            ("AUTOGIRO", name, _) if name.starts_with("BET. SPEC") => (Report::Specification, 25, 71),
            ("AUTOGIRO", name, _) if name.starts_with("AVVISADE") => (Report::Rejections, 25, 71),
            ("AUTOGIRO", name, _) if name.starts_with("AG-MEDAVI") => (Report::Advice, 25, 71),
            ("AUTOGIRO", name, _) if name.starts_with("MAKULERING") => (Report::Changes, 25, 71),
            _ if line.text(25..=33) == "AG-MEDAVI" => (Report::Advice, 3, 15),
            _ if line.text(25..=34) == "AG-EMEDGIV" => {
                return refuse(
                    "This is Autogiro's report of mandates made in an internet bank, which is not read. Record each \
                     customer's consent here instead, and its mandate goes to Bankgirot with the next file",
                );
            }
            (_, _, "9900") => (Report::OldSpecification, 3, 69),
            (_, _, name) if name.starts_with("9900FELLISTA") => (Report::Rejections, 3, 69),
            (_, _, name) if name.starts_with("9900MAK") => (Report::Changes, 3, 69),
            (_, _, name) if name.contains("BEVAKNINGSREG") => {
                return refuse(
                    "This is an extract from Autogiro's watch register, which lists the orders that are waiting and is \
                     not read. Import the payment specification",
                );
            }
            (_, _, "") => return refuse("This is a file to send to Bankgirot, not one that came from there"),
            _ => {
                return refuse(
                    "This Autogiro report is not a payment specification, rejected orders, mandate advice or cancellations",
                );
            }
        };
        file.format = match report {
            Report::Specification | Report::OldSpecification => Format::AutogiroPayments,
            Report::Rejections => Format::AutogiroRejections,
            Report::Advice => Format::AutogiroMandates,
            Report::Changes => Format::AutogiroCancellations,
        };
        file.payees.push((line.number, line.number::<u64>(payee..=payee + 9)?.to_string()));
        Ok(Self { line: line.number, report, date: line.date(date)?, records: Vec::new(), groups: Vec::new() })
    }

    fn take(&mut self, line: &Line) -> Read {
        let code = line.number::<u8>(1..=2)?;
        let (payer, kind) = match (self.report, code) {
            (Report::Specification, 15..=17) => {
                self.groups.push((line.number, code, line.number(72..=79)?, line.amount(51..=68)?, self.records.len()));
                return Ok(());
            }
            (Report::Specification, 77) => (line.number(16..=31)?, Kind::Refunded(line.order()?, line.date(70)?)),
            (Report::Specification | Report::OldSpecification, 82 | 32) => {
                (line.number(16..=31)?, Kind::Specified(line.order()?, self.status(line)?))
            }
            // A rejected order is repeated as it was sent, and may have been rejected for not being digits.
            (Report::Rejections, 82 | 32) => {
                let order = Order {
                    debit: Some(code == 82),
                    date: line.date(3).ok(),
                    amount: line.amount(31..=42).unwrap_or_default(),
                    reference: line.text(43..=58),
                };
                (line.number(15..=30).unwrap_or_default(), Kind::Rejected(order, line.number(59..=60)?))
            }
            (Report::Advice, 73) => (
                line.number(13..=28).unwrap_or_default(),
                Kind::Advice { event: line.number(62..=63)?, result: line.number(64..=65)? },
            ),
            (Report::Changes, 3 | 11 | 21..=29) => {
                let debit =
                    Some(line.text(27..=28)).filter(|code| code == "82" || code == "32").map(|code| code == "82");
                let order = Order {
                    debit,
                    date: line.date(3).ok(),
                    amount: line.amount(29..=40)?,
                    reference: line.text(57..=72),
                };
                (line.number(11..=26).unwrap_or_default(), Kind::Changed(order, code, line.number(73..=74)?))
            }
            _ => {
                return Err(Refused::at(
                    line.number,
                    format!("A record of type {code:02} does not belong in this report"),
                ));
            }
        };
        let group = self.groups.last().map(|group| group.0);
        self.records.push(Record { line: line.number, section: self.line, group, reported: self.date, payer, kind });
        Ok(())
    }

    fn status(&self, line: &Line) -> Read<u8> {
        match (line.text(80..=80).as_str(), self.report) {
            ("", Report::OldSpecification) | ("0", _) => Ok(0),
            ("1" | "2" | "9", _) => line.number(80..=80),
            _ => Err(line.unreadable("a status of 0, 1, 2 or 9", &(80..=80))),
        }
    }

    fn close(&self, end: &Line) -> Read {
        let (debits, payouts) = (self.totals(&self.records, 15), self.totals(&self.records, 16));
        let count = |what: &str, places: RangeInclusive<usize>, found: usize| {
            control(end.number, &format!("the number of {what}"), end.number(places)?, found)
        };
        let both = |what: &str, [counted, summed]: [RangeInclusive<usize>; 2], (found, sum): (usize, Decimal)| {
            count(what, counted, found)?;
            control(end.number, &format!("the sum of {what}"), end.amount(summed)?, sum)
        };
        match self.report {
            Report::Advice => count("records", 15..=21, self.records.len()),
            Report::Rejections => {
                both("payouts", [15..=20, 21..=32], payouts).and_then(|()| both("debits", [33..=38, 39..=50], debits))
            }
            Report::OldSpecification | Report::Changes => {
                both("payouts", [41..=46, 29..=40], payouts).and_then(|()| both("debits", [47..=52, 57..=68], debits))
            }
            Report::Specification => {
                for (code, what, groups, records) in [
                    (15, "paid debits", 15..=20, 21..=32),
                    (16, "paid payouts", 33..=38, 39..=50),
                    (17, "refunds", 51..=56, 57..=68),
                ] {
                    count(
                        &format!("records of type {code}"),
                        groups,
                        self.groups.iter().filter(|group| group.1 == code).count(),
                    )?;
                    count(what, records, self.totals(&self.records, code).0)?;
                    let grouped = self.groups.iter().filter(|group| group.1 == code).map(|group| group.2).sum();
                    control(
                        end.number,
                        &format!("the number of {what} under records of type {code}"),
                        grouped,
                        self.totals(&self.records, code).0,
                    )?;
                }
                self.check_groups()
            }
        }
    }

    fn check_groups(&self) -> Read {
        let ends = self.groups.iter().skip(1).map(|group| group.4).chain([self.records.len()]);
        self.groups.iter().zip(ends).try_for_each(|(&(line, code, count, sum, start), end)| {
            let (found, added) = self.totals(&self.records[start..end], code);
            control(line, "the number of payments that follow", count, found)?;
            control(line, "the sum of the payments that follow", sum, added)
        })
    }

    /// The count and sum of the debits (15), payouts (16) or refunds (17) that this report's totals cover.
    fn totals(&self, records: &[Record], code: u8) -> (usize, Decimal) {
        let covered = records.iter().filter_map(|record| match (&record.kind, code) {
            (Kind::Refunded(order, _), 17) => Some(order),
            (Kind::Specified(_, 1..), _) if self.report == Report::Specification => None,
            (Kind::Specified(order, _) | Kind::Rejected(order, _) | Kind::Changed(order, _, 12 | 14 | 18), 15 | 16) => {
                Some(order).filter(|order| order.debit == Some(code == 15))
            }
            _ => None,
        });
        covered.fold((0, Decimal::ZERO), |(count, sum), order| (count + 1, sum + order.amount))
    }
}
