//! The code behind each binary that the template names.

use cardledger_platform::http::Api;
use cardledger_platform::work::Worker;

pub fn api(binary: &str) -> Option<Api> {
    Some(match binary {
        "accounts" => cardledger_accounts::api(),
        "authorizations" => cardledger_authorizations::api(),
        "bank-files" => cardledger_bank_files::api(),
        "documents" => cardledger_documents::api(),
        "installments" => cardledger_installments::api(),
        "stored-cards" => cardledger_stored_cards::api(),
        "topups" => cardledger_topups::api(),
        "wallets" => cardledger_wallets::api(),
        _ => return None,
    })
}

pub fn worker(binary: &str) -> Option<Worker> {
    Some(match binary {
        "bank-worker" => cardledger_bank_worker::run,
        "billing-worker" => cardledger_billing_worker::run,
        "pos-worker" => cardledger_pos_worker::run,
        _ => return None,
    })
}
