//! Where every kind of item is kept. `docs/data-model.md` lists the access patterns.
//!
//! These strings are the stored format. Numbers in sort keys are padded so that they sort.

mod accounts;
mod bank;
mod books;
mod events;
mod ledger;
mod moving;
mod wallets;

use cardledger_domain::values::account_no::AccountNo;
use chrono::{DateTime, NaiveDate, Utc};

pub use self::accounts::*;
#[doc(hidden)]
pub use self::bank::import_record as sighting;
pub use self::bank::*;
pub use self::books::*;
pub use self::events::*;
pub use self::ledger::*;
pub use self::moving::*;
pub use self::wallets::*;
use crate::plumbing::store::part;

/// Of each list that a billing day writes to for every account. A shard takes 1,000 writes a second.
const SHARDS: u64 = 16;

fn of_account(account: AccountNo) -> String {
    format!("account#{account}")
}

fn of_customer(number: &str) -> String {
    format!("customer#{}", part(number))
}

fn shards(list: &str) -> impl Iterator<Item = String> {
    (0..SHARDS).map(move |shard| format!("{list}#{shard}"))
}

fn instant(at: DateTime<Utc>) -> String {
    format!("{:015}", at.timestamp_millis().max(0))
}

/// A bound of a range of days; none leaves that end open.
fn day(date: Option<NaiveDate>) -> String {
    date.map(|date| date.to_string()).unwrap_or_default()
}
