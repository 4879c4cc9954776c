//! Black-box tests over HTTP. Each starts a stack of its own, so each has its own clock.
#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod access;
mod accounts;
mod authorizations;
mod billing;
mod events;
mod idempotency;
mod process;
mod protocol;
mod races;
mod support;
mod tokens;
mod work;
