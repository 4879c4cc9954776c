//! The local stack: the deployed functions' own code, with everything around them on loopback.
//!
//! The sandbox routes, token minting and the movable clock live here alone, so no deployed binary
//! contains them.

mod agenda;
mod bank;
pub mod client;
mod clock;
mod data;
pub mod demo;
mod emulators;
pub mod functions;
mod gateway;
pub mod import;
pub mod import_accounts;
mod issuer;
mod mailbox;
pub mod operator;
mod runner;
mod sandbox;
mod secrets;
pub mod seed;
pub mod server;
mod stack;
pub mod template;
mod upload;

pub use sandbox::parse_instant;
pub use stack::{Options, Stack, Transport};
