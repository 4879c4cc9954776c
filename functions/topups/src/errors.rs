//! This API's errors: `{"error": "SomeException", "message"}`.

use cardledger_platform::Error;
use cardledger_platform::http::{Dialect, Reply};
use http::StatusCode;
use schemars::JsonSchema;
use serde::Serialize;

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "TopupError")]
pub struct Exception {
    error: &'static str,
    message: String,
}

pub fn exception(status: StatusCode, message: &str) -> Reply {
    let error = match status.as_u16() {
        401 | 403 => "IllegalAccessException",
        404 => "UndefinedObjectException",
        405 => "UnsupportedOperationException",
        429 => "TooManyAttemptsException",
        500.. => "ServiceException",
        _ => "InvalidArgumentException",
    };
    Reply::json(status, &Exception { error, message: message.to_owned() })
}

pub const DIALECT: Dialect =
    Dialect { word: dialect, describe: |operation| operation.fails_with::<Exception>("application/json") };

fn dialect(error: &Error, _: &str) -> Reply {
    exception(error.status(), &error.to_string())
}
