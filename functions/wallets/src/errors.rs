//! This API's errors: `{"field": ["message"]}` for bad fields, and otherwise `{"detail": "message"}`.

use std::collections::BTreeMap;

use cardledger_domain::Refusal;
use cardledger_platform::Error;
use cardledger_platform::http::form::BadField;
use cardledger_platform::http::{Dialect, Invalid, Reply};
use http::StatusCode;
use schemars::JsonSchema;
use serde::Serialize;

pub const MISSING: Error = Error::NotFound("Resource");

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
pub enum WalletError {
    Detail {
        detail: String,
    },
    /// The messages about each bad field.
    Fields(BTreeMap<String, Vec<String>>),
}

pub const DIALECT: Dialect =
    Dialect { word: dialect, describe: |operation| operation.fails_with::<WalletError>("application/json") };

fn dialect(error: &Error, _: &str) -> Reply {
    let field = |name: &str, message: &str| fields(&Invalid::new(message).at(name));
    let message = error.to_string();
    match error {
        Error::Invalid(invalid) if invalid.0.iter().all(|bad| !bad.path.is_empty()) => fields(invalid),
        Error::Refused(Refusal::NoCards) => field("wallet", "Must first have credit cards"),
        Error::Refused(Refusal::InsufficientCredit) => field("value", "Value exceeds your credit available"),
        Error::Refused(Refusal::SplitTooWide(_) | Refusal::MoreThanOwed { .. }) => field("value", &message),
        Error::Refused(Refusal::CardOwes) => detail(StatusCode::FORBIDDEN, &message),
        Error::NotFound(_) => detail(StatusCode::NOT_FOUND, "Not found"),
        _ => detail(error.status(), &message),
    }
}

pub fn detail(status: StatusCode, message: &str) -> Reply {
    Reply::json(status, &WalletError::Detail { detail: format!("{message}.") })
}

fn fields(invalid: &Invalid) -> Reply {
    let mut messages: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for BadField { path, reason } in &invalid.0 {
        messages
            .entry(path.clone())
            .or_default()
            .push(format!("{}.", reason.as_deref().unwrap_or("This field is required")));
    }
    Reply::json(StatusCode::BAD_REQUEST, &WalletError::Fields(messages))
}
