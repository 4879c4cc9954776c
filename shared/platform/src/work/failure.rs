//! Work that fails. It is put off for longer each time, and listed for the operator. The marks
//! lie on the job's own item, so whatever next writes that item clears them.

use aws_sdk_dynamodb::error::ProvideErrorMetadata;
use chrono::TimeDelta;

use super::Job;
use crate::store::item::{self, number, text};
use crate::{App, Error, Result};

const FAILURES: &str = "failures";
const CAUSE: &str = "cause";

/// The partition of the `listing` index that a ledger's failed work is in.
const FAILED: &str = "failed";

/// One minute, doubling to a little over four hours.
fn pause(failures: u32) -> TimeDelta {
    TimeDelta::minutes(1 << failures.min(8))
}

pub(super) async fn put_off(app: &App, job: &Job, cause: &str) -> Result<()> {
    let address = job.task.item();
    let (table, key) = (address.table.name(app)?, item::primary_key(&job.ledger, &address));
    let dynamodb = app.aws.dynamodb();
    let read = dynamodb.get_item().table_name(&table).set_key(Some(key.clone())).consistent_read(true);
    let stored =
        read.send().await.map_err(|error| Error::unavailable("reading failed work", error))?.item.unwrap_or_default();
    // No longer due: done by someone else, or put off already by another copy of the message.
    let Some(due_at) = item::number_of::<i64>(&stored, item::DUE_AT).filter(|at| *at <= app.now().timestamp_millis())
    else {
        return Ok(());
    };
    let failures: u32 = item::number_of(&stored, FAILURES).unwrap_or(0);
    let update = dynamodb
        .update_item()
        .table_name(table)
        .set_key(Some(key))
        .condition_expression(format!("{} = :was", item::DUE_AT))
        .update_expression(format!(
            "SET {} = :later, {FAILURES} = :failures, {CAUSE} = :cause, {} = :failed, {} = :job",
            item::DUE_AT,
            item::LISTING_PARTITION,
            item::LISTING_SORT
        ))
        .expression_attribute_values(":was", number(due_at))
        .expression_attribute_values(":later", number((app.now() + pause(failures)).timestamp_millis()))
        .expression_attribute_values(":failures", number(failures + 1))
        .expression_attribute_values(":cause", text(cause.chars().take(500).collect::<String>()))
        .expression_attribute_values(":failed", text(item::in_ledger(&job.ledger, FAILED)))
        .expression_attribute_values(":job", text(job.message()?));
    match update.send().await {
        Err(error) if error.code() != Some("ConditionalCheckFailedException") => {
            Err(Error::unavailable("putting off failed work", error))
        }
        _ => Ok(()),
    }
}
