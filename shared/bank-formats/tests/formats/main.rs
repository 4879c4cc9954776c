//! The readers and the writer, on files as banks and people make them.
#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

#[allow(dead_code)]
mod made_up;
mod reading;
mod seal;
mod sheets;

use cardledger_domain::values::ledger::{Autogiro, BankDetails, Ceilings, Ledger, LedgerId, TimeZone};
use cardledger_domain::values::money::Currency;

/// The one whose bank account the fixtures are of.
fn ledger() -> Ledger {
    let bankgiro = "9912346".to_owned();
    let (account_type, iban) = ("BGSE".to_owned(), Some(made_up::IBAN.to_owned()));
    Ledger {
        id: LedgerId::parse("501").unwrap(),
        name: None,
        address: None,
        currency: Currency::parse("SEK").unwrap(),
        time_zone: TimeZone::parse("Europe/Stockholm").unwrap(),
        bank: Some(BankDetails { account_no: bankgiro.clone(), account_type, bic: None, iban }),
        sellers: Vec::new(),
        ceilings: Ceilings::default(),
        autogiro: Some(Autogiro { customer_no: "471117".to_owned(), bankgiro, seal_key: None }),
        notice_days: Ledger::usual_notice_days(),
        terminal: None,
        refuses_card_numbers: false,
        language: Default::default(),
        organisation_no: None,
        mail: None,
        retention_years: Ledger::usual_retention_years(),
    }
}
