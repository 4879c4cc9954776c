//! A customer's application for a raised limit.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Refusal;
use crate::credit::account::Account;
use crate::values::account_no::AccountNo;
use crate::values::money::Money;
use crate::values::stamp::Stamp;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Application {
    pub account: AccountNo,
    /// Its place among the account's applications, from 1.
    pub seq: u32,
    pub limit: Money,
    pub status: Status,
    pub made: Stamp,
    pub decided: Option<Stamp>,
    pub reason: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(rename = "ApplicationStatus")]
pub enum Status {
    Pending,
    Approved,
    Rejected,
    /// By a later application.
    Replaced,
}

impl Application {
    pub fn new(account: &Account, seq: u32, limit: Money, stamp: &Stamp) -> Result<Self, Refusal> {
        account.check_raise(limit)?;
        Ok(Self {
            account: account.no,
            seq,
            limit,
            status: Status::Pending,
            made: stamp.clone(),
            decided: None,
            reason: None,
        })
    }

    pub fn approve(&mut self, account: &mut Account, reason: Option<String>, stamp: &Stamp) -> Result<(), Refusal> {
        self.decide(Status::Approved, reason, stamp)?;
        account.raise_limit(self.limit)
    }

    pub fn decide(&mut self, status: Status, reason: Option<String>, stamp: &Stamp) -> Result<(), Refusal> {
        if self.status != Status::Pending {
            return Err(Refusal::AlreadyDecided);
        }
        (self.status, self.reason, self.decided) = (status, reason, Some(stamp.clone()));
        Ok(())
    }
}
