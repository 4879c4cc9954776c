//! Billing days and bank days.

use chrono::{Datelike, Days, Months, NaiveDate, Weekday};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::BadValue;

/// Reads exactly `YYYY-MM-DD`.
pub fn parse_date(text: &str) -> Result<NaiveDate, BadValue> {
    let shaped = text.len() == 10
        && text.bytes().enumerate().all(|(place, byte)| match place {
            4 | 7 => byte == b'-',
            _ => byte.is_ascii_digit(),
        });
    text.parse()
        .ok()
        .filter(|date: &NaiveDate| shaped && date.year() > 0)
        .ok_or_else(|| BadValue::new("Must be a valid date in YYYY-MM-DD format"))
}

/// A day of the month. In a shorter month it is the last day, and it comes back afterwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BillingDay(u32);

impl BillingDay {
    pub const FIFTEENTH: Self = Self(15);

    pub fn new(day: u32) -> Result<Self, BadValue> {
        match day {
            1..=31 => Ok(Self(day)),
            _ => Err(BadValue::new("Must be from 1 to 31")),
        }
    }

    pub fn get(self) -> u32 {
        self.0
    }

    pub fn in_month_of(self, date: NaiveDate) -> NaiveDate {
        let day = self.0.min(date.num_days_in_month().into());
        date.with_day(day).unwrap_or(date)
    }

    pub fn first_on_or_after(self, date: NaiveDate) -> NaiveDate {
        let this_month = self.in_month_of(date);
        if this_month >= date { this_month } else { self.in_month_of(date + Months::new(1)) }
    }

    pub fn first_after(self, date: NaiveDate) -> NaiveDate {
        self.first_on_or_after(date + Days::new(1))
    }
}

/// Months since the year 0, for counting in months.
pub fn month_number(date: NaiveDate) -> i32 {
    date.year() * 12 + date.month0().cast_signed()
}

/// Which days a payment can fall due on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum Calendar {
    #[serde(rename = "none")]
    EveryDay,
    #[serde(rename = "SE")]
    Sweden,
}

impl Calendar {
    pub fn is_bank_day(self, date: NaiveDate) -> bool {
        self == Self::EveryDay || !is_closed_in_sweden(date)
    }

    pub fn bank_day_from(self, date: NaiveDate) -> NaiveDate {
        date.iter_days().find(|day| self.is_bank_day(*day)).unwrap_or(date)
    }
}

fn is_closed_in_sweden(date: NaiveDate) -> bool {
    let day = (date.month(), date.day());
    let weekend = matches!(date.weekday(), Weekday::Sat | Weekday::Sun);
    let fixed = matches!(day, (1, 1 | 6) | (5, 1) | (6, 6) | (12, 24..=26 | 31));
    let midsummer_eve = date.weekday() == Weekday::Fri && matches!(day, (6, 19..=25));
    // Good Friday, Easter Monday and Ascension Day.
    let moving = easter(date.year()).is_some_and(|easter| matches!((date - easter).num_days(), -2 | 1 | 39));
    weekend || fixed || midsummer_eve || moving
}

/// The Sunday after the Paschal full moon, by the Gregorian computus.
fn easter(year: i32) -> Option<NaiveDate> {
    let (golden, century) = (year % 19, year / 100);
    let age = (century - century / 4 - (8 * century + 13) / 25 + 19 * golden + 15) % 30;
    let after_equinox = age - i32::from(age == 29 || (age == 28 && golden > 10));
    let full_moon = NaiveDate::from_ymd_opt(year, 3, 21)? + Days::new(after_equinox.try_into().ok()?);
    full_moon.iter_days().skip(1).find(|day| day.weekday() == Weekday::Sun)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_31st_comes_back_after_a_short_month() {
        let mut date = parse_date("2027-12-31").unwrap();
        for expected in ["2028-01-31", "2028-02-29", "2028-03-31", "2028-04-30", "2028-05-31"] {
            date = BillingDay::new(31).unwrap().first_after(date);
            assert_eq!(date.to_string(), expected);
        }
    }

    #[test]
    fn swedish_banks_close_on_these_weekdays() {
        for (year, expected) in [
            (2026, "01-01 01-06 04-03 04-06 05-01 05-14 06-19 12-24 12-25 12-31"),
            (2027, "01-01 01-06 03-26 03-29 05-06 06-25 12-24 12-31"),
        ] {
            let closed: Vec<_> = (1..=365)
                .filter_map(|day| NaiveDate::from_yo_opt(year, day))
                .filter(|day| day.weekday().number_from_monday() < 6 && !Calendar::Sweden.is_bank_day(*day))
                .map(|day| day.format("%m-%d").to_string())
                .collect();
            assert_eq!(closed.join(" "), expected);
        }
    }

    #[test]
    fn easter_is_right_in_the_years_that_need_the_exceptions() {
        for date in ["1954-04-18", "1981-04-19", "2038-04-25", "2049-04-18", "2076-04-19", "2285-03-22"] {
            let date = parse_date(date).unwrap();
            assert_eq!(easter(date.year()), Some(date));
        }
    }

    #[test]
    fn a_date_has_one_spelling() {
        for text in ["2027-2-03", "2027-02-30", "+027-02-03", "2027-02-03 ", "0000-01-01"] {
            assert!(parse_date(text).is_err(), "{text}");
        }
    }
}
