//! Keeping a bank file's instructions, to carry them out and to show afterwards.

use cardledger_domain::bank::bank_import::Instruction;
use chrono::TimeDelta;

pub use crate::steps::pieces::PIECE;
use crate::steps::pieces::{self, Packed};
use crate::{Result, Tx, keys};

/// The most instructions whose handling is kept in one item.
pub const MOST_IN_A_STEP: usize = 16;

/// How long a file's rows can be looked up.
pub const KEPT_FOR: TimeDelta = TimeDelta::days(400);

pub async fn put_piece(tx: &mut Tx, import: u64, index: usize, instructions: &[Instruction]) -> Result<()> {
    let (key, expiry) = (keys::import_piece(import, index), tx.now() + KEPT_FOR);
    let sealed = Packed::new(instructions)?.seal(tx, &key).await?;
    tx.put(&key, &sealed)?.unconditionally().expires(expiry);
    Ok(())
}

/// `None` once it has been kept long enough.
pub async fn piece(tx: &mut Tx, import: u64, index: usize) -> Result<Option<Vec<Instruction>>> {
    pieces::read(tx, &keys::import_piece(import, index)).await
}
