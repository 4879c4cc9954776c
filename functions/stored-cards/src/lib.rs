//! The card verification API. A card is registered, charged a small amount by `pos-worker`, and
//! validated when its holder can say what the amount was.

mod cards;
mod errors;
mod form;
mod registration;
mod spec;
mod validation;

use cardledger_platform::http::{Api, Route};
use cardledger_platform::token::CUSTOMER;
use http::Method;

pub use self::spec::describe;

const CARD: &str = "/creditcard/{idcreditcard}";

pub fn api() -> Api {
    let routes = vec![
        Route::new(Method::POST, "/creditcard", CUSTOMER, registration::register)
            .following_up(registration::await_bank),
        Route::new(Method::GET, "/creditcard", CUSTOMER, cards::list),
        Route::new(Method::GET, CARD, CUSTOMER, cards::read),
        Route::new(Method::PATCH, CARD, CUSTOMER, cards::update),
        Route::new(Method::DELETE, CARD, CUSTOMER, cards::delete),
        Route::new(Method::POST, "/creditcardvalidation", CUSTOMER, validation::validate),
    ];
    Api { routes, dialect: errors::dialect }
}
