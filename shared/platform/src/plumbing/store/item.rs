//! The attributes that every item has around its data.

use std::collections::HashMap;

use aws_sdk_dynamodb::types::AttributeValue;
use cardledger_domain::values::ledger::LedgerId;
use serde::de::DeserializeOwned;

use super::Address;
use crate::{Error, Result};

pub type Item = HashMap<String, AttributeValue>;

/// The format that this version writes, and the newest that it reads.
pub const FORMAT_VERSION: u64 = 2;

pub const PARTITION: &str = "pk";
pub const SORT: &str = "sk";
pub const FORMAT: &str = "fmt";
/// Counts the item's writes. A write is on the condition that it is what was read.
pub const VERSION: &str = "ver";
pub const DATA: &str = "data";
pub const EXPIRES: &str = "expires";

pub const DUE_INDEX: &str = "due";
pub const DUE_SHARD: &str = "due_shard";
pub const DUE_AT: &str = "due_at";
pub const JOB: &str = "job";
pub const FAILURES: &str = "failures";

pub const LISTING_INDEX: &str = "listing";
pub const LISTING_PARTITION: &str = "list_pk";
pub const LISTING_SORT: &str = "list_sk";

pub fn text(value: impl Into<String>) -> AttributeValue {
    AttributeValue::S(value.into())
}

pub fn number(value: impl ToString) -> AttributeValue {
    AttributeValue::N(value.to_string())
}

pub fn text_of<'a>(item: &'a Item, name: &str) -> Option<&'a str> {
    item.get(name)?.as_s().ok().map(String::as_str)
}

pub fn number_of<T: std::str::FromStr>(item: &Item, name: &str) -> Option<T> {
    item.get(name)?.as_n().ok()?.parse().ok()
}

pub fn in_ledger(ledger: &LedgerId, partition: &str) -> String {
    format!("{ledger}#{partition}")
}

/// What a sealed value in the item is bound to.
pub fn place(partition: &str, sort: &str) -> String {
    format!("{partition}\n{sort}")
}

pub fn primary_key(ledger: &LedgerId, address: &Address) -> Item {
    Item::from([(PARTITION.into(), text(in_ledger(ledger, &address.partition))), (SORT.into(), text(&address.sort))])
}

/// Refuses a newer format: a field that this version does not know would be lost when it wrote the item back.
pub fn decode<T: DeserializeOwned>(item: &Item) -> Result<T> {
    match (number_of::<u64>(item, FORMAT), item.get(DATA)) {
        (Some(format), Some(data)) if format <= FORMAT_VERSION => Ok(serde_dynamo::from_attribute_value(copied(data))?),
        (format, _) => Err(Error::Internal(format!(
            "an item has format {format:?}, and this version reads up to {FORMAT_VERSION}"
        ))),
    }
}

/// In one pass. `serde_dynamo` would take a clone, and then build each of its maps again.
fn copied(value: &AttributeValue) -> serde_dynamo::AttributeValue {
    match value {
        AttributeValue::M(map) => {
            serde_dynamo::AttributeValue::M(map.iter().map(|(name, value)| (name.clone(), copied(value))).collect())
        }
        AttributeValue::L(list) => serde_dynamo::AttributeValue::L(list.iter().map(copied).collect()),
        plain => plain.clone().into(),
    }
}
