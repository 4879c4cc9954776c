//! Going through all of a ledger's accounts, and the daily survey of them.
//!
//! Accounts are read by their numbers and not from an index, so none is missed, and a place in the walk is one number.

use std::ops::Range;
use std::time::{Duration, Instant};

use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::survey::{Survey, Surveys};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::ledger::LedgerId;
use chrono::{Days, TimeDelta};

use crate::catalog::jobs::Task;
use crate::keys::Counter;
use crate::{App, Error, Result, Tx, keys, transact};

/// One read's worth. Up to so many accounts are counted when somebody asks, and need no daily survey.
pub const FEW: u64 = 100;

const IN_A_STEP: u64 = 5 * FEW;

/// How long a request works on a walk before it asks to be sent again.
pub const PATIENCE: Duration = Duration::from_secs(15);

/// How many account numbers have been drawn. Some may have no account.
pub async fn size(tx: &mut Tx) -> Result<u64> {
    Ok(tx.get(&keys::counter(Counter::Accounts)).await?.unwrap_or_default())
}

/// The keys of the accounts at those places, counted from 0.
pub fn numbers(places: Range<u64>) -> impl Iterator<Item = AccountNo> {
    places.map(|place| AccountNo::nth(place + 1))
}

/// The accounts at those places as they are stored, for reading only. The transaction holds on to none of them.
pub async fn glance(tx: &Tx, places: Range<u64>) -> Result<Vec<Account>> {
    Tx::new(&tx.app, &tx.ledger_id).get_all(&numbers(places).map(keys::account).collect::<Vec<_>>()).await
}

/// One that is less than a day old. It is there already, unless the ledger is small or its ceilings have changed.
pub async fn recent_survey(tx: &mut Tx) -> Result<Survey> {
    tx.want(&keys::surveys());
    tx.want(&keys::counter(Counter::Accounts));
    let (ledger, size) = (tx.ledger().await?, size(tx).await?);
    if size <= FEW {
        let mut survey = Survey::begin(&ledger, tx.now());
        glance(tx, 0..size).await?.iter().for_each(|account| survey.count(account));
        return Ok(survey);
    }
    let finished = tx.get(&keys::surveys()).await?.and_then(|surveys| surveys.finished);
    match finished.filter(|last| last.began + TimeDelta::days(1) > tx.now() && last.ceilings == ledger.ceilings) {
        Some(survey) => Ok(survey),
        None => survey(&tx.app, &tx.ledger_id, tx.app.patience(PATIENCE)).await?.ok_or(Error::Unfinished),
    }
}

/// Has a survey made as soon as may be, and each day from then on.
pub async fn call_for_survey(tx: &mut Tx) -> Result<()> {
    let (surveys, now) = (tx.get(&keys::surveys()).await?.unwrap_or_default(), tx.now());
    tx.put(&keys::surveys(), &Surveys { running: None, ..surveys })?.due(now, Task::Survey).unannounced();
    Ok(())
}

/// Carries on with the survey, or begins one. If the time runs out first it stays due, and there is `None`.
pub async fn survey(app: &App, ledger: &LedgerId, time: Duration) -> Result<Option<Survey>> {
    let started = Instant::now();
    loop {
        let finished = transact!(app, ledger, |tx| survey_some(tx).await)?;
        if finished.is_some() || started.elapsed() > time {
            return Ok(finished);
        }
    }
}

async fn survey_some(tx: &mut Tx) -> Result<Option<Survey>> {
    tx.want(&keys::surveys());
    tx.want(&keys::counter(Counter::Accounts));
    let (ledger, size, now) = (tx.ledger().await?, size(tx).await?, tx.now());
    let Surveys { finished, running } = tx.get(&keys::surveys()).await?.unwrap_or_default();
    let running = running.filter(|survey| survey.ceilings == ledger.ceilings);
    let mut survey = running.unwrap_or_else(|| Survey::begin(&ledger, now));
    let places = survey.looked_at..size.min(survey.looked_at + IN_A_STEP);
    survey.looked_at = places.end;
    glance(tx, places).await?.iter().for_each(|account| survey.count(account));

    if survey.looked_at < size {
        tx.put(&keys::surveys(), &Surveys { finished, running: Some(survey) })?.due(now, Task::Survey).unannounced();
        return Ok(None);
    }
    let tomorrow = ledger.time_zone.start_of(tx.today().await? + Days::new(1));
    tx.put(&keys::surveys(), &Surveys { finished: Some(survey.clone()), running: None })?.due(tomorrow, Task::Survey);
    Ok(Some(survey))
}
