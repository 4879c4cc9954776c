//! The code behind each binary that the template names.

use std::collections::BTreeSet;

use anyhow::{Result, anyhow};
use cardledger_platform::http::{Api, Route, openapi};
use cardledger_platform::work::Worker;

use crate::template::Template;

pub fn api(binary: &str) -> Option<Api> {
    Some(match binary {
        "account-imports" => cardledger_account_imports::api(),
        "accounts" => cardledger_accounts::api(),
        "authorizations" => cardledger_authorizations::api(),
        "bank-files" => cardledger_bank_files::api(),
        "books" => cardledger_books::api(),
        "card-pages" => cardledger_card_pages::api(),
        "console" => cardledger_console::api(),
        "documents" => cardledger_documents::api(),
        "failed-work" => cardledger_failed_work::api(),
        "installments" => cardledger_installments::api(),
        "ledgers" => cardledger_ledgers::api(),
        "privacy" => cardledger_privacy::api(),
        "stored-cards" => cardledger_stored_cards::api(),
        "topups" => cardledger_topups::api(),
        "wallets" => cardledger_wallets::api(),
        "webhooks" => cardledger_webhooks::api(),
        _ => return None,
    })
}

pub fn worker(binary: &str) -> Option<Worker> {
    Some(match binary {
        "bank-worker" => cardledger_bank_worker::run,
        "batch-worker" => cardledger_batch_worker::run,
        "billing-worker" => cardledger_billing_worker::run,
        "mail-worker" => cardledger_mail_worker::run,
        "pos-worker" => cardledger_pos_worker::run,
        "webhook-worker" => cardledger_webhook_worker::run,
        _ => return None,
    })
}

/// Every function that the template routes to.
fn apis() -> Result<Vec<Api>> {
    let binaries: BTreeSet<String> = Template::load()?.routes()?.into_iter().map(|(_, binary)| binary).collect();
    Ok(binaries.iter().filter_map(|binary| api(binary)).collect())
}

pub fn routes() -> Result<Vec<Route>> {
    Ok(apis()?.into_iter().flat_map(|api| api.routes).collect())
}

pub fn openapi() -> Result<serde_json::Value> {
    openapi::document(&apis()?).map_err(|fault| anyhow!(fault))
}
