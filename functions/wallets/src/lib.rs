//! The wallet API: a customer's own cards, purchases split across them, and their billings.

mod billings;
mod card_form;
mod cards;
mod errors;
mod filters;
mod pages;
mod purchases;
mod wallet;

use cardledger_platform::http::Api;

pub fn api() -> Api {
    Api::new(errors::DIALECT).group("Wallets", &[wallet::routes, cards::routes, purchases::routes, billings::routes])
}
