//! The double-entry journal. An entry never changes; a correction is a new entry.

use chrono::{NaiveDate, TimeDelta};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::Refusal;
use crate::credit::book::{Charged, Movement};
use crate::values::account_no::AccountNo;
use crate::values::stamp::Stamp;
use crate::values::sums::Sums;

/// A ledger's journal is read from an index, which is behind by seconds at worst. No entry can still turn up at this age.
pub const SETTLED_AFTER: TimeDelta = TimeDelta::hours(1);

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
    CreditLosses,
    Adjustments,
    /// What open disputes have credited, until it is known who pays.
    Disputed,
    Recoveries,
    /// Both sides of a move are booked at once, so it is always zero.
    MovedPayments,
    /// The other side of what imported accounts began with.
    OpeningBalances,
}

impl Heading {
    /// Whether this is part of what a customer owes or has paid ahead. The rest are the lender's own.
    pub fn is_customers(self) -> bool {
        self <= Self::Surplus
    }
}

/// Amounts by heading: debits are positive and credits negative.
pub type Legs = Sums<Heading>;

impl Legs {
    /// The legs that make up the customer's balance.
    #[must_use]
    pub fn customers(&self) -> Self {
        self.iter().filter(|(heading, _)| heading.is_customers()).collect()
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
    WriteOff,
    Suspense,
    /// An operator's credit or charge; or, with no amount, a change in how the balance is made up or billed.
    Adjustment,
    Dispute,
    Recovery,
    /// A payment that has gone to another account.
    MovedPayment,
    /// What an imported account began with.
    OpeningBalance,
    /// A payment to a seller or the charity. It is on no account.
    Settlement,
}

/// Whom the lender owes for what customers buy, borrow or give.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Payee {
    Seller(String),
    Charity,
    /// Whoever the loans of the installments API are paid out to. They name no seller.
    Loans,
}

impl Payee {
    pub fn heading(&self) -> Heading {
        if *self == Self::Charity { Heading::Charity } else { Heading::Sellers }
    }

    pub fn seller(&self) -> Option<&str> {
        if let Self::Seller(number) = self { Some(number) } else { None }
    }
}

/// What an entry says, before it has a place in a journal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Posting {
    pub kind: Kind,
    pub description: String,
    pub value_date: NaiveDate,
    pub legs: Legs,
    /// The outside fact behind the entry. What follows from the balances has none.
    pub movement: Option<Movement>,
    /// For interest and fees, and for a correction of them: which charges, by the day that each arose.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub charges: Vec<Charged>,
    /// For a purchase or its credit, the day of the authorization.
    pub reserve_date: Option<NaiveDate>,
    /// For a payment or its return, the reference that it was booked under.
    pub reference: Option<String>,
    /// For what a seller is paid or charged. Format 1 did not record it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub authorization: Option<Uuid>,
    /// Format 1 did not record this either. Its entries are given one afterwards.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub payee: Option<Payee>,
}

impl Posting {
    pub fn new(kind: Kind, description: impl Into<String>, value_date: NaiveDate, legs: Legs) -> Self {
        Self {
            kind,
            description: description.into(),
            value_date,
            legs,
            movement: None,
            charges: Vec::new(),
            reserve_date: None,
            reference: None,
            authorization: None,
            payee: None,
        }
    }

    /// Whether somebody is owed more or less by it.
    pub fn is_payable(&self) -> bool {
        [Heading::Sellers, Heading::Charity].into_iter().any(|heading| !self.legs.get(heading).is_zero())
    }

    /// The payee, as far as the posting itself can tell.
    pub fn evident_payee(&self) -> Option<Payee> {
        match self.movement {
            _ if !self.legs.get(Heading::Charity).is_zero() => Some(Payee::Charity),
            Some(Movement::Plan(_) | Movement::Replan { .. }) if self.is_payable() => Some(Payee::Loans),
            _ => self.payee.clone(),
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

    /// Whether a replay has any use for the entry.
    pub fn is_fact(&self) -> bool {
        self.posting.movement.is_some() || matches!(self.posting.kind, Kind::Interest | Kind::Fee)
    }
}

/// The sum of a ledger's entries up to a place in its journal.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Subtotal {
    pub through: Option<String>,
    pub legs: Legs,
}

/// What a day's entries have added to each side of each heading, up to a place in the journal.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct DaySum {
    pub day: NaiveDate,
    pub through: String,
    pub debits: Legs,
    pub credits: Legs,
}

impl DaySum {
    pub fn add(&mut self, place: String, entry: &Entry) {
        for (heading, amount) in entry.posting.legs.iter() {
            if amount.is_sign_positive() { &mut self.debits } else { &mut self.credits }.add(heading, amount);
        }
        self.through = place;
    }
}
