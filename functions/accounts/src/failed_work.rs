//! The ledger's work that keeps failing.

use cardledger_platform::http::paging::Paging;
use cardledger_platform::http::{Reply, Request};
use cardledger_platform::work::{self, Failed};
use cardledger_platform::{Result, Tx};
use chrono::{DateTime, Utc};
use http::StatusCode;
use schemars::JsonSchema;
use serde::Serialize;

/// The ones past this show as these are mended. `cardledger failed` has them all.
const MOST: i32 = 200;

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "FailedWork")]
pub struct FailedView {
    /// The queue message, which names what is to be done.
    job: String,
    failures: u32,
    cause: String,
    next_try_at: DateTime<Utc>,
}

pub async fn list(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let paging = Paging::of(request)?;
    let view = |Failed { job, failures, cause, next_try }| {
        Ok(FailedView { job: job.message()?, failures, cause, next_try_at: next_try })
    };
    let views = work::failed(&tx.app, &tx.ledger_id, MOST).await?.into_iter().map(view).collect::<Result<_>>()?;
    Reply::ok(&paging.list(paging.cut(views)))
}

/// It is all tried again within a minute.
pub async fn retry(tx: &mut Tx, _: &Request) -> Result<Reply> {
    for failed in work::failed(&tx.app, &tx.ledger_id, MOST).await? {
        work::retry(&tx.app, &failed.job).await?;
    }
    Ok(Reply::empty(StatusCode::ACCEPTED))
}
