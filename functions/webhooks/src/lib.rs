//! The operator's side of webhooks: registering them, and seeing what happened and what was delivered.

macro_rules! ledger {
    ($rest:literal) => {
        concat!("/ledger/credit-account/v1/{ledger}", $rest)
    };
}

mod deliveries;
mod spec;
mod webhooks;

use cardledger_platform::credit_api::problem;
use cardledger_platform::http::{Api, Route};
use cardledger_platform::token::OPERATOR;
use http::Method;

pub use self::spec::describe;

pub fn api() -> Api {
    let routes = vec![
        Route::new(Method::POST, ledger!("/webhooks"), OPERATOR, webhooks::create),
        Route::new(Method::GET, ledger!("/webhooks"), OPERATOR, webhooks::list),
        Route::new(Method::GET, ledger!("/webhooks/{webhookId}"), OPERATOR, webhooks::read),
        Route::new(Method::DELETE, ledger!("/webhooks/{webhookId}"), OPERATOR, webhooks::delete),
        Route::new(Method::GET, ledger!("/events"), OPERATOR, deliveries::events),
        Route::new(Method::GET, ledger!("/events/{eventId}"), OPERATOR, deliveries::event),
        Route::new(Method::GET, ledger!("/deliveries"), OPERATOR, deliveries::list),
        Route::new(Method::GET, ledger!("/events/{eventId}/deliveries"), OPERATOR, deliveries::of_event),
        Route::new(Method::GET, ledger!("/events/{eventId}/deliveries/{webhookId}"), OPERATOR, deliveries::read),
        Route::new(
            Method::POST,
            ledger!("/events/{eventId}/deliveries/{webhookId}/resend"),
            OPERATOR,
            deliveries::resend,
        ),
    ];
    Api { routes, dialect: problem::dialect }
}
