//! The steps that several functions take: each loads or saves one subject through a `Tx`, with all that goes with it.

pub mod account_imports;
pub mod accounts;
pub mod activity;
pub mod attribution;
pub mod card_charges;
pub mod card_outcomes;
pub mod card_pages;
pub mod customers;
pub mod disputes;
pub mod events;
pub mod imports;
pub mod intake;
pub mod mailings;
pub mod mandates;
pub mod opening;
pub mod payees;
pub mod payments;
pub mod pieces;
pub mod plans;
pub mod portfolio;
pub mod profiles;
pub mod sales;
pub mod suspense;
pub mod term_changes;
pub mod terminals;
pub mod wallets;
