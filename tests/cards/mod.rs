//! Card verification, and the bank behind it.

pub mod notifications;
mod page;
mod redsys;
mod terminals;
pub mod verification;
