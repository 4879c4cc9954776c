//! Where a ledger's customers pay, as it is shown.

use cardledger_domain::values::ledger::{BankDetails, Ledger};
use schemars::JsonSchema;
use serde::Serialize;

/// All null in a ledger without bank details.
#[derive(Default, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Bank")]
pub struct BankView {
    bank_account_no: Option<String>,
    bank_account_type: Option<String>,
    bic: Option<String>,
    iban: Option<String>,
}

impl BankView {
    pub fn of(ledger: &Ledger) -> Option<Self> {
        let BankDetails { account_no, account_type, bic, iban } = ledger.bank.clone()?;
        Some(Self { bank_account_no: Some(account_no), bank_account_type: Some(account_type), bic, iban })
    }
}
