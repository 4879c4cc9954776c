//! Finding accounts by their customer's name. Each word of a name is an item, so a search reads only what matches.

use std::cmp::Reverse;
use std::time::Instant;

use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::name::{MOST_WORDS, find};
use cardledger_platform::keys::Indexing;
use cardledger_platform::steps::customers::{index_name, name_words};
use cardledger_platform::steps::portfolio;
use cardledger_platform::store::{Page, Window};
use cardledger_platform::{Error, Result, Tx, keys, transact};
use futures_util::future::try_join_all;

/// How many words are read at a time, and how many times before a page is given as it is.
const AT_A_TIME: usize = 50;
const MOST_READS: usize = 10;

/// Of several words that are typed, so many are tried to see which is the rarest.
const MOST_TRIED: usize = 4;

/// The accounts of the customers whose names have a word for each of `starts`, by that word.
pub async fn search(tx: &mut Tx, starts: &[String], window: Window) -> Result<Page<AccountNo>> {
    index_earlier_customers(tx).await?;
    let (rarest, mut found) = (rarest(tx, starts).await?, Vec::new());
    // A cursor is the word that was passed last, and how many of the next one's accounts have been given.
    let (given, passed) = window.after.as_deref().and_then(|cursor| cursor.split_once('|')).unwrap_or_default();
    let (mut skip, mut passed) = (given.parse().unwrap_or(window.skip), passed.to_owned());
    for _ in 0..MOST_READS {
        let next = Window {
            after: Some(passed.clone()),
            ..Window::first(AT_A_TIME.min(skip.saturating_add(window.size + 1)))
        };
        let page = tx.keyed_page(&keys::name_words(rarest), next, |_| true).await?;
        for (key, accounts) in accounts_behind(tx, page.items, rarest, starts).await? {
            for (given, no) in accounts.iter().rev().enumerate().skip(skip) {
                if found.len() == window.size {
                    return Ok(Page { items: found, next: Some(format!("{given}|{passed}")) });
                }
                found.push(*no);
            }
            (skip, passed) = (skip.saturating_sub(accounts.len()), key);
        }
        if page.next.is_none() {
            return Ok(Page { items: found, next: None });
        }
    }
    Ok(Page { items: found, next: Some(format!("{skip}|{passed}")) })
}

/// For each word that was found: its key, and its customer's accounts if the name matches. A name with two words
/// that start alike counts under the first.
async fn accounts_behind(
    tx: &mut Tx,
    found: Vec<(String, String)>,
    rarest: &str,
    starts: &[String],
) -> Result<Vec<(String, Vec<AccountNo>)>> {
    found.iter().for_each(|(_, number)| tx.want(&keys::customer(number)));
    let mut matches = Vec::new();
    for (key, number) in found {
        let words = name_words(&tx.get(&keys::customer(&number)).await?.unwrap_or_default());
        let is_first = find(&words, rarest).is_some_and(|word| keys::name_word(word, &number).address.sort == key);
        matches.push((key, (is_first && starts.iter().all(|start| find(&words, start).is_some())).then_some(number)));
    }
    let tx = &*tx;
    try_join_all(matches.into_iter().map(|(key, number)| async move {
        Ok(match number {
            Some(number) => (key, tx.only(&keys::customer_accounts(&number), |_| true).await?),
            None => (key, Vec::new()),
        })
    }))
    .await
}

async fn rarest<'a>(tx: &mut Tx, starts: &'a [String]) -> Result<&'a str> {
    let mut counted = Vec::new();
    for start in starts.iter().take(MOST_TRIED) {
        let sample = Window::first(if starts.len() > 1 { AT_A_TIME } else { return Ok(start) });
        counted.push((
            tx.page(&keys::name_words(start), sample, |_| true).await?.items.len(),
            Reverse(start.len()),
            start,
        ));
    }
    Ok(counted.into_iter().min().map_or("", |(.., start)| start))
}

/// Format 1 kept no such items. The first search makes them, and a long one carries on when it is sent again.
async fn index_earlier_customers(tx: &mut Tx) -> Result<()> {
    let (started, mut is_done) = (Instant::now(), tx.get(&keys::name_indexing()).await? == Some(Indexing::Done));
    while !is_done {
        is_done = transact!(&tx.app, &tx.ledger_id, |tx| index_some(tx).await)?;
        if !is_done && started.elapsed() > tx.app.patience(portfolio::PATIENCE) {
            return Err(Error::Unfinished);
        }
    }
    Ok(())
}

async fn index_some(tx: &mut Tx) -> Result<bool> {
    let Indexing::After(mut place) = tx.get(&keys::name_indexing()).await?.unwrap_or(Indexing::After(0)) else {
        return Ok(true);
    };
    let size = portfolio::size(tx).await?;
    let places = place..size.min(place + portfolio::FEW / 2);
    let accounts = portfolio::glance(tx, places.clone()).await?;
    accounts.iter().for_each(|account| tx.want(&keys::customer(&account.customer)));
    for no in portfolio::numbers(places) {
        if tx.write_count() + MOST_WORDS >= 100 {
            break;
        }
        if let Some(account) = accounts.iter().find(|account| account.no == no)
            && let Some(customer) = tx.get(&keys::customer(&account.customer)).await?
        {
            index_name(tx, None, &customer)?;
        }
        place += 1;
    }
    tx.put(&keys::name_indexing(), &if place < size { Indexing::After(place) } else { Indexing::Done })?;
    Ok(place >= size)
}
