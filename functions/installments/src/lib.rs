//! The installments API: plans on a customer's cards, tracked or issued.

mod cards;
mod currencies;
mod errors;
mod payload;
mod reading;
mod writing;

use cardledger_platform::http::Api;

const PLANS: &str = "/api/credit-card-installments";
const PLAN: &str = "/api/credit-card-installments/{id}";

pub fn api() -> Api {
    Api::new(errors::DIALECT)
        .group("Installments", &[reading::routes, writing::routes, cards::routes, currencies::routes])
}
