//! Who changed or deleted what, outside the accounts.

use cardledger_platform::credit_api::activity::ActivityView;
use cardledger_platform::credit_api::{activity, in_ledger};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Request, Route};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Result, Tx, keys};

pub fn routes() -> Vec<Route> {
    vec![Route::get(in_ledger!("/activity"), OPERATOR, list, "List who changed or deleted what, outside the accounts")]
}

async fn list(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<ActivityView>> {
    activity::list(tx, pages, &keys::ledger_activities()).await
}
