//! Carrying out a bank file's instructions, for real or for a preview.

mod answers;
mod arrival;
mod doubt;
mod former;
mod marks;
mod payment;
mod reversal;
mod shelves;
mod twins;

use cardledger_domain::bank::bank_import::{Format, Handling, Instruction};
use cardledger_domain::bank::mandate;
use cardledger_domain::bank::suspense::transfer_id;
use cardledger_domain::values::account_no::AccountNo;
use chrono::NaiveDate;

use self::arrival::Arrival;
pub use self::former::twin_of_scheduled;
pub use self::twins::{book, is_the_same};
use crate::{Result, Tx, keys};

/// One file on its way in.
pub struct Intake {
    pub import: u64,
    pub format: Format,
    pub received: NaiveDate,
    /// See [`cardledger_domain::bank::bank_import::Import::former_until`].
    pub former_until: Option<NaiveDate>,
    /// A preview decides as the import would and leaves the accounts alone. Its transaction is never committed.
    pub is_preview: bool,
}

impl Intake {
    /// Has the items that the instruction is likely to need fetched with the next read.
    pub fn want(&self, tx: &mut Tx, instruction: &Instruction) {
        let accounts = accounts_of(instruction);
        accounts.iter().for_each(|account| tx.want(&keys::account(*account)));
        if let Instruction::Transfer(transfer) = instruction {
            shelves::around(accounts.first().copied(), transfer.amount, transfer.date, transfer.date)
                .for_each(|shelf| tx.want(&keys::shelf_page(shelf, 0)));
        }
    }

    /// `index` is the instruction's place in the file.
    pub async fn take(&self, tx: &mut Tx, index: usize, instruction: &Instruction) -> Result<Handling> {
        match instruction {
            Instruction::Transfer(transfer) => {
                Arrival::new(tx, self, transfer_id(self.import, index), transfer).await?.take(tx).await
            }
            Instruction::Answer(answer) => answers::take(tx, answer).await,
            Instruction::Passed(passed) => Ok(passed.handling()),
        }
    }
}

/// Has the transaction lose to any other that decides about the known transfers. It must be the first thing read.
pub async fn take_turn(tx: &mut Tx) -> Result<()> {
    tx.get(&keys::intake_turn()).await?;
    tx.put(&keys::intake_turn(), &()).map(drop)
}

/// The accounts that an instruction may be about.
pub fn accounts_of(instruction: &Instruction) -> Vec<AccountNo> {
    match instruction {
        Instruction::Transfer(transfer) => {
            let debited = transfer.debit.and_then(|(payer, _)| mandate::account_of(payer));
            debited.into_iter().chain(transfer.leads().iter().map(|lead| lead.account)).collect()
        }
        Instruction::Answer(answer) => mandate::account_of(answer.payer).into_iter().collect(),
        Instruction::Passed(_) => Vec::new(),
    }
}
