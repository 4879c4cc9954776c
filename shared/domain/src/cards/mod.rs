//! Cards that the lender issues, and outside cards that its bank verifies and charges.

pub mod card;
pub mod charge;
pub mod stored_card;
pub mod terminal_fault;
