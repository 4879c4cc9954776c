//! Searching the table for what is the customer's where no key leads: authorizations, charges, events and the bank's rows.
//!
//! A small table is searched within the request. A large one is left to a worker, and what it finds is used for a week,
//! so that nobody can have the table read again and again.

use std::time::{Duration, Instant};

use cardledger_domain::credit::erasure::Search;
use cardledger_platform::jobs::Task;
use cardledger_platform::store::{Address, Scanned, Start};
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::{DateTime, TimeDelta, Utc};

use crate::Held;
use crate::kinds::{self, Fate, Reach};
use crate::subject::Subject;

const KEPT_FOR: TimeDelta = TimeDelta::days(7);

/// Of up to a thousand items each.
const PAGES_IN_A_REQUEST: usize = 30;

const FOUND_IN_AN_ITEM: usize = 500;
const MOST_FOUND_IN_A_SHIFT: usize = 10 * FOUND_IN_AN_ITEM;

/// DynamoDB has deleted an item this long after its expiry, unless the table is a restored one with time to live off.
const OVERDUE: TimeDelta = TimeDelta::days(2);

pub(crate) struct Found {
    pub as_of: DateTime<Utc>,
    pub addresses: Vec<Address>,
}

/// `None` while a worker is at it.
pub(crate) async fn find(tx: &Tx, id: &str, subject: &Subject, time: Duration) -> Result<Option<Found>> {
    let (mut own, now) = (Tx::new(&tx.app, &tx.ledger_id), tx.now());
    let stored = own.get(&keys::search(id)).await?;
    if let Some(search) = stored.filter(|search| search.began + KEPT_FOR > now && search.scope == subject.scope) {
        let found = own.get_all(&Vec::from_iter((0..search.pages).map(|index| keys::search_page(id, index)))).await?;
        let addresses = found.concat().into_iter().map(|(partition, sort)| Address::in_main(partition, sort)).collect();
        return Ok(search.is_done.then_some(Found { as_of: search.began, addresses }));
    }
    let mut search = Search { scope: subject.scope.clone(), began: now, after: None, pages: 0, is_done: false };
    let addresses = look(tx, subject, &mut search, (time, PAGES_IN_A_REQUEST)).await?;
    if search.is_done {
        return Ok(Some(Found { as_of: now, addresses }));
    }
    keep(own, id, search, &addresses).await.map(|()| None)
}

/// The worker's part.
pub async fn carry_on(tx: &mut Tx, id: &str, time: Duration) -> Result<()> {
    let mut own = Tx::new(&tx.app, &tx.ledger_id);
    let Some(mut search) = own.get(&keys::search(id)).await?.filter(|search| !search.is_done) else {
        return Ok(());
    };
    let subject = Subject::of(tx, search.scope.clone()).await?;
    let addresses = look(tx, &subject, &mut search, (time, usize::MAX)).await?;
    keep(own, id, search, &addresses).await
}

async fn look(
    tx: &Tx,
    subject: &Subject,
    search: &mut Search,
    (time, pages): (Duration, usize),
) -> Result<Vec<Address>> {
    let (started, wanted, mut found) = (Instant::now(), wanted(search.scope.is_for_erasing), Vec::new());
    for _ in 0..pages {
        let (mut reader, mut candidates) = (Tx::new(&tx.app, &tx.ledger_id), Vec::new());
        let (scanned, after) = tx.scan(&wanted, search.after.take()).await?;
        for Scanned { address, value, expires } in scanned {
            let held = Held::new(address, value)?;
            if held.kind.fate() != Some(Fate::Expires) {
                Subject::want(&mut reader, candidates.push_mut(held))?;
            } else if expires.is_some_and(|expiry| expiry + OVERDUE < tx.now()) {
                found.push(held.address);
            }
        }
        for held in candidates {
            found.extend(subject.is_in(&mut reader, &held).await?.then_some(held.address));
        }
        (search.is_done, search.after) = (after.is_none(), after);
        if search.is_done || started.elapsed() > time || found.len() > MOST_FOUND_IN_A_SHIFT {
            break;
        }
    }
    Ok(found)
}

/// An export has no use for the kinds that it does not show, nor for other accounts' payments.
fn wanted(is_for_erasing: bool) -> Vec<Start> {
    let searched = kinds::ALL.iter().filter(|kind| kind.personal.is_some_and(|(reach, _)| reach == Reach::Search));
    let searched = searched.filter(|kind| is_for_erasing || (!kind.list.is_empty() && kind.key != "payment"));
    let start = |word: &str| if word == "activity" { word.to_owned() } else { format!("{word}#") };
    searched.map(|kind| Start { partition: start(kind.partition), sort: kind.sort.to_owned() }).collect()
}

/// Of two that search at once, the loser leaves it to the other.
async fn keep(mut tx: Tx, id: &str, mut search: Search, found: &[Address]) -> Result<()> {
    // It outlasts its use, so that its pages do not expire one by one while it is read.
    let (now, expiry) = (tx.now(), search.began + KEPT_FOR + OVERDUE);
    for page in found.chunks(FOUND_IN_AN_ITEM) {
        let page = Vec::from_iter(page.iter().map(|address| (address.partition.clone(), address.sort.clone())));
        tx.put(&keys::search_page(id, search.pages), &page)?.unconditionally().expires(expiry);
        search.pages += 1;
    }
    let write = tx.put(&keys::search(id), &search)?.expires(expiry);
    if !search.is_done {
        write.due(now, Task::Search { id: id.to_owned() }).unannounced();
    }
    match tx.commit().await {
        Err(Error::LostRace) => Ok(()),
        outcome => outcome,
    }
}
