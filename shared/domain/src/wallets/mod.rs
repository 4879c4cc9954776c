//! A customer's own cards, tracked on the credit engine, and prepaid money.

#[cfg(test)]
mod tests;
pub mod tracked;
pub mod voucher;
pub mod wallet;
