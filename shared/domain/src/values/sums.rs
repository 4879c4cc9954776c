//! Amounts by key. One that comes to zero is left out, so equal sums are equal values.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::values::money::offset;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sums<K: Ord>(BTreeMap<K, Decimal>);

impl<K: Ord> Default for Sums<K> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<K: Ord + Copy> FromIterator<(K, Decimal)> for Sums<K> {
    fn from_iter<I: IntoIterator<Item = (K, Decimal)>>(amounts: I) -> Self {
        amounts.into_iter().fold(Self::default(), |sums, (key, amount)| sums.with(key, amount))
    }
}

impl<K: Ord + Copy> Sums<K> {
    pub fn add(&mut self, key: K, amount: Decimal) {
        let total = self.get(key) + amount;
        if total.is_zero() {
            self.0.remove(&key);
        } else {
            self.0.insert(key, total);
        }
    }

    /// Takes what the key has, up to `wanted`, off both, and returns what it took.
    pub fn take(&mut self, key: K, wanted: &mut Decimal) -> Decimal {
        let taken = offset(&mut self.get(key).max(Decimal::ZERO), wanted);
        self.add(key, -taken);
        taken
    }

    #[must_use]
    pub fn with(mut self, key: K, amount: Decimal) -> Self {
        self.add(key, amount);
        self
    }

    #[must_use]
    pub fn plus(self, other: &Self) -> Self {
        other.iter().fold(self, |sums, (key, amount)| sums.with(key, amount))
    }

    #[must_use]
    pub fn minus(self, other: &Self) -> Self {
        other.iter().fold(self, |sums, (key, amount)| sums.with(key, -amount))
    }

    pub fn get(&self, key: K) -> Decimal {
        self.0.get(&key).copied().unwrap_or_default()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (K, Decimal)> + '_ {
        self.0.iter().map(|(key, amount)| (*key, *amount))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn sum(&self) -> Decimal {
        self.0.values().sum()
    }
}
