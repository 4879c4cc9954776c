//! All that is held about a customer, for them to read: the stored records with their sealed values opened.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::document::Document;
use cardledger_domain::credit::erasure::Scope;
use cardledger_domain::credit::term_change::TermChange;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::customer::NationalId;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::sealed::Sealed;
use cardledger_platform::credit_api::links;
use cardledger_platform::steps::{account_imports, accounts, payments};
use cardledger_platform::token::{Caller, Role};
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::{DateTime, Utc};
use secrecy::ExposeSecret;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::subject::Subject;
use crate::{Held, files, id_of, search, walk};

/// The engine's working state, which follows from the transactions; and hashes, which say nothing to a reader.
const LEFT_OUT: [&str; 9] =
    ["billing", "book", "fingerprint", "lineage", "registered", "secret", "shelf", "source", "twin"];

pub struct Export {
    /// When the table was searched. The rest is of now.
    pub searched_at: DateTime<Utc>,
    pub lists: BTreeMap<&'static str, Vec<Value>>,
}

/// `None` while the table is being searched.
pub async fn of(tx: &mut Tx, customer: &str, caller: &Caller, time: Duration) -> Result<Option<Export>> {
    let (id, accounts) = (id_of(tx, customer).await?, tx.only(&keys::customer_accounts(customer), |_| true).await?);
    for no in &accounts {
        accounts::load(tx, *no).await?;
    }
    let subject = Subject::of(
        tx,
        Scope {
            customer: customer.to_owned(),
            accounts,
            is_whole: true,
            until: DateTime::UNIX_EPOCH,
            is_for_erasing: false,
        },
    )
    .await?;
    let Some(found) = search::find(tx, &id, &subject, time).await? else {
        return Ok(None);
    };

    let mut items = walk::items(tx, &subject.scope).await?;
    let walked = BTreeSet::from_iter(items.iter().map(|held| held.address.clone()));
    let mut addresses = Vec::from_iter(found.addresses.into_iter().filter(|address| !walked.contains(address)));
    addresses.sort();
    addresses.iter().for_each(|address| tx.want(&address.key::<Value>()));
    for address in addresses {
        items.extend(tx.get(&address.key()).await?.map(|value| Held::new(address, value)).transpose()?);
    }

    let (reader, mut lists) = (Reader { subject: &subject, caller }, BTreeMap::<_, Vec<Value>>::new());
    for held in items.iter().filter(|held| !held.kind.list.is_empty()) {
        let records = records(tx, &subject, held).await?;
        for record in records {
            lists.entry(held.kind.list).or_default().push(reader.show(tx, held, record).await?);
        }
    }
    if let Some(erasure) = tx.get(&keys::erasure(&id)).await? {
        lists.insert("erasure", vec![json!({ "askedAt": erasure.asked.at, "prepaid": erasure.prepaid })]);
    }
    Ok(Some(Export { searched_at: found.as_of, lists }))
}

fn json(value: impl Serialize) -> Result<Value> {
    serde_json::to_value(value).map_err(Error::internal)
}

/// What an item has of the customer's, with what only its key or its type says.
async fn records(tx: &mut Tx, subject: &Subject, held: &Held) -> Result<Vec<Value>> {
    let account =
        held.number(1).filter(|_| held.kind.partition == "account").and_then(|no| AccountNo::parse(&no.to_string()));
    let mut record = match (held.kind.key, &held.value) {
        ("import_piece", _) => return files::bank_rows(tx, subject, held).await?.into_iter().map(json).collect(),
        ("outgoing_piece", _) => {
            return Ok(files::autogiro_records(tx, subject, held)
                .await?
                .iter()
                .map(|one| json!({ "record": one }))
                .collect());
        }
        ("imported", _) => {
            return account_imports::imported(tx, &subject.scope.customer).await?.into_iter().map(json).collect();
        }
        ("event", event) => {
            serde_json::from_str(event["payload"].as_str().unwrap_or_default()).map_err(Error::internal)?
        }
        (_, Value::Object(_)) => held.value.clone(),
        (_, times) => json!({ "at": times }),
    };
    match (held.kind.key, account) {
        ("account", _) => {
            let account: Account = held.read()?;
            (record["status"], record["total_balance"]) =
                (json(account.status())?, json(account.total_balance().amount())?);
        }
        ("document", Some(no)) => {
            let document: Document = held.read()?;
            record["pdf"] =
                json!(format!("{}/document", links::bill(&tx.ledger_id, no, document.seq, document.step())));
            record["debt"] = json(document.debt())?;
        }
        ("term_change", Some(no)) => {
            let TermChange { id, notice, .. } = held.read()?;
            record["pdf"] = json!(notice.map(|_| links::notice(&tx.ledger_id, no, id)));
        }
        _ => {}
    }
    account.into_iter().for_each(|no| record["account"] = no.get().into());
    Ok(vec![record])
}

struct Reader<'a> {
    subject: &'a Subject,
    caller: &'a Caller,
}

impl Reader<'_> {
    async fn show(&self, tx: &Tx, held: &Held, record: Value) -> Result<Value> {
        let Value::Object(members) = record else {
            return Ok(match record {
                Value::Array(items) => {
                    let mut shown = Vec::new();
                    for item in items {
                        shown.push(Box::pin(self.show(tx, held, item)).await?);
                    }
                    shown.into()
                }
                // A mandate's record is one long run of digits, with no card's number in it.
                Value::String(text) if held.kind.key != "outgoing_piece" => masked(&text).into(),
                other => other,
            });
        };
        let (mut shown, is_a_move) = (serde_json::Map::new(), held.kind.key == "payment" && members.contains_key("to"));
        for (name, member) in members.into_iter().filter(|(name, _)| !LEFT_OUT.contains(&name.as_str())) {
            let member = match (name.as_str(), Sealed::deserialize(&member).ok().filter(|_| member.is_object())) {
                // Who among the staff did something is about them, and not about the customer.
                ("by", _) if member != *self.subject.scope.customer && !self.caller.is(Role::Operator) => continue,
                // Where a payment went, and why, is about the other customer.
                ("to" | "reference", _) if is_a_move => continue,
                ("what", _) if !self.caller.is(Role::Operator) && walk::about_a_move(held).is_some() => {
                    payments::MOVED.into()
                }
                // These are keys to money, and not facts about anybody.
                ("token" | "magic_code", Some(_)) => continue,
                ("number", Some(_)) if !self.caller.is(Role::Reveal) => continue,
                (name, Some(sealed)) => {
                    opened(name, tx.open(&held.address.key::<Value>(), &sealed).await?.expose_secret())
                }
                _ => Box::pin(self.show(tx, held, member)).await?,
            };
            shown.insert(camel_case(&name), member);
        }
        Ok(shown.into())
    }
}

fn opened(name: &str, secret: &str) -> Value {
    match name {
        "national_id" => {
            let (country, value) = NationalId::split(secret);
            json!({ "value": value, "countryCode": country })
        }
        "words" => ["reference", "message", "payer"].into_iter().zip(secret.split('\n').map(masked)).collect(),
        _ => secret.into(),
    }
}

fn camel_case(name: &str) -> String {
    let mut words = name.split('_');
    let first = words.next().unwrap_or_default().to_owned();
    words.fold(first, |name, word| {
        let (initial, rest) = word.split_at_checked(1).unwrap_or((word, ""));
        name + &initial.to_ascii_uppercase() + rest
    })
}
