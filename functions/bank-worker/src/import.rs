//! Working off a file's instructions in order. Each step moves the file's own count in the
//! transaction that books, so a crash neither repeats nor skips one.

use std::time::Instant;

use cardledger_domain::bank::bank_import::{Handling, Instruction};
use cardledger_platform::jobs::{Job, Task};
use cardledger_platform::steps::imports::{KEPT_FOR, MOST_IN_A_STEP, PIECE};
use cardledger_platform::steps::intake::{Intake, accounts_of};
use cardledger_platform::steps::{imports, intake};
use cardledger_platform::store::MOST_WRITES;
use cardledger_platform::{App, Error, Result, Tx, keys, transact, work};
use chrono::{Months, NaiveDate};
use futures_util::future::join_all;

use crate::SHIFT;

/// Of a transaction's hundred items, this many are left for an instruction that is yet to be decided. That has room for the checkpoints
/// of a year, so one that is later than that goes first in a step of its own.
const ITEMS_TO_SPARE: usize = 48;
/// The file's count, and what became of the rows.
const OWN_ITEMS: usize = 2;

pub async fn work_off(app: &App, job: &Job, id: u64) -> Result<()> {
    let (started, mut reader) = (Instant::now(), Tx::new(app, &job.ledger));
    let Some(import) = reader.get(&keys::import(id)).await? else {
        return Ok(());
    };
    let (mut done, mut width) = (import.done, MOST_IN_A_STEP);
    while done < import.total {
        let Some(piece) = imports::piece(&mut reader, id, done / PIECE).await? else {
            return Err(Error::internal("a piece of a bank file is missing"));
        };
        let first = done - done % PIECE;
        let piece = &piece[..piece.len().min(import.total - first)];
        while let Some(rest @ [_, ..]) = piece.get(done - first..) {
            let rest = &rest[..rest.len().min(width)];
            // When two workers have the same file, the one that falls behind leaves it to the other.
            let Some(taken) = transact!(app, &job.ledger, |tx| step(tx, id, done, rest).await)? else {
                return Ok(());
            };
            // What does not fit has been decided in vain, so the next step tries few more than this one took.
            (done, width) = (done + taken, (taken + 1).max(MOST_IN_A_STEP / 2));
            if started.elapsed() > app.shift(SHIFT) {
                return work::enqueue(app, std::slice::from_ref(job)).await;
            }
        }
    }
    Ok(())
}

/// Carries out the next few instructions, and returns how many.
async fn step(tx: &mut Tx, id: u64, done: usize, rest: &[Instruction]) -> Result<Option<usize>> {
    let (key, batch) = (keys::import(id), independent(rest));
    tx.want_settings();
    tx.want(&key);
    intake::take_turn(tx).await?;
    let (mut import, ledger, today) = (tx.follow(&key).await?, tx.ledger().await?, tx.today().await?);
    if import.done != done {
        return Ok(None);
    }
    let intake = Intake {
        import: id,
        format: import.format,
        received: ledger.time_zone.date_at(import.received.at),
        former_until: import.former_until(),
        is_preview: false,
    };
    tx.stamp.by.clone_from(&import.received.by);
    let handlings = take_all(tx, &intake, done, batch, today).await?;
    handlings.iter().for_each(|handling| import.counts.add(handling.result));
    import.done += handlings.len();
    let now = tx.now();
    tx.put(&keys::handlings(id, done), &(done, handlings))?.expires(import.received.at + KEPT_FOR);
    let write = tx.put(&key, &import)?;
    if import.done < import.total {
        write.due(now, Task::Import { id }).unannounced();
    }
    Ok(Some(import.done - done))
}

/// As many as the transaction has room for. They are decided side by side, and then taken in their order. One that has
/// looked at what an earlier one changes, or has failed, is decided again after it.
async fn take_all(
    tx: &mut Tx,
    intake: &Intake,
    first: usize,
    batch: &[Instruction],
    today: NaiveDate,
) -> Result<Vec<Handling>> {
    batch.iter().for_each(|instruction| intake.want(tx, instruction));
    tx.fetch_wanted().await?;
    let mut branches = Vec::from_iter(batch.iter().map(|_| tx.branch()));
    let deciding =
        branches.iter_mut().enumerate().map(|(place, branch)| intake.take(branch, first + place, &batch[place]));
    let (decisions, mut handlings) = (join_all(Vec::from_iter(deciding)).await, Vec::new());

    for ((instruction, branch), decision) in batch.iter().zip(branches).zip(decisions) {
        let handling = match decision {
            Ok(handling) if tx.is_apart_from(&branch) => {
                if !handlings.is_empty() && tx.write_count() + branch.write_count() + OWN_ITEMS > MOST_WRITES {
                    break;
                }
                tx.merge(branch);
                handling
            }
            _ if !handlings.is_empty() && !has_room(tx, instruction, today) => break,
            _ => intake.take(tx, first + handlings.len(), instruction).await?,
        };
        handlings.push(handling);
    }
    Ok(handlings)
}

fn has_room(tx: &Tx, instruction: &Instruction, today: NaiveDate) -> bool {
    let is_old = matches!(instruction, Instruction::Transfer(transfer) if transfer.date < today - Months::new(12));
    !is_old && tx.write_count() + ITEMS_TO_SPARE < MOST_WRITES
}

/// The first instructions that can share a transaction: a query does not see that transaction's own
/// writes, so none of them may need to look at what another has done.
fn independent(instructions: &[Instruction]) -> &[Instruction] {
    let mut touched = Vec::new();
    let is_free = |(index, instruction): &(usize, &Instruction)| {
        let accounts = accounts_of(instruction);
        let looks_back = matches!(instruction, Instruction::Transfer(transfer) if transfer.takes_back);
        let free = !looks_back && !accounts.iter().any(|account| touched.contains(account));
        touched.extend(accounts);
        free || *index == 0
    };
    let starts_alone = matches!(instructions.first(), Some(Instruction::Transfer(transfer)) if transfer.takes_back);
    &instructions[..instructions
        .iter()
        .enumerate()
        .take(if starts_alone { 1 } else { MOST_IN_A_STEP })
        .take_while(is_free)
        .count()]
}
