//! A sheet whose columns the caller knows by name, as people save one. What its rows mean is left to the caller.

use cardledger_domain::values::money::{Currency, Money};
use csv::StringRecord;

use super::amounts::Evidence;
use super::columns::shown;
use super::names::{plain, simple};
use super::records::{self, Candidate, MOST_COLUMNS, Record, cell};
use crate::refused::quote;
use crate::{Refused, text, workbook};

/// Stands for a formula that a script has written and no spreadsheet has worked out.
const UNCALCULATED: &str = "#UNCALCULATED!";

/// A column that a table can have.
pub struct Heading {
    pub name: &'static str,
    /// What else it is called, without case, accents and punctuation.
    pub aliases: &'static [&'static str],
    pub is_required: bool,
    pub is_amount: bool,
}

pub struct Table {
    text: String,
    layout: Layout,
    marks: Evidence,
}

struct Layout {
    /// Where the rows start in the text, and what parts their cells.
    rows: (usize, u8),
    line: usize,
    header: Vec<String>,
    /// What each column of the header is.
    headings: Vec<Option<&'static Heading>>,
}

/// A row that is not empty, and not the header again.
pub struct Line<'a> {
    pub number: usize,
    table: &'a Table,
    cells: &'a StringRecord,
    is_ended: bool,
}

impl Heading {
    /// `Interest (%)` is a rate, and no amount. A `#` in front has a column passed over.
    fn is_named(&self, name: &str) -> bool {
        let is_own = |word: String| word == self.name.to_lowercase() || self.aliases.contains(&word.as_str());
        !name.contains('%') && !name.starts_with('#') && [simple(name), plain(name)].into_iter().any(is_own)
    }
}

impl Table {
    /// Of a workbook's sheets, just one may have the columns.
    pub fn open(file: &[u8], headings: &'static [Heading], decimal_mark: Option<char>) -> Result<Self, Refused> {
        let is_workbook = workbook::is_one(file);
        let sheets = if is_workbook {
            workbook::sheets(file, UNCALCULATED)?
        } else {
            vec![(String::new(), text::decode(file)?)]
        };
        let mut found: Vec<_> =
            sheets.into_iter().filter_map(|(name, text)| Some((Layout::find(&text, headings)?, name, text))).collect();
        found.sort_by_key(|(layout, ..)| (layout.missing(headings).is_empty(), layout.known()));
        let (layout, name, text) =
            found.pop().ok_or_else(|| Refused::whole(lacks(&required(headings).collect::<Vec<_>>())))?;
        layout.check(headings)?;
        if let Some((_, other, _)) = found.last().filter(|(other, ..)| other.missing(headings).len() <= 1) {
            let (one, other) = (quote(other), quote(&name));
            return Err(Refused::whole(format!(
                "Both {one} and {other} have such columns. Send each sheet as a file of its own"
            )));
        }

        let mut marks = Evidence::new(decimal_mark);
        if is_workbook {
            marks.let_amounts_speak();
        }
        let is_amount = |(_, heading): &(usize, &Option<&Heading>)| heading.is_some_and(|heading| heading.is_amount);
        records::visit(&text, layout.rows, |Record { cells, .. }| {
            layout.headings.iter().enumerate().filter(is_amount).for_each(|(place, _)| marks.note(cell(cells, place)));
            Ok(())
        })?;
        Ok(Self { text, layout, marks })
    }

    /// Each name in the header as it may be shown, with what it is taken for.
    pub fn columns(&self) -> impl Iterator<Item = (String, Option<&'static str>)> {
        let columns = self.layout.header.iter().zip(&self.layout.headings).filter(|(name, _)| !name.is_empty());
        columns.map(|(name, heading)| (shown(name), heading.map(|heading| heading.name)))
    }

    pub fn refusal(&self, cause: String) -> Refused {
        self.layout.refusal(cause)
    }

    pub fn visit(&self, mut visit: impl FnMut(&Line<'_>) -> Result<(), Refused>) -> Result<(), Refused> {
        records::visit(&self.text, self.layout.rows, |Record { line, raw, cells }| {
            let is_header =
                self.layout.header.iter().enumerate().all(|(place, name)| simple(name) == simple(cell(cells, place)));
            if is_header {
                Ok(())
            } else {
                visit(&Line { number: line, table: self, cells, is_ended: raw.ends_with('\n') })
            }
        })
    }
}

fn required(headings: &[Heading]) -> impl Iterator<Item = &'static str> {
    headings.iter().filter(|heading| heading.is_required).map(|heading| heading.name)
}

fn lacks(names: &[&str]) -> String {
    format!("The header has no column named {}", names.join(" or "))
}

impl Layout {
    /// The first line that has the required names, so that no row is taken for a title. Failing that, the nearest to one.
    fn find(text: &str, headings: &'static [Heading]) -> Option<Self> {
        let layout = |Candidate { number, line, start, separator, cells }: Candidate<'_>| {
            let header: Vec<String> =
                (0..cells.len().min(MOST_COLUMNS)).map(|place| cell(&cells, place).to_owned()).collect();
            let headings = header.iter().map(|name| headings.iter().find(|heading| heading.is_named(name))).collect();
            Self { rows: (start + line.len(), separator), line: number, header, headings }
        };
        let layouts = records::candidates(text).map(layout).filter(|layout| layout.known() > 0);
        layouts.min_by_key(|layout| {
            (
                if layout.missing(headings).is_empty() { layout.line } else { usize::MAX },
                std::cmp::Reverse(layout.known()),
            )
        })
    }

    fn known(&self) -> usize {
        self.headings.iter().flatten().count()
    }

    fn places(&self, name: &str) -> impl Iterator<Item = usize> {
        (0..self.headings.len()).filter(move |place| self.headings[*place].is_some_and(|heading| heading.name == name))
    }

    fn missing(&self, headings: &[Heading]) -> Vec<&'static str> {
        required(headings).filter(|name| self.places(name).next().is_none()).collect()
    }

    fn check(&self, headings: &[Heading]) -> Result<(), Refused> {
        match (self.missing(headings), headings.iter().find(|heading| self.places(heading.name).count() > 1)) {
            (missing, _) if !missing.is_empty() => Err(self.refusal(lacks(&missing))),
            (_, Some(twice)) => Err(self.refusal(format!("The header has two columns for {}. Rename one", twice.name))),
            _ => Ok(()),
        }
    }

    fn refusal(&self, cause: String) -> Refused {
        Refused { header: self.header.iter().map(|name| shown(name)).collect(), ..Refused::at(self.line, cause) }
    }
}

impl Line<'_> {
    /// Empty if there is no such column.
    pub fn get(&self, name: &str) -> &str {
        self.table.layout.places(name).next().map_or("", |place| cell(self.cells, place))
    }

    /// `None` for an empty cell, or one with a dash.
    pub fn amount(&self, name: &str, currency: Currency) -> Result<Option<Money>, String> {
        let text = self.get(name);
        let is_nothing = text.is_empty() || (text.contains(['-', '–']) && plain(text).is_empty());
        let Some(place) = self.table.layout.places(name).next().filter(|_| !is_nothing) else {
            return Ok(None);
        };
        let amount = self.table.marks.read(text)?;
        let header = &self.table.layout.header[place];
        let unit = header.split(['(', '[']).nth(1).unwrap_or_default().trim_end_matches([')', ']']).trim();
        let is_crowns =
            ["kr", "kronor"].contains(&&*unit.to_lowercase()) && ["SEK", "NOK", "DKK"].contains(&currency.code());
        if !unit.is_empty() && !is_crowns && !unit.eq_ignore_ascii_case(currency.code()) {
            return Err(format!("It is in {}, and the ledger in {}", shown(unit), currency.code()));
        }
        let codes = header.split(|symbol: char| !symbol.is_ascii_uppercase());
        match amount
            .currency
            .into_iter()
            .chain(codes.filter_map(|code| Currency::parse(code).ok()))
            .find(|own| *own != currency)
        {
            Some(other) => Err(format!("It is in {}, and the ledger in {}", other.code(), currency.code())),
            None => Money::not_negative(amount.value, currency).map(Some).map_err(|bad| bad.0),
        }
    }

    /// Whether its first words are those of a row that sums the others.
    pub fn says_total(&self) -> bool {
        let first = self.cells.iter().find(|cell| !cell.is_empty()).unwrap_or_default();
        let word = simple(first.split_whitespace().next().unwrap_or_default());
        ["total", "totals", "totalt", "totalsumma", "sum", "summa", "summor", "grand"].contains(&word.as_str())
    }

    /// What is wrong with it whatever its columns mean.
    pub fn check(&self) -> Result<(), String> {
        self.check_width()?;
        let Layout { header, headings, .. } = &self.table.layout;
        for (place, (name, heading)) in header.iter().zip(headings).enumerate() {
            let text = cell(self.cells, place);
            let is_error = text.starts_with('#') && (text.ends_with(['!', '?']) || text == "#N/A");
            let why = match heading {
                None if name.is_empty() && !text.is_empty() => "Has no name in the header. Name it, or call it #",
                Some(_) if text == UNCALCULATED => "Is a formula without a value. Open the workbook, and save it again",
                Some(_) if is_error => "Is a spreadsheet's error",
                Some(_) if text.contains(|letter| ('\u{80}'..='\u{9f}').contains(&letter)) => {
                    "Is in an encoding that is not read. Save the file as UTF-8"
                }
                _ => continue,
            };
            let column = heading.map_or_else(|| format!("column {}", place + 1), |heading| heading.name.to_owned());
            return Err(format!("{column}: {why}"));
        }
        Ok(())
    }

    /// A spreadsheet may leave out the empty cells at the end of a row, but then it ends the line.
    fn check_width(&self) -> Result<(), String> {
        let (cells, named) = (self.cells.len(), self.table.layout.header.len());
        if self.cells.iter().skip(named).any(|cell| !cell.is_empty()) {
            return Err(format!(
                "The row has {cells} cells and the header {named}. A value with the separator in it needs quotes"
            ));
        }
        if cells < named && !self.is_ended {
            return Err(format!("The row has {cells} cells and the header {named}; the file may be cut off"));
        }
        Ok(())
    }
}
