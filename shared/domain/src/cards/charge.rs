//! A charge at the bank's POS, from its order number to its booking or its refund.
//!
//! The bank has no idempotency key, so the charge is marked as sent before it is sent, and is
//! never sent again. Whatever leaves its outcome unknown ends in a question to the bank or in a
//! full refund, and both of those are safe to repeat.

use chrono::{DateTime, TimeDelta, Utc};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::values::account_no::AccountNo;
use crate::values::money::{Currency, Money};

/// How long a charge may wait to be sent. Number and CVV are kept no longer.
pub const QUEUED_FOR: TimeDelta = TimeDelta::minutes(15);

/// Longer than a worker lives, so a charge that is still being sent after this has lost its worker.
const SENDING_FOR: TimeDelta = TimeDelta::minutes(3);

/// "No such payment" is believed only this long after sending: the request may have been on its way.
const IN_FLIGHT_FOR: TimeDelta = TimeDelta::minutes(10);

/// How long the bank may say that it has not decided, before the charge is refunded to be sure.
const UNDECIDED_FOR: TimeDelta = TimeDelta::hours(1);

const HELD_FOR: TimeDelta = TimeDelta::days(7);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CardCharge {
    pub order: String,
    pub customer: String,
    pub card: Uuid,
    pub amount: Money,
    /// The account that the charge pays; `None` verifies the card.
    pub pays: Option<AccountNo>,
    /// Whether that account counts it among its pending card payments.
    #[serde(default)]
    pub counted: bool,
    pub state: State,
    pub created_at: DateTime<Utc>,
    pub sent_at: Option<DateTime<Utc>>,
    /// Whether the bank has ever said that it made the charge.
    pub approved: bool,
    /// When there is next something to do.
    pub due: Option<DateTime<Utc>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    Queued,
    Sending,
    Unknown,
    /// Made, and waiting for the cardholder to read its amount.
    Held,
    Refunding,
    Refunded,
    Booked,
    NotMade(Failure),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Failure {
    /// By the card's issuer, with its response code.
    Declined(String),
    /// By the gateway, with its `SIS` code.
    Rejected(String),
    /// No answer that can be trusted.
    NoAnswer,
}

/// What the bank, or the lack of it, has told us.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum News {
    Approved,
    NotMade(Failure),
    /// The charge was sent, and no answer came.
    Silence,
    Undecided,
    NoSuchPayment,
    /// The bank's query service is missing or failing.
    CannotAsk,
    Refunded,
}

/// The amounts that can verify a card: 0.01 to 1.50, or 1 to 150 without decimals. The gateway's test
/// system declines amounts that end in 72, 73, 74 and 96.
pub fn verification_amounts(currency: Currency) -> Vec<Money> {
    let usable = (1..=150).filter(|hundredths| ![72, 73, 74, 96].contains(hundredths));
    usable.map(|hundredths| currency.of(Decimal::new(hundredths, currency.decimals().min(2)))).collect()
}

impl CardCharge {
    pub fn new(
        order: String,
        customer: String,
        card: Uuid,
        amount: Money,
        pays: Option<AccountNo>,
        now: DateTime<Utc>,
    ) -> Self {
        Self {
            order,
            customer,
            card,
            amount,
            pays,
            counted: pays.is_some(),
            state: State::Queued,
            created_at: now,
            sent_at: None,
            approved: false,
            due: Some(now),
        }
    }

    /// Whether nothing more will come of it, as far as the bank has said.
    pub fn has_ended(&self) -> bool {
        matches!(self.state, State::Booked | State::Refunded | State::NotMade(_))
    }

    pub fn has_waited_too_long(&self, now: DateTime<Utc>) -> bool {
        now >= self.created_at + QUEUED_FOR
    }

    /// The amount, while the cardholder can still confirm it.
    pub fn held(&self, now: DateTime<Utc>) -> Option<Money> {
        (self.state == State::Held && self.due.is_some_and(|due| now < due)).then_some(self.amount)
    }

    pub fn start_sending(&mut self, now: DateTime<Utc>) {
        (self.state, self.sent_at, self.due) = (State::Sending, Some(now), Some(now + SENDING_FOR));
    }

    /// The charge is no longer wanted. One that is on its way is dealt with when its answer comes.
    pub fn release(&mut self, now: DateTime<Utc>) {
        match self.state {
            State::Queued => (self.state, self.due) = (State::NotMade(Failure::NoAnswer), None),
            State::Held => (self.state, self.due) = (State::Refunding, Some(now)),
            _ => {}
        }
    }

    /// `wanted` says whether an approval can still be put to use.
    pub fn learn(&mut self, news: News, wanted: bool, now: DateTime<Utc>) {
        let sent_at = self.sent_at.unwrap_or(now);
        self.approved |= news == News::Approved;
        let open = matches!(self.state, State::Sending | State::Unknown);
        (self.state, self.due) = match (&self.state, news) {
            (State::Booked | State::Held | State::Refunded, _) => return,
            (_, News::Approved) if open && wanted && self.pays.is_some() => (State::Booked, None),
            (_, News::Approved) if open && wanted => (State::Held, Some(now + HELD_FOR)),
            // Also an approval that comes after we had given the charge up.
            (_, News::Approved) => (State::Refunding, Some(now)),
            (State::NotMade(_), _) => return,
            (_, News::Refunded) => (State::Refunded, None),
            (_, News::NotMade(failure)) => (State::NotMade(failure), None),
            (State::Sending, News::Silence) => (State::Unknown, Some(now)),
            (state, News::NoSuchPayment) if now < sent_at + IN_FLIGHT_FOR => {
                (state.clone(), Some(sent_at + IN_FLIGHT_FOR))
            }
            (_, News::NoSuchPayment) => (State::NotMade(Failure::NoAnswer), None),
            (State::Unknown, News::Undecided) if now < sent_at + UNDECIDED_FOR => {
                (State::Unknown, Some(now + SENDING_FOR))
            }
            (State::Unknown, News::Undecided | News::CannotAsk) => (State::Refunding, Some(now)),
            (_, News::Silence | News::Undecided | News::CannotAsk) => return,
        };
    }
}
