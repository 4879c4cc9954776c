//! Card verification, and the bank behind it.

pub mod redsys;
pub mod verification;
