//! The keys of wallets, plans, stored cards and vouchers.

use cardledger_domain::cards::charge::CardCharge;
use cardledger_domain::cards::stored_card::{Attempts, CardHolding, StoredCard};
use cardledger_domain::credit::journal::Entry;
use cardledger_domain::credit::plan::{Outline, Plan};
use cardledger_domain::values::sealed::Sealed;
use cardledger_domain::values::tally::Tally;
use cardledger_domain::wallets::tracked::TrackedCard;
use cardledger_domain::wallets::voucher::{Status, Use, Voucher};
use cardledger_domain::wallets::wallet::{PrepaidEntry, Purchase, Wallet};
use chrono::{DateTime, Utc};
use uuid::Uuid;

use super::{instant, of_customer};
use crate::plumbing::store::{Key, Listing, Range, Table, digest, part};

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

/// The id of the plan that has this card and currency, and this spelling of a concept.
pub fn plan_named(outline: &Outline, concept: &str) -> Key<u64> {
    let (currency, concept) = (outline.amount.currency().code(), digest(concept.as_bytes()));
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

pub fn charge(order: &str) -> Key<CardCharge> {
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
