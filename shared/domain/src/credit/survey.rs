//! A count of a ledger's accounts and their debt, made by looking at each in turn.

use chrono::{DateTime, NaiveDate, Utc};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::credit::account::{Account, Status};
use crate::values::ledger::{Ceilings, Ledger};

/// The most days overdue in each band, and its name.
pub const BANDS: [(i64, &str); 5] = [(0, "none"), (30, "1-30"), (60, "31-60"), (90, "61-90"), (i64::MAX, "more")];

/// The last survey, and the one that is under way.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Surveys {
    pub finished: Option<Survey>,
    pub running: Option<Survey>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Survey {
    pub began: DateTime<Utc>,
    day: NaiveDate,
    /// Those that the accounts are held against.
    pub ceilings: Ceilings,
    /// How many account numbers it has passed.
    pub looked_at: u64,
    /// Those that are not closed.
    pub accounts: u64,
    pub above_ceilings: u64,
    /// By [`BANDS`].
    pub debts: [Band; 5],
}

/// The accounts in debt whose oldest unpaid bill is about equally late, and all that they owe.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Band {
    pub accounts: u64,
    pub debt: Decimal,
}

impl Survey {
    pub fn begin(ledger: &Ledger, now: DateTime<Utc>) -> Self {
        let (day, ceilings) = (ledger.time_zone.date_at(now), ledger.ceilings.clone());
        Self { began: now, day, ceilings, looked_at: 0, accounts: 0, above_ceilings: 0, debts: Default::default() }
    }

    pub fn count(&mut self, account: &Account) {
        if account.status() == Status::Closed {
            return;
        }
        self.accounts += 1;
        self.above_ceilings += u64::from(!account.terms_above(&self.ceilings).is_empty());
        let (debt, days) = (account.book().debt(), account.earliest_due().map_or(0, |due| (self.day - due).num_days()));
        if debt > Decimal::ZERO {
            let band = &mut self.debts[BANDS.partition_point(|(most, _)| *most < days)];
            (band.accounts, band.debt) = (band.accounts + 1, band.debt + debt);
        }
    }
}
