//! From an HTTP request to a handler and back, the same on Lambda and on a laptop.

mod api;
pub mod fields;
mod idempotency;
mod json;
mod members;
pub mod paging;
mod reply;
mod request;
mod route;
pub mod spec;

pub use self::api::{Api, Dialect, TimeLimit};
pub use self::fields::{All, Invalid};
pub use self::idempotency::KEPT_FOR as ANSWERS_KEPT_FOR;
pub(crate) use self::idempotency::Remembered;
pub use self::json::{Json, Number};
pub use self::reply::Reply;
pub use self::request::Request;
pub use self::route::{Handler, LARGEST_BODY, Route, segment, segments};
