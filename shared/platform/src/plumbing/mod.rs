//! The store, due work, keys, tokens, HTTP and the Lambda runtime. It knows nothing of accounts, cards or banks.

pub mod app;
pub mod aws;
mod connector;
pub mod error;
pub mod gateway;
pub mod http;
pub mod keyring;
pub mod lambda;
pub mod logging;
pub mod net;
pub mod secrets;
pub mod store;
pub mod token;
pub mod work;
