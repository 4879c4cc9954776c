//! Every kind of item, and what export and erasure do with it. A test holds this against `catalog/keys`.

use self::Fate::{AtOnce, AtTheEnd, Blanked, Expires};
use self::Reach::{Along, Search, Walk};

pub struct Kind {
    /// The function in `catalog/keys` that makes its key.
    pub key: &'static str,
    /// The first words of its two keys. An empty one stands for any.
    pub partition: &'static str,
    pub sort: &'static str,
    /// `None` if it holds nothing about a customer beyond an account's number and amounts.
    pub personal: Option<(Reach, Fate)>,
    /// The list of the export that it is in. One that only repeats or points to other items is in none.
    pub list: &'static str,
}

/// How a customer's items of a kind are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// By keys, from the customer.
    Walk,
    /// No key leads to all of them, so the table is searched too.
    Search,
    /// It is dealt with along with the item that leads to it.
    Along,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// Deleted when the erasure is asked for, or when the books' time is over.
    AtOnce,
    AtTheEnd,
    /// At the end it loses all that tells who it was about, and keeps its amounts and dates.
    Blanked,
    /// It lasts for days at most, by its time to live.
    Expires,
}

const fn personal(
    key: &'static str,
    partition: &'static str,
    sort: &'static str,
    reach: Reach,
    fate: Fate,
    list: &'static str,
) -> Kind {
    Kind { key, partition, sort, personal: Some((reach, fate)), list }
}

const fn impersonal(key: &'static str, partition: &'static str, sort: &'static str) -> Kind {
    Kind { key, partition, sort, personal: None, list: "" }
}

#[rustfmt::skip]
pub static ALL: &[Kind] = &[
    personal("customer",             "customer",       "customer",      Walk,   AtTheEnd, "customer"),
    personal("customer_account",     "customer",       "account",       Walk,   Blanked,  ""),
    personal("imported",             "customer",       "imported",      Walk,   AtTheEnd, "importedAccounts"),
    personal("identified",           "identity",       "customer",      Along,  AtTheEnd, ""),
    personal("name_word",            "names",          "word",          Along,  AtTheEnd, ""),
    personal("old_reference",        "old-reference",  "account",       Along,  AtTheEnd, ""),
    personal("account",              "account",        "account",       Walk,   Blanked,  "accounts"),
    personal("entry_at",             "account",        "entry",         Walk,   Blanked,  "transactions"),
    personal("document",             "account",        "document",      Walk,   Blanked,  "documents"),
    personal("pdf_piece",            "pdf",            "piece",         Along,  AtTheEnd, ""),
    personal("mailing",              "account",        "mailing",       Walk,   AtTheEnd, "mailings"),
    personal("payment",              "account",        "payment",       Search, Blanked,  "payments"),
    personal("dispute",              "account",        "dispute",       Walk,   Blanked,  "disputes"),
    personal("term_change",          "account",        "term-change",   Walk,   Blanked,  "termChanges"),
    personal("reservation",          "account",        "reservation",   Walk,   Blanked,  "reservations"),
    personal("application",          "account",        "application",   Walk,   Blanked,  "creditLimitApplications"),
    personal("new_activity",         "account",        "activity",      Walk,   AtTheEnd, "activity"),
    personal("mandate",              "account",        "mandate",       Walk,   AtOnce,   "mandates"),
    personal("card",                 "account",        "card",          Search, AtOnce,   "cards"),
    personal("card_token",           "token",          "token",         Along,  AtOnce,   ""),
    personal("card_account",         "card",           "account",       Walk,   AtOnce,   ""),
    personal("authorization",        "authorization",  "authorization", Search, Blanked,  "authorizations"),
    personal("invoice",              "invoice",        "capture",       Search, Blanked,  ""),
    personal("credit_note",          "invoice",        "credit",        Search, Blanked,  ""),
    personal("plan",                 "customer",       "plan",          Walk,   Blanked,  "plans"),
    personal("plan_owner",           "plan",           "owner",         Along,  Blanked,  ""),
    personal("plan_named",           "card",           "concept",       Walk,   AtOnce,   ""),
    personal("wallet",               "customer",       "wallet",        Walk,   AtOnce,   "wallet"),
    personal("wallet_owner",         "wallet",         "owner",         Walk,   AtOnce,   ""),
    personal("prepaid_entry",        "wallet",         "entry",         Walk,   AtOnce,   "prepaidEntries"),
    personal("purchase",             "wallet",         "purchase",      Walk,   AtOnce,   "walletPurchases"),
    personal("purchase_seq",         "wallet",         "purchase-id",   Walk,   AtOnce,   ""),
    personal("tracked_card",         "customer",       "tracked",       Walk,   AtOnce,   "walletCards"),
    personal("tracked_entry",        "card",           "entry",         Search, AtOnce,   "walletCardEntries"),
    personal("card_holding",         "customer",       "stored-cards",  Walk,   AtOnce,   "storedCardList"),
    personal("stored_card",          "customer",       "stored-card",   Walk,   AtOnce,   "storedCards"),
    personal("attempts",             "customer",       "attempts",      Walk,   AtOnce,   "wrongAmounts"),
    personal("wrong_codes",          "customer",       "wrong-codes",   Walk,   AtOnce,   "wrongCodes"),
    personal("charge",               "charge",         "charge",        Search, Blanked,  "cardCharges"),
    personal("voucher",              "voucher",        "voucher",       Search, Blanked,  "vouchers"),
    personal("import_piece",         "import",         "piece",         Search, Blanked,  "bankFileRows"),
    personal("handlings",            "import",         "handled",       Search, Blanked,  ""),
    personal("shelf_page",           "known",          "",              Search, Blanked,  ""),
    personal("import_record",        "sighting",       "sighting",      Search, Blanked,  ""),
    personal("unmatched",            "unmatched",      "unmatched",     Search, Blanked,  "unmatchedPayments"),
    personal("suspense_entry",       "unmatched",      "entry",         Along,  Blanked,  ""),
    personal("outgoing_piece",       "outgoing",       "piece",         Search, Blanked,  "autogiroRecords"),
    personal("new_ledger_activity",  "activity",       "activity",      Search, AtTheEnd, "activity"),
    personal("event",                "event",          "event",         Search, AtTheEnd, "events"),
    personal("erasure",              "erasures",       "erasure",       Along,  Blanked,  ""),
    personal("search",               "search",         "search",        Along,  AtTheEnd, ""),
    personal("search_page",          "search",         "found",         Along,  AtTheEnd, ""),
    personal("remembered",           "request",        "request",       Search, Expires,  ""),
    personal("account_import_piece", "account-import", "piece",         Search, Expires,  ""),
    personal("card_details",         "charge",         "card",          Along,  Expires,  ""),

    impersonal("ledger",             "ledger",          "ledger"),
    impersonal("profile",            "ledger",          "profile"),
    impersonal("webhooks",           "ledger",          "webhooks"),
    impersonal("campaign",           "campaigns",       "campaign"),
    impersonal("terminal_secret",    "terminals",       "secret"),
    impersonal("terminal_fault",     "terminals",       "fault"),
    impersonal("bulk_change",        "bulk-changes",    "change"),
    impersonal("surveys",            "surveys",         "surveys"),
    impersonal("counter",            "counter",         "counter"),
    impersonal("name_indexing",      "names",           "indexing"),
    impersonal("checkpoint",         "account",         "checkpoint"),
    impersonal("unpaid",             "account",         "unpaid"),
    impersonal("subtotal",           "subtotals",       "through"),
    impersonal("day_sum",            "subtotals",       "day"),
    impersonal("magic_code",         "code",            "serial"),
    impersonal("import",             "imports",         "import"),
    impersonal("intake_turn",        "intake",          "turn"),
    impersonal("layouts",            "intake",          "layouts"),
    impersonal("readings",           "sheet",           "readings"),
    impersonal("named",              "named",           "shelves"),
    impersonal("outgoing",           "outbox",          ""),
    impersonal("gathering",          "outgoing",        "gathering"),
    impersonal("outgoing_file",      "outgoing",        "file"),
    impersonal("delivery",           "event",           "delivery"),
    impersonal("payable",            "payable",         "booked"),
    impersonal("standing",           "payee",           "standing"),
    impersonal("gathered",           "payee",           "gathered"),
    impersonal("settlement",         "payee",           "settlement"),
    impersonal("settlement_entry",   "payee",           "entry"),
    impersonal("former_sellers",     "books",           "former-sellers"),
    impersonal("attribution",        "books",           "attribution"),
    impersonal("chart",              "books",           "chart"),
    impersonal("account_import",     "account-imports", "import"),
    impersonal("opened_row",         "opened-row",      "row"),
    impersonal("skipped_number",     "skipped",         "skipped"),
];

pub fn of(partition: &str, sort: &str) -> Option<&'static Kind> {
    let [partition, sort] = [partition, sort].map(|key| key.split('#').next().unwrap_or_default());
    ALL.iter().find(|kind| kind.partition == partition && [sort, ""].contains(&kind.sort))
}

impl Kind {
    pub(crate) fn fate(&self) -> Option<Fate> {
        self.personal.map(|(_, fate)| fate)
    }
}
