//! The jobs that can take hours, kept apart so that no bill or payment waits for them.

mod account_import;

use std::time::Duration;

use cardledger_personal_data::{erasing, search};
use cardledger_platform::jobs::{Job, Task};
use cardledger_platform::steps::attribution;
use cardledger_platform::{App, Error, Result, Tx};
use futures_util::future::BoxFuture;

/// How long a job works before it leaves the rest. It has ended when the scheduler sends it again.
const SHIFT: Duration = Duration::from_secs(40);

pub fn run<'a>(app: &'a App, job: &'a Job) -> BoxFuture<'a, Result<()>> {
    Box::pin(async move {
        let (mut tx, shift) = (Tx::new(app, &job.ledger), app.shift(SHIFT));
        match &job.task {
            Task::AccountImport { id } => account_import::work_off(app, job, *id).await,
            Task::Attribution => attribution::complete(&mut tx, shift).await.map(drop),
            Task::Search { id } => search::carry_on(&mut tx, id, shift).await,
            Task::Erasure { id } => erasing::carry_on(&mut tx, id, shift).await,
            _ => Err(Error::internal("not a long job")),
        }
    })
}
