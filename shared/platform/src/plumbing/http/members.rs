//! The members of a JSON object, and which of a request's have gone unread.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Json;

#[derive(Clone, Default)]
pub struct Members {
    pub all: BTreeMap<String, Json>,
    /// Copies of the object note in the same set.
    asked: Arc<Mutex<BTreeSet<String>>>,
    /// The names of those that a later one took the place of, and of a query's empty parameters.
    pub(super) dropped: Vec<String>,
}

impl Members {
    pub(super) fn set(&mut self, name: String, value: Json) {
        self.dropped.extend(self.all.contains_key(&name).then(|| name.clone()));
        self.all.insert(name, value);
    }

    pub(super) fn ask(&self, name: &str) -> Option<&Json> {
        let member = self.all.get(name)?;
        self.asked().insert(name.to_owned());
        Some(member)
    }

    fn asked(&self) -> MutexGuard<'_, BTreeSet<String>> {
        self.asked.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Json {
    /// Adds the names of the members that have a value, and that nobody has asked for.
    pub(super) fn unread<'a>(&'a self, names: &mut BTreeSet<&'a str>) {
        match self {
            Self::Array(items) => items.iter().for_each(|item| item.unread(names)),
            Self::Object(members) => {
                names.extend(members.dropped.iter().map(String::as_str));
                for (name, value) in members.iter().filter(|(_, value)| **value != Self::Null) {
                    if members.asked().contains(name) { value.unread(names) } else { _ = names.insert(name) }
                }
            }
            _ => {}
        }
    }
}

impl Deref for Members {
    type Target = BTreeMap<String, Json>;

    fn deref(&self) -> &Self::Target {
        &self.all
    }
}

impl PartialEq for Members {
    fn eq(&self, other: &Self) -> bool {
        self.all == other.all
    }
}

impl Eq for Members {}
