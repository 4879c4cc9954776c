//! Gathering what waits for Bankgirot into files.
//!
//! A record leaves the outbox, and an order is marked as sent, in the transaction that adds it to a
//! file, so it is in one file only. At most one file is open at a time, and it shows only once closed.

use std::time::Instant;

use cardledger_bank_formats::autogiro::writer;
use cardledger_domain::bank::direct_debit::{AutogiroInstruction, FileKind, Outgoing, OutgoingFile};
use cardledger_domain::bank::mandate::Status;
use cardledger_domain::credit::account::{Effects, History};
use cardledger_domain::credit::debit_days::bank_day_before;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::customer::NationalId;
use cardledger_domain::values::ledger::{Autogiro, parse_seal_key};
use cardledger_platform::jobs::{Job, Task};
use cardledger_platform::steps::{accounts, mandates};
use cardledger_platform::store::Window;
use cardledger_platform::{App, Error, Result, Tx, keys, transact, work};
use chrono::Days;
use rust_decimal::Decimal;
use secrecy::ExposeSecret;

use crate::SHIFT;

/// Each takes up to four of a transaction's hundred items.
const STEP: usize = 22;

/// Keeps a file within what Lambda can return.
const MOST_RECORDS: usize = 40_000;

pub async fn gather(app: &App, job: &Job) -> Result<()> {
    if !transact!(app, &job.ledger, |tx| is_wanted(tx, &job.task).await)? {
        return Ok(());
    }
    let started = Instant::now();
    while try_step(app, job).await? {
        if started.elapsed() > app.shift(SHIFT) {
            return work::enqueue(app, std::slice::from_ref(job)).await;
        }
    }
    Ok(())
}

/// Of two jobs that gather at once, the loser leaves the work to the winner. Should it have lost to
/// something else, the scheduler sends it again.
async fn try_step(app: &App, job: &Job) -> Result<bool> {
    let mut tx = Tx::new(app, &job.ledger);
    let stepped = match step(&mut tx).await {
        Ok(more) => tx.commit().await.map(|()| more),
        Err(error) => Err(error),
    };
    if matches!(stepped, Err(Error::LostRace)) { Ok(false) } else { stepped }
}

/// Every record in the outbox is due work, and the first job takes them all; so most jobs end here.
/// Without an agreement a record stops being due, and waits for a gathering after one is set.
async fn is_wanted(tx: &mut Tx, task: &Task) -> Result<bool> {
    let Task::Outgoing(outgoing) = task else {
        return Ok(true);
    };
    let key = keys::outgoing(outgoing);
    tx.want(&key);
    let has_agreement = tx.ledger().await?.autogiro.is_some();
    let waiting = tx.get(&key).await?.is_some();
    if waiting && !has_agreement {
        tx.put(&key, outgoing)?;
    }
    Ok(waiting && has_agreement)
}

/// Does one transaction's worth, and returns whether there may be more.
async fn step(tx: &mut Tx) -> Result<bool> {
    let (ledger, today, now) = (tx.ledger().await?, tx.today().await?, tx.now());
    let agreement = ledger
        .autogiro
        .as_ref()
        .ok_or_else(|| Error::internal("the ledger's Autogiro agreement was removed while a file was being made"))?;
    let last = tx.last(&keys::outgoing_files()).await?.map_or(0, |file| file.id);
    let open = tx.get(&keys::outgoing_file(last)).await?.filter(|file| file.ends.is_none());

    let mut waiting = Vec::new();
    for kind in open.as_ref().map_or(vec![FileKind::Mandates, FileKind::Debits], |file| vec![file.kind]) {
        if waiting.is_empty() && open.as_ref().is_none_or(|file| file.records < MOST_RECORDS) {
            waiting = tx.page(&keys::outbox(kind, today), Window::first(STEP), |_| true).await?.items;
        }
    }
    let mut file = match (open, waiting.first()) {
        (Some(file), None) => return close(tx, agreement, file).await.map(|()| true),
        (None, None) => return end_gathering(tx).await.map(|()| false),
        (Some(file), Some(_)) => file,
        (None, Some(first)) => {
            let (id, kind) = (last + 1, first.instruction.kind());
            OutgoingFile {
                id,
                kind,
                created_at: now,
                pieces: 0,
                records: 0,
                total: Decimal::ZERO,
                send_by: None,
                ends: None,
                first_fetched: None,
            }
        }
    };

    let keys: Vec<_> = waiting.iter().map(keys::outgoing).collect();
    for outgoing in &waiting {
        tx.want(&keys::account(outgoing.account));
        tx.want(&keys::mandate(outgoing.account));
    }
    let mut records = Vec::new();
    for outgoing in tx.get_all(&keys).await? {
        tx.delete(&keys::outgoing(&outgoing));
        records.extend(match outgoing.instruction {
            AutogiroInstruction::NewMandate(payer) => new_mandate(tx, agreement, outgoing.account, payer).await?,
            AutogiroInstruction::EndMandate(payer) => Some(writer::end_mandate(agreement, payer)),
            AutogiroInstruction::Debit(bill) => debit(tx, agreement, outgoing, bill, &mut file).await?,
        });
    }
    if !records.is_empty() {
        mandates::add_records(tx, &mut file, &records).await?;
        tx.put(&keys::outgoing_file(file.id), &file)?.due(now, Task::OutgoingFile { id: file.id }).unannounced();
    }
    Ok(true)
}

async fn end_gathering(tx: &mut Tx) -> Result<()> {
    if tx.get(&keys::gathering()).await?.is_some() {
        tx.delete(&keys::gathering());
    }
    Ok(())
}

async fn new_mandate(tx: &mut Tx, agreement: &Autogiro, no: AccountNo, payer: u64) -> Result<Option<String>> {
    let key = keys::mandate(no);
    let Some(mut mandate) =
        tx.get(&key).await?.filter(|mandate| mandate.payer == payer && mandate.status == Status::New)
    else {
        return Ok(None);
    };
    let customer = keys::customer(&tx.follow(&keys::account(no)).await?.customer);
    let identity = match tx.follow(&customer).await?.national_id {
        Some(sealed) => Some(tx.open(&customer, &sealed).await?),
        None => None,
    };
    let record = match identity.as_ref().map(|identity| NationalId::split(identity.expose_secret())) {
        Some(("SE", number)) => {
            let account_no = tx.open(&key, &mandate.account_no).await?;
            Some(writer::new_mandate(
                agreement,
                payer,
                &mandate.clearing_no,
                account_no.expose_secret(),
                &number.replace('-', ""),
            ))
        }
        _ => None,
    };
    mandate.status = if record.is_some() { Status::Sent } else { Status::NeedsIdentity };
    tx.put(&key, &mandate)?;
    Ok(record)
}

/// An order that cannot go, or that has nothing left just now, is looked at again each day until its date.
async fn debit(
    tx: &mut Tx,
    agreement: &Autogiro,
    outgoing: Outgoing,
    bill: u32,
    file: &mut OutgoingFile,
) -> Result<Option<String>> {
    let (Some(mut account), Some(mandate)) =
        (accounts::load(tx, outgoing.account).await?, tx.get(&keys::mandate(outgoing.account)).await?)
    else {
        return Ok(None);
    };
    if !account.has_unsent_order(bill) {
        return Ok(None);
    }
    let history = match account.unanswered_since() {
        Some(since) => accounts::history(tx, &account, since).await?,
        None => History::default(),
    };
    let mut record = None;
    if let Some((date, amount)) = account.prepare_order(bill, &history) {
        let written = match mandate.status {
            Status::Active => writer::debit(agreement, date, mandate.payer, amount, &account.no.payment_reference())
                .ok_or("Autogiro cannot take so large an amount"),
            Status::New | Status::Sent => Err("the bank had not confirmed the mandate"),
            Status::NeedsIdentity => Err("the mandate needs a Swedish identity number"),
            Status::Stopped | Status::Ended(_) => Err("the mandate was stopped"),
        };
        match written {
            Ok(written) => {
                account.send_order(bill, date, amount);
                file.total += amount.amount();
                file.send_by = file.send_by.into_iter().chain([bank_day_before(date, 1)]).min();
                record = Some(written);
            }
            Err(obstacle) => account.hold_order(bill, &format!("Not sent: {obstacle}")),
        }
        accounts::save(tx, &account, Effects::default()).await?;
    }
    if record.is_none() {
        mandates::queue(tx, Outgoing { from: account.today() + Days::new(1), ..outgoing }).await?;
    }
    Ok(record)
}

async fn close(tx: &mut Tx, agreement: &Autogiro, mut file: OutgoingFile) -> Result<()> {
    let today = tx.today().await?;
    let (mut before, mut after) = (vec![writer::opening(agreement, today)], Vec::new());
    if let Some(sealed) = &agreement.seal_key {
        let key = parse_seal_key(tx.open(&keys::ledger(), sealed).await?.expose_secret()).map_err(Error::internal)?;
        let records = mandates::records(tx, &file).await?;
        let (first, last) = writer::seal(&key, today, before.iter().chain(&records).map(String::as_str));
        before.insert(0, first);
        after.push(last);
    }
    file.ends = Some((before, after));
    tx.put(&keys::outgoing_file(file.id), &file)?;
    Ok(())
}
