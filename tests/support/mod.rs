mod account;
mod books;
pub mod browser;
mod caller;
mod cards;
pub mod files;
pub mod log;
#[path = "../../shared/bank-formats/tests/formats/made_up.rs"]
mod made_up;
pub mod policy;
pub mod table;
pub mod wire;
mod world;

pub use account::Account;
pub use caller::{Caller, Check, at_once, column, items, statuses};
pub use cardledger::client::text;
pub use cards::{VISA, Wallet, plan, registration, voucher};
pub use serde_json::{Value, json};
pub use world::World;

pub const B: &str = "/ledger/credit-account/v1/501";
pub const Q: &str = "/ledger/credit-account-acquiring/v1/501/authorizations";

/// A name that no other call has used.
pub fn unique() -> String {
    static NEXT: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(1);
    format!("n{}", NEXT.fetch_add(1, std::sync::atomic::Ordering::Relaxed))
}

/// `base` with the members of `changes` put in.
pub fn with(mut base: Value, changes: Value) -> Value {
    base.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    base
}
