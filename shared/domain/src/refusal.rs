//! The ways in which a rule says no.

use chrono::NaiveDate;

use crate::money::Money;

/// A value that cannot be built. The text says why, and never repeats the input: it may be a secret.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct BadValue(pub String);

impl BadValue {
    pub fn new(reason: impl Into<String>) -> Self {
        Self(reason.into())
    }
}

/// A well-formed command that the state it met does not allow.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("The amount is more than the available credit")]
    InsufficientCredit,
    #[error("The account is blocked until the bill in collection is paid")]
    AccountBlocked,
    #[error("The account is closed or closing")]
    AccountNotOpen,
    #[error("The card is deleted")]
    CardDeleted,
    #[error("Must be from {earliest} to {latest}")]
    ValidityOutOfRange { earliest: NaiveDate, latest: NaiveDate },
    #[error("The authorization is cancelled")]
    AuthorizationCancelled,
    #[error("The authorization is captured in full")]
    AuthorizationCaptured,
    #[error("The authorization has expired")]
    AuthorizationExpired,
    #[error("Only {remaining} remains of the authorization")]
    CaptureTooLarge { remaining: Money },
    #[error("An authorization takes at most {0} captures")]
    TooManyCaptures(usize),
    #[error("Only {creditable} is captured and not yet credited")]
    CreditTooLarge { creditable: Money },
    #[error("Can only be lowered; apply for a raised limit instead")]
    LimitRaised,
    #[error("Must be from {earliest} to {latest}")]
    ValueDateOutOfRange { earliest: NaiveDate, latest: NaiveDate },
    /// A fault in the rules, never in the request. Refusing keeps it out of the books.
    #[error("The legs of an entry do not sum to zero")]
    Unbalanced,
}
