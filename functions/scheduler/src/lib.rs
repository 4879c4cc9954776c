//! Puts the work that is due and not done on its queues. What it reads follows the work due, not
//! the number of accounts.

use cardledger_platform::work::{self, DueReader, Job, SHARDS};
use cardledger_platform::{App, Result};
use chrono::{DateTime, Utc};
use futures_util::future::join_all;
use serde::Serialize;

const PAGE: i32 = 100;

#[derive(Debug, Default, Serialize)]
pub struct Report {
    pub enqueued: usize,
}

pub async fn tick(app: &App) -> Result<Report> {
    let now = app.now();
    // Every shard gets its turn, even when one fails.
    let shards = join_all((0..SHARDS).map(|shard| enqueue_shard(app, shard, now))).await;
    let enqueued = shards.into_iter().sum::<Result<usize>>()?;
    if enqueued > 0 {
        tracing::info!(enqueued, "due work enqueued");
    }
    Ok(Report { enqueued })
}

async fn enqueue_shard(app: &App, shard: u32, now: DateTime<Utc>) -> Result<usize> {
    let (mut reader, mut enqueued) = (DueReader::new(app, shard, DateTime::<Utc>::MIN_UTC, now), 0);
    loop {
        let jobs: Vec<Job> = reader.next(PAGE).await?.into_iter().map(|(_, job)| job).collect();
        if jobs.is_empty() {
            return Ok(enqueued);
        }
        work::enqueue(app, &jobs).await?;
        enqueued += jobs.len();
    }
}
