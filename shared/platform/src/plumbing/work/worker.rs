//! Working off a batch of queue messages.

use aws_lambda_events::sqs::{SqsBatchResponse, SqsEvent, SqsMessage};
use futures_util::future::{BoxFuture, join_all};
use tracing::Instrument;

use super::failure;
use crate::catalog::jobs::Job;
use crate::{App, Result};

/// Does a job. It must do no harm when the job is done already, or not due yet.
pub type Worker = for<'a> fn(&'a App, &'a Job) -> BoxFuture<'a, Result<()>>;

/// Runs the jobs side by side, and reports the messages that SQS should deliver again.
pub async fn handle_batch(app: &App, worker: Worker, event: SqsEvent) -> SqsBatchResponse {
    let runs = event.records.iter().map(|message| {
        let span = tracing::info_span!("message", request_id = message.message_id.as_deref());
        handle(app, worker, message).instrument(span)
    });
    let outcomes = join_all(runs).await;
    let mut response = SqsBatchResponse::default();
    for (message, outcome) in event.records.iter().zip(outcomes) {
        if let Err(error) = outcome {
            tracing::error!(request_id = message.message_id.as_deref(), cause = error.cause(), "message failed");
            response.add_failure(message.message_id.clone().unwrap_or_default());
        }
    }
    response
}

/// A failed job that has been put off is the scheduler's to bring back, so its message is done with.
async fn handle(app: &App, worker: Worker, message: &SqsMessage) -> Result<()> {
    let job = Job::parse(message.body.as_deref().unwrap_or_default())?;
    let Err(error) = worker(app, &job).await else {
        tracing::info!(job = job.message()?, "job done");
        return Ok(());
    };
    tracing::error!(job = job.message()?, cause = error.cause(), "job failed");
    if job.task.is_news() { Err(error) } else { failure::put_off(app, &job, &error.cause()).await }
}
