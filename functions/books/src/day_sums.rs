//! The journal summed by day of booking.
//!
//! The sums are kept from the ledger's first day on without a gap, so the last one says where to carry on, and a
//! request pays only for the entries since.

use std::collections::BTreeMap;
use std::time::Instant;

use cardledger_domain::credit::journal::{DaySum, SETTLED_AFTER};
use cardledger_platform::store::Window;
use cardledger_platform::{Error, Result, Tx, keys, transact};
use chrono::NaiveDate;

use crate::PATIENCE;

const PAGE: usize = 1000;
const MOST_DAYS_IN_A_STEP: usize = 90;

/// Of the days that have entries, in order.
pub async fn between(tx: &mut Tx, from: NaiveDate, to: NaiveDate) -> Result<Vec<DaySum>> {
    let started = Instant::now();
    let mut recent = loop {
        if let Some(recent) = transact!(&tx.app, &tx.ledger_id, |tx| keep_more(tx, to).await)? {
            break recent;
        }
        if started.elapsed() > tx.app.patience(PATIENCE) {
            return Err(Error::Unfinished);
        }
    };
    while add_page(tx, &mut recent, to, usize::MAX).await?.is_some() {}
    let kept = tx.only(&keys::day_sums(Some(from), Some(to)), |_| true).await?;
    let days: BTreeMap<NaiveDate, DaySum> = kept.into_iter().chain(recent).map(|sum| (sum.day, sum)).collect();
    Ok(days.into_values().filter(|sum| (from..=to).contains(&sum.day)).collect())
}

/// Stores a page more. If what is left is too little or too new for that, it returns the sums to carry on from.
async fn keep_more(tx: &mut Tx, to: NaiveDate) -> Result<Option<Vec<DaySum>>> {
    let mut sums = match tx.last(&keys::day_sums(None, None)).await? {
        Some(last) => vec![tx.follow(&keys::day_sum(last.day)).await?],
        None => Vec::new(),
    };
    if add_page(tx, &mut sums, to, MOST_DAYS_IN_A_STEP).await? != Some(Age::Settled) {
        return Ok(Some(sums));
    }
    sums.iter().try_for_each(|sum| tx.put(&keys::day_sum(sum.day), sum).map(drop)).map(|()| None)
}

#[derive(PartialEq, Eq)]
enum Age {
    Settled,
    Recent,
}

/// Adds the entries that come next. If there are more after them, it returns how old the last of these is.
async fn add_page(tx: &mut Tx, sums: &mut Vec<DaySum>, to: NaiveDate, most_days: usize) -> Result<Option<Age>> {
    let (ledger, after) = (tx.ledger().await?, sums.last().map(|sum| sum.through.clone()));
    let page = tx.keyed_page(&keys::journal(None, Some(to)), Window { after, ..Window::first(PAGE) }, |_| true).await?;
    let mut age = None;
    for (place, entry) in page.items {
        let (day, is_full) = (ledger.time_zone.date_at(entry.booked.at), sums.len() == most_days);
        match sums.last_mut().filter(|sum| sum.day == day) {
            Some(sum) => sum.add(place, &entry),
            None if is_full => return Ok(age),
            None => sums.push_mut(DaySum { day, ..DaySum::default() }).add(place, &entry),
        }
        age = Some(if entry.booked.at + SETTLED_AFTER < tx.now() { Age::Settled } else { Age::Recent });
    }
    Ok(age.filter(|_| page.next.is_some()))
}
