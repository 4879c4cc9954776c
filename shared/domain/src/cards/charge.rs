//! A charge at the bank's POS, from its order number to its booking or its refund.
//!
//! The bank has no idempotency key, so the charge is marked as sent before it is sent, and is
//! never sent again. Whatever leaves its outcome unknown ends in a question to the bank or in a
//! full refund, and both of those are safe to repeat.
//!
//! On the bank's page it is the customer's browser that sends it, and a notification that answers.

use chrono::{DateTime, TimeDelta, Utc};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::values::account_no::AccountNo;
use crate::values::ledger::Terminal;
use crate::values::money::{Currency, Money};

/// How long a charge may wait to be sent. Number and CVV are kept no longer.
pub const QUEUED_FOR: TimeDelta = TimeDelta::minutes(15);

/// Longer than a worker lives, so a charge that is still being sent after this has lost its worker.
const SENDING_FOR: TimeDelta = TimeDelta::minutes(3);

/// "No such payment" is believed only this long after sending: the request may have been on its way.
const IN_FLIGHT_FOR: TimeDelta = TimeDelta::minutes(10);

/// How long the bank may say that it has not decided, before the charge is refunded to be sure.
const UNDECIDED_FOR: TimeDelta = TimeDelta::hours(1);

/// How long the link to the bank's page works, and how long the customer then has there.
const OFFERED_FOR: TimeDelta = TimeDelta::minutes(15);
const AT_PAGE_FOR: TimeDelta = TimeDelta::minutes(30);

/// How long after the browser's return the notification is waited for, before the bank is asked.
const NOTIFIED_WITHIN: TimeDelta = TimeDelta::minutes(2);

/// No source says when the bank's page closes, so one that came to nothing is asked about once more, this long after.
const LAST_LOOK: TimeDelta = TimeDelta::days(1);

/// How long a page that came to nothing is followed up, when the terminal is refused or the browser comes back late.
const FOLLOWED_FOR: TimeDelta = TimeDelta::days(30);

const HELD_FOR: TimeDelta = TimeDelta::days(7);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CardCharge {
    pub order: String,
    pub customer: String,
    /// `None` for a payment with whatever card the customer gives the bank.
    pub card: Option<Uuid>,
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
    /// The ledger's own, as it was when the charge began. `None` is the stack's.
    #[serde(default)]
    pub terminal: Option<Terminal>,
    #[serde(default)]
    pub page: Option<Page>,
    /// Counted before each is sent. While one may yet reach the charge, no approval is booked.
    #[serde(default)]
    pub refunds_sent: u32,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Page {
    /// A digest of the secret in its link.
    pub secret: String,
    pub return_url: String,
    /// Whether the bank has told of an error of its own there.
    #[serde(default)]
    broke_down: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    Queued,
    Sending,
    /// The link to the bank's page has not been opened.
    Offered,
    AtPage,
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
    /// Through a fault of the terminal, with the gateway's `SIS` code or one of [`super::terminal_fault`]'s.
    Rejected(String),
    /// No answer that can be trusted.
    NoAnswer,
    /// The customer never finished on the bank's page.
    Abandoned,
    Cancelled,
}

impl Failure {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Declined(_) => "declined",
            Self::Rejected(_) => "terminal",
            Self::NoAnswer => "no-answer",
            Self::Abandoned => "abandoned",
            Self::Cancelled => "cancelled",
        }
    }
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
    /// The same, in answer to a refund.
    NothingToRefund,
    /// The bank's query service is missing or failing.
    CannotAsk,
    Refunded,
    /// Some or all of it has been refunded already, and the bank cannot be asked how much.
    TooMuchToRefund,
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
        card: Option<Uuid>,
        amount: Money,
        pays: Option<AccountNo>,
        terminal: Option<Terminal>,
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
            terminal,
            page: None,
            refunds_sent: 0,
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

    pub fn offer_page(&mut self, secret: String, return_url: String) {
        (self.state, self.due) = (State::Offered, Some(self.created_at + OFFERED_FOR));
        self.page = Some(Page { secret, return_url, broke_down: false });
    }

    pub fn is_on_offer(&self, now: DateTime<Utc>) -> bool {
        self.state == State::Offered && now < self.created_at + OFFERED_FOR
    }

    pub fn open_page(&mut self, now: DateTime<Utc>) {
        (self.state, self.sent_at, self.due) = (State::AtPage, Some(now), Some(now + AT_PAGE_FOR));
    }

    pub fn page_has_lapsed(&self, now: DateTime<Utc>) -> bool {
        self.state == State::AtPage && self.sent_at.is_some_and(|opened| now >= opened + AT_PAGE_FOR)
    }

    /// Whether the page has had its time, and nothing says that the bank ever showed it.
    pub fn page_may_be_unseen(&self, now: DateTime<Utc>) -> bool {
        self.page_has_lapsed(now) || self.was_left()
    }

    pub fn is_followed(&self, now: DateTime<Utc>) -> bool {
        self.sent_at.is_some_and(|sent| now < sent + FOLLOWED_FOR)
    }

    fn was_left(&self) -> bool {
        matches!(self.state, State::NotMade(Failure::Abandoned | Failure::Cancelled))
    }

    /// Whether the customer or staff can end it now. If it is paid after all, that is found later.
    pub fn can_be_given_up(&self) -> bool {
        self.page.is_some() && matches!(self.state, State::Offered | State::AtPage | State::Unknown)
    }

    /// The browser is back before any notification, so the bank is asked sooner. Returns whether that changed anything.
    pub fn note_return(&mut self, now: DateTime<Utc>) -> bool {
        let soon = Some(now + NOTIFIED_WITHIN);
        let is_awaited = self.state == State::AtPage || (self.was_left() && self.is_followed(now));
        let is_sooner = is_awaited && (self.due.is_none() || soon < self.due);
        self.due = if is_sooner { soon } else { self.due };
        is_sooner
    }

    /// When an approval that comes now was given. A form can be kept and sent long after it was made, so on the
    /// bank's page it is when the bank says.
    pub fn made_at(&self, said: Option<DateTime<Utc>>, now: DateTime<Utc>) -> DateTime<Utc> {
        let sent_at = self.sent_at.unwrap_or(now);
        match (&self.page, said) {
            (Some(_), Some(said)) => said.max(sent_at).min(now),
            _ if self.has_ended() => now,
            _ => sent_at,
        }
    }

    /// Whether a payment is booked, or else refunded, when its account owes so much. The debt can be paid another way
    /// while a page is open; but a little less of it is no reason to leave the rest unpaid.
    pub fn is_wanted(&self, owed: Decimal) -> bool {
        let amount = self.amount.amount();
        if self.has_ended() { amount <= owed } else { self.page.is_none() || amount < owed * Decimal::TWO }
    }

    /// The charge is no longer wanted. One that is on its way is dealt with when its answer comes.
    pub fn release(&mut self, now: DateTime<Utc>) {
        match self.state {
            State::Queued => (self.state, self.due) = (State::NotMade(Failure::NoAnswer), None),
            State::Offered => (self.state, self.due) = (State::NotMade(Failure::Cancelled), None),
            State::Held => (self.state, self.due) = (State::Refunding, Some(now)),
            _ => {}
        }
    }

    /// `wanted` says whether an approval can still be put to use.
    pub fn learn(&mut self, news: News, wanted: bool, now: DateTime<Utc>) {
        let sent_at = self.sent_at.unwrap_or(now);
        self.approved |= news == News::Approved;
        if let Some(page) = &mut self.page {
            page.broke_down |= news == News::Silence;
            self.refunds_sent -= u32::from(news == News::NothingToRefund && self.refunds_sent == 1);
        }
        let (on_page, is_broken) = (self.page.is_some(), self.page.as_ref().is_none_or(|page| page.broke_down));
        let open = matches!(self.state, State::Sending | State::Unknown | State::Offered | State::AtPage);
        let can_book = open || (on_page && self.refunds_sent == 0 && matches!(self.state, State::NotMade(_)));
        let look_after = |wait| self.sent_at.map(|opened| opened + wait).filter(|look| on_page && now < *look);
        let last_look = look_after(LAST_LOOK);
        let nothing_came = || State::NotMade(if is_broken { Failure::NoAnswer } else { Failure::Abandoned });
        (self.state, self.due) = match (&self.state, news) {
            (State::Booked | State::Held | State::Refunded, _) => return,
            (_, News::Approved) if can_book && wanted && self.pays.is_some() => (State::Booked, None),
            (_, News::Approved) if open && wanted && !on_page => (State::Held, Some(now + HELD_FOR)),
            (State::Refunding, News::Approved) => return,
            // Also an approval that comes after we had given the charge up.
            (_, News::Approved) => (State::Refunding, Some(now)),
            (_, News::Refunded | News::TooMuchToRefund) => (State::Refunded, None),
            (_, News::NotMade(fault @ Failure::Rejected(_))) if self.was_left() => (State::NotMade(fault), last_look),
            (state @ State::NotMade(Failure::Cancelled), _) => {
                (state.clone(), self.due.and(look_after(AT_PAGE_FOR).or(last_look)))
            }
            (state @ State::NotMade(_), _) => (state.clone(), self.due.and(last_look)),
            // The word of a card that was declined can be overtaken by that of the next one.
            (_, News::NotMade(_) | News::NoSuchPayment | News::NothingToRefund) if self.approved => return,
            // It may have been given up because the terminal is broken, and the operator should not wait a day for that.
            (_, News::NotMade(Failure::Cancelled)) => {
                (State::NotMade(Failure::Cancelled), look_after(AT_PAGE_FOR).or(last_look))
            }
            (_, News::NotMade(failure)) => (State::NotMade(failure), last_look),
            (State::Sending | State::AtPage, News::Silence) => (State::Unknown, Some(now)),
            (State::AtPage, _) if !self.page_has_lapsed(now) => (State::AtPage, Some(sent_at + AT_PAGE_FOR)),
            (State::AtPage, News::Undecided) => (nothing_came(), last_look),
            (state, News::NoSuchPayment | News::NothingToRefund) if now < sent_at + IN_FLIGHT_FOR => {
                (state.clone(), Some(sent_at + IN_FLIGHT_FOR))
            }
            (_, News::NoSuchPayment | News::NothingToRefund) => (nothing_came(), last_look),
            (State::Unknown, News::Undecided) if now < sent_at + UNDECIDED_FOR => {
                (State::Unknown, Some(now + SENDING_FOR))
            }
            (State::Unknown | State::AtPage, News::Undecided | News::CannotAsk) => (State::Refunding, Some(now)),
            (_, News::Silence | News::Undecided | News::CannotAsk) => return,
        };
    }
}
