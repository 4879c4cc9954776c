//! Turning an attempt's writes into one `TransactWriteItems`.

use std::collections::HashMap;

use aws_sdk_dynamodb::operation::transact_write_items::TransactWriteItemsError as Failure;
use aws_sdk_dynamodb::types::{CancellationReason, ConditionCheck, Delete, Put, TransactWriteItem};
use futures_util::FutureExt;
use uuid::Uuid;

use super::item::{Item, number, text};
use super::tx::Action;
use super::{Address, Tx, Write, item};
use crate::catalog::jobs::Job;
use crate::plumbing::work;
use crate::{Error, Result};

impl Tx {
    /// Commits the writes, then sends the work that is due now to its queue.
    pub async fn commit(mut self) -> Result<()> {
        if !self.has_writes() {
            return Ok(());
        }
        let writes = std::mem::take(&mut self.writes);
        let due_now: Vec<Job> = writes
            .values()
            .filter(|write| write.announced && self.announces)
            .filter_map(|write| write.due.clone())
            .filter(|(at, _)| *at <= self.now())
            .map(|(_, job)| job)
            .collect();
        let actions = writes.into_iter().map(|(address, write)| self.action(&address, write)).collect::<Result<_>>()?;
        self.send(actions).await?;
        if let Err(error) = work::enqueue(&self.app, &due_now).await {
            tracing::warn!(cause = error.cause(), "work is left for the scheduler");
        }
        Ok(())
    }

    /// The token makes it safe for the SDK to send the same transaction again when its reply is lost. It is never
    /// decided anew unless DynamoDB has said that it did not commit.
    async fn send(&self, actions: Vec<TransactWriteItem>) -> Result<()> {
        let request = self.app.aws.dynamodb().transact_write_items().set_transact_items(Some(actions));
        request.client_request_token(Uuid::new_v4()).send().boxed().await.map(drop).map_err(|error| {
            match error.as_service_error() {
                Some(Failure::TransactionCanceledException(cancelled))
                    if cancelled.cancellation_reasons().iter().all(passes) =>
                {
                    Error::LostRace
                }
                _ => Error::unavailable("committing", error),
            }
        })
    }

    fn action(&self, address: &Address, write: Write) -> Result<TransactWriteItem> {
        let (table, key) = (address.table.name(&self.app)?, item::primary_key(&self.ledger_id, address));
        let version = self.version(address);
        let (condition, values) = match version {
            _ if !write.conditional => (None, None),
            Some(version) => (
                Some(format!("{} = :seen", item::VERSION)),
                Some(HashMap::from([(":seen".to_owned(), number(version))])),
            ),
            None => (Some(format!("attribute_not_exists({})", item::PARTITION)), None),
        };
        let action = TransactWriteItem::builder();
        Ok(match write.action {
            Action::Put => {
                let put = Put::builder().table_name(table).set_item(Some(whole_item(key, version, write)?));
                action.put(put.set_condition_expression(condition).set_expression_attribute_values(values).build()?)
            }
            Action::Delete => {
                let delete = Delete::builder().table_name(table).set_key(Some(key));
                action
                    .delete(delete.set_condition_expression(condition).set_expression_attribute_values(values).build()?)
            }
            Action::Check => {
                let check = ConditionCheck::builder().table_name(table).set_key(Some(key));
                action.condition_check(
                    check.set_condition_expression(condition).set_expression_attribute_values(values).build()?,
                )
            }
        }
        .build())
    }
}

fn whole_item(mut item: Item, version: Option<u64>, write: Write) -> Result<Item> {
    // A new item starts anywhere, so that one deleted and made again is not taken for the old one.
    let version = version.map_or_else(|| rand::random::<u32>().into(), |seen| seen + 1);
    item.extend(write.attributes);
    item.insert(item::VERSION.into(), number(version));
    if let Some((at, job)) = write.due {
        let message = job.message()?;
        item.insert(item::DUE_SHARD.into(), number(work::shard_of(job.task.queue(), &message)));
        item.insert(item::DUE_AT.into(), number(at.timestamp_millis()));
        item.insert(item::JOB.into(), text(message));
    }
    Ok(item)
}

/// Whether another attempt can get past this reason.
fn passes(reason: &CancellationReason) -> bool {
    matches!(
        reason.code(),
        None | Some(
            "None"
                | "ConditionalCheckFailed"
                | "TransactionConflict"
                | "ThrottlingError"
                | "ProvisionedThroughputExceeded"
        )
    )
}
