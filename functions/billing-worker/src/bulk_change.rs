//! Taking a change of terms to a ledger's accounts. Each step moves the change's own count in the transaction that
//! changes them, so a crash neither repeats nor skips one.

use std::time::Instant;

use cardledger_domain::credit::account::{Account, Effects, Status};
use cardledger_domain::credit::term_change::{Aim, BulkChange};
use cardledger_domain::values::ledger::Ledger;
use cardledger_platform::jobs::{Job, Task};
use cardledger_platform::keys::Counter;
use cardledger_platform::steps::{accounts, activity, portfolio, term_changes};
use cardledger_platform::{App, Error, Result, Tx, keys, transact, work};

use crate::SHIFT;

/// How many accounts a step reads, and how many items it may have written when it takes one more. Few, since a
/// purchase on any of them makes it start again.
const LOOKED_AT: u64 = 40;
const MOST_WRITTEN: usize = 60;

/// Earlier changes go first, or one could overtake another and be undone by it.
pub async fn work_off(app: &App, job: &Job, id: u64) -> Result<()> {
    let (started, mut reader, mut first) = (Instant::now(), Tx::new(app, &job.ledger), id + 1);
    while reader.get(&keys::bulk_change(first - 1)).await?.is_some_and(|change| !change.is_done()) {
        first -= 1;
    }
    for id in first..=id {
        let mut reached = reader.follow(&keys::bulk_change(id)).await?;
        while !reached.is_done() {
            // When two workers have the same change, the one that falls behind leaves it to the other.
            let Some(further) = transact!(app, &job.ledger, |tx| step(tx, id, reached.looked_at).await)? else {
                return Ok(());
            };
            reached = further;
            if started.elapsed() > app.shift(SHIFT) {
                return work::enqueue(app, std::slice::from_ref(job)).await;
            }
        }
    }
    Ok(())
}

async fn step(tx: &mut Tx, id: u64, from: u64) -> Result<Option<BulkChange>> {
    let key = keys::bulk_change(id);
    tx.want(&key);
    tx.want(&keys::counter(Counter::Accounts));
    portfolio::numbers(from..from + LOOKED_AT).for_each(|no| tx.want(&keys::account(no)));
    let (ledger, mut change) = (tx.ledger().await?, tx.follow(&key).await?);
    if change.looked_at != from || change.is_done() {
        return Ok(None);
    }
    let total = *change.total.get_or_insert(portfolio::size(tx).await?);
    tx.stamp.by.clone_from(&change.made.by);
    let stored =
        tx.get_all(&Vec::from_iter(portfolio::numbers(from..total.min(from + LOOKED_AT)).map(keys::account))).await?;
    let concerned: Vec<&Account> = stored.iter().filter(|account| concerns(&change.aim, &ledger, account)).collect();
    concerned.iter().for_each(|account| tx.want(&keys::customer(&account.customer)));

    for no in portfolio::numbers(from..total.min(from + LOOKED_AT)) {
        if tx.write_count() > MOST_WRITTEN {
            break;
        }
        if concerned.iter().any(|account| account.no == no) {
            let account = accounts::load(tx, no).await?.ok_or(Error::LostRace)?;
            apply(tx, &ledger, account, &mut change).await?;
        }
        change.looked_at += 1;
    }
    let now = tx.now();
    let write = tx.put(&key, &change)?;
    if !change.is_done() {
        write.due(now, Task::BulkChange { id }).unannounced();
    } else if matches!(change.aim, Aim::Ceilings) && total > portfolio::FEW {
        portfolio::call_for_survey(tx).await?;
    }
    Ok(Some(change))
}

/// A closed account is brought down too, since it can be reopened.
fn concerns(aim: &Aim, ledger: &Ledger, account: &Account) -> bool {
    match aim {
        Aim::Profile { name, .. } => account.profile == *name && account.status() != Status::Closed,
        Aim::Ceilings => !account.terms_above(&ledger.ceilings).is_empty(),
    }
}

async fn apply(tx: &mut Tx, ledger: &Ledger, mut account: Account, change: &mut BulkChange) -> Result<()> {
    let mut has_called_off = false;
    let made = match &change.aim {
        Aim::Profile { proposal, gives_notice, .. } => {
            for id in account.call_off_rises(proposal) {
                note_called_off(tx, &account, id, &change.reason).await?;
                has_called_off = true;
            }
            let (proposal, is_spared) = account.adapt(proposal, gives_notice.then_some(ledger.notice_days));
            change.spared += u64::from(is_spared);
            account.follow_profile(proposal, &change.reason, &tx.stamp)?
        }
        Aim::Ceilings => account.bring_down(&ledger.ceilings, &change.reason, &tx.stamp)?,
    };
    match (made, &change.aim) {
        (Some((mut own, effects)), _) => {
            change.notices += u64::from(own.notice.is_some());
            term_changes::save(tx, &account, &mut own, effects).await?;
        }
        (None, Aim::Ceilings) => {
            activity::note_why(tx, account.no, "Lowered a waiting change to the ceilings", Some(&change.reason))?;
            accounts::save(tx, &account, Effects::default()).await?;
        }
        (None, Aim::Profile { .. }) if has_called_off => accounts::save(tx, &account, Effects::default()).await?,
        (None, Aim::Profile { .. }) => return Ok(()),
    }
    change.changed += 1;
    Ok(())
}

async fn note_called_off(tx: &mut Tx, account: &Account, id: u32, reason: &str) -> Result<()> {
    let earlier = tx.follow(&keys::term_change(account.no, id)).await?;
    if account.waiting_changes().iter().any(|waiting| waiting.id == id) {
        let what = format!("Withdrew part of the change of terms from {}", earlier.from);
        return activity::note_why(tx, account.no, &what, Some(reason));
    }
    term_changes::note_withdrawal(tx, account, earlier, Some(reason)).await
}
