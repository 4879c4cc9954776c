//! Puts the work that is due and not done on its queues. What it reads follows the work due, not
//! the number of accounts.

use std::time::{Duration, Instant};

use cardledger_platform::jobs::{Job, Queue};
use cardledger_platform::work::DueReader;
use cardledger_platform::{App, Result, work};
use chrono::{DateTime, Utc};
use futures_util::future::join_all;
use serde::Serialize;

const PAGE: i32 = 100;

/// Within the function's time-out, and before the next tick.
const SHIFT: Duration = Duration::from_secs(45);

/// A queue with more waiting than this gets nothing. Most of what is due is in it already, and sending
/// that again each minute would bury a large billing day in copies.
const BUSY: u64 = 100;

#[derive(Debug, Default, Serialize)]
pub struct Report {
    pub enqueued: usize,
    /// How long the oldest work has been due.
    pub overdue_seconds: i64,
}

pub async fn tick(app: &App) -> Result<Report> {
    tick_for(app, &|_| true).await
}

/// For a caller who knows which shards have anything due.
pub async fn tick_for(app: &App, is_wanted: &(dyn Fn(&u32) -> bool + Sync)) -> Result<Report> {
    let (now, started, mut report) = (app.now(), Instant::now(), Report::default());
    // Every queue gets its turn, even when one fails.
    for queue in
        join_all(Queue::ALL.map(|queue| fill(app, queue, queue.shards().filter(is_wanted).collect(), now, started)))
            .await
    {
        let Report { enqueued, overdue_seconds } = queue?;
        report = Report {
            enqueued: report.enqueued + enqueued,
            overdue_seconds: report.overdue_seconds.max(overdue_seconds),
        };
    }
    Ok(report)
}

/// The deployed function's run. An alarm watches this line: its figure, and that it comes at all.
pub async fn tick_and_log(app: &App) -> Result<Report> {
    let report = tick(app).await?;
    tracing::info!(enqueued = report.enqueued, overdue_seconds = report.overdue_seconds, "tick");
    Ok(report)
}

async fn fill(app: &App, queue: Queue, shards: Vec<u32>, now: DateTime<Utc>, started: Instant) -> Result<Report> {
    let Some(oldest) = work::earliest_of(app, shards.clone(), now).await? else {
        return Ok(Report::default());
    };
    let mut report = Report { enqueued: 0, overdue_seconds: (now - oldest).num_seconds() };
    if work::waiting(app, queue).await? <= BUSY {
        report.enqueued = join_all(shards.into_iter().map(|shard| enqueue_shard(app, shard, now, started)))
            .await
            .into_iter()
            .sum::<Result<usize>>()?;
    }
    Ok(report)
}

async fn enqueue_shard(app: &App, shard: u32, now: DateTime<Utc>, started: Instant) -> Result<usize> {
    let (mut reader, mut enqueued) = (DueReader::new(app, shard, now), 0);
    loop {
        let jobs: Vec<Job> = reader.next(PAGE).await?.into_iter().map(|(_, job)| job).collect();
        work::enqueue(app, &jobs).await?;
        enqueued += jobs.len();
        if jobs.is_empty() || started.elapsed() > app.shift(SHIFT) {
            return Ok(enqueued);
        }
    }
}
