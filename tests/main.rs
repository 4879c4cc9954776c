//! Black-box tests over HTTP. Each starts a stack of its own, so each has its own clock.
#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod access;
mod accounts;
mod authorizations;
mod autogiro;
mod bank_formats;
mod bank_import;
mod billing;
mod books;
mod console;
mod cost;
mod documents;
mod events;
mod idempotency;
mod installments;
mod lifecycle;
mod openapi;
mod operator;
mod process;
mod protocol;
mod races;
mod redsys;
mod reminders;
mod secrets;
mod simulation;
mod stored_cards;
mod stored_data;
mod support;
mod template;
mod tokens;
mod topups;
mod wallets;
mod webhooks;
mod work;
