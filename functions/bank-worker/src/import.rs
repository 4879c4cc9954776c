//! Working off a file's instructions in order. Each step moves the file's own count in the
//! transaction that books, so a crash neither repeats nor skips one.

use std::time::Instant;

use cardledger_domain::bank::bank_import::Instruction;
use cardledger_platform::jobs::{Job, Task};
use cardledger_platform::steps::imports::{KEPT_FOR, MOST_IN_A_STEP, PIECE};
use cardledger_platform::steps::intake::{Intake, accounts_of};
use cardledger_platform::steps::{imports, intake};
use cardledger_platform::{App, Error, Result, Tx, keys, transact, work};
use chrono::{Months, NaiveDate};

use crate::SHIFT;

/// Of a transaction's hundred items, this many are left for the next instruction. That has room for the checkpoints
/// of a year, so one that is later than that goes first in a step of its own.
const ITEMS_TO_SPARE: usize = 48;

pub async fn work_off(app: &App, job: &Job, id: u64) -> Result<()> {
    let (started, mut reader) = (Instant::now(), Tx::new(app, &job.ledger));
    let Some(import) = reader.get(&keys::import(id)).await? else {
        return Ok(());
    };
    let mut done = import.done;
    while done < import.total {
        let Some(piece) = imports::piece(&mut reader, id, done / PIECE).await? else {
            return Err(Error::internal("a piece of a bank file is missing"));
        };
        let first = done - done % PIECE;
        let piece = &piece[..piece.len().min(import.total - first)];
        while let Some(rest @ [_, ..]) = piece.get(done - first..) {
            // When two workers have the same file, the one that falls behind leaves it to the other.
            let Some(taken) = transact!(app, &job.ledger, |tx| step(tx, id, done, rest).await)? else {
                return Ok(());
            };
            done += taken;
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
    tx.want(&keys::ledger());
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
    batch.iter().for_each(|instruction| intake.want(tx, instruction));
    tx.stamp.by.clone_from(&import.received.by);
    let mut handlings = Vec::new();
    for instruction in batch {
        if !handlings.is_empty() && !has_room(tx, instruction, today) {
            break;
        }
        import.counts.add(handlings.push_mut(intake.take(tx, import.done, instruction).await?).result);
        import.done += 1;
    }

    let now = tx.now();
    tx.put(&keys::handlings(id, done), &(done, handlings))?.expires(import.received.at + KEPT_FOR);
    let write = tx.put(&key, &import)?;
    if import.done < import.total {
        write.due(now, Task::Import { id }).unannounced();
    }
    Ok(Some(import.done - done))
}

fn has_room(tx: &Tx, instruction: &Instruction, today: NaiveDate) -> bool {
    let is_old = matches!(instruction, Instruction::Transfer(transfer) if transfer.date < today - Months::new(12));
    !is_old && tx.write_count() + ITEMS_TO_SPARE < 100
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
