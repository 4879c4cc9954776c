//! Going through the whole table for one ledger's items of some kinds. Only export and erasure do: much of what
//! they look for has no key that leads from the customer.

use chrono::{DateTime, Utc};
use serde_json::Value;

use super::item::{self, Item, text};
use super::{Address, Table, Tx};
use crate::{Error, Result};

const PAGE: i32 = 1000;

/// How the two keys of some items start.
pub struct Start {
    pub partition: String,
    pub sort: String,
}

pub struct Scanned {
    pub address: Address,
    pub value: Value,
    pub expires: Option<DateTime<Utc>>,
}

impl Tx {
    /// The wanted items among the table's next, and where to go on from.
    pub async fn scan(
        &self,
        wanted: &[Start],
        after: Option<(String, String)>,
    ) -> Result<(Vec<Scanned>, Option<(String, String)>)> {
        let start = after.map(|(partition, sort)| {
            Item::from([(item::PARTITION.into(), text(partition)), (item::SORT.into(), text(sort))])
        });
        let mut scan = self.app.aws.dynamodb().scan().table_name(Table::Main.name(&self.app)?).consistent_read(true);
        let mut conditions = Vec::new();
        for (index, Start { partition, sort }) in wanted.iter().enumerate() {
            let mut condition = format!("begins_with({}, :p{index})", item::PARTITION);
            scan = scan
                .expression_attribute_values(format!(":p{index}"), text(item::in_ledger(&self.ledger_id, partition)));
            if !sort.is_empty() {
                condition += &format!(" AND begins_with({}, :s{index})", item::SORT);
                scan = scan.expression_attribute_values(format!(":s{index}"), text(sort));
            }
            conditions.push(condition);
        }
        let page =
            scan.filter_expression(conditions.join(" OR ")).limit(PAGE).set_exclusive_start_key(start).send().await;
        let page = page.map_err(|error| Error::unavailable("searching the table", error))?;

        let scanned = |stored: &Item| {
            let (partition, sort) = keys_of(stored);
            Ok(Scanned {
                address: Address::in_main(partition.split_once('#').unwrap_or_default().1, sort),
                value: item::decode(stored)?,
                expires: item::number_of(stored, item::EXPIRES).and_then(|at| DateTime::from_timestamp(at, 0)),
            })
        };
        Ok((page.items().iter().map(scanned).collect::<Result<_>>()?, page.last_evaluated_key().map(keys_of)))
    }
}

fn keys_of(stored: &Item) -> (String, String) {
    [item::PARTITION, item::SORT].map(|name| item::text_of(stored, name).unwrap_or_default().to_owned()).into()
}
