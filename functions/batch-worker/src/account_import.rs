//! Opening a file's accounts in order. Each step moves the file's own count in the transaction that opens them, so a
//! crash neither repeats nor skips one.

use std::time::Instant;

use cardledger_domain::credit::account_import::{AccountImport, Row};
use cardledger_domain::values::name::MOST_WORDS;
use cardledger_platform::jobs::{Job, Task};
use cardledger_platform::steps::account_imports::{self, Verdict};
use cardledger_platform::steps::pieces::{self, PIECE};
use cardledger_platform::store::MOST_WRITES;
use cardledger_platform::{App, Result, Tx, keys, transact, work};

use crate::SHIFT;

/// How many rows a step looks up. Those that are skipped write nothing.
const LOOKED_AT: usize = 16;

/// The most items that a new customer's account takes, with the step's own.
const ROOM: usize = MOST_WORDS + 16;

pub async fn work_off(app: &App, job: &Job, id: u64) -> Result<()> {
    let (started, mut rows) = (Instant::now(), (usize::MAX, None));
    let mut reached = Tx::new(app, &job.ledger).get(&keys::account_import(id)).await?;
    while let Some(AccountImport { done, .. }) = reached.filter(AccountImport::is_running) {
        if rows.0 != done / PIECE {
            let key = keys::account_import_piece(id, done / PIECE);
            rows = (done / PIECE, pieces::read::<Row>(&mut Tx::new(app, &job.ledger), &key).await?);
        }
        let rest = rows.1.as_ref().and_then(|rows| rows.get(done % PIECE..)).unwrap_or_default();
        reached = transact!(app, &job.ledger, |tx| step(tx, id, done, rest).await)?;
        if reached.is_some() && started.elapsed() > app.shift(SHIFT) {
            return work::enqueue(app, std::slice::from_ref(job)).await;
        }
    }
    Ok(())
}

/// When two workers have the same file, the one that falls behind gets `None`, and leaves it to the other.
async fn step(tx: &mut Tx, id: u64, done: usize, rest: &[Row]) -> Result<Option<AccountImport>> {
    let (key, rows, now) = (keys::account_import(id), &rest[..rest.len().min(LOOKED_AT)], tx.now());
    tx.want_settings();
    for row in rows {
        account_imports::want(tx, row).await?;
    }
    let Some(mut import) = tx.get(&key).await?.filter(|import| import.done == done && import.is_running()) else {
        return Ok(None);
    };
    tx.stamp.by.clone_from(&import.received.by);
    if rows.is_empty() {
        import.stopped = Some("The rest of the file was kept no longer. Send it again".to_owned());
    }
    for row in rows {
        let (mut row, is_first) = (row.clone(), !tx.has_writes());
        match account_imports::judge(tx, &mut row).await? {
            Verdict::Skipped => {}
            // The ledger has changed since the file was checked.
            Verdict::Bad(cause) => {
                import.stopped = Some(format!("Line {}: {cause}", row.line));
                break;
            }
            // A change of their details is noted on all their accounts, which can fill a transaction.
            Verdict::New { is_known_customer }
                if !is_first && (is_known_customer || tx.write_count() + ROOM > MOST_WRITES) =>
            {
                break;
            }
            Verdict::New { .. } => {
                account_imports::open(tx, id, &row).await?;
                import.opened += 1;
                import.sums.add(&row);
            }
        }
        import.done += 1;
    }
    if import.done == done + rest.len() {
        tx.delete(&keys::account_import_piece(id, done / PIECE));
    }
    let write = tx.put(&key, &import)?;
    if import.is_running() {
        write.due(now, Task::AccountImport { id }).unannounced();
    }
    Ok(Some(import))
}
