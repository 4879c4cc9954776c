//! Counting how often something has happened lately, to put a limit on it.

use chrono::{DateTime, TimeDelta, Utc};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub most: usize,
    pub within: TimeDelta,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tally(Vec<DateTime<Utc>>);

impl Tally {
    /// How long until there is room for one more; `None` if there is now.
    pub fn wait(&self, limit: Limit, now: DateTime<Utc>) -> Option<TimeDelta> {
        let oldest_counted = self.0.iter().rev().nth(limit.most.checked_sub(1)?)?;
        Some(*oldest_counted + limit.within - now).filter(|wait| *wait > TimeDelta::zero())
    }

    pub fn count(&mut self, limit: Limit, now: DateTime<Utc>) {
        self.0.retain(|then| *then + limit.within > now);
        self.0.push(now);
    }
}
