//! Looking a transfer up among those that format 1 booked.

use cardledger_domain::bank::bank_import::Format;
use cardledger_domain::bank::import_record::{Disposition, ImportRecord};
use cardledger_domain::bank::recognition::{DAYS_APART, DAYS_OF_SLACK, Known, Twin};
use cardledger_domain::bank::suspense::Unmatched;
use cardledger_domain::bank::transfer::{BankReference, Level, Transfer};
use cardledger_domain::values::account_no::AccountNo;
use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::shelves::{Shelves, around};
use crate::plumbing::store::Key;
use crate::{Result, Tx, keys};

/// A name can hold a payer's message, so it is hashed with a key.
pub async fn key(tx: &Tx, name: &str) -> Result<Key<ImportRecord>> {
    Ok(keys::import_record(&tx.hash("sighting", name).await?))
}

/// What became of it, if the same file has come before or our bank's name for it has.
///
/// Format 1 took some payments for others. One that it took for another account's is not known.
pub async fn find(
    tx: &mut Tx,
    transfer: &Transfer,
    format: Format,
    account: Option<AccountNo>,
) -> Result<Option<Disposition>> {
    if transfer.nth == 0 {
        return Ok(None);
    }
    let mut keys = vec![key(tx, &transfer.place(format)).await?];
    // An entry's name alone says nothing of a payment that has a name of its own.
    let has_own = transfer.bank_references.iter().any(|reference| reference.level == Level::Payment);
    let level = if has_own { Level::Payment } else { Level::Entry };
    for reference in transfer.bank_references.iter().filter(|reference| reference.level == level) {
        keys.push(key(tx, &reference.name(transfer.takes_back)).await?);
    }
    let dispositions = near(tx, transfer, &keys).await?;
    Ok(dispositions.into_iter().find(
        |disposition| !matches!(disposition, Disposition::Booked(other, _) if account.is_some_and(|own| own != *other)),
    ))
}

/// What became of the lump sum of that amount which the transfer is a part of.
pub async fn find_lump(tx: &mut Tx, transfer: &Transfer, amount: Decimal) -> Result<Option<Disposition>> {
    let mut keys = Vec::new();
    for whole in transfer.bank_references.iter().filter(|name| name.level == Level::Whole && name.amount == amount) {
        keys.push(key(tx, &whole.name(transfer.takes_back)).await?);
    }
    Ok(near(tx, transfer, &keys).await?.into_iter().next())
}

/// What became of the payments that a reversal names.
pub async fn find_reversed(tx: &mut Tx, reversal: &Transfer) -> Result<Vec<ImportRecord>> {
    let mut keys = Vec::new();
    for reference in reversal.bank_references.iter().filter(|name| matches!(name.level, Level::Payment | Level::Entry))
    {
        keys.push(key(tx, &BankReference { nth: reference.nth.max(1), ..reference.clone() }.name(false)).await?);
    }
    tx.get_all(&keys).await
}

async fn near(tx: &mut Tx, transfer: &Transfer, keys: &[Key<ImportRecord>]) -> Result<Vec<Disposition>> {
    let is_near = |earlier: &ImportRecord| (earlier.date - transfer.date).num_days().unsigned_abs() <= DAYS_APART;
    Ok(tx.get_all(keys).await?.into_iter().filter(is_near).map(|earlier| earlier.disposition).collect())
}

/// A payment that format 1 left waiting for its value date is on no shelf, so a file in another format may have
/// brought it since. This is that one.
pub async fn twin_of_scheduled(tx: &mut Tx, waiting: &Unmatched) -> Result<Option<Twin>> {
    let (mut shelves, Unmatched { id, amount, date, waits_for, .. }) = (Shelves::default(), waiting);
    if waiting.shelf.is_some() {
        return Ok(None);
    }
    shelves.load(tx, around(*waits_for, *amount, *date, *date)).await?;
    if shelves.of(*amount).any(|(_, known)| known.disposition == Disposition::InSuspense(*id)) {
        return Ok(None);
    }
    let is_near = |day: NaiveDate| (day - *date).num_days().unsigned_abs() <= DAYS_OF_SLACK;
    let is_like = |Known { marks, .. }: &Known| {
        let is_that_day = marks.dates.value.map_or_else(|| marks.dates.all().any(is_near), |day| day == *date);
        marks.account == *waits_for && !marks.takes_back && is_that_day
    };
    Ok(shelves.of(*amount).find(|(_, known)| is_like(known)).map(|(at, _)| shelves.twin(at)))
}
