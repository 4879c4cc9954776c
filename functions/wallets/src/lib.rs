//! The wallet API: a customer's own cards, purchases split across them, and their billings.

mod billings;
mod card_form;
mod cards;
mod errors;
mod filters;
mod pages;
mod purchases;
mod spec;
mod wallet;

use cardledger_platform::http::{Api, Route};
use cardledger_platform::token::CUSTOMER;
use http::Method;

pub use self::spec::describe;

const CARDS: &str = "/v1/wallets/{wallet_id}/creditcards/";
const CARD: &str = "/v1/wallets/{wallet_id}/creditcards/{creditcard_id}/";

pub fn api() -> Api {
    let routes = vec![
        Route::new(Method::POST, "/v1/wallets/", CUSTOMER, wallet::create),
        Route::new(Method::GET, "/v1/wallets/", CUSTOMER, wallet::list),
        Route::new(Method::GET, "/v1/wallets/{wallet_id}/", CUSTOMER, wallet::read),
        Route::new(Method::POST, CARDS, CUSTOMER, cards::create).echoing(cards::echo),
        Route::new(Method::GET, CARDS, CUSTOMER, cards::list),
        Route::new(Method::GET, CARD, CUSTOMER, cards::read),
        Route::new(Method::DELETE, CARD, CUSTOMER, cards::delete),
        Route::new(Method::POST, "/v1/purchases/", CUSTOMER, purchases::create),
        Route::new(Method::GET, "/v1/purchases/", CUSTOMER, purchases::list),
        Route::new(Method::GET, "/v1/purchases/{purchase_id}/", CUSTOMER, purchases::read),
        Route::new(Method::GET, "/v1/billings/", CUSTOMER, billings::list),
        Route::new(Method::GET, "/v1/billings/{billing_id}/", CUSTOMER, billings::read),
        Route::new(Method::PATCH, "/v1/billings/{billing_id}/pay/", CUSTOMER, billings::pay),
    ];
    Api { routes, dialect: errors::dialect }
}
