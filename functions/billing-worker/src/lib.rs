//! Does the accounts' scheduled work: bills, reminders, expired reservations, changes of terms and the daily survey.

mod bulk_change;

use std::time::Duration;

use cardledger_domain::credit::account::Effects;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_platform::jobs::{Job, Task};
use cardledger_platform::steps::{accounts, portfolio};
use cardledger_platform::{App, Error, Result, Tx, keys, transact};
use futures_util::future::BoxFuture;

/// How long a job works on many accounts before it leaves the rest to a new message.
const SHIFT: Duration = Duration::from_secs(25);

pub fn run<'a>(app: &'a App, job: &'a Job) -> BoxFuture<'a, Result<()>> {
    Box::pin(async move {
        match job.task {
            Task::Account { account } => transact!(app, &job.ledger, |tx| bring_up_to_date(tx, account).await),
            Task::Reservation { account, seq } => {
                transact!(app, &job.ledger, |tx| drop_if_expired(tx, account, seq).await)
            }
            Task::BulkChange { id } => bulk_change::work_off(app, job, id).await,
            Task::Survey => survey_if_due(app, job).await,
            _ => Err(Error::internal("not a billing job")),
        }
    })
}

async fn survey_if_due(app: &App, job: &Job) -> Result<()> {
    let mut tx = Tx::new(app, &job.ledger);
    tx.get(&keys::surveys()).await?;
    if tx.due_at(&keys::surveys()).is_some_and(|due| due <= tx.now()) {
        portfolio::survey(app, &job.ledger, app.shift(SHIFT)).await?;
    }
    Ok(())
}

/// Loading an account issues whatever is due. What is left is a due time that has passed with
/// nothing to issue.
async fn bring_up_to_date(tx: &mut Tx, no: AccountNo) -> Result<()> {
    tx.accept_recent_settings();
    tx.want_settings();
    let Some(account) = accounts::load(tx, no).await? else {
        return Ok(());
    };
    if tx.due_at(&keys::account(no)) != accounts::next_due(tx, &account).await? {
        let mut scheduled = tx.fork();
        accounts::save(&mut scheduled, &account, Effects::default()).await?;
        scheduled.commit().await?;
    }
    Ok(())
}

/// The account has released the credit by itself; this only tidies the list.
async fn drop_if_expired(tx: &mut Tx, account: AccountNo, seq: u64) -> Result<()> {
    let key = keys::reservation(account, seq);
    tx.accept_recent_settings();
    tx.want(&key);
    let today = tx.today().await?;
    if tx.get(&key).await?.is_some_and(|reservation| reservation.valid_to < today && !reservation.released) {
        tx.delete(&key);
    }
    Ok(())
}
