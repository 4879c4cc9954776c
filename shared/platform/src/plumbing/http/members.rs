//! The members of a JSON object, and which of a request's have gone unread.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Deref;
use std::sync::{Arc, Mutex, PoisonError};

use super::Json;

/// The members that have been asked for in one body or query: each one's object, and its name.
#[derive(Clone, Default)]
pub struct Asked(Arc<Mutex<BTreeSet<(usize, String)>>>);

#[derive(Clone, Default)]
pub struct Members {
    pub all: BTreeMap<String, Json>,
    pub(super) asked: Asked,
    /// Where the object's text lies, which tells it from the others in its body.
    pub(super) place: usize,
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
        self.asked.0.lock().unwrap_or_else(PoisonError::into_inner).insert((self.place, name.to_owned()));
        Some(member)
    }

    fn was_asked(&self, name: &str) -> bool {
        self.asked.0.lock().unwrap_or_else(PoisonError::into_inner).contains(&(self.place, name.to_owned()))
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
