//! Redsys: its REST API, its hosted page with the notifications from there, and its SOAP query service.

mod client;
mod codes;
mod envelope;
mod page;
pub mod query;
mod reply;
mod signature;
#[cfg(test)]
mod tests;

pub use self::client::{Client, Source};
pub use self::envelope::{Envelope, Parameters};
pub use self::page::{Notification, PAGE_PATH, Ways};
pub use self::reply::{Token, gateway_time};
pub use self::signature::{MerchantKey, Version};

const PAYMENT: &str = "0";
const REFUND: &str = "3";
