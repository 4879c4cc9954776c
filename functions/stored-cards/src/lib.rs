//! The card verification API. A card is validated on the bank's page; or it is registered by its number, charged a
//! small amount by `pos-worker`, and validated when its holder can say what the amount was.

mod cards;
mod errors;
mod form;
mod registration;
mod sessions;
mod validation;

use cardledger_platform::http::Api;

pub fn api() -> Api {
    Api::new(errors::DIALECT)
        .group("Card verification", &[sessions::routes, registration::routes, cards::routes, validation::routes])
}
