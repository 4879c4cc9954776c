//! The code behind each binary that the template names.

use cardledger_platform::http::Api;
use cardledger_platform::work::Worker;

pub fn api(binary: &str) -> Option<Api> {
    Some(match binary {
        "accounts" => cardledger_accounts::api(),
        "authorizations" => cardledger_authorizations::api(),
        _ => return None,
    })
}

pub fn worker(binary: &str) -> Option<Worker> {
    Some(match binary {
        "billing-worker" => cardledger_billing_worker::run,
        _ => return None,
    })
}
