//! The operator's side of the bank's files: sending them in, fetching Autogiro's, and the money
//! that matched no account. `bank-worker` does the booking and the writing.

macro_rules! ledger {
    ($rest:literal) => {
        concat!("/ledger/credit-account/v1/{ledger}", $rest)
    };
}

mod imports;
mod outgoing;
mod preview;
mod rereading;
mod rows;
mod spec;
mod unmatched;
mod upload;

use cardledger_bank_formats::LARGEST_FILE;
use cardledger_platform::credit_api::problem;
use cardledger_platform::http::{Api, Route};
use cardledger_platform::token::OPERATOR;
use http::Method;

pub use self::spec::describe;

pub fn api() -> Api {
    let routes = vec![
        Route::new(Method::POST, ledger!("/bank-files"), OPERATOR, imports::receive).taking(LARGEST_FILE).in_steps(),
        Route::new(Method::GET, ledger!("/bank-files"), OPERATOR, imports::list),
        Route::new(Method::GET, ledger!("/bank-files/{bankFileId}"), OPERATOR, imports::read),
        Route::new(Method::GET, ledger!("/bank-files/{bankFileId}/rows"), OPERATOR, rows::list),
        Route::new(Method::GET, ledger!("/unmatched-payments"), OPERATOR, unmatched::list),
        Route::new(Method::GET, ledger!("/unmatched-payments/{unmatchedId}"), OPERATOR, unmatched::read),
        Route::new(Method::POST, ledger!("/unmatched-payments/{unmatchedId}/assign"), OPERATOR, unmatched::assign),
        Route::new(Method::POST, ledger!("/unmatched-payments/{unmatchedId}/dismiss"), OPERATOR, unmatched::dismiss),
        Route::new(Method::POST, ledger!("/unmatched-payments/{unmatchedId}/book"), OPERATOR, unmatched::book),
        Route::new(Method::POST, ledger!("/unmatched-payments/{unmatchedId}/same"), OPERATOR, unmatched::same),
        Route::new(Method::POST, ledger!("/autogiro-files"), OPERATOR, outgoing::make_now),
        Route::new(Method::GET, ledger!("/autogiro-files"), OPERATOR, outgoing::list),
        Route::new(Method::GET, ledger!("/autogiro-files/{autogiroFileId}"), OPERATOR, outgoing::read),
        Route::new(Method::GET, ledger!("/autogiro-files/{autogiroFileId}/content"), OPERATOR, outgoing::content),
    ];
    Api { routes, dialect: problem::dialect }
}
