//! Showing that what was read belongs together, where there is no commit to show it.

use http::StatusCode;

use super::{Address, Key, Tx};
use crate::{Error, Result, keys};

/// A refusal that comes back so often is true, and would otherwise wait for a busy account to stand still.
const MOST_DOUBTED: u32 = 2;

impl Tx {
    /// Reads the item again, and loses the race if it has changed. It shows that what was read in
    /// between belongs with it.
    pub async fn confirm<T>(&mut self, key: &Key<T>) -> Result<()> {
        self.confirm_all(vec![key.address.clone()]).await
    }

    /// The same for all that was fetched before the last round trip. After a single one it costs nothing.
    pub async fn confirm_earlier(&mut self) -> Result<()> {
        self.fetched.pop();
        self.confirm_fetched().await
    }

    /// Items that were read either side of another's write can disagree, and so cause a refusal or a fault that was
    /// never true. That is a lost race.
    pub(crate) async fn confirm_failure<T>(&mut self, decided: Result<T>) -> Result<T> {
        match decided.as_ref().err().map(Error::status) {
            Some(StatusCode::CONFLICT) if self.refusals < MOST_DOUBTED && !self.fetched.is_empty() => {
                self.refusals += 1;
                self.confirm_earlier().await.and(decided)
            }
            Some(StatusCode::INTERNAL_SERVER_ERROR) => match self.confirm_fetched().await {
                Err(Error::LostRace) => Err(Error::LostRace),
                _ => decided,
            },
            _ => decided,
        }
    }

    /// But for the settings, which too many would then read.
    async fn confirm_fetched(&mut self) -> Result<()> {
        let (trips, settings) = (std::mem::take(&mut self.fetched), [keys::ledger().address, keys::webhooks().address]);
        let is_doubtful = |address: &Address| self.seen.contains_key(address) && !settings.contains(address);
        let doubtful = trips.into_iter().flatten().filter(is_doubtful).collect();
        self.wanted.clear();
        self.confirm_all(doubtful).await.map(|()| self.fetched.clear())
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
