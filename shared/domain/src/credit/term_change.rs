//! The records of changes of terms: one account's, and one that goes through a ledger's accounts.

use chrono::{Days, NaiveDate};
use serde::{Deserialize, Serialize};

use crate::Refusal;
use crate::credit::book::Book;
use crate::credit::document::Parties;
use crate::credit::term::Term;
use crate::credit::terms::Terms;
use crate::values::stamp::Stamp;

/// Beyond the days of notice.
const MOST_DAYS_AHEAD: u64 = 366;

/// What staff ask for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Proposal {
    pub from: NaiveDate,
    pub terms: Vec<Term>,
}

impl Proposal {
    /// Returns whether it is for the worse against those terms, and so needs a notice.
    pub fn check(&self, before: &Terms, today: NaiveDate, notice_days: u32) -> Result<bool, Refusal> {
        let with_notice = today + Days::new(notice_days.into());
        let latest = with_notice + Days::new(MOST_DAYS_AHEAD);
        if self.from < today || self.from > latest {
            return Err(Refusal::ChangeOutOfRange { earliest: today, latest });
        }
        match self.terms.iter().find(|term| term.is_worse_than(before)) {
            Some(term) if self.from < with_notice => {
                Err(Refusal::NoticeTooShort { term: term.name(), earliest: with_notice })
            }
            worse => Ok(worse.is_some()),
        }
    }
}

/// As it was made. Whether it still waits is a question for its account.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TermChange {
    /// Its place among the account's, from 1.
    pub id: u32,
    pub made: Stamp,
    pub from: NaiveDate,
    pub terms: Vec<Term>,
    pub reason: String,
    pub notice: Option<Notice>,
    #[serde(default)]
    pub withdrawn: bool,
}

/// What the customer is told of a change for the worse.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Notice {
    /// The terms that it takes the place of.
    pub before: Terms,
    /// The balances on the day of the notice.
    pub book: Book,
    pub parties: Parties,
}

/// A change that is taken to the ledger's accounts one by one, in the order of their numbers.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BulkChange {
    /// Its place among the ledger's, from 1. They are carried out in that order.
    pub id: u64,
    pub made: Stamp,
    pub reason: String,
    pub aim: Aim,
    /// How many account numbers there are to look at. It is read once the change is stored, so none is missed.
    pub total: Option<u64>,
    pub looked_at: u64,
    pub changed: u64,
    pub notices: u64,
    /// The accounts that were left without some of it.
    pub spared: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Aim {
    Profile {
        name: String,
        proposal: Proposal,
        /// Whether it was made in time to be for the worse.
        gives_notice: bool,
        /// What the profile had for those terms before.
        #[serde(default)]
        replaced: Vec<Term>,
    },
    /// Every account, down to the ledger's ceilings.
    Ceilings,
}

impl BulkChange {
    pub fn new(id: u64, aim: Aim, reason: String, made: &Stamp) -> Self {
        Self { id, made: made.clone(), reason, aim, total: None, looked_at: 0, changed: 0, notices: 0, spared: 0 }
    }

    /// The terms of a profile's accounts that this change will replace, if it begins after that day.
    pub fn replaces_after(&self, profile: &str, day: NaiveDate) -> &[Term] {
        match &self.aim {
            Aim::Profile { name, proposal, replaced, .. } if name == profile && proposal.from > day => replaced,
            _ => &[],
        }
    }

    pub fn is_done(&self) -> bool {
        self.total.is_some_and(|total| self.looked_at >= total)
    }
}
