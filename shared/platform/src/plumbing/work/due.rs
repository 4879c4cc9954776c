//! Reading the `due` index.

use chrono::{DateTime, Utc};
use futures_util::future::try_join_all;

use crate::catalog::jobs::{Job, Queue};
use crate::plumbing::store::item::{Item, number};
use crate::plumbing::store::{Table, item};
use crate::{App, Error, Result};

pub fn shard_of(queue: Queue, message: &str) -> u32 {
    let (hash, shards) = (aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, message.as_bytes()), queue.shards());
    shards.start
        + u32::from_be_bytes(hash.as_ref().first_chunk().copied().unwrap_or_default()) % (shards.end - shards.start)
}

/// Reads one shard's jobs that are due by a time, the earliest first.
pub struct DueReader<'a> {
    app: &'a App,
    shard: u32,
    to: i64,
    start: Option<Item>,
    ended: bool,
}

impl<'a> DueReader<'a> {
    pub fn new(app: &'a App, shard: u32, to: DateTime<Utc>) -> Self {
        Self { app, shard, to: to.timestamp_millis(), start: None, ended: false }
    }

    /// Up to `limit` more jobs with their times; none at the end.
    pub async fn next(&mut self, limit: i32) -> Result<Vec<(DateTime<Utc>, Job)>> {
        while !self.ended {
            let answer = self
                .app
                .aws
                .dynamodb()
                .query()
                .table_name(Table::Main.name(self.app)?)
                .index_name(item::DUE_INDEX)
                .key_condition_expression(format!("{} = :shard AND {} <= :to", item::DUE_SHARD, item::DUE_AT))
                .expression_attribute_values(":shard", number(self.shard))
                .expression_attribute_values(":to", number(self.to))
                .limit(limit)
                .set_exclusive_start_key(self.start.clone())
                .send()
                .await
                .map_err(|error| Error::unavailable("reading due work", error))?;
            self.start = answer.last_evaluated_key;
            self.ended = self.start.is_none();
            let jobs: Vec<(DateTime<Utc>, Job)> = answer.items.unwrap_or_default().iter().filter_map(due_job).collect();
            if !jobs.is_empty() {
                return Ok(jobs);
            }
        }
        Ok(Vec::new())
    }
}

/// A job that cannot be read must not hold up the ones behind it.
pub fn due_job(item: &Item) -> Option<(DateTime<Utc>, Job)> {
    let at = DateTime::from_timestamp_millis(item::number_of(item, item::DUE_AT)?)?;
    let job = Job::parse(item::text_of(item, item::JOB)?);
    Some((
        at,
        job.inspect_err(|_| tracing::error!(item = item::text_of(item, item::PARTITION), "unreadable due work"))
            .ok()?,
    ))
}

/// When a queue's earliest work is due, if that is by `limit`.
pub async fn earliest_in(app: &App, queue: Queue, limit: DateTime<Utc>) -> Result<Option<DateTime<Utc>>> {
    earliest_of(app, queue.shards().collect(), limit).await
}

pub async fn earliest_of(app: &App, shards: Vec<u32>, limit: DateTime<Utc>) -> Result<Option<DateTime<Utc>>> {
    let first = |shard: u32| async move { DueReader::new(app, shard, limit).next(1).await };
    Ok(try_join_all(shards.into_iter().map(first)).await?.into_iter().flatten().map(|(at, _)| at).min())
}

pub async fn earliest_due(app: &App, limit: DateTime<Utc>) -> Result<Option<DateTime<Utc>>> {
    Ok(try_join_all(Queue::ALL.map(|queue| earliest_in(app, queue, limit))).await?.into_iter().flatten().min())
}
