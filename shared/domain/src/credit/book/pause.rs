//! A pause in paying, and the debt that it puts off.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::claim::CLAIMED;
use super::{Book, Part};
use crate::is_default;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pause {
    /// The number of the entry that records it.
    pub id: u64,
    pub since: NaiveDate,
    /// Its last day.
    pub until: NaiveDate,
    #[serde(default, skip_serializing_if = "is_default")]
    pub stops_interest: bool,
}

impl Book {
    /// The one that is running.
    pub fn pause(&self) -> Option<Pause> {
        self.pause.filter(|pause| self.today <= pause.until)
    }

    /// By how many months the parts of plans have been put off, in all.
    pub fn months_postponed(&self) -> u32 {
        self.months_postponed
    }

    /// No bill asks for anything any more, overdue or not.
    pub(super) fn begin_pause(&mut self, pause: Pause) {
        self.pause = Some(pause);
        self.put_on_probation();
        for claim in std::mem::take(&mut self.claims) {
            let parts = CLAIMED.into_iter().filter(|part| *part != Part::Purchases);
            parts.for_each(|part| self.put_off.add(part, claim.get(part)));
        }
        self.put_off_unasked();
    }

    pub(super) fn end_pause(&mut self) {
        let yesterday = self.today - Days::new(1);
        self.pause.iter_mut().for_each(|pause| pause.until = pause.until.min(yesterday));
    }

    pub(super) fn put_off_unasked(&mut self) {
        self.put_off = std::mem::take(&mut self.put_off).plus(&std::mem::take(&mut self.unasked));
    }

    pub(super) fn postpone_plans(&mut self) {
        self.plans.postpone();
        self.months_postponed += 1;
    }

    /// What no bill asks for, and the minimum is a share of.
    pub(super) fn repayable(&self) -> Decimal {
        self.unasked_principal() + self.put_off.sum()
    }
}
