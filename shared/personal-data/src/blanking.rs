//! Taking out of an item all that tells who it was about. It goes by the names of fields, so the copies that items have
//! of each other's values stay alike, and to do it twice changes nothing.

use cardledger_domain::credit::erasure::Particulars;
use cardledger_domain::credit::journal::Kind;
use cardledger_domain::credit::payment::{payment_reference, transfer_of};
use cardledger_platform::store::digest;
use serde::Deserialize;
use serde_json::Value;

use crate::subject::Subject;

const ERASED: &str = "Erased";
const CODED: &str = "erased-";

/// The fields that hold what somebody has written.
const TEXTS: [&str; 8] =
    ["alias", "concept", "description", "dismissed", "point_of_sale", "reason", "return_url", "transaction_id"];

pub struct Blanker<'a> {
    subject: &'a Subject,
    pub pseudonym: &'a str,
    salt: &'a str,
}

impl<'a> Blanker<'a> {
    pub fn new(subject: &'a Subject, particulars: &'a Particulars) -> Self {
        Self { subject, pseudonym: &particulars.pseudonym, salt: &particulars.salt }
    }

    /// For seeing whether something would change.
    pub fn on_trial(subject: &'a Subject) -> Self {
        Self { subject, pseudonym: "", salt: "" }
    }

    /// What stands for a reference or an invoice number, which must stay unique.
    pub fn code(&self, text: &str) -> String {
        if text.starts_with(CODED) {
            text.to_owned()
        } else {
            format!("{CODED}{:.16}", digest([self.salt, text].concat().as_bytes()))
        }
    }

    /// The references that a bank file or a card gave are our own numbers, and other records go by them.
    fn recode_reference(&self, reference: &mut Value) -> bool {
        let is_ours = |text: &&str| {
            let is_order = |order: &str| order.len() == 12 && order.bytes().take(4).all(|byte| byte.is_ascii_digit());
            let first = text.rsplit_once(" (").filter(|(_, count)| count.len() <= 3).map_or(*text, |(first, _)| first);
            transfer_of(first).is_some_and(|id| payment_reference(id) == first)
                || first.strip_prefix("card:").is_some_and(is_order)
        };
        let coded = reference.as_str().filter(|text| !is_ours(text)).map(|text| Value::from(self.code(text)));
        coded.is_some_and(|coded| std::mem::replace(reference, coded) != *reference)
    }

    /// For an item that is the customer's own.
    pub fn blank(&self, value: &mut Value) {
        // The rules word these entries, and read format 1's words back.
        let kind = Kind::deserialize(&value["posting"]["kind"]).ok();
        let is_worded = kind.is_some_and(|kind| {
            matches!(kind, Kind::Interest | Kind::Fee | Kind::Donation | Kind::Payment | Kind::OpeningBalance)
        });
        let description = is_worded.then(|| value["posting"]["description"].clone());
        self.blank_fields(value);
        description.into_iter().for_each(|description| value["posting"]["description"] = description);
        self.recode_links(value);
    }

    fn blank_fields(&self, value: &mut Value) {
        let members = match value {
            Value::Array(items) => return items.iter_mut().for_each(|item| self.blank_fields(item)),
            Value::Object(members) => members,
            _ => return,
        };
        for (name, member) in members {
            match (name.as_str(), &mut *member) {
                ("parties", Value::Object(parties)) => {
                    parties.extend(["customer", "customer_address"].map(|name| (name.to_owned(), Value::Null)))
                }
                ("by" | "customer", Value::String(who)) if *who == self.subject.scope.customer => {
                    self.pseudonym.clone_into(who)
                }
                ("invoice", Value::String(number)) => *number = self.code(number),
                ("reference", _) => _ = self.recode_reference(member),
                // It is the reference on another account, which may not be theirs.
                ("moved", _) => {}
                (name, Value::String(text)) if TEXTS.contains(&name) => ERASED.clone_into(text),
                _ => self.blank_fields(member),
            }
        }
    }

    /// For any item: keeps its links to the customer's payments whole. Returns whether it had any to change.
    pub fn recode_links(&self, value: &mut Value) -> bool {
        let members = match value {
            Value::Array(items) => {
                return items.iter_mut().filter_map(|item| self.recode_links(item).then_some(())).count() > 0;
            }
            Value::Object(members) => members,
            _ => return false,
        };
        let mut has_changed = false;
        for (name, member) in members {
            has_changed |= match (name.as_str(), &mut *member) {
                ("booked", Value::Array(link)) if link.len() == 2 && self.subject.has_number(&link[0]) => {
                    self.recode_reference(&mut link[1])
                }
                ("moved", link) if self.subject.has_number(&link["to"]) => {
                    self.recode_reference(&mut link["reference"])
                }
                // A shelf keeps its transfers as one text.
                ("known", Value::String(text)) => {
                    let mut known: Value = serde_json::from_str(text).unwrap_or_default();
                    self.recode_links(&mut known).then(|| *text = known.to_string()).is_some()
                }
                _ => self.recode_links(member),
            };
        }
        has_changed
    }
}
