//! Fetching items by key, and drawing numbers.

use std::collections::HashMap;

use aws_sdk_dynamodb::error::ProvideErrorMetadata;
use aws_sdk_dynamodb::types::{KeysAndAttributes, ReturnValue};
use futures_util::FutureExt;
use futures_util::future::try_join_all;

use super::item::{Item, number};
use super::{Address, Backoff, Tx, item};
use crate::keys::Counter;
use crate::{Error, Result, keys};

/// DynamoDB's limit for one `BatchGetItem`.
const MOST_KEYS: usize = 100;

impl Tx {
    pub async fn fetch_wanted(&mut self) -> Result<()> {
        let mut wanted = Vec::from_iter(std::mem::take(&mut self.wanted));
        // A query may have brought one since it was wanted, and the first sight is the one that counts.
        wanted.retain(|address| !self.seen.contains_key(address));
        let batches = try_join_all(wanted.chunks(MOST_KEYS).map(|batch| self.fetch(batch))).await?;
        let mut found: HashMap<(String, String), Item> = HashMap::new();
        for item in batches.into_iter().flatten() {
            let [partition, sort] =
                [item::PARTITION, item::SORT].map(|name| item::text_of(&item, name).unwrap_or_default().to_owned());
            found.insert((partition, sort), item);
        }
        for address in &wanted {
            let item = found.remove(&(item::in_ledger(&self.ledger_id, &address.partition), address.sort.clone()));
            self.seen.insert(address.clone(), item.map(Into::into));
        }
        if !wanted.is_empty() {
            self.fetched.push(wanted);
        }
        Ok(())
    }

    async fn fetch(&self, addresses: &[Address]) -> Result<Vec<Item>> {
        let mut by_table: HashMap<String, Vec<Item>> = HashMap::new();
        for address in addresses {
            by_table
                .entry(address.table.name(&self.app)?)
                .or_default()
                .push(item::primary_key(&self.ledger_id, address));
        }
        let (mut found, mut backoff) = (Vec::new(), Backoff::start());
        loop {
            let mut request = self.app.aws.dynamodb().batch_get_item();
            for (table, keys) in by_table {
                request = request.request_items(
                    table,
                    KeysAndAttributes::builder().set_keys(Some(keys)).consistent_read(true).build()?,
                );
            }
            let answer = request.send().boxed().await.map_err(|error| Error::unavailable("reading items", error))?;
            found.extend(answer.responses.unwrap_or_default().into_values().flatten());
            let unprocessed = answer.unprocessed_keys.unwrap_or_default().into_iter();
            by_table =
                unprocessed.map(|(table, rest)| (table, rest.keys)).filter(|(_, keys)| !keys.is_empty()).collect();
            if by_table.is_empty() {
                return Ok(found);
            }
            backoff.wait().await?;
        }
    }

    /// The next number of a sequence, from 1. It is drawn at once, outside the transaction, so that
    /// nobody waits for anybody; an attempt that does not commit leaves a gap.
    pub async fn next_number(&self, counter: Counter) -> Result<u64> {
        let address = keys::counter(counter).address;
        let answer = self
            .app
            .aws
            .dynamodb()
            .update_item()
            .table_name(address.table.name(&self.app)?)
            .set_key(Some(item::primary_key(&self.ledger_id, &address)))
            .update_expression("SET #format = :format ADD #data :one")
            .expression_attribute_names("#format", item::FORMAT)
            .expression_attribute_names("#data", item::DATA)
            .expression_attribute_values(":format", number(item::FORMAT_VERSION))
            .expression_attribute_values(":one", number(1))
            .return_values(ReturnValue::AllNew)
            .send()
            .boxed()
            .await
            .map_err(|error| match error.code() {
                Some("TransactionConflictException") => Error::LostRace,
                _ => Error::unavailable("drawing a number", error),
            })?;
        item::decode(&answer.attributes.unwrap_or_default())
    }
}
