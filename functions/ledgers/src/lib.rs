//! How a ledger is set up: its settings, its profiles, and who has changed them.

mod activity;
mod bulk_changes;
mod caller;
mod campaigns;
mod profiles;
mod settings;
mod settings_form;
mod terminal;

use cardledger_platform::credit_api;
use cardledger_platform::http::Api;

pub fn api() -> Api {
    credit_api::api()
        .group("Ledgers", &[caller::routes, settings::routes, terminal::routes, profiles::routes])
        .group("Part payment", &[campaigns::routes])
        .group("Putting things right", &[bulk_changes::routes])
        .group("Books", &[activity::routes])
}
