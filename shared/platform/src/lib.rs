//! What every function stands on. `docs/architecture.md` says what each folder may import.

mod catalog;
pub mod credit_api;
mod former_paths;
mod plumbing;
pub mod steps;

pub use self::catalog::{jobs, keys};
#[doc(hidden)]
pub use self::former_paths::*;
pub use self::plumbing::app::App;
pub use self::plumbing::error::{Error, Result};
pub use self::plumbing::store::Tx;
pub use self::plumbing::{app, aws, error, gateway, keyring, lambda, logging, net, secrets, token};

pub mod http {
    #[doc(hidden)]
    pub use crate::former_paths::in_http::*;
    pub use crate::plumbing::http::*;
}

pub mod store {
    #[doc(hidden)]
    pub use crate::catalog::keys;
    pub use crate::plumbing::store::*;
}

pub mod work {
    #[doc(hidden)]
    pub use crate::catalog::jobs::{Job, Queue, Task};
    pub use crate::plumbing::work::*;
}
