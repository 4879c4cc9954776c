//! The keys of a ledger's settings and its customers.

use cardledger_domain::cards::terminal_fault::TerminalFault;
use cardledger_domain::credit::activity::Activity;
use cardledger_domain::credit::campaign::Campaign;
use cardledger_domain::credit::survey::Surveys;
use cardledger_domain::credit::term_change::BulkChange;
use cardledger_domain::credit::terms::Profile;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::customer::Customer;
use cardledger_domain::values::ledger::{Ledger, Terminal};
use cardledger_domain::values::sealed::Sealed;
use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{instant, of_customer};
use crate::plumbing::http::Remembered;
use crate::plumbing::store::{Key, Listing, Range, digest, part};

// The ledger.

pub fn ledger() -> Key<Ledger> {
    Key::new("ledger", "ledger")
}

pub fn new_ledger_activity(at: DateTime<Utc>) -> Key<Activity> {
    Key::new("activity", format!("activity#{}#{}", instant(at), Uuid::now_v7()))
}

pub fn ledger_activities() -> Range<Activity> {
    Range::prefix("activity", "activity#")
}

pub fn profile(name: &str) -> Key<Profile> {
    Key::new("ledger", format!("profile#{}", part(name)))
}

pub fn profiles() -> Range<Profile> {
    Range::prefix("ledger", "profile#")
}

/// Whatever the case of its letters.
pub fn campaign(code: &str) -> Key<Campaign> {
    Key::new("campaigns", format!("campaign#{}", code.to_ascii_lowercase()))
}

pub fn campaigns() -> Range<Campaign> {
    Range::prefix("campaigns", "campaign#")
}

pub fn terminal_secret(Terminal { merchant, number }: &Terminal) -> Key<Sealed> {
    Key::new("terminals", format!("secret#{}#{number}", part(merchant)))
}

pub fn terminal_fault() -> Key<TerminalFault> {
    Key::new("terminals", "fault")
}

pub fn bulk_change(id: u64) -> Key<BulkChange> {
    Key::new("bulk-changes", format!("change#{id:09}"))
}

pub fn bulk_changes() -> Range<BulkChange> {
    Range::prefix("bulk-changes", "change#")
}

pub fn surveys() -> Key<Surveys> {
    Key::new("surveys", "surveys")
}

#[derive(Clone, Copy, Debug)]
pub enum Counter {
    Accounts,
    Cards,
    Wallets,
    Purchases,
    Plans,
    Imports,
    AccountImports,
    Settlements,
}

pub fn counter(counter: Counter) -> Key<u64> {
    let name = match counter {
        Counter::Accounts => "accounts",
        Counter::Cards => "cards",
        Counter::Wallets => "wallets",
        Counter::Purchases => "purchases",
        Counter::Plans => "plans",
        Counter::Imports => "imports",
        Counter::AccountImports => "account-imports",
        Counter::Settlements => "settlements",
    };
    Key::new(format!("counter#{name}"), "counter")
}

/// The first answer to a caller's `Idempotency-Key`.
pub(crate) fn remembered(sub: &str, seller: Option<&str>, key: &[u8]) -> Key<Remembered> {
    let caller = format!("{}#{}#", part(sub), part(seller.unwrap_or_default()));
    Key::new(format!("request#{}", digest(&[caller.as_bytes(), key].concat())), "request")
}

// Customers.

pub fn customer(number: &str) -> Key<Customer> {
    Key::new(of_customer(number), "customer")
}

pub fn customer_account(number: &str, account: AccountNo) -> Key<AccountNo> {
    Key::new(of_customer(number), format!("account#{:014}", account.get()))
}

pub fn customer_accounts(number: &str) -> Range<AccountNo> {
    Range::prefix(of_customer(number), "account#")
}

/// The place of a [`customer_account`] among all the ledger's accounts.
pub fn in_accounts(account: AccountNo) -> Listing {
    Listing { partition: "accounts".to_owned(), sort: format!("account#{:014}", account.get()) }
}

pub fn all_accounts() -> Range<AccountNo> {
    Range::prefix("accounts", "account#").in_listing()
}

/// A customer's number, under the keyed hash of their identity number.
pub fn identified(hash: &str, customer: &str) -> Key<String> {
    Key::new(format!("identity#{hash}"), of_customer(customer))
}

pub fn all_identified(hash: &str) -> Range<String> {
    Range::prefix(format!("identity#{hash}"), "customer#")
}

fn of_initial(word: &str) -> String {
    format!("names#{}", word.chars().next().unwrap_or_default())
}

/// A customer's number, under one of the words of their name. A word has only letters and digits.
pub fn name_word(word: &str, customer: &str) -> Key<String> {
    Key::new(of_initial(word), format!("word#{word}#{}", part(customer)))
}

pub fn name_words(start: &str) -> Range<String> {
    Range::prefix(of_initial(start), &format!("word#{start}"))
}

/// How far the customers from format 1 have got their [`name_word`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Indexing {
    /// Those of so many account numbers.
    After(u64),
    Done,
}

pub fn name_indexing() -> Key<Indexing> {
    Key::new("names", "indexing")
}
