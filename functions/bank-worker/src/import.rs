//! Working off a file's instructions in order. Each step moves the file's own count in the
//! transaction that books, so a crash neither repeats nor skips one.

use std::time::Instant;

use cardledger_domain::account::AccountNo;
use cardledger_domain::bank_import::Instruction;
use cardledger_domain::mandate;
use cardledger_domain::suspense::transfer_id;
use cardledger_platform::imports::{self, PIECE};
use cardledger_platform::work::{self, Job, Task};
use cardledger_platform::{App, Error, Result, Tx, keys, transact};

use crate::transfers::Arrival;
use crate::{SHIFT, answers, recognition};

const MOST_IN_A_STEP: usize = 8;

/// One more instruction, even five years late, still fits a transaction after this many writes.
const MOST_WRITES_BEFORE: usize = 18;

pub async fn work_off(app: &App, job: &Job, id: u64) -> Result<()> {
    let (started, mut reader) = (Instant::now(), Tx::new(app, &job.ledger));
    let Some(import) = reader.get(&keys::import(id)).await? else {
        return Ok(());
    };
    let mut done = import.done;
    while done < import.total {
        let Some(piece) = imports::piece(&mut reader, id, done / PIECE).await? else {
            let overtaken = Tx::new(app, &job.ledger).follow(&keys::import(id)).await?.done != done;
            return if overtaken { Ok(()) } else { Err(Error::internal("a piece of a bank file is missing")) };
        };
        let first = done - done % PIECE;
        while let Some(rest @ [_, ..]) = piece.get(done - first..) {
            // When two workers have the same file, the one that falls behind leaves it to the other.
            let Some(taken) = transact!(app, &job.ledger, |tx| step(tx, id, done, rest).await)? else {
                return Ok(());
            };
            done += taken;
            if started.elapsed() > SHIFT {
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
    let mut import = tx.follow(&key).await?;
    if import.done != done {
        return Ok(None);
    }
    for instruction in batch {
        accounts_of(instruction).into_iter().for_each(|account| tx.want(&keys::account(account)));
        if let Instruction::Transfer(transfer) = instruction {
            recognition::want(tx, transfer, import.format).await?;
        }
    }
    tx.stamp.by.clone_from(&import.received.by);
    for instruction in batch {
        match instruction {
            Instruction::Transfer(transfer) => {
                Arrival { transfer, format: import.format, import: id, id: transfer_id(id, import.done) }
                    .take(tx, &mut import.counts)
                    .await?;
            }
            Instruction::Answer(answer) => answers::take(tx, answer, import.format, &mut import.counts).await?,
        }
        import.done += 1;
        if tx.write_count() > MOST_WRITES_BEFORE {
            break;
        }
    }

    let (taken, now) = (import.done - done, tx.now());
    if taken == rest.len() {
        tx.delete(&keys::import_piece(id, done / PIECE));
    }
    let write = tx.put(&key, &import)?;
    if import.done < import.total {
        write.due(now, Task::Import { id }).unannounced();
    }
    Ok(Some(taken))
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

fn accounts_of(instruction: &Instruction) -> Vec<AccountNo> {
    match instruction {
        Instruction::Transfer(transfer) => transfer
            .debit
            .and_then(|(payer, _)| mandate::account_of(payer))
            .into_iter()
            .chain(transfer.leads().iter().map(|lead| lead.account))
            .collect(),
        Instruction::Answer(answer) => mandate::account_of(answer.payer).into_iter().collect(),
    }
}
