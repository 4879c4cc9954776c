//! Showing that what was read belongs together, where there is no commit to show it.

use http::StatusCode;

use super::{Address, Key, Tx};
use crate::{Error, Result, keys};

impl Tx {
    /// Reads the item again, and loses the race if it has changed. It shows that what was read in
    /// between belongs with it.
    pub async fn confirm<T>(&mut self, key: &Key<T>) -> Result<()> {
        self.confirm_all(vec![key.address.clone()]).await
    }

    /// Items that were read either side of another's write can disagree, and so cause a refusal or a fault that was
    /// never true. That is a lost race. A refusal that rests on one round trip, as most do, costs no other.
    pub(crate) async fn confirm_failure<T>(&mut self, decided: Result<T>) -> Result<T> {
        let mut trips = std::mem::take(&mut self.fetched);
        match decided.as_ref().err().map(Error::status) {
            Some(StatusCode::INTERNAL_SERVER_ERROR) => {}
            Some(StatusCode::CONFLICT) => _ = trips.pop(),
            _ => return decided,
        }
        let settings = [keys::ledger().address, keys::webhooks().address];
        let is_doubtful = |address: &Address| self.seen.contains_key(address) && !settings.contains(address);
        let doubtful = trips.into_iter().flatten().filter(is_doubtful).collect();
        self.wanted.clear();
        self.confirm_all(doubtful).await?;
        self.fetched.clear();
        decided
    }

    async fn confirm_all(&mut self, addresses: Vec<Address>) -> Result<()> {
        let versions = |tx: &Self| Vec::from_iter(addresses.iter().map(|address| tx.version(address)));
        let before = versions(self);
        for address in &addresses {
            self.seen.remove(address);
            self.wanted.insert(address.clone());
        }
        self.fetch_wanted().await?;
        if versions(self) == before { Ok(()) } else { Err(Error::LostRace) }
    }
}
