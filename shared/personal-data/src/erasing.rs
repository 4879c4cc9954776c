//! An erasure from the request to its end. Each stage can be cut short anywhere, and is then done again from the start.

use std::time::{Duration, Instant};

use cardledger_domain::credit::account::{Account, Status};
use cardledger_domain::credit::erasure::{Erasure, Particulars, Scope, Stage, new_pseudonym, new_year};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::customer::Customer;
use cardledger_domain::values::money::Money;
use cardledger_platform::jobs::Task;
use cardledger_platform::steps::{accounts, activity};
use cardledger_platform::store::Address;
use cardledger_platform::{Error, Result, Tx, keys, transact};
use chrono::{DateTime, Datelike, TimeDelta, Utc};
use serde_json::Value;
use uuid::Uuid;

use crate::fates::{self, Ending};
use crate::subject::Subject;
use crate::{Held, id_of, search, walk};

/// How many items a step reads, and how many it may have written when it takes one more.
const LOOKED_AT: usize = 60;
const MOST_WRITTEN: usize = 60;

/// How soon a search that a worker has is looked at again.
const WHILE_SEARCHING: TimeDelta = TimeDelta::minutes(5);

/// The erasure as it would be, with the customer's accounts. Nothing is written.
pub async fn plan(tx: &mut Tx, customer: &str) -> Result<(Erasure, Vec<Account>)> {
    let id = id_of(tx, customer).await?;
    let (earlier, mut numbers) =
        (tx.get(&keys::erasure(&id)).await?, tx.only(&keys::customer_accounts(customer), |_| true).await?);
    let accounts = load_all(tx, &numbers).await?;
    if let Some(open) = accounts.iter().find(|account| account.status() != Status::Closed) {
        return Err(Error::Conflict(format!("Account {} is not closed", open.no)));
    }
    let (prepaid, known) = match earlier {
        Some(Erasure { prepaid, particulars: Some(known), .. }) => (prepaid, known),
        _ => {
            let [pseudonym, salt] = [new_pseudonym(Uuid::new_v4()), Uuid::new_v4().to_string()];
            (
                Vec::new(),
                Particulars { customer: customer.to_owned(), accounts: Vec::new(), plans: Vec::new(), pseudonym, salt },
            )
        }
    };
    let mut plans =
        Vec::from_iter(tx.only(&keys::plans(customer, 0), |plan| plan.issued).await?.iter().map(|plan| plan.id));
    numbers.extend(Vec::from_iter(known.accounts.iter().filter(|no| !numbers.contains(no)).copied()));
    plans.extend(Vec::from_iter(known.plans.iter().filter(|id| !plans.contains(id)).copied()));

    let (last_year, particulars) =
        (last_year(tx, &numbers).await?, Some(Particulars { accounts: numbers, plans, ..known }));
    Ok((Erasure { id, asked: tx.stamp.clone(), stage: Stage::Clearing, last_year, prepaid, particulars }, accounts))
}

/// Records the erasure, and does its first stage as far as the time allows. A worker does any rest.
pub async fn begin(tx: &Tx, customer: &str, time: Duration) -> Result<Erasure> {
    let stamp = tx.stamp.clone();
    let erasure = transact!(&tx.app, &tx.ledger_id, |tx| {
        tx.stamp = stamp.clone();
        let (erasure, _) = plan(tx, customer).await?;
        // The record of one that has ended is proof of it, and stays beside the new.
        if let Some(done) = tx.get(&keys::erasure(&erasure.id)).await?.filter(|earlier| earlier.particulars.is_none()) {
            save(tx, &Erasure { id: Uuid::new_v4().to_string(), ..done }, None)?;
        }
        // An account that is opened meanwhile writes the customer.
        tx.get(&keys::customer(customer)).await?;
        tx.guard(&keys::customer(customer));
        activity::note_in_ledger(tx, format!("Began erasure {}", erasure.id))?;
        save(tx, &erasure, Some(stamp.at + TimeDelta::minutes(1))).map(|()| erasure)
    })?;
    Ok(clear(tx, &erasure, time).await?.unwrap_or(erasure))
}

/// The worker's part.
pub async fn carry_on(tx: &mut Tx, id: &str, time: Duration) -> Result<()> {
    let key = keys::erasure(id);
    match tx.get(&key).await?.filter(|_| tx.due_at(&key).is_some_and(|due| due <= tx.now())) {
        Some(erasure @ Erasure { stage: Stage::Clearing, .. }) => clear(tx, &erasure, time).await.map(drop),
        Some(erasure) => end(tx, erasure, time).await,
        None => Ok(()),
    }
}

/// What the wallet has of the customer's own money.
pub async fn prepaid(tx: &mut Tx, customer: &str) -> Result<Vec<Money>> {
    let wallet = tx.get(&keys::wallet(customer)).await?;
    Ok(wallet
        .iter()
        .flat_map(|wallet| wallet.prepaid().values())
        .filter(|money| !money.amount().is_zero())
        .copied()
        .collect())
}

fn save(tx: &mut Tx, erasure: &Erasure, due: Option<DateTime<Utc>>) -> Result<()> {
    let write = tx.put(&keys::erasure(&erasure.id), erasure)?.listed(keys::in_erasures(erasure));
    if let Some(due) = due {
        write.due(due, Task::Erasure { id: erasure.id.clone() }).unannounced();
    }
    Ok(())
}

/// It looks again each new year, since the ledger's setting can change, and so can an account.
async fn wait(tx: &mut Tx, erasure: &Erasure) -> Result<()> {
    let (ledger, today) = (tx.ledger().await?, tx.today().await?);
    let (end, next_year) = (erasure.ends_at(&ledger), new_year(&ledger, today.year() + 1));
    save(tx, erasure, Some(if end > tx.now() { end.min(next_year) } else { next_year }))
}

async fn load_all(tx: &mut Tx, numbers: &[AccountNo]) -> Result<Vec<Account>> {
    let mut all = Vec::new();
    for no in numbers {
        all.extend(accounts::load(tx, *no).await?);
    }
    Ok(all)
}

/// A late entry is listed by its value date, so all are read for the last booking.
async fn last_year(tx: &mut Tx, numbers: &[AccountNo]) -> Result<Option<i32>> {
    let (ledger, mut days) = (tx.ledger().await?, Vec::new());
    for no in numbers {
        let booked =
            tx.only(&keys::entries(*no, None, None), |_| true).await?.into_iter().map(|entry| entry.booked.at).max();
        let noted = tx.last(&keys::activities(*no)).await?.map(|activity| activity.stamp.at);
        days.extend(booked.max(noted).map(|at| ledger.time_zone.date_at(at)));
        days.extend(tx.last(&keys::documents(*no)).await?.map(|document| document.date));
        days.extend(tx.get(&keys::account(*no)).await?.map(|account| account.start_date));
    }
    Ok(days.into_iter().max().map(|day| day.year()))
}

/// The first stage. `None` if the time ran out.
async fn clear(tx: &Tx, erasure: &Erasure, time: Duration) -> Result<Option<Erasure>> {
    let Some(Particulars { customer, accounts, .. }) = erasure.particulars.clone() else {
        return Ok(None);
    };
    let (started, scope) =
        (Instant::now(), Scope { customer, accounts, is_whole: true, until: erasure.asked.at, is_for_erasing: true });
    let items = walk::items(tx, &scope).await?.into_iter().filter(fates::goes_at_once);
    if !change_all(tx, &Vec::from_iter(items.map(|held| held.address)), None, started + time).await? {
        return Ok(None);
    }
    forget_search(tx, &erasure.id).await?;
    transact!(&tx.app, &tx.ledger_id, |tx| {
        let mut erasure = tx.follow(&keys::erasure(&erasure.id)).await?;
        if erasure.stage == Stage::Clearing {
            for money in prepaid(tx, &scope.customer).await? {
                let what = format!(
                    "{money} {} was left in the wallet at erasure {}, and is owed to the customer",
                    money.currency().code(),
                    erasure.id
                );
                activity::note_in_ledger(tx, what)?;
                erasure.prepaid.push(money);
            }
            tx.delete(&keys::wallet(&scope.customer));
            erasure.stage = Stage::Waiting;
            wait(tx, &erasure).await?;
        }
        Ok(Some(erasure))
    })
}

/// The second stage, if its time has come. Whoever has come back since keeps all but the accounts that were erased.
async fn end(tx: &mut Tx, mut erasure: Erasure, time: Duration) -> Result<()> {
    let Some(particulars) = erasure.particulars.clone() else {
        return Ok(());
    };
    let (started, Particulars { customer, accounts, pseudonym, .. }) = (Instant::now(), &particulars);
    let is_closed = load_all(tx, accounts).await?.iter().all(|account| account.status() == Status::Closed);
    erasure.last_year =
        erasure.last_year.max(if is_closed { last_year(tx, accounts).await? } else { Some(tx.today().await?.year()) });
    if erasure.ends_at(&*tx.ledger().await?) > tx.now() {
        wait(tx, &erasure).await?;
        return commit(tx).await;
    }

    let keeps_customer = !tx.only(&keys::customer_accounts(customer), |no| !accounts.contains(no)).await?.is_empty();
    let has_cards =
        tx.get(&keys::wallet(customer)).await?.is_some() || tx.get(&keys::card_holding(customer)).await?.is_some();
    let scope = Scope {
        customer: customer.clone(),
        accounts: accounts.clone(),
        is_whole: !keeps_customer && !has_cards,
        until: erasure.asked.at,
        is_for_erasing: true,
    };
    let (subject, search_id) = (Subject::of(tx, scope).await?, format!("{}-end", erasure.id));
    let Some(mut found) = search::find(tx, &search_id, &subject, time).await? else {
        save(tx, &erasure, Some(tx.now() + WHILE_SEARCHING))?;
        return commit(tx).await;
    };
    let walked = walk::items(tx, &subject.scope).await?;
    found.addresses.extend(walk::notes_elsewhere(tx, &walked).await?);
    found.addresses.extend(walked.into_iter().map(|held| held.address));
    let (ending, deadline) = (Ending { subject: &subject, particulars: &particulars, keeps_customer }, started + time);
    if !change_all(tx, &found.addresses, Some(&ending), deadline).await? {
        return Ok(());
    }
    forget_search(tx, &search_id).await?;
    forget_search(tx, &erasure.id).await?;
    if !accounts.is_empty() {
        let nobody = Customer { number: pseudonym.clone(), erased_on: Some(tx.today().await?), ..Customer::default() };
        tx.put(&keys::customer(pseudonym), &nobody)?.unconditionally();
    }
    save(tx, &Erasure { stage: Stage::Done(tx.now()), particulars: None, ..erasure }, None)?;
    commit(tx).await
}

/// If the erasure has been written meanwhile, that write has said when to look again.
async fn commit(tx: &mut Tx) -> Result<()> {
    match std::mem::replace(tx, Tx::new(&tx.app, &tx.ledger_id)).commit().await {
        Err(Error::LostRace) => Ok(()),
        outcome => outcome,
    }
}

/// Returns whether it got through them. It stops only after a step that has changed something, so each go gets further.
async fn change_all(
    tx: &Tx,
    mut addresses: &[Address],
    ending: Option<&Ending<'_>>,
    deadline: Instant,
) -> Result<bool> {
    while !addresses.is_empty() {
        let (taken, has_changed) = transact!(&tx.app, &tx.ledger_id, |tx| change_some(tx, addresses, ending).await)?;
        addresses = &addresses[taken..];
        if has_changed && Instant::now() > deadline {
            break;
        }
    }
    Ok(addresses.is_empty())
}

async fn change_some(tx: &mut Tx, addresses: &[Address], ending: Option<&Ending<'_>>) -> Result<(usize, bool)> {
    let mut taken = 0;
    addresses.iter().take(LOOKED_AT).for_each(|address| tx.want(&address.key::<Value>()));
    for address in addresses.iter().take(LOOKED_AT) {
        if let Some(held) = tx.get(&address.key()).await?.map(|value| Held::new(address.clone(), value)).transpose()? {
            match ending {
                Some(ending) => ending.apply(tx, held).await?,
                None => fates::at_once(tx, held).await?,
            }
        }
        taken += 1;
        if tx.write_count() > MOST_WRITTEN {
            break;
        }
    }
    Ok((taken, tx.has_writes()))
}

async fn forget_search(tx: &Tx, id: &str) -> Result<()> {
    let mut items = tx.located(&keys::all_of_search(id)).await?;
    // The search goes before its pages, so that none is taken for whole without them.
    items.reverse();
    for items in items.chunks(MOST_WRITTEN) {
        transact!(&tx.app, &tx.ledger_id, |tx| {
            items.iter().for_each(|(address, _)| tx.delete(&address.key::<Value>()));
            Ok(())
        })?;
    }
    Ok(())
}
