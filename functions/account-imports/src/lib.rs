//! Bringing a portfolio from another system. A file is checked whole here, and `batch-worker` opens its accounts.

mod checking;
mod columns;
mod faults;
mod imports;
mod reading;

use cardledger_platform::credit_api;
use cardledger_platform::http::Api;

pub fn api() -> Api {
    credit_api::api().group("Moving in and out", &[imports::routes])
}
