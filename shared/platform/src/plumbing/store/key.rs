//! Typed addresses of items. They leave the ledger out: a [`super::Tx`] puts its own in front of
//! every one, so no code can reach another ledger's data by mistake.

use std::fmt::Display;
use std::marker::PhantomData;

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;

use crate::{App, Result};

/// Sorts after every character that a key can hold.
const LAST: char = char::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Table {
    Main,
    /// Card numbers and CVVs on their way to the bank. It has no backups.
    CardSecrets,
}

impl Table {
    pub fn name(self, app: &App) -> Result<String> {
        app.setting(match self {
            Self::Main => "MAIN_TABLE",
            Self::CardSecrets => "CARD_SECRETS_TABLE",
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address {
    pub table: Table,
    pub partition: String,
    pub sort: String,
}

impl Address {
    pub fn in_main(partition: impl Display, sort: impl Display) -> Self {
        Self { table: Table::Main, partition: partition.to_string(), sort: sort.to_string() }
    }

    /// For an item that was come upon, and not asked for by its key.
    pub fn key<T>(&self) -> Key<T> {
        Key { address: self.clone(), holds: PhantomData }
    }
}

/// Where one item of type `T` is kept.
pub struct Key<T> {
    pub address: Address,
    holds: PhantomData<fn() -> T>,
}

impl<T> Key<T> {
    pub(crate) fn new(partition: impl Display, sort: impl Display) -> Self {
        Self { address: Address::in_main(partition, sort), holds: PhantomData }
    }
}

/// An item's place in the `listing` index, which holds the lists that span a ledger.
#[derive(Clone, Debug)]
pub struct Listing {
    pub(crate) partition: String,
    pub(crate) sort: String,
}

/// Items of type `T` whose sort keys lie between two bounds, both included.
pub struct Range<T> {
    pub(crate) in_listing: bool,
    /// Several when a list is sharded; they are read side by side and merged.
    pub(crate) partitions: Vec<String>,
    pub(crate) from: String,
    pub(crate) to: String,
    holds: PhantomData<fn() -> T>,
}

impl<T> Range<T> {
    /// From the first key that starts with `from` to the last that starts with `to`.
    pub(crate) fn between(partition: impl Display, from: impl Display, to: impl Display) -> Self {
        Self {
            in_listing: false,
            partitions: vec![partition.to_string()],
            from: from.to_string(),
            to: format!("{to}{LAST}"),
            holds: PhantomData,
        }
    }

    pub(crate) fn prefix(partition: impl Display, prefix: &str) -> Self {
        Self::between(partition, prefix, prefix)
    }

    /// A key condition cannot have an empty bound, and every sort key starts with a letter or a digit.
    pub(crate) fn whole(partition: impl Display) -> Self {
        Self::between(partition, "0", "")
    }

    /// The same bounds in each of several partitions.
    pub(crate) fn across(mut self, partitions: impl IntoIterator<Item = impl Display>) -> Self {
        self.partitions = partitions.into_iter().map(|partition| partition.to_string()).collect();
        self
    }

    pub(crate) fn in_listing(mut self) -> Self {
        self.in_listing = true;
        self
    }
}

/// Text from outside as one part of a key. It cannot pose as two parts, or make the key too long.
pub(crate) fn part(text: &str) -> String {
    let escaped = text.replace('%', "%25").replace('#', "%23").replace(LAST, "%FF");
    if escaped.len() > 200 { format!("%%{}", digest(text.as_bytes())) } else { escaped }
}

/// SHA-256, for text that is long or should not show in a key. A guessable secret needs a keyed hash.
pub fn digest(bytes: &[u8]) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, bytes))
}
