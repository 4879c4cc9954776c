//! What a user has said about the columns of a sheet, and the headers that it is remembered for.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The newest are kept. A lender has a few banks at most.
const MOST_LAYOUTS: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "SheetColumn")]
pub enum Column {
    ValueDate,
    BookingDate,
    /// Of no stated kind.
    Date,
    Amount,
    /// Where money out has a column of its own.
    Outgoing,
    Reference,
    Text,
    Payer,
    Currency,
    /// The lender's own bank account.
    Account,
    Direction,
    Status,
}

impl Column {
    pub const ALL: [(Self, &str); 12] = [
        (Self::ValueDate, "valueDateColumn"),
        (Self::BookingDate, "bookingDateColumn"),
        (Self::Date, "dateColumn"),
        (Self::Amount, "amountColumn"),
        (Self::Outgoing, "outgoingColumn"),
        (Self::Reference, "referenceColumn"),
        (Self::Text, "textColumn"),
        (Self::Payer, "payerColumn"),
        (Self::Currency, "currencyColumn"),
        (Self::Account, "accountColumn"),
        (Self::Direction, "directionColumn"),
        (Self::Status, "statusColumn"),
    ];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DateOrder {
    YearMonthDay,
    DayMonthYear,
    MonthDayYear,
}

/// What the sender says about a sheet that would otherwise be ambiguous, or not understood.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Choice {
    /// By name or by number; `none` says that the sheet has no such column.
    pub columns: BTreeMap<Column, String>,
    /// What the direction column says for money in and out, and the status column for a row that is booked and one
    /// that is not. Several words have commas between them.
    pub incoming: Option<String>,
    pub outgoing: Option<String>,
    pub booked: Option<String>,
    pub unbooked: Option<String>,
    pub date_order: Option<DateOrder>,
    pub decimal_mark: Option<char>,
}

impl Choice {
    /// What is said now goes before what was said earlier.
    #[must_use]
    pub fn over(&self, earlier: &Self) -> Self {
        // A column that is named for one thing now is no longer another.
        let kept = earlier
            .columns
            .iter()
            .filter(|(_, name)| *name == "none" || !self.columns.values().any(|new| new == *name));
        Self {
            columns: kept.chain(&self.columns).map(|(column, name)| (*column, name.clone())).collect(),
            incoming: self.incoming.clone().or_else(|| earlier.incoming.clone()),
            outgoing: self.outgoing.clone().or_else(|| earlier.outgoing.clone()),
            booked: self.booked.clone().or_else(|| earlier.booked.clone()),
            unbooked: self.unbooked.clone().or_else(|| earlier.unbooked.clone()),
            date_order: self.date_order.or(earlier.date_order),
            decimal_mark: self.decimal_mark.or(earlier.decimal_mark),
        }
    }

    /// A date order or a decimal mark alone is about one file, which a spreadsheet may save otherwise next time.
    pub fn is_worth_remembering(&self) -> bool {
        Self { date_order: None, decimal_mark: None, ..self.clone() } != Self::default()
    }
}

/// Choices by a digest of their header, the newest last.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Layouts(Vec<(u64, Choice)>);

impl Layouts {
    pub fn get(&self, header: u64) -> Option<&Choice> {
        self.0.iter().find(|(known, _)| *known == header).map(|(_, choice)| choice)
    }

    pub fn remember(&mut self, header: u64, choice: Choice) {
        self.0.retain(|(known, _)| *known != header);
        self.0.push((header, choice));
        self.0.drain(..self.0.len().saturating_sub(MOST_LAYOUTS));
    }
}
