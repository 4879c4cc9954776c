//! What a row's direction, status and account make of it, and what its text says.

use cardledger_domain::bank::columns::Column;
use cardledger_domain::values::money::Currency;

use super::columns::Layout;
use super::names;
use super::names::is_among;
use super::rows::Row;
use crate::Refused;
use crate::numbering::digest;
use crate::refused::quote;
use crate::text::{add_other, add_references, short};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Booked,
    Pending,
    Failed,
    Undone,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    /// As the amount's sign has it.
    Signed,
    Out,
    Neither,
}

fn status_of(word: &str) -> Option<Status> {
    let known = [(names::PENDING, Status::Pending), (names::FAILED, Status::Failed), (names::UNDONE, Status::Undone)];
    known.into_iter().find(|(words, _)| is_among(word, words)).map(|(_, status)| status)
}

fn is_chosen(word: &str, chosen: Option<&String>) -> bool {
    chosen.is_some_and(|chosen| chosen.split(',').any(|one| one.trim().to_lowercase() == word.to_lowercase()))
}

impl Layout {
    pub fn status(&self, row: &Row<'_>) -> Result<Status, Refused> {
        let word = self.get(row.cells, Column::Status);
        if !word.is_empty() {
            let status = match word {
                _ if is_chosen(word, self.choice.booked.as_ref()) => Some(Status::Booked),
                _ if is_chosen(word, self.choice.unbooked.as_ref()) => Some(Status::Pending),
                _ => status_of(word).or(is_among(word, names::BOOKED).then_some(Status::Booked)),
            };
            let unknown =
                || format!("The status {} is not known. Say what it means, with booked or unbooked", quote(word));
            return status.ok_or_else(|| self.refusal(row.line, unknown()));
        }
        // Nordea says it in place of the date, and Handelsbanken by leaving the booking date out.
        let is_undated =
            self.name(Column::BookingDate).is_some() && self.get(row.cells, Column::BookingDate).is_empty();
        let has_a_date = || row.cells.iter().any(|cell| cell.len() >= 8 && super::dates::looks_like_one(cell));
        if is_among(self.get(row.cells, self.date), names::PENDING) || row.is_to_come || (is_undated && has_a_date()) {
            return Ok(Status::Pending);
        }
        Ok(self.said_elsewhere(row, Column::Status, "status", status_of)?.unwrap_or(Status::Booked))
    }

    /// `is_signed` says that the sheet has negative amounts, or a column for them.
    pub fn direction(&self, row: &Row<'_>, is_signed: bool) -> Result<Direction, Refused> {
        let word = self.get(row.cells, Column::Direction);
        if self.name(Column::Direction).is_none() {
            let out = |word: &str| (!is_signed && is_among(word, names::OUTGOING)).then_some(Direction::Out);
            return Ok(self.said_elsewhere(row, Column::Direction, "direction", out)?.unwrap_or(Direction::Signed));
        }
        Ok(match word {
            _ if is_chosen(word, self.choice.incoming.as_ref()) => Direction::Signed,
            _ if is_chosen(word, self.choice.outgoing.as_ref()) => Direction::Out,
            _ if is_among(word, names::NEITHER_WAY) => Direction::Neither,
            _ if word == "-" || is_among(word, names::OUTGOING) => Direction::Out,
            _ if is_among(word, names::INCOMING) || (word.is_empty() && is_signed) => Direction::Signed,
            _ => {
                let cause =
                    format!("The direction {} is not known. Say what it means, with incoming or outgoing", quote(word));
                return Err(self.refusal(row.line, cause));
            }
        })
    }

    /// Whether the row's type says that money went out.
    pub fn is_typed_as_outgoing(&self, row: &Row<'_>) -> bool {
        let mut types = self.others(row.cells, |name| names::TYPES.contains(&name));
        !self.choice.columns.contains_key(&Column::Direction) && types.any(|(_, word)| is_among(word, names::OUTGOING))
    }

    /// Asks about a column that is not understood, and has the code of another currency than the row is taken to be in.
    pub fn check_currency(&self, row: &Row<'_>, taken: Currency) -> Result<(), Refused> {
        let is_another =
            |word: &str| word == word.to_uppercase() && Currency::parse(word).is_ok_and(|one| one != taken);
        if self.name(Column::Currency).is_some() || self.choice.columns.contains_key(&Column::Currency) {
            return Ok(());
        }
        let other = self.others(row.cells, |name| !is_words(name)).find(|(_, word)| is_another(word));
        other.map_or(Ok(()), |(place, word)| Err(self.ask(row, place, word, "currency")))
    }

    fn ask(&self, row: &Row<'_>, place: usize, word: &str, what: &str) -> Refused {
        let (name, word) = (quote(&self.header[place]), quote(word));
        let advice = format!("Name it with {what}Column, or give that as none");
        self.refusal(row.line, format!("The column {name} says {word}, which may be the row's {what}. {advice}"))
    }

    /// What tells the row from a look-alike under the same header: the payer's name, and the time of day.
    pub fn particulars(&self, row: &Row<'_>) -> u16 {
        let date = self.get(row.cells, self.date);
        let time = date.find(':').and_then(|colon| date.get(colon.checked_sub(2)?..colon + 3)).unwrap_or_default();
        let (payer, time) =
            (names::simple(self.get(row.cells, Column::Payer)), time.trim_start_matches([' ', '0', 'T']));
        let time = if time == ":00" { "" } else { time };
        // A spreadsheet or a code page may have spoilt the other letters.
        let payer: String = payer.chars().filter(|letter| letter.is_ascii() && !"aeo".contains(*letter)).collect();
        let [.., high, low] = digest([payer.as_str(), time]).to_be_bytes();
        if payer.is_empty() && time.is_empty() { 0 } else { u16::from_be_bytes([high, low]) }
    }

    /// A column for the type is obeyed. One that is not understood, and seems to say such a thing, is asked about.
    fn said_elsewhere<T>(
        &self,
        row: &Row<'_>,
        column: Column,
        what: &str,
        read: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, Refused> {
        if self.name(column).is_some() || self.choice.columns.contains_key(&column) {
            return Ok(None);
        }
        let is_type = |name: &str| names::TYPES.contains(&name);
        if let Some(said) = self.others(row.cells, is_type).find_map(|(_, word)| read(word)) {
            return Ok(Some(said));
        }
        let is_unknown = |name: &str| !is_type(name) && !is_figure(name) && !is_words(name);
        match self.others(row.cells, is_unknown).find(|(_, word)| read(word).is_some()) {
            Some((place, word)) => Err(self.ask(row, place, word, what)),
            None => Ok(None),
        }
    }

    /// The reference, the message, and the row's other text.
    pub fn words(&self, row: &Row<'_>) -> Result<[String; 3], String> {
        let (reference, text) = (self.get(row.cells, Column::Reference), self.get(row.cells, Column::Text));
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
        let ungrouped = |text: &str| {
            let whole = [".00", ",00", ".0", ",0"].iter().find_map(|zeros| text.strip_suffix(zeros)).unwrap_or(text);
            if is_number(text) { whole.replace(['.', ','], "") } else { text.to_owned() }
        };
        let (kept, mut other) = ([short(&ungrouped(reference)), short(text)], String::new());
        for (whole, kept) in
            [reference, text].into_iter().zip(&kept).filter(|(whole, kept)| whole != kept || is_number(whole))
        {
            let whole = ungrouped(whole);
            add_references(&mut other, if whole == *kept { "" } else { &whole });
        }
        let is_text = |name: &str| !is_figure(name) && !names::TYPES.contains(&name);
        self.others(row.cells, is_text).for_each(|(_, cell)| add_other(&mut other, cell));
        add_references(&mut other, self.get(row.cells, Column::Payer));
        let [reference, text] = kept;
        Ok([reference, text, other])
    }
}

fn is_figure(name: &str) -> bool {
    names::FIGURES.iter().any(|part| name.contains(part))
        || names::FIGURES_IN_FULL.contains(&name)
        || names::DATES.iter().any(|(_, dates)| dates.contains(&name))
}

/// A second column for a reference, a message or a name, where a payer can have written anything.
fn is_words(name: &str) -> bool {
    let is_words = |column: &Column| matches!(column, Column::Reference | Column::Text | Column::Payer);
    names::OTHERS.iter().any(|(column, names)| is_words(column) && names.contains(&name))
}
