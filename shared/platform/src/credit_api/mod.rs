//! What the functions that serve the credit-account API between them have in common.

pub mod activity;
pub mod address;
pub mod bank_details;
pub mod delivery;
pub mod links;
pub mod opening;
mod period;
pub mod problem;
pub mod quote;
mod reads;
pub mod reason;
pub mod terms;
mod trial;

pub use self::period::Period;
pub use self::reads::AsRead;
pub use self::trial::Trial;
use crate::plumbing::http::Api;
use crate::plumbing::token::Role;
pub use crate::{in_account, in_ledger};

/// A customer gets only as far as their own account: see `accounts::in_path`.
pub const EITHER: &[Role] = &[Role::Operator, Role::Customer];

/// With no routes yet.
pub fn api() -> Api {
    Api::new(problem::DIALECT)
}

/// A route's path, from what follows the ledger in it.
#[macro_export]
macro_rules! in_ledger {
    ($rest:literal) => {
        concat!("/ledger/credit-account/v1/{ledger}", $rest)
    };
}

/// A route's path, from what follows the account in it.
#[macro_export]
macro_rules! in_account {
    ($rest:literal) => {
        concat!("/ledger/credit-account/v1/{ledger}/accounts/{accountNo}", $rest)
    };
}
