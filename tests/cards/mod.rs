//! Card verification, and the bank behind it.

pub mod notifications;
pub mod page;
mod redsys;
mod terminals;
pub mod verification;
