//! The lender's books: the overview, and the journal and the trial balance as JSON or for a spreadsheet.

mod journal;
mod overview;
mod sheet;
mod trial_balance;

use cardledger_platform::credit_api;
use cardledger_platform::http::Api;

pub fn api() -> Api {
    credit_api::api().group("Books", &[overview::routes, journal::routes, trial_balance::routes])
}
