//! The operator's side of the bank's files: sending them in, fetching Autogiro's, and the money
//! that matched no account. `bank-worker` does the booking and the writing.

mod imports;
mod old_references;
mod outgoing;
mod preview;
mod rereading;
mod rows;
mod unmatched;
mod upload;

use cardledger_platform::credit_api;
use cardledger_platform::http::Api;

pub fn api() -> Api {
    credit_api::api().group("Bank files", &[imports::routes, rows::routes, unmatched::routes, outgoing::routes])
}
