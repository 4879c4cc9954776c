//! Telling whether an item that a search has come upon is about the customer.

use std::collections::BTreeSet;

use cardledger_domain::bank::suspense::{Resolution, Unmatched};
use cardledger_domain::bank::transfer::references_in;
use cardledger_domain::credit::erasure::Scope;
use cardledger_domain::values::account_no::{AccountNo, plain_reference};
use cardledger_platform::steps::account_imports;
use cardledger_platform::{Result, Tx, keys};
use chrono::{DateTime, Utc};
use serde::Deserialize;
use serde_json::Value;

use crate::blanking::Blanker;
use crate::{Held, files};

/// How the ledger's notes start that are about what a customer has done with their own things.
const OWN_DEEDS: [&str; 4] = ["Deleted card", "Deleted their stored card", "Deleted plan", "Replaced plan"];

pub struct Subject {
    pub scope: Scope,
    /// The bank's transfers that are on their accounts, and those that were until they proved to be somebody else's.
    transfers: BTreeSet<u64>,
    moved_away: BTreeSet<u64>,
    old_references: BTreeSet<String>,
}

impl Subject {
    pub async fn of(tx: &Tx, scope: Scope) -> Result<Self> {
        let (mut transfers, mut moved_away) = (BTreeSet::new(), BTreeSet::new());
        for no in &scope.accounts {
            for payment in tx.only(&keys::payments(*no), |_| true).await? {
                if payment.moved.is_none() { &mut transfers } else { &mut moved_away }.extend(payment.transfer());
            }
        }
        let imported = account_imports::imported(&mut tx.fork(), &scope.customer).await?.into_iter();
        let old_references =
            imported.filter(|one| scope.accounts.contains(&one.account)).filter_map(|one| one.old_reference).collect();
        Ok(Self { scope, transfers, moved_away, old_references })
    }

    pub fn has(&self, account: AccountNo) -> bool {
        self.scope.accounts.contains(&account)
    }

    /// For an account's number as it is stored, or as an event has it.
    pub fn has_number(&self, account: &Value) -> bool {
        let number = account.as_u64().or_else(|| account.as_str()?.parse().ok());
        self.scope.accounts.iter().any(|own| Some(own.get()) == number)
    }

    fn is(&self, customer: &Value, at: &Value) -> bool {
        let is_from_before = || DateTime::<Utc>::deserialize(at).is_ok_and(|at| at <= self.scope.until);
        *customer == *self.scope.customer && (self.scope.is_whole || is_from_before())
    }

    /// Whether a bank's text has a payment reference of theirs in it.
    pub fn is_referred_to(&self, text: &str) -> bool {
        let is_old = |word: &str| self.old_references.contains(&plain_reference(word));
        references_in(text).any(|lead| self.has(lead.account)) || is_old(text) || text.split_whitespace().any(is_old)
    }

    /// A transfer is theirs if it is on their account, or if it names one and has not gone to another.
    pub fn has_transfer(&self, id: u64, named: Option<AccountNo>) -> bool {
        self.transfers.contains(&id) || (named.is_some_and(|no| self.has(no)) && !self.moved_away.contains(&id))
    }

    /// Has what [`Self::is_in`] needs fetched with the next read.
    pub(crate) fn want(tx: &mut Tx, held: &Held) -> Result<()> {
        if held.kind.partition == "invoice" {
            tx.want(&keys::authorization(held.read()?));
        }
        Ok(())
    }

    pub(crate) async fn is_in(&self, tx: &mut Tx, held: &Held) -> Result<bool> {
        let value = &held.value;
        Ok(match held.kind.key {
            // One on somebody else's account. While it is in use, its holder is still needed.
            "card" => {
                value["holder"]["number"] == *self.scope.customer
                    && (!self.scope.is_for_erasing || !value["deleted"].is_null())
            }
            "authorization" => self.has_number(&value["account"]),
            "invoice" | "credit_note" => {
                tx.get(&keys::authorization(held.read()?)).await?.is_some_and(|sale| self.has(sale.account))
            }
            "charge" => self.is(&value["customer"], &value["created_at"]) || self.has_number(&value["pays"]),
            "voucher" => self.is(&value["used"][1]["redeemed"]["customer"], &value["used"][0]),
            // Those of a card that has been deleted from the wallet are found in no other way.
            "tracked_entry" => self.is(&value["booked"]["by"], &value["booked"]["at"]),
            "new_ledger_activity" => {
                let what = value["what"].as_str().unwrap_or_default();
                self.is(&value["stamp"]["by"], &value["stamp"]["at"])
                    && OWN_DEEDS.iter().any(|start| what.starts_with(start))
            }
            "event" => {
                let payload: Value =
                    serde_json::from_str(value["payload"].as_str().unwrap_or_default()).unwrap_or_default();
                self.is(&payload["data"]["customerNo"], &value["at"]) || self.has_number(&payload["data"]["accountNo"])
            }
            "import_piece" => !files::bank_rows(tx, self, held).await?.is_empty(),
            "outgoing_piece" => !files::autogiro_records(tx, self, held).await?.is_empty(),
            "unmatched" if self.has_unmatched(&held.read()?) => true,
            // These can point to a payment of theirs by its reference.
            "payment" | "unmatched" | "handlings" | "shelf_page" | "import_record" => {
                self.scope.is_for_erasing && Blanker::on_trial(self).recode_links(&mut value.clone())
            }
            _ => false,
        })
    }

    pub fn has_unmatched(&self, unmatched: &Unmatched) -> bool {
        let named = match unmatched.resolved {
            Some((_, Resolution::Assigned(no))) => Some(no),
            _ => unmatched.account.or(unmatched.waits_for),
        };
        self.has_transfer(unmatched.id, named)
    }
}
