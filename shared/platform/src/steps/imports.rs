//! Keeping a bank file's instructions, to carry them out and to show afterwards. They are stored in pieces,
//! compressed, and sealed because a payer's message can hold anything.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use cardledger_domain::bank::bank_import::Instruction;
use chrono::TimeDelta;
use secrecy::ExposeSecret;

use crate::{Error, Result, Tx, keys};

/// Even of the longest instructions that do not compress, this many fit an item.
pub const PIECE: usize = 200;

/// The most instructions whose handling is kept in one item.
pub const MOST_IN_A_STEP: usize = 8;

/// How long a file's rows can be looked up.
pub const KEPT_FOR: TimeDelta = TimeDelta::days(400);

pub async fn put_piece(tx: &mut Tx, import: u64, index: usize, instructions: &[Instruction]) -> Result<()> {
    let packed = miniz_oxide::deflate::compress_to_vec(&serde_json::to_vec(instructions).map_err(Error::internal)?, 1);
    let (key, expiry) = (keys::import_piece(import, index), tx.now() + KEPT_FOR);
    let sealed = tx.seal(&key, &BASE64_STANDARD.encode(packed)).await?;
    tx.put(&key, &sealed)?.unconditionally().expires(expiry);
    Ok(())
}

/// `None` once it has been kept long enough.
pub async fn piece(tx: &mut Tx, import: u64, index: usize) -> Result<Option<Vec<Instruction>>> {
    let key = keys::import_piece(import, index);
    let Some(sealed) = tx.get(&key).await? else {
        return Ok(None);
    };
    let packed = BASE64_STANDARD.decode(tx.open(&key, &sealed).await?.expose_secret()).ok();
    let json = packed.and_then(|packed| miniz_oxide::inflate::decompress_to_vec(&packed).ok());
    json.and_then(|json| serde_json::from_slice(&json).ok())
        .map(Some)
        .ok_or_else(|| Error::internal("a piece of a bank file is damaged"))
}
