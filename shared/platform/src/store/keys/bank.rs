//! The keys of the bank's files, in and out.

use cardledger_domain::bank_import::Import;
use cardledger_domain::direct_debit::{Errand, FileKind, Outgoing, OutgoingFile};
use cardledger_domain::journal::Entry;
use cardledger_domain::sealed::Sealed;
use cardledger_domain::sighting::{Alike, Sighting};
use cardledger_domain::suspense::Unmatched;
use chrono::{DateTime, NaiveDate, Utc};

use crate::store::{Key, Listing, Range};

const OUTBOX_SHARDS: u64 = 4;

pub fn import(id: u64) -> Key<Import> {
    Key::new("imports", format!("import#{id:012}"))
}

pub fn imports() -> Range<Import> {
    Range::prefix("imports", "import#")
}

pub fn import_piece(import: u64, index: usize) -> Key<Sealed> {
    Key::new(format!("import#{import}#{index}"), "piece")
}

pub fn sighting(hash: &str) -> Key<Sighting> {
    Key::new(format!("sighting#{hash}"), "sighting")
}

pub fn alike(hash: &str) -> Key<Alike> {
    Key::new(format!("sighting#{hash}"), "alike")
}

pub fn unmatched(id: u64) -> Key<Unmatched> {
    Key::new(format!("unmatched#{id}"), "unmatched")
}

pub fn suspense_entry(unmatched: u64, seq: u64) -> Key<Entry> {
    Key::new(format!("unmatched#{unmatched}"), format!("entry#{seq}"))
}

pub fn suspense_entries(unmatched: u64) -> Range<Entry> {
    Range::prefix(format!("unmatched#{unmatched}"), "entry#")
}

pub fn in_suspense(id: u64) -> Listing {
    Listing { partition: "suspense".to_owned(), sort: format!("unmatched#{id:020}") }
}

pub fn suspense() -> Range<Unmatched> {
    Range::prefix("suspense", "unmatched#").in_listing()
}

pub fn outgoing(Outgoing { from, account, errand }: &Outgoing) -> Key<Outgoing> {
    let name = match errand {
        Errand::NewMandate(payer) => format!("{payer}#1-new"),
        Errand::EndMandate(payer) => format!("{payer}#2-end"),
        Errand::Debit(bill) => format!("{account}#{bill:06}"),
    };
    Key::new(format!("outbox#{}", account.get() % OUTBOX_SHARDS), format!("{}#{from}#{name}", file_kind(errand.kind())))
}

/// What may go to Bankgirot by that day.
pub fn outbox(kind: FileKind, by: NaiveDate) -> Range<Outgoing> {
    Range::between("", file_kind(kind), format!("{}#{by}", file_kind(kind)))
        .across((0..OUTBOX_SHARDS).map(|shard| format!("outbox#{shard}")))
}

fn file_kind(kind: FileKind) -> &'static str {
    match kind {
        FileKind::Mandates => "mandates",
        FileKind::Debits => "debits",
    }
}

/// An operator's request to make the files now.
pub fn gathering() -> Key<DateTime<Utc>> {
    Key::new("outgoing", "gathering")
}

pub fn outgoing_file(id: u64) -> Key<OutgoingFile> {
    Key::new("outgoing", format!("file#{id:012}"))
}

pub fn outgoing_files() -> Range<OutgoingFile> {
    Range::prefix("outgoing", "file#")
}

pub fn outgoing_piece(file: u64, index: u32) -> Key<Sealed> {
    Key::new(format!("outgoing#{file}"), format!("piece#{index:06}"))
}
