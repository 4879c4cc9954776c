//! Models, validation and money rules. Nothing here does I/O, and time is always a parameter.

pub mod account;
pub mod activity;
pub mod application;
pub mod authorization;
pub mod bank_import;
pub mod book;
pub mod calendar;
pub mod card;
pub mod card_number;
pub mod charge;
pub mod check_digit;
pub mod columns;
pub mod customer;
pub mod direct_debit;
pub mod document;
pub mod journal;
pub mod ledger;
pub mod mandate;
pub mod masking;
pub mod money;
pub mod payment;
pub mod plan;
pub mod public_address;
pub mod recognition;
pub mod refusal;
pub mod sealed;
pub mod sighting;
pub mod stored_card;
pub mod sums;
pub mod suspense;
pub mod tally;
pub mod terms;
mod time_zone;
pub mod tracked;
pub mod transfer;
pub mod typed;
pub mod voucher;
pub mod wallet;
pub mod webhook;

pub use refusal::{BadValue, Refusal};

/// For leaving a field out of a stored item: an account's size is what an authorization pays for.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
