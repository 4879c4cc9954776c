//! The keys of the bank's files, in and out.

use cardledger_domain::bank::bank_import::{Handling, Import};
use cardledger_domain::bank::columns::Layouts;
use cardledger_domain::bank::direct_debit::{AutogiroInstruction, FileKind, Outgoing, OutgoingFile};
use cardledger_domain::bank::import_record::ImportRecord;
use cardledger_domain::bank::recognition::{Shelf, ShelfPage};
use cardledger_domain::bank::suspense::Unmatched;
use cardledger_domain::credit::journal::Entry;
use cardledger_domain::values::money::Money;
use cardledger_domain::values::sealed::Sealed;
use chrono::{DateTime, NaiveDate, Utc};

use crate::plumbing::store::{Key, Listing, Range};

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

pub fn import_record(hash: &str) -> Key<ImportRecord> {
    Key::new(format!("sighting#{hash}"), "sighting")
}

/// What became of a file's instructions, from the one at `first` on. It says that place again.
pub fn handlings(import: u64, first: usize) -> Key<(usize, Vec<Handling>)> {
    Key::new(format!("import#{import}"), format!("handled#{first:06}"))
}

pub fn handlings_between(import: u64, first: usize, last: usize) -> Range<(usize, Vec<Handling>)> {
    Range::between(format!("import#{import}"), format!("handled#{first:06}"), format!("handled#{last:06}"))
}

/// Whatever decides about the known transfers writes this, so no two decisions rest on the same state.
pub fn intake_turn() -> Key<()> {
    Key::new("intake", "turn")
}

/// Each way in which the sheet with that digest has been read, and the import that first read it so.
pub fn readings(sheet: u64) -> Key<Vec<(u64, u64)>> {
    Key::new(format!("sheet#{sheet}"), "readings")
}

pub fn layouts() -> Key<Layouts> {
    Key::new("intake", "layouts")
}

fn amount(money: Money) -> String {
    format!("{}#{money}", money.currency().code())
}

pub fn shelf_page(shelf: Shelf, page: usize) -> Key<ShelfPage> {
    let account = shelf.account.map(|no| no.to_string()).unwrap_or_default();
    Key::new(format!("known#{account}#{}", amount(shelf.amount)), format!("{}#{page:04}", shelf.period))
}

pub fn in_shelves_alike(shelf: Shelf, page: usize) -> Listing {
    let account = shelf.account.map(|no| no.to_string()).unwrap_or_default();
    Listing {
        partition: format!("known#{}#{}", amount(shelf.amount), shelf.period),
        sort: format!("of#{account}#{page}"),
    }
}

/// The accounts' shelves for the same amount and weeks.
pub fn shelves_alike(shelf: Shelf) -> Range<ShelfPage> {
    Range::prefix(format!("known#{}#{}", amount(shelf.amount), shelf.period), "of#").in_listing()
}

/// The accounts' shelves that last got a transfer under one of the bank's names.
pub fn named(tag: &str, money: Money) -> Key<Vec<Shelf>> {
    Key::new(format!("named#{tag}#{}", amount(money)), "shelves")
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

pub fn outgoing(Outgoing { from, account, instruction }: &Outgoing) -> Key<Outgoing> {
    let name = match instruction {
        AutogiroInstruction::NewMandate(payer) => format!("{payer}#1-new"),
        AutogiroInstruction::EndMandate(payer) => format!("{payer}#2-end"),
        AutogiroInstruction::Debit(bill) => format!("{account}#{bill:06}"),
    };
    Key::new(
        format!("outbox#{}", account.get() % OUTBOX_SHARDS),
        format!("{}#{from}#{name}", file_kind(instruction.kind())),
    )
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
