//! The keys of issued accounts, and of what sellers do to them.

use bytes::Bytes;
use cardledger_domain::bank::mandate::Mandate;
use cardledger_domain::cards::card::Card;
use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::activity::Activity;
use cardledger_domain::credit::application::Application;
use cardledger_domain::credit::authorization::{Authorization, Reservation};
use cardledger_domain::credit::book::Book;
use cardledger_domain::credit::dispute::Dispute;
use cardledger_domain::credit::document::Document;
use cardledger_domain::credit::journal::{Entry, Subtotal};
use cardledger_domain::credit::mailing::{Mailing, MailingId, Printed};
use cardledger_domain::credit::payment::Payment;
use cardledger_domain::credit::term_change::TermChange;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::money::Money;
use chrono::{DateTime, NaiveDate, Utc};
use serde::de::IgnoredAny;
use uuid::Uuid;

use super::{SHARDS, day, instant, of_account, shards};
use crate::plumbing::store::{Key, Listing, Range, digest, part};

// Issued accounts.

pub fn account(no: AccountNo) -> Key<Account> {
    Key::new(of_account(no), "account")
}

pub fn entry(account: AccountNo, entry: &Entry) -> Key<Entry> {
    entry_at(account, entry.posting.value_date, entry.seq)
}

pub fn entry_at(account: AccountNo, value_date: NaiveDate, seq: u64) -> Key<Entry> {
    Key::new(of_account(account), format!("entry#{value_date}#{seq:012}"))
}

/// By value date, then in the order of booking.
pub fn entries(account: AccountNo, from: Option<NaiveDate>, to: Option<NaiveDate>) -> Range<Entry> {
    Range::between(of_account(account), format!("entry#{}", day(from)), format!("entry#{}", day(to)))
}

/// An entry's place in the whole ledger's journal, by the local day and the instant of its booking.
pub fn in_journal(entry: &Entry, booked: NaiveDate) -> Listing {
    let account = entry.account.map_or(0, AccountNo::get);
    let sort = format!("{booked}#{:015}#{account}#{:012}", entry.booked.at.timestamp_millis(), entry.seq);
    Listing { partition: format!("journal#{}", account % SHARDS), sort }
}

pub fn journal(from: Option<NaiveDate>, to: Option<NaiveDate>) -> Range<Entry> {
    // A key condition cannot have an empty bound, and every date starts with a digit.
    let from = from.map_or_else(|| "0".to_owned(), |from| from.to_string());
    Range::between("", from, day(to)).across(shards("journal")).in_listing()
}

/// The sum of the journal through an entry, by that entry's place in it.
pub fn subtotal(through: &str) -> Key<Subtotal> {
    Key::new("subtotals", format!("through#{through}"))
}

pub fn subtotals_through(date: NaiveDate) -> Range<Subtotal> {
    Range::between("subtotals", "through#", format!("through#{date}"))
}

pub fn checkpoint(account: AccountNo, date: NaiveDate) -> Key<Book> {
    Key::new(of_account(account), format!("checkpoint#{date}"))
}

pub fn checkpoints_through(account: AccountNo, date: NaiveDate) -> Range<Book> {
    Range::between(of_account(account), "checkpoint#", format!("checkpoint#{date}"))
}

pub fn document(account: AccountNo, seq: u32) -> Key<Document> {
    Key::new(of_account(account), format!("document#{seq:06}"))
}

pub fn documents(account: AccountNo) -> Range<Document> {
    Range::prefix(of_account(account), "document#")
}

pub fn mailing(id: MailingId) -> Key<Mailing> {
    Key::new(of_account(id.account), format!("mailing#{id}"))
}

pub fn in_undelivered(Mailing { id, issued, .. }: &Mailing) -> Listing {
    Listing {
        partition: format!("paper#{}", id.account.get() % SHARDS),
        sort: format!("issued#{}#{id}", instant(*issued)),
    }
}

pub fn undelivered() -> Range<Mailing> {
    Range::prefix("", "issued#").across(shards("paper")).in_listing()
}

fn of_pdf(account: AccountNo, printed: Printed) -> String {
    match printed {
        Printed::Document(seq) => format!("pdf#{account}#{seq}"),
        Printed::Notice(change) => format!("pdf#{account}#notice-{change}"),
    }
}

/// For deleting them. Their bytes are not looked at.
pub fn whole_pdf(account: AccountNo, printed: Printed) -> Range<IgnoredAny> {
    Range::prefix(of_pdf(account, printed), "piece#")
}

/// How many pieces a PDF has, and one of them.
pub fn pdf_piece(account: AccountNo, printed: Printed, index: usize) -> Key<(usize, Bytes)> {
    Key::new(of_pdf(account, printed), format!("piece#{index:02}"))
}

pub fn pdf_pieces(account: AccountNo, printed: Printed) -> Range<(usize, Bytes)> {
    Range::prefix(of_pdf(account, printed), "piece#")
}

/// There while a bill has something left to pay.
pub fn unpaid(account: AccountNo) -> Key<AccountNo> {
    Key::new(of_account(account), "unpaid")
}

pub fn in_unpaid(account: AccountNo, due: NaiveDate) -> Listing {
    Listing { partition: format!("unpaid#{}", account.get() % SHARDS), sort: format!("due#{due}#{account}") }
}

pub fn unpaid_since(latest_due: NaiveDate) -> Range<AccountNo> {
    Range::between("", "due#", format!("due#{latest_due}")).across(shards("unpaid")).in_listing()
}

pub fn new_activity(account: AccountNo, at: DateTime<Utc>) -> Key<Activity> {
    Key::new(of_account(account), format!("activity#{}#{}", instant(at), Uuid::now_v7()))
}

pub fn activities(account: AccountNo) -> Range<Activity> {
    Range::prefix(of_account(account), "activity#")
}

pub fn mandate(account: AccountNo) -> Key<Mandate> {
    Key::new(of_account(account), "mandate")
}

pub fn application(account: AccountNo, seq: u32) -> Key<Application> {
    Key::new(of_account(account), format!("application#{seq:06}"))
}

pub fn applications(account: AccountNo) -> Range<Application> {
    Range::prefix(of_account(account), "application#")
}

pub fn in_pending_applications(application: &Application) -> Listing {
    Listing {
        partition: "applications".to_owned(),
        sort: format!("made#{}#{}", instant(application.made.at), application.account),
    }
}

pub fn pending_applications() -> Range<Application> {
    Range::prefix("applications", "made#").in_listing()
}

pub fn dispute(account: AccountNo, id: u64) -> Key<Dispute> {
    Key::new(of_account(account), format!("dispute#{id:012}"))
}

pub fn disputes(account: AccountNo) -> Range<Dispute> {
    Range::prefix(of_account(account), "dispute#")
}

pub fn in_open_disputes(dispute: &Dispute) -> Listing {
    let sort = format!("opened#{}#{}#{:012}", instant(dispute.opened.at), dispute.account, dispute.id);
    Listing { partition: "disputes".to_owned(), sort }
}

pub fn open_disputes() -> Range<Dispute> {
    Range::prefix("disputes", "opened#").in_listing()
}

pub fn term_change(account: AccountNo, id: u32) -> Key<TermChange> {
    Key::new(of_account(account), format!("term-change#{id:06}"))
}

pub fn term_changes(account: AccountNo) -> Range<TermChange> {
    Range::prefix(of_account(account), "term-change#")
}

pub fn payment(account: AccountNo, reference: &str) -> Key<Payment> {
    Key::new(of_account(account), format!("payment#{}", payment_id(reference)))
}

pub fn payments(account: AccountNo) -> Range<Payment> {
    Range::prefix(of_account(account), "payment#")
}

/// A name for a payment that is safe in a URL, whatever its reference holds.
pub fn payment_id(reference: &str) -> String {
    digest(reference.as_bytes())
}

pub fn payment_by_id(account: AccountNo, id: &str) -> Key<Payment> {
    Key::new(of_account(account), format!("payment#{}", part(id)))
}

pub fn reservation(account: AccountNo, seq: u64) -> Key<Reservation> {
    Key::new(of_account(account), format!("reservation#{seq:012}"))
}

/// A reservation's number, from its sort key.
pub fn reservation_seq(sort_key: &str) -> u64 {
    sort_key.trim_start_matches("reservation#").parse().unwrap_or_default()
}

pub fn reservations(account: AccountNo) -> Range<Reservation> {
    Range::prefix(of_account(account), "reservation#")
}

pub fn card(account: AccountNo, id: u64) -> Key<Card> {
    Key::new(of_account(account), format!("card#{id:012}"))
}

pub fn cards(account: AccountNo) -> Range<Card> {
    Range::prefix(of_account(account), "card#")
}

/// The account and the id of the card that has a token.
pub fn card_token(token: &str) -> Key<(AccountNo, u64)> {
    Key::new(format!("token#{}", digest(token.to_ascii_lowercase().as_bytes())), "token")
}

pub fn card_account(card: u64) -> Key<AccountNo> {
    Key::new(format!("card#{card}"), "account")
}

// Sellers.

/// The id follows from the seller's own, so the authorization is also the proof that theirs is used.
pub fn authorization_id(seller: &str, transaction_id: &str) -> Uuid {
    let name = format!("{}#{transaction_id}", part(seller));
    let hash = aws_lc_rs::digest::digest(&aws_lc_rs::digest::SHA256, name.as_bytes());
    Uuid::new_v8(hash.as_ref().first_chunk().copied().unwrap_or_default())
}

pub fn authorization(id: Uuid) -> Key<Authorization> {
    Key::new(format!("authorization#{id}"), "authorization")
}

/// The authorization that a seller's invoice number was captured on.
pub fn invoice(seller: &str, number: &str) -> Key<Uuid> {
    Key::new(format!("invoice#{}#{}", part(seller), part(number)), "capture")
}

/// The authorization that a seller's credit note was booked on.
pub fn credit_note(seller: &str, number: &str, amount: Option<Money>) -> Key<Uuid> {
    Key::new(
        format!("invoice#{}#{}", part(seller), part(number)),
        format!("credit#{}", amount.map(|amount| amount.to_string()).unwrap_or_default()),
    )
}
