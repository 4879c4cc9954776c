//! A file of accounts from another system, and the records that let each of its rows open an account once.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::credit::book::Opening;
use crate::values::account_no::AccountNo;
use crate::values::calendar::BillingDay;
use crate::values::customer::Details;
use crate::values::money::Money;
use crate::values::stamp::Stamp;
use crate::values::typed::tidy;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct AccountImport {
    pub id: u64,
    pub received: Stamp,
    /// How many rows there are, and how many have been dealt with.
    pub total: usize,
    pub done: usize,
    pub opened: usize,
    /// What the accounts that it has opened began with.
    pub sums: Totals,
    pub ignored_columns: Vec<String>,
    /// Why it went no further, though the file had been found sound.
    pub stopped: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Totals {
    pub limits: Decimal,
    pub balances: Opening,
}

/// An account that is to be opened, by a request or by a file's row.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NewAccount {
    pub profile: String,
    pub customer: String,
    pub limit: Money,
    pub billing_day: Option<BillingDay>,
    pub details: Details,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Row {
    pub line: usize,
    pub account: NewAccount,
    pub balances: Opening,
    /// As [`crate::values::account_no::plain_reference`] spells it.
    pub old_reference: Option<String>,
}

/// What a row has opened. A customer has a list of these, which is sealed: some systems use a card's number as the reference.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Imported {
    pub account: AccountNo,
    pub profile: String,
    pub old_reference: Option<String>,
    pub limit: Money,
    pub balances: Opening,
}

impl AccountImport {
    pub fn is_running(&self) -> bool {
        self.done < self.total && self.stopped.is_none()
    }
}

impl Totals {
    pub fn add(&mut self, row: &Row) {
        self.limits += row.account.limit.amount();
        self.balances += row.balances;
    }
}

impl Row {
    /// The same for a row whose customer number a spreadsheet has changed, or whose debt has been given another profile.
    pub fn likeness(&self) -> String {
        let (NewAccount { customer, profile, .. }, Opening { principal, interest, fees, surplus }) =
            (&self.account, self.balances);
        let profile = Some(profile).filter(|_| self.balances == Opening::default());
        let amounts = [principal, interest, fees, surplus].map(|amount| amount.normalize().to_string());
        let (customer, reference) =
            (tidy(customer).trim_start_matches('0').to_lowercase(), self.old_reference.as_deref());
        [customer.as_str(), reference.unwrap_or_default(), profile.map_or("", String::as_str), &amounts.join(" ")]
            .join("\n")
    }
}

impl Imported {
    pub fn new(account: AccountNo, row: &Row) -> Self {
        let (profile, old_reference) = (row.account.profile.clone(), row.old_reference.clone());
        Self { account, profile, old_reference, limit: row.account.limit, balances: row.balances }
    }

    /// Whether a row of the same customer's is about this account.
    pub fn is_meant_by(&self, row: &Row) -> bool {
        match (&self.old_reference, &row.old_reference) {
            (Some(own), Some(given)) => own == given,
            _ => self.profile == row.account.profile,
        }
    }

    /// The first column in which such a row says something else.
    pub fn difference(&self, row: &Row) -> Option<&'static str> {
        let (own, given) = (self.balances, row.balances);
        let columns = [
            ("accountProfileType", self.profile == row.account.profile),
            ("oldReference", self.old_reference == row.old_reference),
            ("creditLimit", self.limit == row.account.limit),
            ("principal", own.principal == given.principal),
            ("interest", own.interest == given.interest),
            ("fees", own.fees == given.fees),
            ("surplus", own.surplus == given.surplus),
        ];
        columns.into_iter().find(|(_, is_same)| !is_same).map(|(column, _)| column)
    }
}
