//! Who did what to an account or a ledger, where that moved no money. The journal has the rest.

use cardledger_domain::credit::activity::Activity;
use cardledger_platform::http::paging::Paging;
use cardledger_platform::http::{Reply, Request};
use cardledger_platform::steps::accounts;
use cardledger_platform::store::Range;
use cardledger_platform::{Result, Tx, keys};
use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::Serialize;

pub use cardledger_platform::steps::activity::note;

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Activity")]
pub struct ActivityView {
    at: DateTime<Utc>,
    by: Option<String>,
    description: String,
}

pub async fn list(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let account = accounts::in_path(tx, request).await?;
    show(tx, request, &keys::activities(account.no)).await
}

pub async fn of_ledger(tx: &mut Tx, request: &Request) -> Result<Reply> {
    show(tx, request, &keys::ledger_activities()).await
}

async fn show(tx: &mut Tx, request: &Request, range: &Range<Activity>) -> Result<Reply> {
    let paging = Paging::of(request)?;
    let page = paging.read(tx, range, |_| true).await?;
    let view = |Activity { stamp, what }| ActivityView { at: stamp.at, by: stamp.by, description: what };
    Reply::ok(&paging.list(page.map(view)))
}
