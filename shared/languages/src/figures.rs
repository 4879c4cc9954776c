//! Numbers and dates as a language writes them.

use cardledger_domain::values::money::Currency;
use chrono::{Datelike, NaiveDate};
use rust_decimal::Decimal;

use crate::{Words, say};

/// So that an amount is never broken over two lines.
const NO_BREAK: &str = "\u{a0}";

impl Words {
    pub fn figure(self, currency: Currency, amount: Decimal) -> String {
        let plain = currency.of(amount.abs()).to_string();
        let (whole, fraction) = plain.split_at(plain.find('.').unwrap_or(plain.len()));
        let is_grouped = whole.len() >= self.line("format.grouped-from-digits").parse().unwrap_or_default();
        let groups =
            whole.as_bytes().rchunks(if is_grouped { 3 } else { usize::MAX }).rev().map(String::from_utf8_lossy);
        let sign = if amount < Decimal::ZERO { "-" } else { "" };
        format!("{sign}{}{}", Vec::from_iter(groups).join(NO_BREAK), self.with_decimal_sign(fraction))
    }

    pub fn money(self, currency: Currency, amount: Decimal) -> String {
        format!("{}{NO_BREAK}{}", self.figure(currency, amount), self.unit(currency))
    }

    pub fn unit(self, currency: Currency) -> &'static str {
        if currency.code() == "SEK" { self.line("format.kronor") } else { currency.code() }
    }

    pub fn percent(self, rate: Decimal) -> String {
        format!("{}{NO_BREAK}%", self.with_decimal_sign(&rate.to_string()))
    }

    /// In a sentence. Tables have the ISO form in every language.
    pub fn day(self, date: NaiveDate) -> String {
        say!(self, "format.day", iso = date, day = date.day(), month = self.month_name(date), year = date.year())
    }

    pub fn month(self, date: NaiveDate) -> String {
        format!("{} {}", self.month_name(date), date.year())
    }

    fn month_name(self, date: NaiveDate) -> &'static str {
        (1..)
            .zip(self.line("format.months").split(' '))
            .find(|(number, _)| *number == date.month())
            .map_or("?", |(_, name)| name)
    }

    fn with_decimal_sign(self, number: &str) -> String {
        number.replace('.', self.line("format.decimal-sign"))
    }
}
