//! This API's errors: problem documents, with `validation_messages` or `additional details`.

use std::collections::BTreeMap;

use cardledger_domain::cards::charge::Failure;
use cardledger_platform::Error;
use cardledger_platform::http::form::BadField;
use cardledger_platform::http::{Dialect, Invalid, Reply};
use http::StatusCode;
use http::header::CONTENT_TYPE;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::{Value, json};
use uuid::Uuid;

const TYPE: &str = "http://www.w3.org/Protocols/rfc2616/rfc2616-sec10.html";
const UNKNOWN_STATE: &str = "Estado desconocido (\"HTTP 520 Unknown Error\")";

#[derive(Default, Serialize, JsonSchema)]
#[schemars(rename = "VerificationProblem")]
pub struct Problem {
    /// By field, then by the name of the rule that it breaks.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    validation_messages: BTreeMap<String, BTreeMap<String, String>>,
    #[serde(rename = "additional details", skip_serializing_if = "Option::is_none")]
    more: Option<Value>,
    r#type: &'static str,
    title: &'static str,
    status: u16,
    detail: String,
}

impl Problem {
    fn reply(self, status: StatusCode, detail: &str) -> Reply {
        let title = status.canonical_reason().unwrap_or_default();
        let problem = Self { r#type: TYPE, title, status: status.as_u16(), detail: detail.to_owned(), ..self };
        Reply::json(status, &problem).header(CONTENT_TYPE, "application/problem+json")
    }
}

pub fn problem(status: StatusCode, detail: &str, more: Option<Value>) -> Reply {
    Problem { more, ..Problem::default() }.reply(status, detail)
}

pub fn about_card(status: StatusCode, detail: &str, id: Uuid) -> Reply {
    problem(status, detail, Some(json!({ "idcreditcard": id, "modified": null })))
}

/// A broken rule. [`DIALECT`] takes its name off the front again.
pub fn broken(rule: &str, message: &str) -> Invalid {
    Invalid::new(format!("{rule}|{message}"))
}

pub const DIALECT: Dialect =
    Dialect { word: dialect, describe: |operation| operation.fails_with::<Problem>("application/problem+json") };

fn dialect(error: &Error, _: &str) -> Reply {
    match error {
        Error::Invalid(invalid) if invalid.0.iter().all(|bad| !bad.path.is_empty()) => validation(invalid),
        _ => problem(error.status(), &error.to_string(), None),
    }
}

fn validation(invalid: &Invalid) -> Reply {
    let mut problem = Problem::default();
    for BadField { path, reason } in &invalid.0 {
        let (rule, message) = match reason {
            None => ("isEmpty", "Value is required and can't be empty"),
            Some(reason) => reason.split_once('|').unwrap_or(("invalid", reason)),
        };
        problem.validation_messages.entry(path.clone()).or_default().insert(rule.to_owned(), message.to_owned());
    }
    problem.reply(StatusCode::UNPROCESSABLE_ENTITY, "Failed Validation")
}

/// The description has the bank's errors in Spanish.
pub fn from_bank(failure: &Failure) -> Reply {
    let more = |text: &str, code: &str, translations: Value| {
        Some(json!({ "text": text, "code": code, "translations": translations }))
    };
    match failure {
        Failure::Declined(code) => {
            let text = if code == "0195" {
                "The card's bank requires authentication"
            } else {
                "The card's bank declined the charge"
            };
            problem(StatusCode::PAYMENT_REQUIRED, &format!("{text} ({code})"), more(text, code, json!([])))
        }
        Failure::Rejected(code) => {
            let detail = format!("Error en comunicación con TPV ({code})");
            let text = if code == "SIS0042" {
                "Error en el cálculo del algoritmo HASH"
            } else {
                "Operación rechazada por el TPV"
            };
            problem(StatusCode::INTERNAL_SERVER_ERROR, &detail, more(text, code, json!({ "es_ES": detail })))
        }
        Failure::NoAnswer | Failure::Abandoned | Failure::Cancelled => {
            problem(StatusCode::INTERNAL_SERVER_ERROR, UNKNOWN_STATE, more(UNKNOWN_STATE, "520", json!([])))
        }
    }
}
