//! From an HTTP request to a handler and back, the same on Lambda and on a laptop.

mod answer;
mod api;
pub mod form;
mod handler;
mod head_start;
mod idempotency;
mod input;
mod json;
mod members;
pub mod openapi;
pub mod paging;
mod path;
mod reply;
mod request;
mod route;

pub use self::answer::{Accepted, Answer, Continued, Created, Either, Empty};
pub use self::api::{Api, Dialect, TimeLimit};
pub use self::form::Invalid;
pub use self::handler::Handler;
pub use self::idempotency::KEPT_FOR as ANSWERS_KEPT_FOR;
pub(crate) use self::idempotency::Remembered;
pub use self::input::{Body, FileKind, Input, Query, Upload};
pub use self::json::{Json, Number};
pub use self::openapi::Operation;
pub use self::path::{segment, segments};
pub use self::reply::Reply;
pub use self::request::Request;
pub use self::route::{LARGEST_BODY, Route};
