//! How a bill, a letter or a notice reaches the customer.

use cardledger_domain::credit::mailing::{Mailing, MailingId, Obstacle, State};
use cardledger_domain::values::stamp::Stamp;
use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::Serialize;

use crate::{Result, Tx, keys};

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "DocumentDelivery")]
pub struct DeliveryView {
    /// `email` or `paper`.
    channel: &'static str,
    /// `pending`, `sent` or `dropped`.
    status: &'static str,
    reason: Option<Obstacle>,
    sent_at: Option<DateTime<Utc>>,
}

impl DeliveryView {
    pub fn new(mailing: &Mailing) -> Self {
        let (status, sent_at) = match &mailing.state {
            State::Queued { .. } | State::ForPaper(_) => ("pending", None),
            State::Mailed(at) | State::Posted(_, Stamp { at, .. }) => ("sent", Some(*at)),
            State::Dropped(_) => ("dropped", None),
        };
        let reason = mailing.obstacle();
        Self { channel: if reason.is_some() { "paper" } else { "email" }, status, reason, sent_at }
    }
}

/// Those of a page of documents, read together.
pub struct Deliveries(Vec<Mailing>);

impl Deliveries {
    pub async fn read(tx: &mut Tx, ids: Vec<MailingId>) -> Result<Self> {
        tx.get_all(&Vec::from_iter(ids.into_iter().map(keys::mailing))).await.map(Self)
    }

    pub fn of(&self, id: MailingId) -> Option<DeliveryView> {
        self.0.iter().find(|mailing| mailing.id == id).map(DeliveryView::new)
    }
}
