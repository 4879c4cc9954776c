//! The keys of accounts on their way in, and of customers on their way out.

use cardledger_domain::credit::account_import::AccountImport;
use cardledger_domain::credit::erasure::{Erasure, Search};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::sealed::Sealed;
use serde_json::Value;

use super::{instant, of_account, of_customer};
use crate::plumbing::store::{Key, Listing, Range, part};

// Importing accounts.

pub fn account_import(id: u64) -> Key<AccountImport> {
    Key::new("account-imports", format!("import#{id:012}"))
}

pub fn account_imports() -> Range<AccountImport> {
    Range::prefix("account-imports", "import#")
}

pub fn account_import_piece(import: u64, index: usize) -> Key<Sealed> {
    Key::new(format!("account-import#{import}#{index}"), "piece")
}

pub fn imported(customer: &str) -> Key<Sealed> {
    Key::new(of_customer(customer), "imported")
}

/// By the reference's keyed hash.
pub fn old_reference(hash: &str) -> Key<AccountNo> {
    Key::new(format!("old-reference#{hash}"), "account")
}

/// By a keyed hash of a row's likeness, with one of the row itself. It leads to nobody, and so outlasts an erasure.
pub fn opened_row(hash: &str) -> Key<String> {
    Key::new(format!("opened-row#{hash}"), "row")
}

/// No account gets this number, since its payment reference is an imported account's old one.
pub fn skipped_number(no: AccountNo) -> Key<()> {
    Key::new(format!("skipped#{no}"), "skipped")
}

// Export and erasure.

pub fn erasure(id: &str) -> Key<Erasure> {
    Key::new("erasures", format!("erasure#{}", part(id)))
}

pub fn in_erasures(erasure: &Erasure) -> Listing {
    Listing { partition: "erasures".to_owned(), sort: format!("asked#{}#{}", instant(erasure.asked.at), erasure.id) }
}

pub fn erasures() -> Range<Erasure> {
    Range::prefix("erasures", "asked#").in_listing()
}

pub fn search(id: &str) -> Key<Search> {
    Key::new(format!("search#{id}"), "search")
}

/// The partition and the sort key of some of the items that it has found.
pub fn search_page(id: &str, index: usize) -> Key<Vec<(String, String)>> {
    Key::new(format!("search#{id}"), format!("found#{index:06}"))
}

pub fn all_of_customer(number: &str) -> Range<Value> {
    Range::whole(of_customer(number))
}

pub fn all_of_account(account: AccountNo) -> Range<Value> {
    Range::whole(of_account(account))
}

pub fn all_of_wallet(wallet: u64) -> Range<Value> {
    Range::whole(format!("wallet#{wallet}"))
}

pub fn all_of_card(card: u64) -> Range<Value> {
    Range::whole(format!("card#{card}"))
}

pub fn all_of_search(id: &str) -> Range<Value> {
    Range::whole(format!("search#{id}"))
}
