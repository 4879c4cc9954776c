//! The double-entry journal. An entry never changes; a correction is a new entry.

use std::collections::BTreeMap;

use chrono::{DateTime, NaiveDate, Utc};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Refusal;
use crate::account::AccountNo;
use crate::book::Movement;

/// An account in the bookkeeper's sense: a heading that legs are posted under.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Heading {
    Principal,
    InterestDue,
    FeesDue,
    DonationDue,
    Surplus,
    Bank,
    Sellers,
    InterestIncome,
    FeeIncome,
    Charity,
    Vouchers,
    Suspense,
}

impl Heading {
    /// Whether this is part of what a customer owes or has paid ahead. The rest are the lender's own.
    pub fn is_customers(self) -> bool {
        self <= Self::Surplus
    }
}

/// Amounts by heading: debits are positive and credits negative.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Legs(BTreeMap<Heading, Decimal>);

impl Legs {
    #[must_use]
    pub fn with(mut self, heading: Heading, amount: Decimal) -> Self {
        let total = self.get(heading) + amount;
        if total.is_zero() {
            self.0.remove(&heading);
        } else {
            self.0.insert(heading, total);
        }
        self
    }

    #[must_use]
    pub fn plus(self, other: &Self) -> Self {
        other.iter().fold(self, |legs, (heading, amount)| legs.with(heading, amount))
    }

    #[must_use]
    pub fn minus(self, other: &Self) -> Self {
        other.iter().fold(self, |legs, (heading, amount)| legs.with(heading, -amount))
    }

    pub fn get(&self, heading: Heading) -> Decimal {
        self.0.get(&heading).copied().unwrap_or_default()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Heading, Decimal)> + '_ {
        self.0.iter().map(|(heading, amount)| (*heading, *amount))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn sum(&self) -> Decimal {
        self.0.values().sum()
    }

    /// The legs that make up the customer's balance.
    #[must_use]
    pub fn customers(&self) -> Self {
        Self(self.iter().filter(|(heading, _)| heading.is_customers()).collect())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "EntryKind")]
pub enum Kind {
    Purchase,
    Credit,
    Payment,
    ReturnedPayment,
    Payout,
    Plan,
    Interest,
    Fee,
    Donation,
    Waiver,
    Suspense,
    /// Changes how the balance is made up or billed, but not its size.
    Adjustment,
}

/// When something was done, and by whom if not by the schedule.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    pub at: DateTime<Utc>,
    pub by: Option<String>,
}

/// What an entry says, before it has a place in a journal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Posting {
    pub kind: Kind,
    pub description: String,
    pub value_date: NaiveDate,
    pub legs: Legs,
    /// The outside fact behind the entry. Interest and fees have none: a replay works them out anew.
    pub movement: Option<Movement>,
    /// For a purchase or its credit, the day of the authorization.
    pub reserve_date: Option<NaiveDate>,
    /// For a payment or its return, the reference that it was booked under.
    pub reference: Option<String>,
}

impl Posting {
    pub fn new(kind: Kind, description: impl Into<String>, value_date: NaiveDate, legs: Legs) -> Self {
        Self {
            kind,
            description: description.into(),
            value_date,
            legs,
            movement: None,
            reserve_date: None,
            reference: None,
        }
    }

    /// By how much the customer's debt grows.
    pub fn debt_change(&self) -> Decimal {
        self.legs.customers().sum()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    /// `None` for money that is on no credit account.
    pub account: Option<AccountNo>,
    /// The entry's place in its journal, from 1, in the order of booking.
    pub seq: u64,
    pub booked: Stamp,
    pub posting: Posting,
}

impl Entry {
    pub fn new(account: Option<AccountNo>, seq: u64, booked: &Stamp, posting: Posting) -> Result<Self, Refusal> {
        if !posting.legs.sum().is_zero() {
            return Err(Refusal::Unbalanced);
        }
        Ok(Self { account, seq, booked: booked.clone(), posting })
    }

    /// Whether the customer sees the entry among their transactions.
    pub fn is_transaction(&self) -> bool {
        !self.posting.debt_change().is_zero()
    }
}

/// The sum of a ledger's entries up to a place in its journal.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Subtotal {
    pub through: Option<String>,
    pub legs: Legs,
}
