//! The lender's books: the overview, the journal and the trial balance, what sellers are owed and paid, and the
//! accountant's file.

mod day_sums;
mod gathering;
mod journal;
mod overview;
mod payees;
mod settled_entries;
mod settlements;
mod sheet;
mod sie;
mod trial_balance;

use std::time::Duration;

use cardledger_platform::credit_api;
use cardledger_platform::http::Api;

/// How long a request works on a long sum before it asks to be sent again.
const PATIENCE: Duration = Duration::from_secs(20);

pub fn api() -> Api {
    credit_api::api()
        .group("Books", &[overview::routes, journal::routes, trial_balance::routes, sie::routes])
        .group("Settlements", &[payees::routes, settlements::routes])
}
