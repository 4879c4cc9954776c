//! Sending jobs to SQS.

use aws_sdk_sqs::types::{QueueAttributeName, SendMessageBatchRequestEntry};
use futures_util::FutureExt;
use futures_util::future::try_join_all;

use crate::catalog::jobs::{Job, Queue};
use crate::plumbing::store::Backoff;
use crate::{App, Error, Result};

/// SQS's limit for one `SendMessageBatch`.
const BATCH: usize = 10;

pub async fn enqueue(app: &App, jobs: &[Job]) -> Result<()> {
    for queue in Queue::ALL {
        let jobs: Vec<&Job> = jobs.iter().filter(|job| job.task.queue() == queue).collect();
        try_join_all(jobs.chunks(BATCH).map(|batch| send(app, queue, batch))).await?;
    }
    Ok(())
}

/// About how many messages no worker has picked up yet.
pub async fn waiting(app: &App, queue: Queue) -> Result<u64> {
    let name = QueueAttributeName::ApproximateNumberOfMessages;
    let answer =
        app.aws.sqs().get_queue_attributes().queue_url(queue.url(app)?).attribute_names(name.clone()).send().await;
    let attributes =
        answer.map_err(|error| Error::unavailable("reading a queue's length", error))?.attributes.unwrap_or_default();
    Ok(attributes.get(&name).and_then(|count| count.parse().ok()).unwrap_or(0))
}

/// A batch can fail in part and still answer 200.
async fn send(app: &App, queue: Queue, jobs: &[&Job]) -> Result<()> {
    let entry = |(id, job): (usize, &&Job)| {
        Ok(SendMessageBatchRequestEntry::builder().id(id.to_string()).message_body(job.message()?).build()?)
    };
    let mut entries: Vec<SendMessageBatchRequestEntry> = jobs.iter().enumerate().map(entry).collect::<Result<_>>()?;
    let mut backoff = Backoff::start();
    loop {
        let request = app.aws.sqs().send_message_batch().queue_url(queue.url(app)?).set_entries(Some(entries.clone()));
        let answer = request.send().boxed().await.map_err(|error| Error::unavailable("enqueueing", error))?;
        entries.retain(|entry| answer.failed().iter().any(|failed| failed.id() == entry.id()));
        if entries.is_empty() {
            return Ok(());
        }
        if backoff.retries == 3 {
            return Err(Error::Unavailable(format!("enqueueing: SQS refused {} messages", entries.len())));
        }
        backoff.wait().await?;
    }
}
