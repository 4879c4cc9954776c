//! Credit accounts: the engine that bills them, and what it keeps.

pub mod account;
pub mod activity;
pub mod annuity;
pub mod application;
pub mod authorization;
pub mod book;
pub mod campaign;
pub mod debit_days;
pub mod dispute;
pub mod document;
pub mod example;
pub mod journal;
pub mod mailing;
pub mod payment;
pub mod plan;
pub mod purchase_plan;
pub mod survey;
pub mod term;
pub mod term_change;
pub mod terms;
