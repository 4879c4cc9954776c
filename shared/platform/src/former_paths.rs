//! The paths that items had before they moved or were renamed. Nothing in the workspace uses them.

pub use crate::steps::{
    accounts, activity, card_charges as charges, events, imports, intake, mandates, suspense, wallets,
};

#[doc(hidden)]
pub mod in_http {
    pub use crate::credit_api::{links, problem};
    pub use crate::plumbing::http::form as fields;
}
