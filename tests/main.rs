//! Black-box tests over HTTP. Each starts a stack of its own, so each has its own clock.
#![allow(clippy::expect_used, clippy::panic, clippy::unwrap_used)]

mod accounts;
mod bank;
mod books;
mod cards;
mod deployment;
mod layout;
mod moving;
mod operating;
mod reaching;
mod requests;
mod simulation;
mod stored_data;
mod support;
mod wallets;
