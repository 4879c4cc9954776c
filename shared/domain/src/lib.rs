//! Models, validation and money rules. Nothing here does I/O, and time is always a parameter.

pub mod bank;
pub mod cards;
pub mod credit;
mod former_paths;
pub mod values;
pub mod wallets;
pub mod webhook;

#[doc(hidden)]
pub use self::former_paths::*;
pub use self::values::refusal::{BadValue, Refusal};

/// For leaving a field out of a stored item: an account's size is what an authorization pays for.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
