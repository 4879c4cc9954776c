//! A ledger's settings, which nearly all work needs. One item serves only 3,000 read units a second, so
//! a process keeps them for a few seconds, for the work that there is most of.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use cardledger_domain::values::ledger::Ledger;
use chrono::{DateTime, Utc};

use super::Tx;
use super::item::Item;
use crate::{Error, Result, keys};

pub const FRESH_FOR: Duration = Duration::from_secs(5);

pub struct RecentSettings {
    fresh_for: Duration,
    by_ledger: Mutex<HashMap<String, Settings>>,
}

struct Settings {
    read_at: DateTime<Utc>,
    ledger: Arc<Ledger>,
    item: Arc<Item>,
}

impl RecentSettings {
    pub fn new(fresh_for: Duration) -> Self {
        Self { fresh_for, by_ledger: Mutex::default() }
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<String, Settings>> {
        self.by_ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Tx {
    /// Has them fetched along with the next read. With the webhooks there, an event costs no round trip.
    pub fn want_settings(&mut self) {
        self.want(&keys::ledger());
        self.want(&keys::webhooks());
    }

    pub async fn ledger(&mut self) -> Result<Arc<Ledger>> {
        if let Some(ledger) = &self.ledger {
            return Ok(ledger.clone());
        }
        self.want_settings();
        let ledger = self.get(&keys::ledger()).await?.ok_or_else(|| Error::UnknownLedger(self.ledger_id.clone()))?;
        let ledger = self.ledger.insert(Arc::new(ledger)).clone();

        if let Some(item) = self.seen.get(&keys::ledger().address).cloned().flatten().filter(|_| !self.has_writes()) {
            let settings = Settings { read_at: self.now(), ledger: ledger.clone(), item };
            self.app.settings.lock().insert(self.ledger_id.to_string(), settings);
        }
        Ok(ledger)
    }

    /// Takes the settings as this process last read them, if that was a moment ago, and returns whether it did. It must
    /// come before the first read. The webhooks are never taken so, since an event would miss one that has just been added.
    pub fn accept_recent_settings(&mut self) -> bool {
        let (recent, now) = (&self.app.settings, self.now());
        let is_fresh = |known: &&Settings| (now - known.read_at).to_std().is_ok_and(|age| age < recent.fresh_for);
        if let Some(known) = recent.lock().get(self.ledger_id.as_str()).filter(is_fresh) {
            self.seen.insert(keys::ledger().address, Some(known.item.clone()));
            self.ledger = Some(known.ledger.clone());
        }
        self.ledger.is_some()
    }
}
