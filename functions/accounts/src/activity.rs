//! Who did what to an account, and why.

use cardledger_platform::credit_api::activity::ActivityView;
use cardledger_platform::credit_api::{activity, in_account};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Request, Route};
use cardledger_platform::steps::accounts;
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Result, Tx, keys};

pub fn routes() -> Vec<Route> {
    vec![Route::get(in_account!("/activity"), OPERATOR, list, "List who did what to the account, and why")]
}

async fn list(tx: &mut Tx, request: &Request, pages: Pages) -> Result<List<ActivityView>> {
    let account = accounts::in_path(tx, request).await?;
    activity::list(tx, pages, &keys::activities(account.no)).await
}
