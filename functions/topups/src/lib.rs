//! The top-up card API: vouchers are registered in batches, then claimed for a SIM or redeemed into a wallet.

mod errors;
mod registration;
mod spending;
mod stock;

use cardledger_platform::http::Api;
use cardledger_platform::token::Role;

const TOPUP: &[Role] = &[Role::Topup];

pub fn api() -> Api {
    Api::new(errors::DIALECT).group("Top-up cards", &[registration::routes, stock::routes, spending::routes])
}
