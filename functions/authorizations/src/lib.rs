//! The sellers' side of the credit-account API: reserve credit, then capture, cancel or credit it.

macro_rules! path {
    ($rest:literal) => {
        concat!("/ledger/credit-account-acquiring/v1/{ledger}/authorizations", $rest)
    };
}

mod authorize;
mod resource;
mod settle;

use cardledger_platform::credit_api;
use cardledger_platform::http::Api;
use cardledger_platform::token::Role;

const SELLER: &[Role] = &[Role::Seller];

pub fn api() -> Api {
    credit_api::api().group("Authorizations", &[authorize::routes, settle::routes])
}
