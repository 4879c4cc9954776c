//! A document's way to the customer: by mail if it can go that way, and otherwise on paper.

use std::fmt;

use chrono::{DateTime, NaiveDate, TimeDelta, Utc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::BadValue;
use crate::credit::book::Step;
use crate::credit::document;
use crate::values::account_no::AccountNo;
use crate::values::customer::Customer;
use crate::values::ledger::Ledger;
use crate::values::stamp::Stamp;

/// How long each attempt has to itself. Only one that gets no answer is followed by the next.
const ATTEMPTS: [TimeDelta; 3] = [TimeDelta::minutes(10), TimeDelta::hours(1), TimeDelta::hours(6)];

/// A mail that cannot be handed over for this long goes on paper, while there is still time to pay.
const LONGEST_DELAY: TimeDelta = TimeDelta::days(2);

const PAUSE: TimeDelta = TimeDelta::minutes(1);

/// What a PDF is of, by its number among the account's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Printed {
    Document(u32),
    Notice(u32),
}

/// Written `1000001-3`, or `1000001-n3` for a notice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct MailingId {
    pub account: AccountNo,
    pub printed: Printed,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mailing {
    pub id: MailingId,
    pub customer: String,
    /// For a reminder or a collection demand.
    pub step: Option<Step>,
    pub date: NaiveDate,
    pub issued: DateTime<Utc>,
    pub state: State,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    Queued {
        unanswered: usize,
        next_try: DateTime<Utc>,
    },
    Mailed(DateTime<Utc>),
    ForPaper(Obstacle),
    Posted(Obstacle, Stamp),
    /// Staff have taken it off the paper list unsent.
    Dropped(Obstacle),
}

/// Why a document goes on paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "PaperReason")]
pub enum Obstacle {
    NoSender,
    NoEmail,
    Refused,
    Bounced,
    Unconfirmed,
    Delayed,
    TooLarge,
}

/// The mail service's answer to an attempt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Accepted,
    Refused,
    /// It takes no more just now.
    Busy,
    /// The fault is the sender's, and the job fails with it.
    Fault,
}

impl Mailing {
    pub fn new(
        id: MailingId,
        step: Option<Step>,
        date: NaiveDate,
        parties: (&Ledger, &Customer),
        now: DateTime<Utc>,
    ) -> Self {
        let state = match parties {
            (Ledger { mail: None, .. }, _) => State::ForPaper(Obstacle::NoSender),
            (_, Customer { email: None, .. }) => State::ForPaper(Obstacle::NoEmail),
            _ => State::Queued { unanswered: 0, next_try: now },
        };
        Self { id, customer: parties.1.number.clone(), step, date, issued: now, state }
    }

    pub fn type_name(&self) -> &'static str {
        if matches!(self.id.printed, Printed::Notice(_)) { "notice" } else { document::type_name(self.step) }
    }

    /// Whether it is a letter about bills that are no longer overdue, given the due date of the oldest that is unpaid.
    pub fn is_outdated(&self, earliest_due: Option<NaiveDate>) -> bool {
        self.step.is_some() && earliest_due.is_none_or(|due| due >= self.date)
    }

    pub fn next_try(&self) -> Option<DateTime<Utc>> {
        if let State::Queued { next_try, .. } = self.state { Some(next_try) } else { None }
    }

    /// Returns whether there is an attempt left. It counts as unanswered until [`Self::learn`] is told otherwise.
    pub fn begin_attempt(&mut self, now: DateTime<Utc>) -> bool {
        if let State::Queued { unanswered, .. } = self.state {
            self.state = ATTEMPTS.get(unanswered).map_or(State::ForPaper(Obstacle::Unconfirmed), |time| {
                State::Queued { unanswered: unanswered + 1, next_try: now + *time }
            });
        }
        self.next_try().is_some()
    }

    /// Takes in the answer to the attempt that left it in the state `begun`. A mail that was not taken gets that attempt
    /// back, but only once, and never a later one. A bounce can come before the answer is recorded, and then stands.
    pub fn learn(&mut self, begun: &State, outcome: Outcome, now: DateTime<Utc>) {
        let State::Queued { unanswered, .. } = self.state else {
            return;
        };
        let again_at = |next_try| State::Queued { unanswered: unanswered.saturating_sub(1), next_try };
        self.state = match outcome {
            Outcome::Accepted => State::Mailed(now),
            Outcome::Refused => State::ForPaper(Obstacle::Refused),
            _ if self.state != *begun => return,
            _ if now - self.issued >= LONGEST_DELAY => State::ForPaper(Obstacle::Delayed),
            Outcome::Busy => again_at(now + PAUSE),
            Outcome::Fault => again_at(now),
        };
    }

    /// Returns whether that changed anything, as does [`Self::settle`].
    pub fn move_to_paper(&mut self, obstacle: Obstacle) -> bool {
        let is_mail = matches!(self.state, State::Queued { .. } | State::Mailed(_));
        if is_mail {
            self.state = State::ForPaper(obstacle);
        }
        is_mail
    }

    /// Takes it off the paper list, as posted with that stamp or else as dropped.
    pub fn settle(&mut self, posted: Option<&Stamp>) -> bool {
        let State::ForPaper(obstacle) = self.state else {
            return false;
        };
        self.state = posted.map_or(State::Dropped(obstacle), |stamp| State::Posted(obstacle, stamp.clone()));
        true
    }

    pub fn needs_paper(&self) -> bool {
        matches!(self.state, State::ForPaper(_))
    }

    pub fn obstacle(&self) -> Option<Obstacle> {
        if let State::ForPaper(obstacle) | State::Posted(obstacle, _) | State::Dropped(obstacle) = self.state {
            Some(obstacle)
        } else {
            None
        }
    }
}

impl MailingId {
    pub fn parse(text: &str) -> Result<Self, BadValue> {
        let read = |(account, rest): (&str, &str)| {
            let printed = match rest.strip_prefix('n') {
                Some(change) => Printed::Notice(change.parse().ok()?),
                None => Printed::Document(rest.parse().ok()?),
            };
            Some(Self { account: AccountNo::parse(account)?, printed })
        };
        text.split_once('-')
            .and_then(read)
            .ok_or_else(|| BadValue::new("Must be an id from the list of undelivered documents"))
    }
}

impl fmt::Display for MailingId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.printed {
            Printed::Document(seq) => write!(formatter, "{}-{seq}", self.account),
            Printed::Notice(change) => write!(formatter, "{}-n{change}", self.account),
        }
    }
}

impl TryFrom<String> for MailingId {
    type Error = BadValue;

    fn try_from(text: String) -> Result<Self, BadValue> {
        Self::parse(&text)
    }
}

impl From<MailingId> for String {
    fn from(id: MailingId) -> Self {
        id.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn queued() -> (Mailing, DateTime<Utc>) {
        let (id, now) = (MailingId::parse("1000001-n2").unwrap(), DateTime::UNIX_EPOCH);
        let state = State::Queued { unanswered: 0, next_try: now };
        (Mailing { id, customer: "1".into(), step: None, date: now.date_naive(), issued: now, state }, now)
    }

    #[test]
    fn only_attempts_without_an_answer_are_counted() {
        let (mut mailing, now) = queued();
        for outcome in [Outcome::Busy, Outcome::Fault].repeat(5) {
            assert!(mailing.begin_attempt(now));
            mailing.learn(&mailing.state.clone(), outcome, now);
        }
        assert_eq!([(); 4].map(|()| mailing.begin_attempt(now)), [true, true, true, false]);
        assert_eq!(mailing.state, State::ForPaper(Obstacle::Unconfirmed));
    }

    #[test]
    fn an_answer_that_is_recorded_twice_gives_no_later_attempt_back() {
        let (mut mailing, now) = queued();
        assert!(mailing.begin_attempt(now));
        let first = mailing.state.clone();
        mailing.learn(&first, Outcome::Busy, now);
        assert!(mailing.begin_attempt(now + PAUSE));
        mailing.learn(&first, Outcome::Busy, now + PAUSE);
        assert_eq!(mailing.state, State::Queued { unanswered: 1, next_try: now + PAUSE + ATTEMPTS[0] });
    }

    #[test]
    fn a_late_mail_is_still_tried_once() {
        for (outcome, obstacle) in [(Outcome::Accepted, None), (Outcome::Busy, Some(Obstacle::Delayed))] {
            let (mut mailing, issued) = queued();
            assert!(mailing.begin_attempt(issued + LONGEST_DELAY));
            mailing.learn(&mailing.state.clone(), outcome, issued + LONGEST_DELAY);
            assert_eq!(mailing.obstacle(), obstacle);
        }
    }

    #[test]
    fn a_bounce_stands_whenever_it_comes_and_posts_nothing_twice() {
        let (mut mailing, now) = queued();
        assert!(mailing.begin_attempt(now));
        let begun = mailing.state.clone();
        assert!(mailing.move_to_paper(Obstacle::Bounced));
        mailing.learn(&begun, Outcome::Accepted, now);
        assert!(mailing.settle(Some(&Stamp { at: now, by: None })));
        assert!(!mailing.move_to_paper(Obstacle::Bounced) && !mailing.settle(None));
    }
}
