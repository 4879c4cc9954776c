//! Where every kind of item is kept. `docs/data-model.md` lists the access patterns.
//!
//! These strings are the stored format. Numbers in sort keys are padded so that they sort.

use bytes::Bytes;
use cardledger_domain::account::{Account, AccountNo};
use cardledger_domain::application::Application;
use cardledger_domain::authorization::{Authorization, Reservation};
use cardledger_domain::bank_import::Import;
use cardledger_domain::book::Book;
use cardledger_domain::card::Card;
use cardledger_domain::charge::Charge;
use cardledger_domain::customer::Customer;
use cardledger_domain::direct_debit::{Errand, FileKind, Outgoing, OutgoingFile};
use cardledger_domain::document::Document;
use cardledger_domain::journal::{Entry, Subtotal};
use cardledger_domain::ledger::Ledger;
use cardledger_domain::mandate::Mandate;
use cardledger_domain::money::Money;
use cardledger_domain::payment::Payment;
use cardledger_domain::plan::{Outline, Plan};
use cardledger_domain::sealed::Sealed;
use cardledger_domain::sighting::{Alike, Sighting};
use cardledger_domain::stored_card::{Attempts, CardHolding, StoredCard};
use cardledger_domain::suspense::Unmatched;
use cardledger_domain::tally::Tally;
use cardledger_domain::terms::Profile;
use cardledger_domain::tracked::TrackedCard;
use cardledger_domain::voucher::{Status, Use, Voucher};
use cardledger_domain::wallet::{PrepaidEntry, Purchase, Wallet};
use chrono::{DateTime, NaiveDate, Utc};
use uuid::Uuid;

use super::key::part;
use super::{Key, Listing, Range, Table, digest};
use crate::http::Remembered;

/// Each shard of the ledger-wide journal takes 1,000 entries a second.
const JOURNAL_SHARDS: u64 = 16;

const OUTBOX_SHARDS: u64 = 4;

// The ledger.

pub fn ledger() -> Key<Ledger> {
    Key::new("ledger", "ledger")
}

pub fn profile(name: &str) -> Key<Profile> {
    Key::new("ledger", format!("profile#{}", part(name)))
}

pub fn profiles() -> Range<Profile> {
    Range::prefix("ledger", "profile#")
}

#[derive(Clone, Copy, Debug)]
pub enum Counter {
    Accounts,
    Cards,
    Wallets,
    Purchases,
    Plans,
    Imports,
}

pub fn counter(counter: Counter) -> Key<u64> {
    let name = match counter {
        Counter::Accounts => "accounts",
        Counter::Cards => "cards",
        Counter::Wallets => "wallets",
        Counter::Purchases => "purchases",
        Counter::Plans => "plans",
        Counter::Imports => "imports",
    };
    Key::new(format!("counter#{name}"), "counter")
}

/// The first answer to a caller's `Idempotency-Key`.
pub(crate) fn remembered(sub: &str, seller: Option<&str>, key: &[u8]) -> Key<Remembered> {
    let caller = format!("{}#{}#", part(sub), part(seller.unwrap_or_default()));
    Key::new(format!("request#{}", digest(&[caller.as_bytes(), key].concat())), "request")
}

// Customers.

fn of_customer(number: &str) -> String {
    format!("customer#{}", part(number))
}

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

// Issued accounts.

fn of_account(account: AccountNo) -> String {
    format!("account#{account}")
}

pub fn account(no: AccountNo) -> Key<Account> {
    Key::new(of_account(no), "account")
}

pub fn entry(account: AccountNo, entry: &Entry) -> Key<Entry> {
    Key::new(of_account(account), format!("entry#{}#{:012}", entry.posting.value_date, entry.seq))
}

/// By value date, then in the order of booking.
pub fn entries(account: AccountNo, from: Option<NaiveDate>, to: Option<NaiveDate>) -> Range<Entry> {
    Range::between(of_account(account), format!("entry#{}", day(from)), format!("entry#{}", day(to)))
}

/// An entry's place in the whole ledger's journal, by the local day and the instant of its booking.
pub fn in_journal(entry: &Entry, booked: NaiveDate) -> Listing {
    let account = entry.account.map_or(0, AccountNo::get);
    let sort = format!("{booked}#{:015}#{account}#{:012}", entry.booked.at.timestamp_millis(), entry.seq);
    Listing { partition: format!("journal#{}", account % JOURNAL_SHARDS), sort }
}

pub fn journal(from: Option<NaiveDate>, to: Option<NaiveDate>) -> Range<Entry> {
    // A key condition cannot have an empty bound, and every date starts with a digit.
    let from = from.map_or_else(|| "0".to_owned(), |from| from.to_string());
    Range::between("", from, day(to)).across((0..JOURNAL_SHARDS).map(|shard| format!("journal#{shard}"))).in_listing()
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

/// How many pieces a document's PDF has, and one of them.
pub fn pdf_piece(account: AccountNo, seq: u32, index: usize) -> Key<(usize, Bytes)> {
    Key::new(format!("pdf#{account}#{seq}"), format!("piece#{index:02}"))
}

pub fn pdf_pieces(account: AccountNo, seq: u32) -> Range<(usize, Bytes)> {
    Range::prefix(format!("pdf#{account}#{seq}"), "piece#")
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

pub fn payment(account: AccountNo, reference: &str) -> Key<Payment> {
    Key::new(of_account(account), format!("payment#{}", payment_id(reference)))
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

// Wallets.

pub fn wallet(customer: &str) -> Key<Wallet> {
    Key::new(of_customer(customer), "wallet")
}

pub fn wallet_owner(wallet: u64) -> Key<String> {
    Key::new(format!("wallet#{wallet}"), "owner")
}

pub fn prepaid_entry(wallet: u64, seq: u64) -> Key<PrepaidEntry> {
    Key::new(format!("wallet#{wallet}"), format!("entry#{seq:012}"))
}

pub fn prepaid_entries(wallet: u64) -> Range<PrepaidEntry> {
    Range::prefix(format!("wallet#{wallet}"), "entry#")
}

pub fn purchase(wallet: u64, seq: u64) -> Key<Purchase> {
    Key::new(format!("wallet#{wallet}"), format!("purchase#{seq:012}"))
}

/// The place among the wallet's purchases of the one that has an id.
pub fn purchase_seq(wallet: u64, id: u64) -> Key<u64> {
    Key::new(format!("wallet#{wallet}"), format!("purchase-id#{id}"))
}

pub fn tracked_card(customer: &str, id: u64) -> Key<TrackedCard> {
    Key::new(of_customer(customer), format!("tracked#{id:012}"))
}

pub fn tracked_entry(card: u64, seq: u64) -> Key<Entry> {
    Key::new(format!("card#{card}"), format!("entry#{seq:012}"))
}

pub fn tracked_entries(card: u64) -> Range<Entry> {
    Range::prefix(format!("card#{card}"), "entry#")
}

// Plans.

pub fn plan(customer: &str, id: u64) -> Key<Plan> {
    Key::new(of_customer(customer), plan_sort(id))
}

fn plan_sort(id: u64) -> String {
    format!("plan#{id:020}")
}

/// A customer's plans from an id on.
pub fn plans(customer: &str, from: u64) -> Range<Plan> {
    Range::between(of_customer(customer), plan_sort(from), "plan#")
}

/// The place of a plan on an issued card among all the lender's.
pub fn in_loans(id: u64) -> Listing {
    Listing { partition: "loans".to_owned(), sort: plan_sort(id) }
}

pub fn loans(from: u64) -> Range<Plan> {
    Range::between("loans", plan_sort(from), "plan#").in_listing()
}

pub fn plan_owner(id: u64) -> Key<String> {
    Key::new(format!("plan#{id}"), "owner")
}

/// The id of the plan that has this card, currency and concept.
pub fn plan_named(outline: &Outline) -> Key<u64> {
    let (currency, concept) = (outline.amount.currency().code(), digest(outline.concept.as_bytes()));
    Key::new(format!("card#{}", outline.card), format!("concept#{currency}#{concept}"))
}

// Stored cards.

pub fn card_holding(customer: &str) -> Key<CardHolding> {
    Key::new(of_customer(customer), "stored-cards")
}

pub fn stored_card(customer: &str, id: Uuid) -> Key<StoredCard> {
    Key::new(of_customer(customer), format!("stored-card#{id}"))
}

pub fn attempts(customer: &str, fingerprint: &str) -> Key<Attempts> {
    Key::new(of_customer(customer), format!("attempts#{fingerprint}"))
}

pub fn charge(order: &str) -> Key<Charge> {
    Key::new(format!("charge#{}", part(order)), "charge")
}

pub fn card_details(order: &str) -> Key<Sealed> {
    let mut key = Key::new(format!("charge#{}", part(order)), "card");
    key.address.table = Table::CardSecrets;
    key
}

// Vouchers.

pub fn voucher(operator: &str, serial: &str) -> Key<Voucher> {
    Key::new(format!("voucher#{}#{}", part(operator), part(serial)), "voucher")
}

/// The serial number of the voucher that has a magic code, by the code's keyed hash.
pub fn magic_code(hash: &str) -> Key<String> {
    Key::new(format!("code#{hash}"), "serial")
}

/// By use, then operator, then expiry; one that never expires comes last.
pub fn in_stock(voucher: &Voucher) -> Listing {
    let partition = match voucher.used {
        None => "stock#unused",
        Some((_, Use::Claimed { .. })) => "stock#claimed",
        Some((_, Use::Redeemed { .. })) => "stock#redeemed",
    };
    let expiry = voucher.expires_at.map_or_else(|| "never".to_owned(), instant);
    Listing {
        partition: partition.to_owned(),
        sort: format!("of#{}#{expiry}#{}", part(&voucher.operator), part(&voucher.serial)),
    }
}

/// At least the vouchers that have the status: without an operator, unused and expired ones come mixed.
pub fn stock(operator: Option<&str>, status: Option<Status>, now: DateTime<Utc>) -> Range<Voucher> {
    let prefix = operator.map_or_else(|| "of#".to_owned(), |operator| format!("of#{}#", part(operator)));
    let edge = operator.map_or_else(|| prefix.clone(), |_| format!("{prefix}{}", instant(now)));
    match status {
        Some(Status::Unused) => Range::between("stock#unused", edge, prefix),
        Some(Status::Expired) => Range::between("stock#unused", prefix, edge),
        Some(Status::Claimed) => Range::prefix("stock#claimed", &prefix),
        Some(Status::Redeemed) => Range::prefix("stock#redeemed", &prefix),
        None => Range::prefix("", &prefix).across(["stock#unused", "stock#claimed", "stock#redeemed"]),
    }
    .in_listing()
}

/// A customer's recent wrong magic codes.
pub fn wrong_codes(customer: &str) -> Key<Tally> {
    Key::new(of_customer(customer), "wrong-codes")
}

// The bank's files.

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

fn instant(at: DateTime<Utc>) -> String {
    format!("{:015}", at.timestamp_millis().max(0))
}

/// A bound of a range of days; none leaves that end open.
fn day(date: Option<NaiveDate>) -> String {
    date.map(|date| date.to_string()).unwrap_or_default()
}
