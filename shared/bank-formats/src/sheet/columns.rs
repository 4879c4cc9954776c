//! Finding a sheet's separator, its header, and what each column is.

use std::collections::BTreeMap;

use cardledger_domain::bank::columns::{Choice, Column, DateOrder};
use cardledger_domain::values::money::Currency;
use csv::StringRecord;

use super::dates::looks_like_one;
use super::names;
use super::names::{plain, simple};
use super::records::{Candidate, MOST_COLUMNS, candidates, cell};
use crate::numbering::digest;
use crate::refused::quote;
use crate::{Context, Refused};

pub(super) struct Layout {
    pub separator: u8,
    /// Where the rows start in the text.
    pub start: usize,
    pub header: Vec<String>,
    /// Of the header, to remember a choice by.
    pub digest: u64,
    pub choice: Choice,
    pub columns: BTreeMap<Column, usize>,
    /// The date that a payment counts from.
    pub date: Column,
    /// The columns that are none of the above, each with its simple name.
    pub others: Vec<(usize, String)>,
}

impl Layout {
    pub fn find(text: &str, context: Context<'_>) -> Result<Self, Refused> {
        // The line that is most like a header, should none be understood.
        let mut nearest = None::<((usize, usize), Refused)>;
        for Candidate { number, line, start, separator, cells } in candidates(text) {
            let header: Vec<String> = cells.iter().take(MOST_COLUMNS).map(str::to_owned).collect();
            let filled = header.iter().filter(|name| !name.is_empty()).count();
            // A header has words, whatever else a wrong separator makes of a row.
            let is_row = header.iter().any(|name| looks_like_one(name) && !name.starts_with(char::is_alphabetic));
            if filled < 2 || !(is_row || line.contains(char::is_alphabetic)) {
                continue;
            }
            if is_row {
                let is_under_a_header = nearest.as_ref().is_some_and(|((_, width), _)| *width >= 3);
                match Self::without_header(&cells, separator, start, context).filter(|_| !is_under_a_header) {
                    Some(layout) => return Ok(layout),
                    None => continue,
                }
            }
            match Self::with_header(header.clone(), separator, start + line.len(), context) {
                Ok(layout) => return layout.unambiguous(number),
                Err((found, _)) if nearest.as_ref().is_some_and(|(best, _)| *best >= (found, filled)) => {}
                Err((found, cause)) => {
                    let header = header.iter().map(|name| shown(name)).collect();
                    nearest = Some(((found, filled), Refused { header, ..Refused::at(number, cause) }));
                }
            }
        }
        let unknown = || {
            Refused::whole(
                "The file is not camt.054, camt.053 or Autogiro, nor a sheet with a header. Without one, name the columns \
                 by number, with dateColumn, amountColumn and referenceColumn",
            )
        };
        Err(nearest.map_or_else(unknown, |(_, refused)| refused))
    }

    /// The columns are as the sender numbers them, or else just a date, an amount and a reference.
    fn without_header(cells: &StringRecord, separator: u8, start: usize, context: Context<'_>) -> Option<Self> {
        let has_decimals = |amount: &str| {
            let decimals = amount.rsplit_once(['.', ',']).map_or("", |(_, decimals)| decimals);
            decimals.len() == 2 && decimals.parse::<u8>().is_ok()
        };
        let is_bare =
            cells.len() == 3 && looks_like_one(&cells[0]) && has_decimals(&cells[1]) && !has_decimals(&cells[2]);
        let header = match context.choice.columns.is_empty() {
            true => is_bare.then(|| ["date", "amount", "reference"].map(String::from).into())?,
            false => (1..=cells.len().min(MOST_COLUMNS)).map(|number| number.to_string()).collect(),
        };
        // There is no header to remember a choice by.
        let layouts = &Default::default();
        Self::with_header(header, separator, start, Context { layouts, ..context })
            .ok()
            .map(|layout| Self { digest: 0, ..layout })
    }

    /// Or how many of the three that are needed it has, and what is wrong.
    fn with_header(
        header: Vec<String>,
        separator: u8,
        start: usize,
        context: Context<'_>,
    ) -> Result<Self, (usize, String)> {
        let (plain, simple): (Vec<_>, Vec<_>) = header.iter().map(|name| (plain(name), simple(name))).unzip();
        let named = simple.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let digest = digest(simple[..named].iter().map(String::as_str));
        let choice =
            context.layouts.get(digest).map_or_else(|| context.choice.clone(), |known| context.choice.over(known));

        let mut columns = BTreeMap::new();
        for (column, name) in choice.columns.iter().filter(|(_, name)| *name != "none") {
            let by_number = name.parse::<usize>().ok().filter(|number| (1..=header.len()).contains(number));
            let by_name = header.iter().position(|own| own.to_lowercase() == name.to_lowercase());
            let by_words = || simple.iter().position(|own| !own.is_empty() && *own == names::simple(name));
            let place = by_name.or(by_number.map(|number| number - 1)).or_else(by_words);
            columns.insert(
                *column,
                place.ok_or_else(|| (columns.len(), format!("The header has no column named {}", quote(name))))?,
            );
        }
        let is_date = |column: &Column| matches!(column, Column::ValueDate | Column::BookingDate | Column::Date);
        let mut date = columns.keys().copied().find(is_date);
        let dates = if date.is_some() { &[] } else { names::DATES };
        for (column, known) in dates.iter().chain(names::OTHERS) {
            // `In/Ut` is a direction, and `Ut` an amount.
            let is_named = |place: usize, name: &str| {
                simple[place] == name || (plain[place] == name && !["inut", "inout"].contains(&simple[place].as_str()))
            };
            let is_free = |place: &usize| !columns.values().any(|taken| taken == place);
            let found =
                known.iter().find_map(|name| (0..header.len()).filter(is_free).find(|place| is_named(*place, name)));
            if let Some(place) = found.filter(|_| !choice.columns.contains_key(column) && !columns.contains_key(column))
            {
                columns.insert(*column, place);
                date = date.or(Some(*column).filter(is_date));
            }
        }

        // Any status counts, whatever it is the status of.
        let is_status = |place: &usize| simple[*place].ends_with("status") && !columns.values().any(|own| own == place);
        if let Some(place) = (0..header.len()).find(is_status).filter(|_| !choice.columns.contains_key(&Column::Status))
        {
            columns.entry(Column::Status).or_insert(place);
        }

        let has = |column: Column| columns.contains_key(&column);
        let has_words = has(Column::Reference) || has(Column::Text) || choice.columns.contains_key(&Column::Amount);
        let needed = [("date", date.is_some()), ("amount", has(Column::Amount)), ("reference", has_words)];
        let missing: Vec<&str> = needed.into_iter().filter(|(_, is_there)| !is_there).map(|(name, _)| name).collect();
        let Some(date) = date.filter(|_| missing.is_empty()) else {
            let options: Vec<String> = missing.iter().map(|name| format!("{name}Column")).collect();
            let (names, options) = (missing.join(" or the "), options.join(" and "));
            return Err((
                3 - missing.len(),
                format!("The header has no column for the {names}. If there is one, name it with {options}"),
            ));
        };
        let others =
            simple.into_iter().enumerate().filter(|(place, _)| !columns.values().any(|taken| taken == place)).collect();
        Ok(Self { separator, start, header, digest, choice, columns, date, others })
    }

    fn unambiguous(self, line: usize) -> Result<Self, Refused> {
        let unnamed = [self.date, Column::Amount, Column::Reference]
            .into_iter()
            .filter(|one| !self.choice.columns.contains_key(one));
        // Revolut gives its dates twice, in UTC and in local time.
        let mut names =
            unnamed.filter_map(|column| Some(plain(self.name(column)?))).filter(|name| name != "datecompleted");
        match names.find(|name| self.header.iter().filter(|other| plain(other) == *name).count() > 1) {
            Some(name) => {
                let cause =
                    format!("The header has two columns named {}. Say which is meant, by its number", quote(&name));
                Err(self.refusal(line, cause))
            }
            None => Ok(self),
        }
    }

    /// One that naming the columns can mend.
    pub fn refusal(&self, line: usize, cause: String) -> Refused {
        Refused { header: self.header.iter().map(|name| shown(name)).collect(), ..Refused::at(line, cause) }
    }

    pub fn name(&self, column: Column) -> Option<&str> {
        Some(&self.header[*self.columns.get(&column)?])
    }

    /// Empty if the sheet has no such column.
    pub fn get<'a>(&self, cells: &'a StringRecord, column: Column) -> &'a str {
        self.columns.get(&column).map_or("", |place| cell(cells, *place))
    }

    /// The cells of the other columns whose names are such.
    pub fn others<'a>(
        &'a self,
        cells: &'a StringRecord,
        is_such: impl Fn(&str) -> bool,
    ) -> impl Iterator<Item = (usize, &'a str)> {
        let such = self.others.iter().filter(move |(_, name)| is_such(name));
        such.map(|(place, _)| (*place, cell(cells, *place))).filter(|(_, cell)| !cell.is_empty())
    }

    /// What the amount's name says, as in `Paid In (EUR)`.
    pub fn currency(&self) -> Option<Currency> {
        let name = self.name(Column::Amount)?.replace('€', " EUR ").replace('£', " GBP ").replace('$', " USD ");
        let words = name.split(|symbol: char| !symbol.is_alphabetic());
        words.filter(|word| word.len() == 3 && *word == word.to_uppercase()).find_map(|code| Currency::parse(code).ok())
    }

    /// Wise writes the day first.
    pub fn date_order(&self) -> Option<DateOrder> {
        self.choice.date_order.or(self.has("transferwiseid").then_some(DateOrder::DayMonthYear))
    }

    /// SEB writes three decimals, after a point.
    pub fn usual_decimal_mark(&self) -> Option<char> {
        self.has("verifikationsnummer").then_some('.')
    }

    /// Revolut and Wise keep accounts of their own, so their exports say nothing about the bank's.
    pub fn is_no_banks(&self) -> bool {
        self.has("transferwiseid")
            || self.name(self.date).is_some_and(|name| names::NO_BANKS_DATES.contains(&&*plain(name)))
    }

    fn has(&self, name: &str) -> bool {
        self.others.iter().any(|(_, own)| own == name)
    }

    /// Exports that were joined end to end repeat their header. Under another one, the columns are others.
    pub fn is_header(&self, cells: &StringRecord) -> Result<bool, String> {
        let date = self.get(cells, self.date);
        if !date.starts_with(char::is_alphabetic) || self.name(self.date).is_none_or(|name| plain(name) != plain(date))
        {
            return Ok(false);
        }
        if self.header.iter().enumerate().any(|(place, name)| simple(name) != simple(cell(cells, place))) {
            return Err("Another header starts here. Send what is under it as a file of its own".to_owned());
        }
        Ok(true)
    }

    pub fn check_width(&self, cells: &StringRecord) -> Result<(), String> {
        let named = self.header.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        if cells.iter().skip(self.header.len()).any(|cell| !cell.is_empty()) {
            return Err(format!(
                "The row has {} cells and the header {named}. An amount with a decimal comma needs quotes, or semicolons between the cells",
                cells.len()
            ));
        }
        let words = if self.columns.contains_key(&Column::Reference) { Column::Reference } else { Column::Text };
        let needed = [self.date, Column::Amount, words, Column::Direction, Column::Status];
        if needed.iter().any(|column| self.columns.get(column).is_some_and(|place| cells.len() <= *place)) {
            return Err(format!("The row has {} cells and the header {named}; the file may be cut off", cells.len()));
        }
        Ok(())
    }
}

/// What was taken for a header may be a row, with anything in it.
pub(super) fn shown(name: &str) -> String {
    let shown = if name.chars().filter(char::is_ascii_digit).count() >= 6 { 4 } else { 60 };
    name.chars().filter(|symbol| !symbol.is_control()).take(shown).collect()
}
