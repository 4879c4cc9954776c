//! Delivers events as the Standard Webhooks specification has it, at least once.

use std::time::Duration;

use aws_lc_rs::hmac;
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use cardledger_domain::webhook::{Delivery, Event, Outcome, Webhook};
use cardledger_platform::jobs::{Job, Task};
use cardledger_platform::net::NetError;
use cardledger_platform::steps::events;
use cardledger_platform::{App, Error, Result, Tx, keys, transact};
use chrono::{TimeDelta, Utc};
use futures_util::future::BoxFuture;
use http::header::{CONTENT_TYPE, USER_AGENT};
use secrecy::{ExposeSecret, SecretString};
use uuid::Uuid;

const USUAL_TIMEOUT_SECONDS: u64 = 15;

pub fn run<'a>(app: &'a App, job: &'a Job) -> BoxFuture<'a, Result<()>> {
    Box::pin(async move {
        match job.task {
            Task::Event { id } => transact!(app, &job.ledger, |tx| dispatch(tx, id).await),
            Task::Delivery { event, webhook } => {
                let Some((event, webhook, secret)) =
                    transact!(app, &job.ledger, |tx| prepare(tx, event, webhook).await)?
                else {
                    return Ok(());
                };
                let started = Utc::now();
                let outcome = send(app, &event, &webhook, &secret).await?;
                let took = Utc::now() - started;
                transact!(app, &job.ledger, |tx| record(tx, event.id, webhook.id, &outcome, took).await)
            }
            _ => Err(Error::internal("not a job for webhooks")),
        }
    })
}

async fn dispatch(tx: &mut Tx, id: Uuid) -> Result<()> {
    tx.want(&keys::webhooks());
    let Some(event) = tx.get(&keys::event(id)).await?.filter(|event| !event.dispatched) else {
        return Ok(());
    };
    for webhook in events::webhooks(tx).await?.iter().filter(|webhook| event.webhooks.contains(&webhook.id)) {
        events::save_delivery(tx, &Delivery::new(&event, webhook, tx.now()))?;
    }
    events::save(tx, &Event { dispatched: true, ..event })
}

/// What to send, if anything is to be sent now. A receiver that has just been slow is left alone for
/// a while, so that its backlog does not tie up the workers that other receivers need.
async fn prepare(tx: &mut Tx, event: Uuid, webhook: Uuid) -> Result<Option<(Event, Webhook, SecretString)>> {
    let now = tx.now();
    tx.want(&keys::webhooks());
    tx.want(&keys::event(event));
    let Some(mut delivery) = tx
        .get(&keys::delivery(event, webhook))
        .await?
        .filter(|delivery| delivery.next_try.is_some_and(|due| due <= now))
    else {
        return Ok(None);
    };
    let webhook = events::webhooks(tx).await?.into_iter().find(|known| known.id == webhook && !known.disabled);
    match (tx.get(&keys::event(event)).await?, webhook) {
        (Some(_), Some(Webhook { resting_until: Some(until), .. })) if until > now => delivery.wait_for(until, now),
        (Some(event), Some(webhook)) => {
            let secret = tx.open(&keys::webhooks(), &webhook.secret).await?;
            return Ok(Some((event, webhook, secret)));
        }
        _ => delivery.record(Outcome::NotSent("The webhook is deleted or disabled".to_owned()), now),
    }
    events::save_delivery(tx, &delivery).map(|()| None)
}

async fn send(app: &App, event: &Event, webhook: &Webhook, secret: &SecretString) -> Result<Outcome> {
    let reach = app.reach();
    if let Err(refused) = events::check_url(&webhook.url, reach) {
        return Ok(Outcome::NotSent(refused.0));
    }
    // The receiver holds the timestamp against its own clock, so this is the real time even in the sandbox.
    let (id, timestamp) = (event.id.to_string(), Utc::now().timestamp());
    let key = BASE64_STANDARD
        .decode(secret.expose_secret().trim_start_matches("whsec_"))
        .map_err(|_| Error::internal("a webhook's secret is damaged"))?;
    let signature =
        hmac::sign(&hmac::Key::new(hmac::HMAC_SHA256, &key), format!("{id}.{timestamp}.{}", event.payload).as_bytes());
    let request = http::Request::post(&webhook.url)
        .header(CONTENT_TYPE, "application/json")
        .header(USER_AGENT, "cardledger")
        .header("webhook-id", id)
        .header("webhook-timestamp", timestamp)
        .header("webhook-signature", format!("v1,{}", BASE64_STANDARD.encode(signature)))
        .body(event.payload.clone().into())
        .map_err(Error::internal)?;
    let seconds = app
        .optional_setting("WEBHOOK_TIMEOUT")
        .and_then(|seconds| seconds.parse().ok())
        .unwrap_or(USUAL_TIMEOUT_SECONDS);
    Ok(match app.to_receivers()?.status_of(request, Duration::from_secs(seconds)).await {
        Ok(status) => Outcome::Answered(status.as_u16()),
        Err(NetError::TimedOut) => Outcome::TimedOut,
        Err(_) => Outcome::NoConnection,
    })
}

async fn record(tx: &mut Tx, event: Uuid, webhook: Uuid, outcome: &Outcome, took: TimeDelta) -> Result<()> {
    let now = tx.now();
    tx.want(&keys::webhooks());
    // A second copy of the message may have recorded its own attempt; a success counts all the same.
    let wanted = |delivery: &Delivery| delivery.next_try.is_some_and(|due| due <= now || outcome.is_success());
    if let Some(mut delivery) = tx.get(&keys::delivery(event, webhook)).await?.filter(wanted) {
        delivery.record(outcome.clone(), now);
        events::save_delivery(tx, &delivery)?;
    }
    let mut webhooks = events::webhooks(tx).await?;
    if webhooks.iter_mut().any(|known| known.id == webhook && known.learn(outcome, took, now)) {
        tx.put(&keys::webhooks(), &webhooks)?;
    }
    Ok(())
}
