//! Events, the webhooks that want them, and each delivery's way through its retries.

use chrono::{DateTime, TimeDelta, Utc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::values::sealed::Sealed;

pub const MOST_WEBHOOKS: usize = 20;
pub const EVENTS_KEPT_FOR: TimeDelta = TimeDelta::days(90);

/// The waits between attempts, which come to a little over three days.
const WAIT_MINUTES: [i64; 9] = [1, 5, 30, 120, 300, 600, 840, 1200, 1440];

/// A receiver that takes this long is left alone for four times as long, so it gets a fifth of the workers' time.
const SLOW: TimeDelta = TimeDelta::seconds(3);

/// How long one that did not answer at all is left alone.
const REST: TimeDelta = TimeDelta::minutes(1);

/// Resending can add attempts without end, so only the last ones are kept.
const ATTEMPTS_KEPT: usize = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub enum EventType {
    #[serde(rename = "bill.issued")]
    BillIssued,
    #[serde(rename = "bill.paid")]
    BillPaid,
    #[serde(rename = "reminder.issued")]
    ReminderIssued,
    #[serde(rename = "payment.booked")]
    PaymentBooked,
    #[serde(rename = "payment.returned")]
    PaymentReturned,
    #[serde(rename = "account.closed")]
    AccountClosed,
    #[serde(rename = "card.validated")]
    CardValidated,
    #[serde(rename = "card.verification_failed")]
    CardVerificationFailed,
    #[serde(rename = "account.blocked")]
    AccountBlocked,
    #[serde(rename = "account.unblocked")]
    AccountUnblocked,
    #[serde(rename = "account.adjusted")]
    AccountAdjusted,
    #[serde(rename = "account.limit_changed")]
    LimitChanged,
    #[serde(rename = "account.reopened")]
    AccountReopened,
    #[serde(rename = "reservation.released")]
    ReservationReleased,
    #[serde(rename = "account.paused")]
    AccountPaused,
    #[serde(rename = "account.resumed")]
    AccountResumed,
    #[serde(rename = "account.written_off")]
    WrittenOff,
    #[serde(rename = "account.terms_changed")]
    TermsChanged,
    #[serde(rename = "term_change.made")]
    TermChangeMade,
    #[serde(rename = "term_change.withdrawn")]
    TermChangeWithdrawn,
    #[serde(rename = "payment.moved")]
    PaymentMoved,
    #[serde(rename = "dispute.opened")]
    DisputeOpened,
    #[serde(rename = "dispute.resolved")]
    DisputeResolved,
    #[serde(rename = "terminal.fault")]
    TerminalFault,
    #[serde(rename = "plan.started")]
    PlanStarted,
    #[serde(rename = "plan.ended")]
    PlanEnded,
}

impl EventType {
    pub const NAMES: &[(&str, Self)] = &[
        ("bill.issued", Self::BillIssued),
        ("bill.paid", Self::BillPaid),
        ("reminder.issued", Self::ReminderIssued),
        ("payment.booked", Self::PaymentBooked),
        ("payment.returned", Self::PaymentReturned),
        ("account.closed", Self::AccountClosed),
        ("card.validated", Self::CardValidated),
        ("card.verification_failed", Self::CardVerificationFailed),
        ("account.blocked", Self::AccountBlocked),
        ("account.unblocked", Self::AccountUnblocked),
        ("account.adjusted", Self::AccountAdjusted),
        ("account.limit_changed", Self::LimitChanged),
        ("account.reopened", Self::AccountReopened),
        ("reservation.released", Self::ReservationReleased),
        ("account.paused", Self::AccountPaused),
        ("account.resumed", Self::AccountResumed),
        ("account.written_off", Self::WrittenOff),
        ("account.terms_changed", Self::TermsChanged),
        ("term_change.made", Self::TermChangeMade),
        ("term_change.withdrawn", Self::TermChangeWithdrawn),
        ("payment.moved", Self::PaymentMoved),
        ("dispute.opened", Self::DisputeOpened),
        ("dispute.resolved", Self::DisputeResolved),
        ("terminal.fault", Self::TerminalFault),
        ("plan.started", Self::PlanStarted),
        ("plan.ended", Self::PlanEnded),
    ];
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Event {
    pub id: Uuid,
    pub kind: EventType,
    pub at: DateTime<Utc>,
    /// The JSON that is sent, to the byte.
    pub payload: String,
    /// The webhooks that wanted it when it happened.
    pub webhooks: Vec<Uuid>,
    /// Whether their deliveries have been made out.
    pub dispatched: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Webhook {
    pub id: Uuid,
    pub url: String,
    /// `None` is all, the types of later versions included.
    pub events: Option<Vec<EventType>>,
    pub secret: Sealed,
    pub created_at: DateTime<Utc>,
    /// The receiver has answered 410 Gone.
    pub disabled: bool,
    pub resting_until: Option<DateTime<Utc>>,
}

impl Webhook {
    pub fn wants(&self, kind: EventType) -> bool {
        !self.disabled && self.events.as_ref().is_none_or(|events| events.contains(&kind))
    }

    /// Returns whether the outcome changed anything.
    pub fn learn(&mut self, outcome: &Outcome, took: TimeDelta, now: DateTime<Utc>) -> bool {
        let before = (self.disabled, self.resting_until);
        match outcome {
            Outcome::Answered(410) => self.disabled = true,
            Outcome::TimedOut => self.resting_until = Some(now + REST),
            _ if took >= SLOW => self.resting_until = Some(now + REST.min(took * 4)),
            _ => {}
        }
        before != (self.disabled, self.resting_until)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Delivery {
    pub event: Uuid,
    pub kind: EventType,
    pub happened_at: DateTime<Utc>,
    pub webhook: Uuid,
    pub url: String,
    pub attempts: Vec<(DateTime<Utc>, Outcome)>,
    /// How many attempts have failed since it was last sent off.
    failures: usize,
    pub next_try: Option<DateTime<Utc>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Answered(u16),
    TimedOut,
    NoConnection,
    /// The address is not one that may be called, or the webhook is gone.
    NotSent(String),
}

impl Outcome {
    pub fn is_success(&self) -> bool {
        matches!(self, Self::Answered(200..=299))
    }
}

impl Delivery {
    pub fn new(event: &Event, webhook: &Webhook, now: DateTime<Utc>) -> Self {
        Self {
            event: event.id,
            kind: event.kind,
            happened_at: event.at,
            webhook: webhook.id,
            url: webhook.url.clone(),
            attempts: Vec::new(),
            failures: 0,
            next_try: Some(now),
        }
    }

    pub fn record(&mut self, outcome: Outcome, now: DateTime<Utc>) {
        let ends = outcome.is_success() || matches!(outcome, Outcome::Answered(410) | Outcome::NotSent(_));
        self.next_try =
            WAIT_MINUTES.get(self.failures).filter(|_| !ends).map(|minutes| now + TimeDelta::minutes(*minutes));
        self.failures += 1;
        self.attempts.drain(..self.attempts.len().saturating_sub(ATTEMPTS_KEPT - 1));
        self.attempts.push((now, outcome));
    }

    /// A delivery that never gets its first turn is given up when its retries would have run out.
    pub fn wait_for(&mut self, until: DateTime<Utc>, now: DateTime<Utc>) {
        let overdue =
            self.attempts.is_empty() && now > self.happened_at + TimeDelta::minutes(WAIT_MINUTES.iter().sum());
        self.next_try = Some(until);
        if overdue {
            self.record(Outcome::NotSent("The receiver has been too slow for three days".to_owned()), now);
        }
    }

    pub fn send_again(&mut self, now: DateTime<Utc>) {
        (self.failures, self.next_try) = (0, Some(now));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_receiver_rests_even_when_it_says_yes() {
        let (now, secret) = (DateTime::UNIX_EPOCH, Sealed { key: String::new(), ciphertext: String::new() });
        let mut webhook = Webhook {
            id: Uuid::nil(),
            url: String::new(),
            events: None,
            secret,
            created_at: now,
            disabled: false,
            resting_until: None,
        };
        for (took, rest) in [(2, None), (8, Some(32)), (20, Some(60))] {
            webhook.learn(&Outcome::Answered(200), TimeDelta::seconds(took), now);
            assert_eq!(webhook.resting_until.map(|until| until.timestamp()), rest);
        }
    }
}
