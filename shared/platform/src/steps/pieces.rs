//! Keeping a file's rows in pieces: compressed, and sealed because they can hold anything.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use cardledger_domain::values::sealed::Sealed;
use secrecy::ExposeSecret;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::plumbing::store::Key;
use crate::{Error, Result, Tx};

/// Even of the longest rows that do not compress, this many fit an item.
pub const PIECE: usize = 200;

/// Some rows, in little memory.
pub struct Packed(Vec<u8>);

impl Packed {
    pub fn new<T: Serialize>(rows: &[T]) -> Result<Self> {
        Ok(Self(miniz_oxide::deflate::compress_to_vec(&serde_json::to_vec(rows).map_err(Error::internal)?, 1)))
    }

    pub fn rows<T: DeserializeOwned>(&self) -> Result<Vec<T>> {
        let json = miniz_oxide::inflate::decompress_to_vec(&self.0).map_err(damaged)?;
        serde_json::from_slice(&json).map_err(damaged)
    }

    pub async fn seal(&self, tx: &Tx, key: &Key<Sealed>) -> Result<Sealed> {
        tx.seal(key, &BASE64_STANDARD.encode(&self.0)).await
    }
}

pub async fn open<T: DeserializeOwned>(tx: &Tx, key: &Key<Sealed>, sealed: &Sealed) -> Result<Vec<T>> {
    Packed(BASE64_STANDARD.decode(tx.open(key, sealed).await?.expose_secret()).map_err(damaged)?).rows()
}

/// `None` once it has been kept long enough.
pub async fn read<T: DeserializeOwned>(tx: &mut Tx, key: &Key<Sealed>) -> Result<Option<Vec<T>>> {
    match tx.get(key).await? {
        Some(sealed) => open(tx, key, &sealed).await.map(Some),
        None => Ok(None),
    }
}

fn damaged<E>(_: E) -> Error {
    Error::internal("a piece of a file is damaged")
}
