//! The sellers' side of the credit-account API: reserve credit, then capture, cancel or credit it.

macro_rules! path {
    ($rest:literal) => {
        concat!("/ledger/credit-account-acquiring/v1/{ledger}/authorizations", $rest)
    };
}

mod authorize;
mod resource;
mod settle;
mod spec;

use cardledger_platform::credit_api::problem;
use cardledger_platform::http::{Api, Route};
use cardledger_platform::token::Role;
use http::Method;

pub use self::spec::describe;

const SELLER: &[Role] = &[Role::Seller];

pub fn api() -> Api {
    let routes = vec![
        Route::new(Method::POST, path!(""), SELLER, authorize::authorize),
        Route::new(Method::GET, path!("/{authorizationId}"), SELLER, settle::read),
        Route::new(Method::POST, path!("/{authorizationId}/captures"), SELLER, settle::capture),
        Route::new(Method::POST, path!("/{authorizationId}/cancellations"), SELLER, settle::cancel),
        Route::new(Method::POST, path!("/{authorizationId}/credits"), SELLER, settle::credit),
    ];
    Api { routes, dialect: problem::dialect }
}
