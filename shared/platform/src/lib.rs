//! What every function stands on: the store, due work, keys, tokens, HTTP and the Lambda runtime.

pub mod accounts;
pub mod activity;
pub mod app;
pub mod aws;
pub mod charges;
pub mod error;
pub mod events;
pub mod http;
pub mod imports;
pub mod intake;
pub mod keyring;
pub mod lambda;
pub mod logging;
pub mod mandates;
pub mod net;
pub mod secrets;
pub mod store;
pub mod suspense;
pub mod token;
pub mod wallets;
pub mod work;

pub use app::App;
pub use error::{Error, Result};
pub use store::{Tx, keys};
