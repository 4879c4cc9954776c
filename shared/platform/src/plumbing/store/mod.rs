//! DynamoDB. Every read and write of a ledger's data goes through a [`Tx`].
//!
//! The usual calls are boxed. The SDK's futures are large, and would otherwise be part of every one that awaits them.

mod branch;
mod commit;
mod confirm;
pub mod item;
mod key;
mod query;
mod read;
mod scan;
pub(crate) mod settings;
mod tx;

use std::time::Duration;

use cardledger_domain::values::ledger::LedgerId;
use tokio::time::Instant;

pub use self::branch::MOST_WRITES;
pub(crate) use self::key::part;
pub use self::key::{Address, Key, Listing, Range, Table, digest};
pub use self::query::{Order, Page, Window};
pub use self::scan::{Scanned, Start};
pub use self::tx::{Tx, Write};
use crate::{App, Error, Result};

/// Inside API Gateway's 30 seconds, with room to answer.
const PATIENCE: Duration = Duration::from_secs(24);

/// Waits between the attempts at something that others are contending for.
pub struct Backoff {
    patience: Duration,
    started: Instant,
    woke: Instant,
    pub retries: u32,
}

impl Backoff {
    pub fn start() -> Self {
        Self { patience: PATIENCE, started: Instant::now(), woke: Instant::now(), retries: 0 }
    }

    /// Sleeps for a random time, up to twice as long as before; or gives up.
    pub async fn wait(&mut self) -> Result<()> {
        let spent = self.started.elapsed();
        if spent > self.patience {
            return Err(Error::LostRace);
        }
        // Whoever has waited long tries more often, so that newer requests cannot starve them.
        let doublings = if spent > PATIENCE / 4 { 2 } else { self.retries.min(6) };
        // Slow attempts mean a crowded table, which quick retries would crowd further.
        let longest = self.woke.elapsed().max(Duration::from_millis(20)) * (1 << doublings);
        self.retries += 1;
        tokio::time::sleep(rand::random_range(Duration::ZERO..=longest.min(PATIENCE / 12))).await;
        self.woke = Instant::now();
        Ok(())
    }
}

/// Runs `$decide` with a fresh [`Tx`] bound to `$tx` and commits it, from the top again after a lost
/// race. It is a macro because a borrowing async closure cannot yet be declared `Send`.
#[macro_export]
macro_rules! transact {
    ($app:expr, $ledger:expr, |$tx:ident| $decide:expr) => {{
        let mut attempts = $crate::store::Attempts::new($app, $ledger);
        loop {
            let mut unit = attempts.begin();
            let $tx = &mut unit;
            let decided: $crate::Result<_> = async { $decide }.await;
            if let Some(outcome) = attempts.finish(unit, decided).await {
                break outcome;
            }
        }
    }};
}

/// The state behind [`transact!`].
pub struct Attempts {
    app: App,
    ledger: LedgerId,
    backoff: Backoff,
    refusals: u32,
}

impl Attempts {
    pub fn new(app: &App, ledger: &LedgerId) -> Self {
        Self {
            app: app.clone(),
            ledger: ledger.clone(),
            backoff: Backoff { patience: app.patience(PATIENCE), ..Backoff::start() },
            refusals: 0,
        }
    }

    pub fn begin(&self) -> Tx {
        Tx { refusals: self.refusals, ..Tx::new(&self.app, &self.ledger) }
    }

    /// Commits what was decided. `None` means that the race was lost and it is time to begin again.
    pub async fn finish<T>(&mut self, mut tx: Tx, decided: Result<T>) -> Option<Result<T>> {
        let decided = tx.confirm_failure(decided).await;
        self.refusals = tx.refusals;
        let outcome = match decided {
            Ok(value) => tx.commit().await.map(|()| value),
            Err(error) => Err(error),
        };
        match outcome {
            Err(Error::LostRace) => self.backoff.wait().await.err().map(Err),
            outcome => Some(outcome),
        }
    }

    pub fn retries(&self) -> u32 {
        self.backoff.retries
    }
}
