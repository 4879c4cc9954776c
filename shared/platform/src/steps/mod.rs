//! The steps that several functions take: each loads or saves one subject through a `Tx`, with all that goes with it.

pub mod accounts;
pub mod activity;
pub mod card_charges;
pub mod events;
pub mod imports;
pub mod intake;
pub mod mandates;
pub mod profiles;
pub mod suspense;
pub mod wallets;
