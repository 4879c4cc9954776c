//! Work that fails. It is put off for longer each time, and listed for the operator. The marks
//! lie on the job's own item, so whatever next writes that item clears them.

use aws_sdk_dynamodb::error::ProvideErrorMetadata;
use aws_sdk_dynamodb::operation::update_item::builders::UpdateItemFluentBuilder;
use cardledger_domain::values::ledger::LedgerId;
use chrono::{DateTime, TimeDelta, Utc};

use crate::catalog::jobs::Job;
pub use crate::plumbing::store::item::FAILURES;
use crate::plumbing::store::item::{Item, number, text};
use crate::plumbing::store::{Table, item};
use crate::{App, Error, Result};

const CAUSE: &str = "cause";

/// The partition of the `listing` index that a ledger's failed work is in.
const FAILED: &str = "failed";

#[derive(Clone, Debug)]
pub struct Failed {
    pub job: Job,
    pub failures: u32,
    pub cause: String,
    pub next_try: DateTime<Utc>,
}

impl Failed {
    pub fn of(item: &Item) -> Option<Self> {
        Some(Self {
            job: Job::parse(item::text_of(item, item::JOB)?).ok()?,
            failures: item::number_of(item, FAILURES)?,
            cause: item::text_of(item, CAUSE)?.to_owned(),
            next_try: DateTime::from_timestamp_millis(item::number_of(item, item::DUE_AT)?)?,
        })
    }
}

/// One minute, doubling to a little over four hours.
fn pause(failures: u32) -> TimeDelta {
    TimeDelta::minutes(1 << failures.min(8))
}

pub(super) async fn put_off(app: &App, job: &Job, cause: &str) -> Result<()> {
    let key = item::primary_key(&job.ledger, &job.task.item());
    let read =
        app.aws.dynamodb().get_item().table_name(Table::Main.name(app)?).set_key(Some(key)).consistent_read(true);
    let stored =
        read.send().await.map_err(|error| Error::unavailable("reading failed work", error))?.item.unwrap_or_default();
    // No longer due: done by someone else, or put off already by another copy of the message.
    let Some(due_at) = item::number_of::<i64>(&stored, item::DUE_AT).filter(|at| *at <= app.now().timestamp_millis())
    else {
        return Ok(());
    };
    let failures: u32 = item::number_of(&stored, FAILURES).unwrap_or(0);
    let (due, partition, sort) = (item::DUE_AT, item::LISTING_PARTITION, item::LISTING_SORT);
    let marking = update(app, job)?
        .condition_expression(format!("{due} = :was"))
        .update_expression(format!(
            "SET {due} = :later, {FAILURES} = :failures, {CAUSE} = :cause, {partition} = :failed, {sort} = :job"
        ))
        .expression_attribute_values(":was", number(due_at))
        .expression_attribute_values(":later", number((app.now() + pause(failures)).timestamp_millis()))
        .expression_attribute_values(":failures", number(failures + 1))
        .expression_attribute_values(":cause", text(cause.chars().take(500).collect::<String>()))
        .expression_attribute_values(":failed", text(item::in_ledger(&job.ledger, FAILED)))
        .expression_attribute_values(":job", text(job.message()?));
    send(marking).await.map(drop)
}

/// Makes a failed job due now, for the scheduler's next tick. Returns whether it was a failed one.
pub async fn retry(app: &App, job: &Job) -> Result<bool> {
    let retrying = update(app, job)?
        .condition_expression(format!("attribute_exists({FAILURES})"))
        .update_expression(format!("SET {} = :now", item::DUE_AT));
    send(retrying.expression_attribute_values(":now", number(app.now().timestamp_millis()))).await
}

/// Up to `most` of a ledger's failed jobs.
pub async fn failed(app: &App, ledger: &LedgerId, most: i32) -> Result<Vec<Failed>> {
    let query =
        app.aws.dynamodb().query().table_name(Table::Main.name(app)?).index_name(item::LISTING_INDEX).limit(most);
    let query = query
        .key_condition_expression(format!("{} = :failed", item::LISTING_PARTITION))
        .expression_attribute_values(":failed", text(item::in_ledger(ledger, FAILED)));
    Ok(query
        .send()
        .await
        .map_err(|error| Error::unavailable("listing failed work", error))?
        .items()
        .iter()
        .filter_map(Failed::of)
        .collect())
}

fn update(app: &App, job: &Job) -> Result<UpdateItemFluentBuilder> {
    Ok(app
        .aws
        .dynamodb()
        .update_item()
        .table_name(Table::Main.name(app)?)
        .set_key(Some(item::primary_key(&job.ledger, &job.task.item()))))
}

/// Returns whether the update's condition held.
async fn send(update: UpdateItemFluentBuilder) -> Result<bool> {
    match update.send().await {
        Ok(_) => Ok(true),
        Err(error) if error.code() == Some("ConditionalCheckFailedException") => Ok(false),
        Err(error) => Err(Error::unavailable("marking failed work", error)),
    }
}
