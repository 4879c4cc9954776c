//! Moving a payee's payables into a settlement. Each step takes them off the open ones in the transaction that writes
//! the payee's standing, so none is gathered twice.

use std::ops::Range;
use std::time::Instant;

use cardledger_domain::credit::journal::Payee;
use cardledger_domain::credit::settlement::{Payable, Standing};
use cardledger_platform::store::{Page, Window};
use cardledger_platform::{Error, Result, Tx, keys, transact};
use chrono::NaiveDate;

use crate::PATIENCE;

/// The rest of a transaction's hundred items is for the settlement itself.
const STEP: usize = 90;

/// Commits steps of its own until what is left fits in `tx`. Returns the standing, which is left for the caller to
/// write, and the payables that only `tx` has.
pub async fn gather(tx: &mut Tx, payee: &Payee, through: NaiveDate) -> Result<(Standing, Vec<Payable>)> {
    let started = Instant::now();
    while transact!(&tx.app, &tx.ledger_id, |tx| step_if_long(tx, payee, through).await)? {
        if started.elapsed() > tx.app.patience(PATIENCE / 2) {
            return Err(Error::Unfinished);
        }
    }
    match step(tx, payee, through).await? {
        (standing, Page { items, next: None }) => Ok((standing, items)),
        _ => Err(Error::LostRace),
    }
}

async fn step_if_long(tx: &mut Tx, payee: &Payee, through: NaiveDate) -> Result<bool> {
    let (standing, page) = step(tx, payee, through).await?;
    match page.next {
        Some(_) => _ = tx.put(&keys::standing(payee), &standing)?,
        None => tx.discard_writes(),
    }
    Ok(page.next.is_some())
}

async fn step(tx: &mut Tx, payee: &Payee, through: NaiveDate) -> Result<(Standing, Page<Payable>)> {
    let mut standing = tx.get(&keys::standing(payee)).await?.unwrap_or_default();
    standing.check_reach(through)?;
    let (first, page) =
        (standing.gathered.end, tx.page(&keys::payables(payee, Some(through)), Window::first(STEP), |_| true).await?);
    for payable in &page.items {
        standing.gather(payable);
        tx.delete(&keys::payable(payee, payable));
    }
    if !page.items.is_empty() {
        tx.put(&keys::gathered(payee, first), &(first, page.items.clone()))?;
    }
    Ok((standing, page))
}

/// Those at some places among all that have been gathered for the payee.
pub async fn read(tx: &Tx, payee: &Payee, places: Range<usize>) -> Result<Vec<Payable>> {
    let steps =
        tx.only(&keys::gathered_between(payee, places.start.saturating_sub(STEP), places.end), |_| true).await?;
    let all = steps.into_iter().flat_map(|(first, payables)| (first..).zip(payables));
    Ok(all.filter(|(place, _)| places.contains(place)).map(|(_, payable)| payable).collect())
}
