//! A person's answer about money in suspense that may have been reported before.

use cardledger_domain::Refusal;
use cardledger_domain::bank::import_record::Disposition;
use cardledger_domain::bank::recognition::{Known, Likeness, Twin};
use cardledger_domain::bank::suspense::{Resolution, Unmatched};
use cardledger_domain::credit::account::Effects;

use super::shelves::{At, Shelves, around};
use crate::steps::{accounts, suspense};
use crate::{Error, Result, Tx};

/// It is a transfer of its own, and goes to the account that it names.
pub async fn book(tx: &mut Tx, unmatched: &mut Unmatched) -> Result<()> {
    let no = unmatched.account.ok_or(Refusal::NoAccountNamed)?;
    let mut account = accounts::load(tx, no).await?.ok_or_else(|| Error::internal("a payment names no account"))?;
    let amount = unmatched.amount.currency().of(unmatched.amount.amount().abs());
    if unmatched.resolved.is_none() && unmatched.amount == amount && unmatched.date > account.today() {
        (unmatched.waits_for, unmatched.twin) = (Some(no), None);
        unmatched.why = "Waiting for its value date".to_owned();
        return suspense::amend(tx, unmatched).await;
    }
    suspense::assign(tx, unmatched, &mut account, amount).await
}

/// It is its twin. It leaves suspense, and later files that have it are taken for the twin too.
pub async fn is_the_same(tx: &mut Tx, unmatched: &mut Unmatched) -> Result<()> {
    let twin = unmatched.twin.clone().ok_or(Refusal::NoTwin)?;
    suspense::resolve(tx, unmatched, Resolution::Same).await?;
    if let Some(no) = unmatched.account.filter(|_| unmatched.by_debit && unmatched.amount.amount().is_sign_positive())
        && let Some(mut account) = accounts::load(tx, no).await?
    {
        account.settle_order(unmatched.date, unmatched.amount.amount());
        accounts::save(tx, &account, Effects::default()).await?;
    }
    let mut shelves = Shelves::default();
    join(tx, &mut shelves, unmatched, &twin).await?;
    shelves.save(tx)
}

async fn join(tx: &mut Tx, shelves: &mut Shelves, unmatched: &Unmatched, twin: &Twin) -> Result<()> {
    shelves.load(tx, unmatched.shelf.into_iter().chain(twin.known.map(|(shelf, _)| shelf))).await?;
    let Some(own) = unmatched.shelf.and_then(|shelf| shelves.find(shelf, unmatched.id)) else {
        return Ok(());
    };
    if twin.amount == unmatched.amount && is_taken(tx, shelves, own, twin).await? {
        return Err(Refusal::TwinsInOneFile.into());
    }
    let other = twin.known.and_then(|(shelf, id)| shelves.find(shelf, id)).filter(|_| twin.amount == unmatched.amount);
    let known = shelves.get(own).clone();
    if let Some(other) = other
        && shelves.get(other).marks.account == known.marks.account
        && twin.disposition != Disposition::Split
    {
        shelves.merge(tx, other, &known.marks).await?;
        shelves.change(other, |other| other.reversed |= known.reversed);
        shelves.remove(own);
        return Ok(());
    }
    // It is looked for on another shelf than its twin, so it stays there as another name for it.
    let is_payment = twin.amount == unmatched.amount && !known.marks.takes_back;
    let disposition = if is_payment { twin.disposition.clone() } else { Disposition::Handled };
    shelves.change(own, |known| {
        (known.disposition, known.is_vague, known.seeks, known.doubts) = (disposition, false, false, None)
    });
    Ok(())
}

/// Whether the twin is known to be a transfer that the bank has shown to be another than this one.
async fn is_taken(tx: &mut Tx, shelves: &mut Shelves, own: At, twin: &Twin) -> Result<bool> {
    let (amount, own) = (twin.amount.currency().of(twin.amount.amount().abs()), shelves.get(own).clone());
    shelves.load(tx, around(twin.account, amount, twin.date, twin.date)).await?;
    let is_the_twin = |known: &Known| {
        twin.known.is_some_and(|(_, id)| id == known.id)
            || (matches!(twin.disposition, Disposition::Booked(..)) && known.disposition == twin.disposition)
    };
    let mut twins = shelves
        .of(amount)
        .map(|(_, known)| known)
        .filter(|known| known.id != own.id && known.marks.takes_back == own.marks.takes_back && is_the_twin(known));
    Ok(twins.any(|known| {
        known.marks.shares_a_source(&own.marks) || known.compare(&own.marks, false) == Likeness::Different
    }))
}
