//! Leaving a trace of who did what, and why.

use cardledger_domain::credit::activity::Activity;
use cardledger_domain::values::account_no::AccountNo;
use serde::Serialize;

use crate::plumbing::http::Json;
use crate::{Result, Tx, keys};

/// Of a value, in a note about its change.
const LONGEST: usize = 300;

pub fn note(tx: &mut Tx, account: AccountNo, what: impl Into<String>) -> Result<()> {
    let activity = Activity { stamp: tx.stamp.clone(), what: what.into() };
    tx.put(&keys::new_activity(account, tx.now()), &activity).map(drop)
}

pub fn note_why(tx: &mut Tx, account: AccountNo, what: &str, reason: Option<&str>) -> Result<()> {
    note(tx, account, reason.map_or_else(|| what.to_owned(), |reason| format!("{what}: {reason}")))
}

/// For what is about no one account.
pub fn note_in_ledger(tx: &mut Tx, what: impl Into<String>) -> Result<()> {
    let activity = Activity { stamp: tx.stamp.clone(), what: what.into() };
    tx.put(&keys::new_ledger_activity(tx.now()), &activity).map(drop)
}

/// Notes that a thing of the ledger's was made, or in which fields it was changed.
pub fn note_change<T: Serialize>(tx: &mut Tx, what: &str, before: Option<&T>, after: &T) -> Result<()> {
    match before.map(|before| changes(before, after)) {
        None => note_in_ledger(tx, format!("Made {what}")),
        Some(changes) if changes.is_empty() => Ok(()),
        Some(changes) => note_in_ledger(tx, format!("Changed {what}: {}", changes.join("; "))),
    }
}

/// The fields in which two views of a thing differ, as `name from "A" to "B"`.
pub fn changes<T: Serialize>(before: &T, after: &T) -> Vec<String> {
    let mut changes = Vec::new();
    let [before, after] = [before, after].map(|view| serde_json::to_vec(view).ok());
    let [before, after] = [before, after].map(|json| json.and_then(|json| Json::parse(&json).ok()));
    if let (Some(before), Some(after)) = (before, after) {
        compare("", &before, &after, &mut changes);
    }
    changes
}

fn compare(path: &str, before: &Json, after: &Json, changes: &mut Vec<String>) {
    let shown =
        |value: &Json| serde_json::to_string(value).unwrap_or_default().chars().take(LONGEST).collect::<String>();
    match (before, after) {
        (Json::Object(_) | Json::Null, Json::Object(members)) => {
            for (name, value) in members.iter() {
                compare(&format!("{path}.{name}"), before.member(name).unwrap_or(&Json::Null), value, changes);
            }
        }
        (Json::Array(old), Json::Array(new)) if old.iter().chain(new).all(|item| matches!(item, Json::Object(_))) => {
            for (verb, these, others) in [("lose", old, new), ("gain", new, old)] {
                let only_here = these.iter().filter(|item| !others.contains(item));
                changes
                    .extend(only_here.map(|item| format!("{} {verb} {}", path.trim_start_matches('.'), shown(item))));
            }
        }
        _ if before == after => {}
        _ => changes.push(format!("{} from {} to {}", path.trim_start_matches('.'), shown(before), shown(after))),
    }
}
