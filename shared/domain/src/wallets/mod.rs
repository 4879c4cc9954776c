//! A customer's own cards, tracked on the credit engine, and prepaid money.

pub mod tracked;
pub mod voucher;
pub mod wallet;
