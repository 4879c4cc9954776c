//! Finding a CSV file's separator, its header, and the columns that matter.

use csv::{Reader, ReaderBuilder, StringRecord, Trim};

use crate::Refused;
use crate::refused::quote;

const SEPARATORS: [u8; 4] = *b";\t,|";

/// How far down the header may stand, under titles and empty rows.
const MOST_LINES_ABOVE: usize = 50;

const LONGEST_TEXT: usize = 140;

// The names of each column, the best first, as `plain` spells them.
#[rustfmt::skip]
const DATE: &[&str] = &[
    "valuedate", "valutadatum", "valutadag", "valuteringsdag", "rantedatum", "paymentdate", "betalningsdatum", "betalningsdag", "betaldatum",
    "bookingdate", "bokforingsdatum", "bokforingsdag", "bokfortdatum", "bokford", "date", "datum", "transactiondate", "transaktionsdatum", "transaktionsdag",
];
const AMOUNT: &[&str] = &[
    "amount",
    "belopp",
    "paidamount",
    "betaltbelopp",
    "insattninguttag",
    "insattning",
    "insattningar",
    "credit",
    "kredit",
    "summa",
    "sum",
];
const OUTGOING: &[&str] = &["uttag", "debit", "debet"];
const REFERENCE: &[&str] = &[
    "ocr",
    "ocrnummer",
    "ocrnr",
    "ocrnumber",
    "ocrreference",
    "ocrreferens",
    "paymentreference",
    "betalningsreferens",
    "reference",
    "referens",
    "referensnummer",
    "ref",
];
const TEXT: &[&str] = &["message", "meddelande", "text", "description", "beskrivning", "rubrik", "specifikation"];
const CURRENCY: &[&str] = &["currency", "valuta", "ccy"];
const PAYER: &[&str] = &["payer", "betalare", "sender", "avsandare", "name", "namn"];

pub(super) struct Layout {
    pub separator: u8,
    /// Where the rows start in the text.
    pub start: usize,
    header: Vec<String>,
    date: usize,
    amount: usize,
    outgoing: Option<usize>,
    reference: Option<usize>,
    text: Option<usize>,
    currency: Option<usize>,
    payer: Option<usize>,
}

pub(super) fn reader(text: &str, separator: u8) -> Reader<&[u8]> {
    ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(text.as_bytes())
}

/// A name without its case, accents, punctuation and unit: `Belopp (SEK)` is `belopp`.
fn plain(name: &str) -> String {
    let name =
        name.split(['(', '[']).next().unwrap_or_default().to_lowercase().replace(['å', 'ä'], "a").replace('ö', "o");
    name.split(|symbol: char| !symbol.is_alphanumeric())
        .filter(|word| !["sek", "kr", "i", "in"].contains(word))
        .collect()
}

/// A cell without the marks that keep a spreadsheet from turning it into a number.
fn cell(cells: &StringRecord, column: Option<usize>) -> &str {
    let cell = column.and_then(|column| cells.get(column)).unwrap_or_default();
    cell.trim_start_matches(['=', '\'']).trim_matches('"').trim()
}

impl Layout {
    pub fn find(text: &str) -> Result<Self, Refused> {
        let (mut start, mut nearest) = (0, None);
        for (line, number) in text.split_inclusive('\n').zip(1..).take(MOST_LINES_ABOVE) {
            for separator in SEPARATORS {
                let cells = reader(line, separator).records().next().and_then(Result::ok).unwrap_or_default();
                let header: Vec<String> = cells.iter().take(200).map(plain).collect();
                match Self::with_header(header, separator, start + line.len()) {
                    Ok(layout) => return layout.unambiguous(number),
                    Err(missing) if missing.len() == 1 => nearest = nearest.or(Some((number, missing[0]))),
                    Err(_) if is_bare_row(&cells) && nearest.is_none() => {
                        return Self::with_header(
                            ["date", "amount", "reference"].map(String::from).into(),
                            separator,
                            start,
                        )
                        .map_err(|_| Self::unknown());
                    }
                    Err(_) => {}
                }
            }
            start += line.len();
        }
        Err(nearest.map_or_else(Self::unknown, |(line, missing)| {
            Refused::at(line, format!("The header has no column for the {missing}"))
        }))
    }

    fn unknown() -> Refused {
        Refused::whole(
            "The file is not camt.054, camt.053 or Autogiro, nor CSV with a header that names date, amount and reference",
        )
    }

    /// Or the columns that are missing.
    fn with_header(header: Vec<String>, separator: u8, start: usize) -> Result<Self, Vec<&'static str>> {
        let find = |names: &[&str]| names.iter().find_map(|name| header.iter().position(|column| column == name));
        let (reference, text, outgoing, currency, payer) =
            (find(REFERENCE), find(TEXT), find(OUTGOING), find(CURRENCY), find(PAYER));
        match (find(DATE), find(AMOUNT), reference.or(text)) {
            (Some(date), Some(amount), Some(_)) => {
                Ok(Self { separator, start, header, date, amount, outgoing, reference, text, currency, payer })
            }
            (date, amount, reference) => Err([(date, "date"), (amount, "amount"), (reference, "reference")]
                .into_iter()
                .filter(|(found, _)| found.is_none())
                .map(|(_, name)| name)
                .collect()),
        }
    }

    fn unambiguous(self, line: usize) -> Result<Self, Refused> {
        let mut names = [Some(self.date), Some(self.amount), self.reference]
            .into_iter()
            .flatten()
            .map(|column| &self.header[column]);
        match names.find(|name| self.header.iter().filter(|other| other == name).count() > 1) {
            Some(name) => Err(Refused::at(line, format!("The header has two columns named {}", quote(name)))),
            None => Ok(self),
        }
    }

    /// Exports that were joined end to end repeat their header.
    pub fn is_header(&self, cells: &StringRecord) -> bool {
        let date = self.date(cells);
        date.starts_with(char::is_alphabetic) && plain(date) == self.header[self.date]
    }

    pub fn check_width(&self, cells: &StringRecord) -> Result<(), String> {
        let named = self.header.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        if cells.iter().skip(self.header.len()).any(|cell| !cell.is_empty()) {
            return Err(format!(
                "The row has {} cells and the header {named}. An amount with a decimal comma needs quotes, or semicolons between the cells",
                cells.len()
            ));
        }
        if cells.len() <= self.date.max(self.amount).max(self.reference.or(self.text).unwrap_or(0)) {
            return Err(format!("The row has {} cells and the header {named}; the file may be cut off", cells.len()));
        }
        Ok(())
    }

    pub fn date<'a>(&self, cells: &'a StringRecord) -> &'a str {
        cell(cells, Some(self.date))
    }

    pub fn amount<'a>(&self, cells: &'a StringRecord) -> &'a str {
        cell(cells, Some(self.amount))
    }

    pub fn has_outgoing(&self, cells: &StringRecord) -> bool {
        !cell(cells, self.outgoing).is_empty()
    }

    pub fn currency<'a>(&self, cells: &'a StringRecord) -> Option<&'a str> {
        Some(cell(cells, self.currency)).filter(|code| !code.is_empty())
    }

    pub fn payer(&self, cells: &StringRecord) -> Option<String> {
        Some(short(cell(cells, self.payer))).filter(|name| !name.is_empty())
    }

    /// The reference, and any free text.
    pub fn references(&self, cells: &StringRecord) -> Result<(String, String), String> {
        let reference = cell(cells, self.reference);
        let is_number = |text: &str| {
            !text.is_empty()
                && text.chars().all(|symbol| symbol.is_ascii_digit() || "., \u{a0}\u{202f}".contains(symbol))
        };
        if reference.split_once(['E', 'e']).is_some_and(|(digits, power)| is_number(digits) && power.starts_with('+')) {
            return Err(format!(
                "A spreadsheet has rounded the reference to {}. Export the file again with that column as text",
                quote(reference)
            ));
        }
        // As a number, a reference can have gained decimals and grouping.
        let whole =
            [".00", ",00", ".0", ",0"].iter().find_map(|zeros| reference.strip_suffix(zeros)).unwrap_or(reference);
        let reference = if is_number(reference) { whole.replace(['.', ','], "") } else { reference.to_owned() };
        Ok((short(&reference), short(cell(cells, self.text))))
    }
}

fn short(text: &str) -> String {
    text.chars().map(|symbol| if symbol.is_control() { ' ' } else { symbol }).take(LONGEST_TEXT).collect()
}

/// Date, amount and reference with no header above. The decimals are what shows which is the amount.
fn is_bare_row(cells: &StringRecord) -> bool {
    let has_decimals = |amount: &str| {
        amount
            .rsplit_once(['.', ','])
            .is_some_and(|(_, decimals)| decimals.len() == 2 && decimals.parse::<u8>().is_ok())
    };
    cells.len() == 3 && super::dates::looks_like_one(&cells[0]) && has_decimals(&cells[1])
}
