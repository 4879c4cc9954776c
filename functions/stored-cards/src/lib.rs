//! The card verification API. A card is registered, charged a small amount by `pos-worker`, and
//! validated when its holder can say what the amount was.

mod cards;
mod errors;
mod form;
mod registration;
mod validation;

use cardledger_platform::http::Api;

pub fn api() -> Api {
    Api::new(errors::DIALECT).group("Card verification", &[registration::routes, cards::routes, validation::routes])
}
