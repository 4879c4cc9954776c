//! Credit accounts: the engine that bills them, and what it keeps.

pub mod account;
pub mod account_import;
pub mod activity;
pub mod annuity;
pub mod application;
pub mod authorization;
pub mod book;
pub mod campaign;
pub mod chart;
pub mod debit_days;
pub mod dispute;
pub mod document;
pub mod erasure;
pub mod example;
pub mod journal;
pub mod mailing;
pub mod payment;
pub mod plan;
pub mod purchase_plan;
pub mod settlement;
pub mod survey;
pub mod term;
pub mod term_change;
pub mod terms;
