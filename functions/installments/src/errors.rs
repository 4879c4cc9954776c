//! This API's errors: `{"error": {"code", "message"}}`, all in lower case.

use cardledger_domain::Refusal;
use cardledger_platform::Error;
use cardledger_platform::http::{Dialect, Reply};
use http::StatusCode;
use schemars::JsonSchema;
use serde::Serialize;

pub const NO_JSON: &str = "request body must be valid JSON";

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "InstallmentError")]
pub struct Envelope {
    error: Body,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "InstallmentErrorBody")]
struct Body {
    code: String,
    message: String,
}

pub fn reply(status: StatusCode, code: &str, message: &str) -> Reply {
    Reply::json(status, &Envelope { error: Body { code: code.to_owned(), message: message.to_owned() } })
}

pub fn invalid_payload(message: &str) -> Reply {
    reply(StatusCode::BAD_REQUEST, "invalid_payload", message)
}

/// One of the shared messages, which start with a capital.
pub fn lower(message: &str) -> String {
    let mut letters = message.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

pub const DIALECT: Dialect =
    Dialect { word: dialect, describe: |operation| operation.fails_with::<Envelope>("application/json") };

fn dialect(error: &Error, _: &str) -> Reply {
    let message = lower(&error.to_string());
    match error {
        Error::BadJson(_) => invalid_payload(NO_JSON),
        Error::Invalid(_)
        | Error::Refused(Refusal::PlanCurrency | Refusal::PlanTooFarAhead(_) | Refusal::PlanBelowBilled { .. }) => {
            invalid_payload(&message)
        }
        Error::Refused(
            Refusal::InsufficientCredit | Refusal::AccountBlocked | Refusal::BlockedByLender | Refusal::AccountNotOpen,
        ) => reply(StatusCode::UNPROCESSABLE_ENTITY, "credit_refused", &message),
        _ => reply(
            error.status(),
            &error.status().canonical_reason().unwrap_or("error").to_lowercase().replace(' ', "_"),
            &message,
        ),
    }
}
