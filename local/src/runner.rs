//! What Lambda and EventBridge do for the workers and the scheduler; and moving the clock through
//! the work that lies on the way.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use aws_lambda_events::sqs::{SqsEvent, SqsMessage};
use aws_sdk_sqs::types::{DeleteMessageBatchRequestEntry, Message};
use cardledger_platform::App;
use cardledger_platform::work::{self, Worker};
use chrono::{DateTime, Utc};
use futures_util::TryFutureExt;
use tokio::sync::{Mutex, watch};
use tokio::task::JoinSet;

use crate::agenda::Agenda;
use crate::clock::Clock;

const TICK: Duration = Duration::from_secs(10);

/// For each queue, as a worker's concurrency is on Lambda.
const BATCHES_AT_ONCE: usize = 10;

/// Below the SDK's time-out for one attempt.
const LONG_POLL_SECONDS: i32 = 4;

/// With work due and every worker idle for this long, a message has been lost.
const SILENCE: Duration = Duration::from_millis(200);

pub struct Runner {
    /// The stack's own, for the calls that AWS would make.
    app: App,
    scheduler: App,
    clock: Arc<Clock>,
    /// How many batches are being worked on.
    busy: watch::Sender<usize>,
    moving: Mutex<()>,
}

/// A queue and the function that it triggers.
#[derive(Clone)]
pub struct Mapping {
    pub queue_url: String,
    pub batch_size: i32,
    pub worker: Worker,
    pub app: App,
}

impl Runner {
    pub fn new(app: App, scheduler: App, clock: Arc<Clock>) -> Self {
        Self { app, scheduler, clock, busy: watch::Sender::new(0), moving: Mutex::new(()) }
    }

    pub async fn keep_scheduling(self: Arc<Self>) {
        loop {
            if *self.busy.borrow() == 0 {
                let _moving = self.moving.lock().await;
                self.tick(&|_| true).await;
            }
            tokio::time::sleep(TICK).await;
        }
    }

    pub async fn keep_delivering(self: Arc<Self>, mapping: Mapping) {
        let mut batches = JoinSet::new();
        loop {
            while batches.try_join_next().is_some() {}
            if batches.len() == BATCHES_AT_ONCE {
                batches.join_next().await;
            }
            match self.receive(&mapping).await {
                Ok(messages) if messages.is_empty() => {}
                Ok(messages) => {
                    self.busy.send_modify(|batches| *batches += 1);
                    let delivery = self.clone().deliver(mapping.clone(), messages);
                    batches
                        .spawn(delivery.inspect_err(|error| {
                            tracing::warn!(cause = format!("{error:#}"), "cannot finish a batch")
                        }));
                }
                Err(error) => {
                    tracing::warn!(cause = format!("{error:#}"), "cannot poll a queue");
                    tokio::time::sleep(SILENCE).await;
                }
            }
        }
    }

    /// Stops at each instant that has work, and goes on once the workers have done it all.
    pub async fn advance_to(&self, target: DateTime<Utc>) -> Result<()> {
        let _moving = self.moving.lock().await;
        let mut busy = self.busy.subscribe();
        let (mut agenda, mut ticked) = (Agenda::until(target), None);
        loop {
            busy.wait_for(|batches| *batches == 0).await?;
            let shards = agenda.read(&self.app).await?;
            if busy.has_changed()? {
                continue;
            }
            let Some(due) = shards.values().copied().min() else {
                return self.clock.advance_to(target);
            };
            if ticked.is_none_or(|ticked| due > ticked) {
                self.clock.advance_to(due)?;
                let now = *ticked.insert(self.clock.now());
                self.tick(&|shard| shards.get(shard).is_some_and(|due| *due <= now)).await;
            }
            if tokio::time::timeout(SILENCE, busy.changed()).await.is_err() {
                ticked = None;
            }
        }
    }

    async fn tick(&self, is_wanted: &(dyn Fn(&u32) -> bool + Sync)) {
        if let Err(error) = cardledger_scheduler::tick_for(&self.scheduler, is_wanted).await {
            tracing::error!(cause = error.cause(), "the scheduler failed");
        }
    }

    async fn receive(&self, mapping: &Mapping) -> Result<Vec<Message>> {
        let receive = self
            .app
            .aws
            .sqs()
            .receive_message()
            .queue_url(&mapping.queue_url)
            .max_number_of_messages(mapping.batch_size);
        Ok(receive.wait_time_seconds(LONG_POLL_SECONDS).send().await?.messages.unwrap_or_default())
    }

    async fn deliver(self: Arc<Self>, mapping: Mapping, messages: Vec<Message>) -> Result<()> {
        let (app, worker, event) = (mapping.app.clone(), mapping.worker, event_of(&messages));
        let response = tokio::spawn(async move { work::handle_batch(&app, worker, event).await }).await;
        self.busy.send_modify(|batches| *batches -= 1);

        let failed: Vec<String> =
            response?.batch_item_failures.into_iter().map(|failure| failure.item_identifier).collect();
        let done =
            messages.into_iter().filter(|message| message.message_id.as_ref().is_none_or(|id| !failed.contains(id)));
        let entry = |(id, message): (usize, Message)| {
            DeleteMessageBatchRequestEntry::builder()
                .id(id.to_string())
                .set_receipt_handle(message.receipt_handle)
                .build()
        };
        let entries: Vec<DeleteMessageBatchRequestEntry> = done.enumerate().map(entry).collect::<Result<_, _>>()?;
        if !entries.is_empty() {
            self.app
                .aws
                .sqs()
                .delete_message_batch()
                .queue_url(&mapping.queue_url)
                .set_entries(Some(entries))
                .send()
                .await?;
        }
        Ok(())
    }
}

fn event_of(messages: &[Message]) -> SqsEvent {
    let mut event = SqsEvent::default();
    for message in messages {
        let mut record = SqsMessage::default();
        (record.message_id, record.body) = (message.message_id.clone(), message.body.clone());
        event.records.push(record);
    }
    event
}
