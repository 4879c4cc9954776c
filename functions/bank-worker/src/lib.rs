//! Books the bank's files, and writes the ones that go to Bankgirot.

mod import;
mod outbox;

use std::time::Duration;

use cardledger_platform::jobs::{Job, Task};
use cardledger_platform::steps::{accounts, intake, suspense};
use cardledger_platform::{App, Error, Result, Tx, keys, transact};
use futures_util::future::BoxFuture;

/// How long a job works before it hands the rest to a new message.
const SHIFT: Duration = Duration::from_secs(40);

pub fn run<'a>(app: &'a App, job: &'a Job) -> BoxFuture<'a, Result<()>> {
    Box::pin(async move {
        match &job.task {
            Task::Import { id } => import::work_off(app, job, *id).await,
            Task::ValueDate { id } => transact!(app, &job.ledger, |tx| book_if_due(tx, *id).await),
            Task::Outgoing(_) | Task::OutgoingFile { .. } | Task::Gather => outbox::gather(app, job).await,
            _ => Err(Error::internal("not a job for the bank's files")),
        }
    })
}

/// A payment that came before its value date has waited in suspense.
async fn book_if_due(tx: &mut Tx, id: u64) -> Result<()> {
    let today = tx.today().await?;
    let waiting =
        tx.get(&keys::unmatched(id)).await?.filter(|waiting| waiting.resolved.is_none() && waiting.date <= today);
    let Some((no, mut waiting)) = waiting.and_then(|waiting| Some((waiting.waits_for?, waiting))) else {
        return Ok(());
    };
    if let Some(twin) = intake::twin_of_scheduled(tx, &waiting).await? {
        (waiting.waits_for, waiting.account, waiting.twin) = (None, Some(no), Some(twin));
        waiting.why = "It may have been reported again since".to_owned();
        return suspense::amend(tx, &waiting).await;
    }
    let (mut account, amount) = (
        accounts::load(tx, no).await?.ok_or_else(|| Error::internal("a payment waits for no account"))?,
        waiting.amount,
    );
    suspense::assign(tx, &mut waiting, &mut account, amount).await
}
