//! The installments API: plans on a customer's cards, tracked or issued.

mod cards;
mod currencies;
mod errors;
mod payload;
mod reading;
mod spec;
mod writing;

use cardledger_platform::http::{Api, Route};
use cardledger_platform::token::CUSTOMER;
use http::Method;

pub use self::spec::describe;

const PLANS: &str = "/api/credit-card-installments";
const PLAN: &str = "/api/credit-card-installments/{id}";

pub fn api() -> Api {
    let routes = vec![
        Route::new(Method::GET, PLANS, CUSTOMER, reading::list),
        Route::new(Method::POST, PLANS, CUSTOMER, writing::create),
        Route::new(Method::GET, PLAN, CUSTOMER, reading::read),
        Route::new(Method::PUT, PLAN, CUSTOMER, writing::replace),
        Route::new(Method::DELETE, PLAN, CUSTOMER, writing::delete),
        Route::new(Method::GET, "/api/credit-card-installments/{id}/schedule", CUSTOMER, reading::schedule),
        Route::new(Method::GET, "/api/credit-cards", CUSTOMER, cards::list),
        Route::new(Method::GET, "/api/currencies", CUSTOMER, currencies::list),
    ];
    Api { routes, dialect: errors::dialect }
}
