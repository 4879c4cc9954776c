//! Who did what to an account or a ledger, as it is listed.

use cardledger_domain::credit::activity::Activity;
use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::Serialize;

use crate::plumbing::http::paging::{List, Pages};
use crate::plumbing::store::Range;
use crate::{Result, Tx};

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Activity")]
pub struct ActivityView {
    at: DateTime<Utc>,
    by: Option<String>,
    description: String,
}

pub async fn list(tx: &mut Tx, pages: Pages, range: &Range<Activity>) -> Result<List<ActivityView>> {
    let paging = pages.read()?;
    let page = paging.read(tx, range, |_| true).await?;
    let view = |Activity { stamp, what }| ActivityView { at: stamp.at, by: stamp.by, description: what };
    Ok(paging.list(page.map(view)))
}
