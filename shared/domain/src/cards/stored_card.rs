//! An outside card that is verified at the bank. Neither its number nor its CVV is kept.

use chrono::{DateTime, Datelike, NaiveDate, TimeDelta, Utc};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::cards::charge::Failure;
use crate::values::money::Money;
use crate::values::sealed::Sealed;
use crate::values::tally::{Limit, Tally};

/// Low, so that nobody tests stolen cards through the lender's bank account.
pub const REGISTRATIONS: Limit = Limit { most: 10, within: TimeDelta::days(1) };
pub const MOST_CARDS: usize = 1000;
pub const MOST_ATTEMPTS: u32 = 3;
pub const ATTEMPTS_LAPSE: TimeDelta = TimeDelta::days(30);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StoredCard {
    pub id: Uuid,
    pub name: String,
    /// Of a card from the bank's page, these two are known only once the bank has told them, if it does.
    pub last_four: String,
    pub expiry: Option<Expiry>,
    /// A keyed hash of the number, which the wrong guesses are counted under.
    pub fingerprint: String,
    /// The order number of the charge that verifies it.
    pub order: String,
    pub verification: Verification,
    /// The bank's token for later charges.
    pub token: Option<Sealed>,
    pub active: bool,
    pub modified: DateTime<Utc>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verification {
    Pending,
    Charged,
    Validated,
    /// With the reason, if it was the charge that failed; else time or attempts ran out.
    Failed(Option<Failure>),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Expiry {
    /// Two digits, of this century.
    pub year: u8,
    pub month: u8,
}

impl Expiry {
    /// A card is valid through the end of its month.
    pub fn has_passed(self, today: NaiveDate) -> bool {
        (2000 + i32::from(self.year), u32::from(self.month)) < (today.year(), today.month())
    }
}

/// A customer's stored cards as a whole.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct CardHolding {
    /// Oldest first.
    pub cards: Vec<Uuid>,
    pub favorite: Option<Uuid>,
    pub registrations: Tally,
}

/// A customer's wrong guesses for one card number, however often it is registered.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Attempts {
    wrong: u32,
    pub last: DateTime<Utc>,
}

impl Attempts {
    pub fn remaining(self, now: DateTime<Utc>) -> u32 {
        if now >= self.last + ATTEMPTS_LAPSE { MOST_ATTEMPTS } else { MOST_ATTEMPTS.saturating_sub(self.wrong) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Right,
    Wrong { remaining: u32 },
    LockedOut,
    AlreadyValidated,
    NotChargedYet,
    Failed,
}

impl StoredCard {
    pub fn pending(id: Uuid, name: String, order: &str, now: DateTime<Utc>) -> Self {
        Self {
            id,
            name,
            last_four: String::new(),
            expiry: None,
            fingerprint: String::new(),
            order: order.to_owned(),
            verification: Verification::Pending,
            token: None,
            active: false,
            modified: now,
        }
    }

    pub fn charged(&mut self, token: Sealed, now: DateTime<Utc>) {
        (self.verification, self.token, self.modified) = (Verification::Charged, Some(token), now);
    }

    /// The bank has vouched for its holder, so there is no amount to guess.
    pub fn authenticated(
        &mut self,
        token: Sealed,
        last_four: Option<String>,
        expiry: Option<Expiry>,
        now: DateTime<Utc>,
    ) {
        (self.last_four, self.expiry) = (last_four.unwrap_or_default(), expiry);
        (self.verification, self.token, self.active, self.modified) = (Verification::Validated, Some(token), true, now);
    }

    /// Judges what the customer says they were charged. `charged` is the charge, while it is held.
    pub fn validate(
        &mut self,
        guess: Money,
        charged: Option<Money>,
        attempts: &mut Attempts,
        now: DateTime<Utc>,
    ) -> Verdict {
        let remaining = attempts.remaining(now);
        let verdict = match (&self.verification, charged) {
            (Verification::Validated, _) => Verdict::AlreadyValidated,
            _ if remaining == 0 => Verdict::LockedOut,
            (Verification::Pending, _) => Verdict::NotChargedYet,
            (Verification::Failed(_), _) | (_, None) => Verdict::Failed,
            (Verification::Charged, Some(charged)) if charged == guess => Verdict::Right,
            (Verification::Charged, Some(_)) => Verdict::Wrong { remaining: remaining - 1 },
        };
        match verdict {
            Verdict::Right => *attempts = Attempts::default(),
            Verdict::Wrong { remaining } => *attempts = Attempts { wrong: MOST_ATTEMPTS - remaining, last: now },
            _ => {}
        }
        match verdict {
            Verdict::Right => (self.verification, self.active, self.modified) = (Verification::Validated, true, now),
            Verdict::Wrong { remaining: 0 } | Verdict::LockedOut if self.verification == Verification::Charged => {
                self.fail(None, now)
            }
            _ => {}
        }
        verdict
    }

    pub fn fail(&mut self, failure: Option<Failure>, now: DateTime<Utc>) {
        (self.verification, self.token, self.modified) = (Verification::Failed(failure), None, now);
    }

    pub fn can_pay(&self, today: NaiveDate) -> bool {
        self.verification == Verification::Validated
            && self.active
            && self.token.is_some()
            && !self.expiry.is_some_and(|expiry| expiry.has_passed(today))
    }
}
