//! A customer's erasure, which has two stages years apart; and the search for what is held about them.

use chrono::{DateTime, Datelike, NaiveDate, TimeDelta, Utc};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::values::account_no::AccountNo;
use crate::values::ledger::Ledger;
use crate::values::money::Money;
use crate::values::stamp::Stamp;

/// The second stage never comes sooner. By then a card's trial charge is refunded, and stored answers have expired.
const LEAST_WAIT: TimeDelta = TimeDelta::days(10);
const PSEUDONYM: &str = "erased-";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Erasure {
    /// A keyed hash of the customer's number.
    pub id: String,
    pub asked: Stamp,
    pub stage: Stage,
    /// The year of the last thing that happened on their accounts, if they had any.
    pub last_year: Option<i32>,
    /// What was left in their wallet. It is theirs still.
    pub prepaid: Vec<Money>,
    /// Gone when it is done.
    pub particulars: Option<Particulars>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Stage {
    /// Taking away what the books do not need.
    Clearing,
    Waiting,
    Done(DateTime<Utc>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Particulars {
    pub customer: String,
    /// The accounts and the loans that they had when it was asked for. Later ones are no part of it.
    pub accounts: Vec<AccountNo>,
    pub plans: Vec<u64>,
    /// The customer number that those get.
    pub pseudonym: String,
    /// References that must stay unique are hashed with this. Once it is gone, no guess at one can be checked.
    pub salt: String,
}

impl Erasure {
    /// When the rest goes, by the ledger's present setting.
    pub fn ends_at(&self, ledger: &Ledger) -> DateTime<Utc> {
        // A debt to them is in the books too, and must have a name for as long.
        let owed_in = Some(ledger.time_zone.date_at(self.asked.at).year()).filter(|_| !self.prepaid.is_empty());
        let kept_until =
            self.last_year.max(owed_in).map(|year| new_year(ledger, year + i32::from(ledger.retention_years) + 1));
        kept_until.unwrap_or_default().max(self.asked.at + LEAST_WAIT)
    }
}

pub fn new_pseudonym(id: Uuid) -> String {
    format!("{PSEUDONYM}{}", id.simple())
}

pub fn is_pseudonym(customer: &str) -> bool {
    customer.strip_prefix(PSEUDONYM).is_some_and(|rest| rest.len() == 32 && Uuid::try_parse(rest).is_ok())
}

pub fn new_year(ledger: &Ledger, year: i32) -> DateTime<Utc> {
    ledger.time_zone.start_of(NaiveDate::from_yo_opt(year, 1).unwrap_or_default())
}

/// Whose data is meant.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scope {
    pub customer: String,
    pub accounts: Vec<AccountNo>,
    /// Whether it is all that is theirs, or only what belongs to those accounts and what they had done by `until`.
    pub is_whole: bool,
    pub until: DateTime<Utc>,
    pub is_for_erasing: bool,
}

/// A pass over the table that has outlasted a request.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Search {
    pub scope: Scope,
    pub began: DateTime<Utc>,
    /// The last item that it has looked at.
    pub after: Option<(String, String)>,
    /// How many items there are of what it has found.
    pub pages: usize,
    pub is_done: bool,
}
