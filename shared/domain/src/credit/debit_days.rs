//! The days that a direct debit needs to reach the bank.

use chrono::{Days, NaiveDate};

use crate::values::calendar::Calendar;

/// An order must reach Bankgirot on the bank day before its date. Its file is made a bank day before
/// that, which gives the operator two days to send it.
const BANK_DAYS_AHEAD: usize = 2;

/// The day on which the bank carries out an order for `due`, if it is written on `today`.
pub fn debit_date(due: NaiveDate, today: NaiveDate) -> NaiveDate {
    let reaches_the_bank = Calendar::Sweden.bank_day_from(today);
    Calendar::Sweden.bank_day_from(due.max(reaches_the_bank + Days::new(1)))
}

/// The `nth` bank day before a date, from 1.
pub fn bank_day_before(date: NaiveDate, nth: usize) -> NaiveDate {
    std::iter::successors(date.pred_opt(), NaiveDate::pred_opt)
        .filter(|day| Calendar::Sweden.is_bank_day(*day))
        .nth(nth - 1)
        .unwrap_or(date)
}

pub fn first_day_to_send(due: NaiveDate) -> NaiveDate {
    bank_day_before(Calendar::Sweden.bank_day_from(due), BANK_DAYS_AHEAD)
}
