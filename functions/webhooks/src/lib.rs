//! The operator's side of webhooks: registering them, and seeing what happened and what was delivered.

mod deliveries;
mod webhooks;

use cardledger_platform::credit_api;
use cardledger_platform::http::Api;

pub fn api() -> Api {
    credit_api::api().group("Webhooks", &[webhooks::routes, deliveries::routes])
}
