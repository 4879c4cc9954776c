//! The addresses that the credit-account API's responses point to.

use cardledger_domain::credit::book::Step;
use cardledger_domain::credit::document;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::ledger::LedgerId;
use schemars::JsonSchema;
use serde::Serialize;

use crate::keys;
use crate::plumbing::http::segment;

pub fn base(ledger: &LedgerId) -> String {
    format!("/ledger/credit-account/v1/{ledger}")
}

pub fn account(ledger: &LedgerId, no: AccountNo) -> String {
    format!("{}/accounts/{no}", base(ledger))
}

pub fn bill(ledger: &LedgerId, no: AccountNo, seq: u32, step: Option<Step>) -> String {
    format!("{}/bills/{}-{}", account(ledger, no), document::type_name(step), document::number(no, seq))
}

pub fn dispute(ledger: &LedgerId, no: AccountNo, id: u64) -> String {
    format!("{}/disputes/{id}", account(ledger, no))
}

pub fn plan(ledger: &LedgerId, no: AccountNo, id: u64) -> String {
    format!("{}/plans/{id}", account(ledger, no))
}

pub fn campaign(ledger: &LedgerId, code: &str) -> String {
    format!("{}/campaigns/{code}", base(ledger))
}

pub fn term_change(ledger: &LedgerId, no: AccountNo, id: u32) -> String {
    format!("{}/term-changes/{id}", account(ledger, no))
}

pub fn notice(ledger: &LedgerId, no: AccountNo, change: u32) -> String {
    format!("{}/notice", term_change(ledger, no, change))
}

pub fn bank_file(ledger: &LedgerId, import: u64) -> String {
    format!("{}/bank-files/{import}", base(ledger))
}

pub fn unmatched(ledger: &LedgerId, id: u64) -> String {
    format!("{}/unmatched-payments/{id}", base(ledger))
}

pub fn payment(ledger: &LedgerId, no: AccountNo, reference: &str) -> String {
    format!("{}/payments/{}", account(ledger, no), keys::payment_id(reference))
}

pub fn onboarding(ledger: &LedgerId, no: AccountNo) -> String {
    format!("/ledger/credit-account-onboardings/v1/{ledger}/accounts/{no}")
}

pub fn customer(ledger: &LedgerId, number: &str) -> String {
    format!("/ledger/customers/v1/{ledger}/customer/{}", segment(number))
}

/// Something that can be done with a resource.
#[derive(Serialize, JsonSchema)]
pub struct Operation {
    pub rel: &'static str,
    pub method: &'static str,
    pub href: String,
}
