//! The wallet, installments and top-up APIs.

pub mod cards_and_purchases;
pub mod installments;
pub mod topups;
