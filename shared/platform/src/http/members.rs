//! The members of a JSON object, and which of a request's have gone unread.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Deref;
use std::sync::{Arc, Mutex, PoisonError};

use super::Json;

/// The names that have been asked for, anywhere in one body or query.
#[derive(Clone, Default)]
pub struct Asked(Arc<Mutex<BTreeSet<String>>>);

#[derive(Clone, Default)]
pub struct Members {
    pub all: BTreeMap<String, Json>,
    pub(super) asked: Asked,
}

impl Members {
    pub(super) fn ask(&self, name: &str) -> Option<&Json> {
        let member = self.all.get(name)?;
        self.asked.0.lock().unwrap_or_else(PoisonError::into_inner).insert(name.to_owned());
        Some(member)
    }

    fn was_asked(&self, name: &str) -> bool {
        self.asked.0.lock().unwrap_or_else(PoisonError::into_inner).contains(name)
    }
}

impl Json {
    /// Adds the names of the members that have a value, and that nobody has asked for.
    pub(super) fn unread<'a>(&'a self, names: &mut BTreeSet<&'a str>) {
        match self {
            Self::Array(items) => items.iter().for_each(|item| item.unread(names)),
            Self::Object(members) => {
                for (name, value) in members.iter().filter(|(_, value)| **value != Self::Null) {
                    if members.was_asked(name) { value.unread(names) } else { _ = names.insert(name) }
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
