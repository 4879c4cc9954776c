//! The top-up card API: vouchers are registered in batches, then claimed for a SIM or redeemed into a wallet.

mod errors;
mod registration;
mod spec;
mod spending;
mod stock;

use cardledger_platform::http::{Api, Route};
use cardledger_platform::token::{CUSTOMER, Role};
use http::Method;

pub use self::spec::describe;

const TOPUP: &[Role] = &[Role::Topup];

pub fn api() -> Api {
    let routes = vec![
        Route::new(Method::POST, "/topup-card", TOPUP, registration::register).in_steps(),
        Route::new(Method::GET, "/topup-card", TOPUP, stock::list),
        Route::new(Method::POST, "/topup-card/claim", TOPUP, spending::claim),
        Route::new(Method::POST, "/topup-card/redeem", CUSTOMER, spending::redeem),
    ];
    Api { routes, dialect: errors::dialect }
}
