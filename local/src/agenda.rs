//! When each shard of the `due` index next has work. Moving the clock asks this at every stop.

use std::collections::BTreeMap;

use anyhow::Result;
use cardledger_platform::App;
use cardledger_platform::jobs::Queue;
use cardledger_platform::store::{Table, item};
use cardledger_platform::work::{DueReader, due_job};
use chrono::{DateTime, Utc};
use futures_util::future::try_join_all;

/// An index of up to this many items is read whole, in one call, sooner than each shard is asked.
const SMALL: i32 = 500;

pub struct Agenda {
    until: DateTime<Utc>,
    is_small: bool,
}

impl Agenda {
    pub fn until(until: DateTime<Utc>) -> Self {
        Self { until, is_small: true }
    }

    pub async fn read(&mut self, app: &App) -> Result<BTreeMap<u32, DateTime<Utc>>> {
        if self.is_small {
            match self.scan(app).await? {
                Some(earliest) => return Ok(earliest),
                None => self.is_small = false,
            }
        }
        let until = self.until;
        let first = |shard: u32| async move {
            DueReader::new(app, shard, until).next(1).await.map(|jobs| jobs.first().map(|(at, _)| (shard, *at)))
        };
        let shards = Vec::from_iter(Queue::ALL.into_iter().flat_map(Queue::shards));
        Ok(try_join_all(shards.into_iter().map(first)).await?.into_iter().flatten().collect())
    }

    async fn scan(&self, app: &App) -> Result<Option<BTreeMap<u32, DateTime<Utc>>>> {
        let scan =
            app.aws.dynamodb().scan().table_name(Table::Main.name(app)?).index_name(item::DUE_INDEX).limit(SMALL);
        let answer = scan
            .projection_expression([item::PARTITION, item::DUE_SHARD, item::DUE_AT, item::JOB].join(", "))
            .send()
            .await?;
        let mut earliest = BTreeMap::new();
        for stored in answer.items() {
            let at = due_job(stored).map(|(at, _)| at).filter(|at| *at <= self.until);
            if let Some((shard, at)) = item::number_of(stored, item::DUE_SHARD).zip(at) {
                earliest.entry(shard).and_modify(|known| *known = at.min(*known)).or_insert(at);
            }
        }
        Ok(answer.last_evaluated_key.is_none().then_some(earliest))
    }
}
