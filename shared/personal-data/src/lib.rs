//! What is held about a customer: finding it, showing it, and erasing it.
//!
//! [`kinds`] says how each kind of item is found and what becomes of it. Items are handled as the JSON that they are
//! stored as, so a field that is added is exported without a change here.

mod blanking;
pub mod erasing;
pub mod export;
mod fates;
mod files;
pub mod kinds;
pub mod search;
mod subject;
mod walk;

use cardledger_platform::store::Address;
use cardledger_platform::{Error, Result, Tx};
use serde::de::DeserializeOwned;
use serde_json::Value;

use self::kinds::Kind;

/// What stands for a customer in a key, a link or a job, where their number must not.
pub async fn id_of(tx: &Tx, customer: &str) -> Result<String> {
    tx.hash("customer", customer).await
}

/// An item that has been come upon.
struct Held {
    address: Address,
    kind: &'static Kind,
    value: Value,
}

impl Held {
    /// A kind that nobody has said what to do with stops the work, and is not passed over.
    fn new(address: Address, value: Value) -> Result<Self> {
        let kind = kinds::of(&address.partition, &address.sort)
            .ok_or_else(|| Error::internal("an item is of no known kind"))?;
        Ok(Self { address, kind, value })
    }

    fn read<T: DeserializeOwned>(&self) -> Result<T> {
        // The parser's own message could quote the item.
        T::deserialize(&self.value)
            .map_err(|_| Error::Internal(format!("an item does not fit the type of {}", self.kind.key)))
    }

    /// A number among the parts of its partition, as the account's in `account#1000001`.
    fn number(&self, part: usize) -> Option<u64> {
        self.address.partition.split('#').nth(part)?.parse().ok()
    }
}
