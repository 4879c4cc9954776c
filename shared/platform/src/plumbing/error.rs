//! Why a request or a job did not succeed. Each API puts these into its own words.

use std::fmt::Display;

use cardledger_domain::Refusal;
use cardledger_domain::values::ledger::LedgerId;
use http::StatusCode;

use crate::plumbing::http::{Invalid, Reply};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// `Display` is safe to show to the caller. What went wrong inside is in [`Error::cause`], for the log.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("The request has no token")]
    NoToken,
    #[error("Token invalid")]
    TokenInvalid,
    #[error("Token expired")]
    TokenExpired,
    #[error("The token is for another ledger")]
    WrongLedger,
    #[error("The token's role does not allow this")]
    Forbidden,
    #[error("Ledger {0} is not configured")]
    UnknownLedger(LedgerId),
    #[error("{0} not found")]
    NotFound(&'static str),
    #[error("Method not allowed")]
    MethodNotAllowed,
    #[error("The body is larger than {0} bytes")]
    TooLarge(usize),
    #[error("The body is not valid JSON: {0}")]
    BadJson(String),
    #[error("{0}")]
    Invalid(Invalid),
    #[error("Idempotency-Key must be 1 to 255 characters")]
    BadIdempotencyKey,
    #[error("This Idempotency-Key was used for another request")]
    IdempotencyKeyReused,
    /// The request is at odds with something that exists already.
    #[error("{0}")]
    Conflict(String),
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// A refusal that the handler has already put into its API's words.
    #[error("The request was refused")]
    Answer(Box<Reply>),
    /// Someone else wrote first. It is tried again, and reaches a caller only when time runs out.
    #[error("Too many requests are changing the same data; try again")]
    LostRace,
    /// A long sum ran out of time. What was done so far is kept.
    #[error("This is taking a while; ask again to carry on from where it got")]
    Unfinished,
    #[error("The request ran out of time, and may have taken effect. Send it again under the same Idempotency-Key")]
    OutOfTime,
    #[error("A service that this depends on did not answer; try again")]
    Unavailable(String),
    #[error("Internal error")]
    Internal(String),
}

impl Error {
    pub fn internal(cause: impl Display) -> Self {
        Self::Internal(cause.to_string())
    }

    pub fn unavailable(what: &str, cause: impl std::error::Error) -> Self {
        // Messages only: the SDK's own rendering ends with the raw response, which has no place in a log.
        let first: &dyn std::error::Error = &cause;
        let chain: Vec<String> =
            std::iter::successors(Some(first), |error| error.source()).map(ToString::to_string).collect();
        Self::Unavailable(format!("{what}: {}", chain.join(": ")))
    }

    pub fn status(&self) -> StatusCode {
        match self {
            Self::NoToken | Self::TokenInvalid | Self::TokenExpired | Self::WrongLedger => StatusCode::UNAUTHORIZED,
            Self::Forbidden | Self::Refused(Refusal::CardNumbersRefused) => StatusCode::FORBIDDEN,
            Self::UnknownLedger(_) => StatusCode::NOT_IMPLEMENTED,
            Self::NotFound(_) => StatusCode::NOT_FOUND,
            Self::MethodNotAllowed => StatusCode::METHOD_NOT_ALLOWED,
            Self::TooLarge(_) => StatusCode::PAYLOAD_TOO_LARGE,
            Self::BadJson(_) | Self::Invalid(_) | Self::BadIdempotencyKey => StatusCode::BAD_REQUEST,
            Self::Refused(Refusal::Unbalanced) | Self::Internal(_) => StatusCode::INTERNAL_SERVER_ERROR,
            Self::IdempotencyKeyReused => StatusCode::UNPROCESSABLE_ENTITY,
            Self::Conflict(_) | Self::Refused(_) => StatusCode::CONFLICT,
            Self::Answer(reply) => reply.status,
            Self::LostRace | Self::Unfinished | Self::OutOfTime | Self::Unavailable(_) => {
                StatusCode::SERVICE_UNAVAILABLE
            }
        }
    }

    pub fn cause(&self) -> String {
        match self {
            Self::Unavailable(cause) | Self::Internal(cause) => cause.clone(),
            other => other.to_string(),
        }
    }
}

impl From<Invalid> for Error {
    fn from(invalid: Invalid) -> Self {
        Self::Invalid(invalid)
    }
}

impl From<Reply> for Error {
    fn from(reply: Reply) -> Self {
        Self::Answer(Box::new(reply))
    }
}

impl From<serde_dynamo::Error> for Error {
    fn from(error: serde_dynamo::Error) -> Self {
        Self::Internal(format!("an item does not fit its type: {error}"))
    }
}

impl From<aws_smithy_types::error::operation::BuildError> for Error {
    fn from(error: aws_smithy_types::error::operation::BuildError) -> Self {
        Self::internal(error)
    }
}
