//! What the functions that serve the credit-account API between them have in common.

pub mod links;
pub mod problem;
