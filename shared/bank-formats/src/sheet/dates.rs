//! Dates as people write them. Where day and month could be either way round, the whole column decides.

use cardledger_domain::bank::columns::DateOrder;
use chrono::{Datelike, Days, NaiveDate};

use crate::refused::quote;

const ORDERS: [DateOrder; 3] = [DateOrder::YearMonthDay, DateOrder::DayMonthYear, DateOrder::MonthDayYear];

/// In English and in Swedish, by their first three letters.
const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may maj", "jun", "jul", "aug", "sep", "oct okt", "nov", "dec"];

/// The orders that every open date so far can be read in.
pub(super) struct Evidence {
    today: NaiveDate,
    orders: Vec<DateOrder>,
}

enum Written {
    Plain(NaiveDate),
    /// Three numbers whose order is open.
    Open([u32; 3]),
}

pub(super) fn looks_like_one(text: &str) -> bool {
    Written::split(text).is_some()
}

impl Evidence {
    pub fn new(today: NaiveDate, order: Option<DateOrder>) -> Self {
        Self { today, orders: order.map_or(ORDERS.into(), |order| vec![order]) }
    }

    pub fn note(&mut self, text: &str) -> Result<(), String> {
        if let Some(Written::Open(numbers)) = Written::split(text) {
            let today = self.today;
            self.orders.retain(|order| read_in(*order, numbers, today).is_some());
        }
        if self.orders.is_empty() {
            Err(format!("{} is not a date, read in the same order as the file's others", quote(text)))
        } else {
            Ok(())
        }
    }

    pub fn read(&self, text: &str) -> Result<NaiveDate, String> {
        let mut readings: Vec<NaiveDate> = match Written::split(text) {
            Some(Written::Plain(date)) => vec![date],
            Some(Written::Open(numbers)) => {
                self.orders.iter().filter_map(|order| read_in(*order, numbers, self.today)).collect()
            }
            None => Vec::new(),
        };
        readings.dedup();
        match readings.as_slice() {
            [] if text.is_empty() => Err("The row has no date".to_owned()),
            [] => Err(format!("{} is not a date", quote(text))),
            [date] => Ok(*date),
            [one, other, ..] => Err(format!(
                "The date {} is ambiguous: it could be {one} or {other}. Write it as YYYY-MM-DD, or say which with dateOrder",
                quote(text)
            )),
        }
    }
}

/// A year of two digits is taken only from ten years back to the next.
fn read_in(order: DateOrder, [first, second, third]: [u32; 3], today: NaiveDate) -> Option<NaiveDate> {
    let (year, month, day) = match order {
        DateOrder::YearMonthDay => (first, second, third),
        DateOrder::DayMonthYear => (third, second, first),
        DateOrder::MonthDayYear => (third, first, second),
    };
    let recent = || (today.year() - 10..=today.year() + 1).find(|recent| recent % 100 == year.cast_signed());
    date(if year < 100 { recent()?.cast_unsigned() } else { year }, month, day)
}

fn date(year: u32, month: u32, day: u32) -> Option<NaiveDate> {
    NaiveDate::from_ymd_opt(year.cast_signed(), month, day).filter(|_| (1970..=2199).contains(&year))
}

impl Written {
    fn split(text: &str) -> Option<Self> {
        // A time of day is dropped, with the hour in front of its colon.
        let day = text.split_once(':').map_or(text, |(before, _)| {
            before.trim_end_matches(|symbol: char| symbol.is_ascii_digit()).trim_end_matches('T')
        });
        let day = day.to_lowercase();
        let words: Vec<&str> = day
            .split(|symbol: char| !symbol.is_alphanumeric())
            .filter(|word| word.starts_with(|symbol: char| symbol.is_ascii_digit()))
            .collect();
        let number = |word: &&str| word.trim_end_matches(['s', 't', 'n', 'd', 'r', 'h']).parse::<u32>().ok();
        let numbers: Vec<u32> = words.iter().map(number).collect::<Option<_>>()?;
        let is_month = |names: &&str| {
            day.split(|symbol: char| !symbol.is_alphabetic())
                .any(|word| names.split(' ').any(|name| word.starts_with(name)))
        };
        let named = MONTHS.iter().position(is_month).and_then(|index| u32::try_from(index + 1).ok());
        Some(match (numbers.as_slice(), named, words.first()?.len()) {
            (&[year @ 100..=9999, day], Some(month), _) => Self::Plain(date(year, month, day)?),
            (&[day, year], Some(month), _) => {
                Self::Plain(date(if year < 100 { 2000 + year } else { year }, month, day)?)
            }
            (&[year, month, day], None, 4) => Self::Plain(date(year, month, day)?),
            // Nobody writes the month first with points between.
            (&[day_of_month, month, year @ 100..=9999], None, _) if day.contains('.') => {
                Self::Plain(date(year, month, day_of_month)?)
            }
            (&[first, second, third], None, _) => Self::Open([first, second, third]),
            (&[packed], None, 8) => Self::Plain(date(packed / 10_000, packed / 100 % 100, packed % 100)?),
            (&[packed], None, 6) => Self::Open([packed / 10_000, packed / 100 % 100, packed % 100]),
            // A spreadsheet's day number, from 2000 to 2099.
            (&[serial @ 36_526..=73_050], None, 5) => {
                Self::Plain(NaiveDate::from_ymd_opt(1899, 12, 30)? + Days::new(serial.into()))
            }
            _ => return None,
        })
    }
}
