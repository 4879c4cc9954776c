//! Who did what to an account, where that moved no money. The journal has the rest.

use cardledger_domain::account::AccountNo;
use cardledger_domain::activity::Activity;
use cardledger_platform::http::paging::Paging;
use cardledger_platform::http::{Reply, Request};
use cardledger_platform::{Result, Tx, accounts, keys};
use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::Serialize;

pub fn note(tx: &mut Tx, account: AccountNo, what: impl Into<String>) -> Result<()> {
    let activity = Activity { stamp: tx.stamp.clone(), what: what.into() };
    tx.put(&keys::new_activity(account, tx.now()), &activity).map(drop)
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Activity")]
pub struct ActivityView {
    at: DateTime<Utc>,
    by: Option<String>,
    description: String,
}

pub async fn list(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (account, paging) = (accounts::in_path(tx, request).await?, Paging::of(request)?);
    let page = paging.read(tx, &keys::activities(account.no), |_| true).await?;
    Reply::ok(&paging.list(page.map(|Activity { stamp, what }| ActivityView {
        at: stamp.at,
        by: stamp.by,
        description: what,
    })))
}
