//! One attempt at a piece of work: consistent reads, then writes that commit together or not at all.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use cardledger_domain::values::ledger::{Ledger, LedgerId};
use cardledger_domain::values::sealed::Sealed;
use cardledger_domain::values::stamp::Stamp;
use cardledger_domain::values::typed::{pasted_spellings, spellings};
use chrono::{DateTime, Utc};
use secrecy::SecretString;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::item::{Item, number, text};
use super::{Address, Key, Listing, item};
use crate::catalog::jobs::{Job, Task};
use crate::{App, Error, Result};

/// Each write is on the condition that its item is as this attempt saw it, or absent if it never
/// looked. So a handler only reads, decides and writes, and a lost race runs it again.
pub struct Tx {
    pub app: App,
    pub ledger_id: LedgerId,
    /// One instant for the whole attempt, and who is acting.
    pub stamp: Stamp,
    pub(super) seen: HashMap<Address, Option<Arc<Item>>>,
    pub(super) wanted: BTreeSet<Address>,
    /// What each round trip has fetched by key.
    pub(super) fetched: Vec<Vec<Address>>,
    /// How many of the attempts so far have ended in a refusal that was checked.
    pub(super) refusals: u32,
    pub(super) writes: BTreeMap<Address, Write>,
    /// Whether work that is due at once goes to its queue after the commit.
    pub(super) announces: bool,
    pub(super) ledger: Option<Arc<Ledger>>,
    /// In a branch, the items that it has asked for.
    pub(super) looked_at: Option<BTreeSet<Address>>,
}

pub struct Write {
    pub(super) action: Action,
    pub(super) conditional: bool,
    pub(super) announced: bool,
    pub(super) attributes: Item,
    pub(super) due: Option<(DateTime<Utc>, Job)>,
    ledger: LedgerId,
    /// How many times its job had failed when the item was read.
    failures: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Action {
    Put,
    Delete,
    Check,
}

impl Write {
    /// Makes the item due work, until it is written without this or deleted.
    pub fn due(&mut self, at: DateTime<Utc>, task: Task) -> &mut Self {
        self.due = Some((at, Job { ledger: self.ledger.clone(), task }));
        self
    }

    /// Sends no message for work that is due now: the worker that is writing carries on with it.
    pub fn unannounced(&mut self) -> &mut Self {
        self.announced = false;
        self
    }

    /// For a job's own write before it has done its work, so that its pauses still grow if it fails again.
    pub fn keeping_failures(&mut self) -> &mut Self {
        self.attributes.extend(self.failures.take().map(|count| (item::FAILURES.into(), number(count))));
        self
    }

    pub fn listed(&mut self, listing: Listing) -> &mut Self {
        self.attributes.insert(item::LISTING_PARTITION.into(), text(item::in_ledger(&self.ledger, &listing.partition)));
        self.attributes.insert(item::LISTING_SORT.into(), text(listing.sort));
        self
    }

    /// Lets DynamoDB delete the item some time after this. Until it does, the item is still read.
    pub fn expires(&mut self, at: DateTime<Utc>) -> &mut Self {
        self.attributes.insert(item::EXPIRES.into(), number(at.timestamp()));
        self
    }

    /// For an item that only changes together with another one, whose condition covers both.
    pub fn unconditionally(&mut self) -> &mut Self {
        self.conditional = false;
        self
    }
}

impl Tx {
    pub fn new(app: &App, ledger: &LedgerId) -> Self {
        Self {
            app: app.clone(),
            ledger_id: ledger.clone(),
            stamp: Stamp { at: app.now(), by: None },
            seen: HashMap::new(),
            wanted: BTreeSet::new(),
            fetched: Vec::new(),
            refusals: 0,
            writes: BTreeMap::new(),
            announces: true,
            ledger: None,
            looked_at: None,
        }
    }

    /// A transaction of its own on behalf of the schedule, which starts from what this one has read.
    /// It leaves any work that it makes to the scheduler, so that reading an account needs no queue.
    pub fn fork(&self) -> Self {
        let stamp = Stamp { at: self.now(), by: None };
        Self {
            stamp,
            announces: false,
            seen: self.seen.clone(),
            ledger: self.ledger.clone(),
            ..Self::new(&self.app, &self.ledger_id)
        }
    }

    pub fn now(&self) -> DateTime<Utc> {
        self.stamp.at
    }

    pub async fn today(&mut self) -> Result<chrono::NaiveDate> {
        Ok(self.ledger().await?.time_zone.date_at(self.now()))
    }

    /// Has the item fetched along with the next read, which saves a round trip.
    pub fn want<T>(&mut self, key: &Key<T>) {
        if !self.seen.contains_key(&key.address) {
            self.wanted.insert(key.address.clone());
        }
    }

    /// The item as this attempt would leave it.
    pub async fn get<T: DeserializeOwned>(&mut self, key: &Key<T>) -> Result<Option<T>> {
        self.looked_at.iter_mut().for_each(|addresses| _ = addresses.insert(key.address.clone()));
        match self.writes.get(&key.address) {
            Some(Write { action: Action::Put, attributes, .. }) => return item::decode(attributes).map(Some),
            Some(Write { action: Action::Delete, .. }) => return Ok(None),
            _ => {}
        }
        if !self.seen.contains_key(&key.address) {
            self.want(key);
            self.fetch_wanted().await?;
        }
        self.stored(&key.address).map(item::decode).transpose()
    }

    /// For an item that another one points to. If it is gone, they were read either side of a write.
    pub async fn follow<T: DeserializeOwned>(&mut self, key: &Key<T>) -> Result<T> {
        self.get(key).await?.ok_or(Error::LostRace)
    }

    /// The items that exist among `keys`, in their order.
    pub async fn get_all<T: DeserializeOwned>(&mut self, keys: &[Key<T>]) -> Result<Vec<T>> {
        keys.iter().for_each(|key| self.want(key));
        let mut found = Vec::new();
        for key in keys {
            found.extend(self.get(key).await?);
        }
        Ok(found)
    }

    /// The spelling of a text that has an item, if any has. For plain ASCII this reads only the item itself.
    pub async fn spelling<T: DeserializeOwned>(
        &mut self,
        text: &str,
        key: impl Fn(&str) -> Key<T>,
    ) -> Result<Option<String>> {
        self.first_stored(spellings(text), key).await
    }

    /// The same for what people type, and may have pasted before. It reads a few items more.
    pub async fn pasted_spelling<T: DeserializeOwned>(
        &mut self,
        text: &str,
        key: impl Fn(&str) -> Key<T>,
    ) -> Result<Option<String>> {
        self.first_stored(pasted_spellings(text), key).await
    }

    async fn first_stored<T: DeserializeOwned>(
        &mut self,
        spellings: Vec<String>,
        key: impl Fn(&str) -> Key<T>,
    ) -> Result<Option<String>> {
        spellings.iter().for_each(|spelling| self.want(&key(spelling)));
        for spelling in spellings {
            if self.get(&key(&spelling)).await?.is_some() {
                return Ok(Some(spelling));
            }
        }
        Ok(None)
    }

    /// When an item that was read is next due.
    pub fn due_at<T>(&self, key: &Key<T>) -> Option<DateTime<Utc>> {
        DateTime::from_timestamp_millis(item::number_of(self.stored(&key.address)?, item::DUE_AT)?)
    }

    /// Makes the next read of the item go to the table.
    pub fn forget<T>(&mut self, key: &Key<T>) {
        self.seen.remove(&key.address);
    }

    pub fn put<T: Serialize>(&mut self, key: &Key<T>, value: &T) -> Result<&mut Write> {
        let data = serde_dynamo::to_attribute_value(value)?;
        let write = self.write(&key.address, Action::Put);
        write.attributes = Item::from([(item::FORMAT.into(), number(item::FORMAT_VERSION)), (item::DATA.into(), data)]);
        Ok(write)
    }

    /// Gives an item that was read another value, and perhaps another key. It stays as listed, due and lasting as it was.
    pub fn rewrite<T: Serialize>(&mut self, from: &Key<T>, to: &Key<T>, value: &T) -> Result<()> {
        let mut kept = self.stored(&from.address).ok_or(Error::LostRace)?.clone();
        kept.retain(|name, _| {
            ![item::PARTITION, item::SORT, item::FORMAT, item::VERSION, item::DATA].contains(&name.as_str())
        });
        if from.address != to.address {
            self.delete(from);
        }
        self.put(to, value)?.attributes.extend(kept);
        Ok(())
    }

    /// An item that was not read is deleted whatever it holds.
    pub fn delete<T>(&mut self, key: &Key<T>) {
        self.write(&key.address, Action::Delete).conditional = self.seen.contains_key(&key.address);
    }

    /// Commits only if an item that was read, and is not written, is still the same.
    pub fn guard<T>(&mut self, key: &Key<T>) {
        if !self.writes.contains_key(&key.address) {
            self.write(&key.address, Action::Check);
        }
    }

    pub fn has_writes(&self) -> bool {
        !self.writes.is_empty()
    }

    pub fn write_count(&self) -> usize {
        self.writes.len()
    }

    pub fn discard_writes(&mut self) {
        self.writes.clear();
    }

    /// Encrypts a secret for the item at `key`, and for no other.
    pub async fn seal<T>(&self, key: &Key<T>, secret: &str) -> Result<Sealed> {
        self.app.keyring.keys().await?.seal(&self.place(&key.address), secret)
    }

    pub async fn open<T>(&self, key: &Key<T>, sealed: &Sealed) -> Result<SecretString> {
        self.app.keyring.open(&self.place(&key.address), sealed).await
    }

    /// A keyed hash to find a secret by. It differs between ledgers and between purposes.
    pub async fn hash(&self, purpose: &str, secret: &str) -> Result<String> {
        Ok(self.app.keyring.keys().await?.hash(&[
            self.ledger_id.as_str().as_bytes(),
            purpose.as_bytes(),
            secret.as_bytes(),
        ]))
    }

    fn place(&self, address: &Address) -> String {
        item::place(&item::in_ledger(&self.ledger_id, &address.partition), &address.sort)
    }

    fn stored(&self, address: &Address) -> Option<&Item> {
        self.seen.get(address)?.as_deref()
    }

    pub(super) fn version(&self, address: &Address) -> Option<u64> {
        item::number_of(self.stored(address)?, item::VERSION)
    }

    fn write(&mut self, address: &Address, action: Action) -> &mut Write {
        let write = Write {
            action,
            conditional: true,
            announced: true,
            attributes: Item::new(),
            due: None,
            ledger: self.ledger_id.clone(),
            failures: self.stored(address).and_then(|stored| item::number_of(stored, item::FAILURES)),
        };
        self.writes.entry(address.clone()).insert_entry(write).into_mut()
    }
}
