//! The ledger's work that keeps failing.

use cardledger_platform::credit_api::in_ledger;
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Api, Empty, Request, Route};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::work::Failed;
use cardledger_platform::{Result, Tx, credit_api, work};
use chrono::{DateTime, Utc};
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

pub fn api() -> Api {
    credit_api::api().group("Books", &[routes])
}

fn routes() -> Vec<Route> {
    vec![
        Route::get(in_ledger!("/failed-work"), OPERATOR, list, "List the work that keeps failing"),
        Route::post(in_ledger!("/failed-work/retry"), OPERATOR, retry, "Try the failing work again").in_steps(),
    ]
}

async fn list(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<FailedView>> {
    let paging = pages.read()?;
    let view = |Failed { job, failures, cause, next_try }| {
        Ok(FailedView { job: job.message()?, failures, cause, next_try_at: next_try })
    };
    let views = work::failed(&tx.app, &tx.ledger_id, MOST).await?.into_iter().map(view).collect::<Result<_>>()?;
    Ok(paging.list(paging.cut(views)))
}

/// It is all tried again within a minute.
async fn retry(tx: &mut Tx, _: &Request) -> Result<Empty<202>> {
    for failed in work::failed(&tx.app, &tx.ledger_id, MOST).await? {
        work::retry(&tx.app, &failed.job).await?;
    }
    Ok(Empty)
}
