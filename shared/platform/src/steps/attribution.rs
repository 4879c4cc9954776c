//! Giving the entries from format 1 their payees, so that they are settled like any other.
//!
//! It goes through the journal once. An entry gets its payee and its payable in one transaction, so to pass it again
//! does no harm.

use std::collections::{BTreeSet, HashMap};
use std::time::{Duration, Instant};

use cardledger_domain::credit::authorization::Authorization;
use cardledger_domain::credit::journal::{Entry, Heading, SETTLED_AFTER};
use cardledger_domain::credit::settlement::Attribution;
use cardledger_domain::values::account_no::AccountNo;
use chrono::TimeDelta;

use crate::catalog::jobs::Task;
use crate::plumbing::store::Window;
use crate::steps::{payees, sales};
use crate::{Result, Tx, keys, transact};

const PAGE: usize = 500;
const MOST_WRITTEN: usize = 90;

/// Old functions run beside the new ones during a deploy, and no deploy takes this long.
const OVERLAP: TimeDelta = TimeDelta::hours(1);

/// One go through the journal.
#[derive(Clone)]
struct Pass {
    /// What is stored, and how far the pass has got. The last hour's entries are looked at each time.
    stored: Option<Attribution>,
    reached: Attribution,
    has_ended: bool,
    /// The sellers that each caller has booked for, which saves trying them all.
    usual: HashMap<Option<String>, BTreeSet<String>>,
}

/// Carries on until every entry so far has been looked at. If the time runs out first there is `None`, and a worker
/// takes over.
pub async fn complete(tx: &mut Tx, time: Duration) -> Result<Option<Attribution>> {
    let (started, stored) = (Instant::now(), tx.get(&keys::attribution()).await?);
    let reached = stored.clone().unwrap_or_else(|| Attribution::begin(tx.now()));
    let mut pass = Pass { has_ended: reached.is_done, stored, reached, usual: HashMap::new() };
    while !pass.has_ended {
        pass = transact!(&tx.app, &tx.ledger_id, |tx| pass.clone().step(tx).await)?;
        if !pass.has_ended && started.elapsed() > time {
            return Ok(None);
        }
    }
    Ok(Some(pass.reached))
}

impl Pass {
    async fn step(mut self, tx: &mut Tx) -> Result<Self> {
        let (key, now) = (keys::attribution(), tx.now());
        tx.want_settings();
        if let Some(other) = tx.get(&key).await?.filter(|stored| Some(stored) != self.stored.as_ref()) {
            (self.stored, self.reached) = (Some(other.clone()), other);
        }
        let (last, window) =
            (self.reached.began + OVERLAP, Window { after: self.reached.after.clone(), ..Window::first(PAGE) });
        let page = tx.keyed_page(&keys::journal(None, None), window, |_| true).await?;
        let lacking =
            |entry: &Entry| entry.account.filter(|_| entry.posting.is_payable() && entry.posting.payee.is_none());
        let mut kept = self.stored.clone().unwrap_or_else(|| self.reached.clone());

        self.has_ended = page.next.is_none();
        for (place, listed) in page.items {
            if listed.booked.at > last || tx.write_count() > MOST_WRITTEN {
                self.has_ended = listed.booked.at > last;
                break;
            }
            if let Some(no) = lacking(&listed) {
                let entry = tx.follow(&keys::entry(no, &listed)).await?;
                if lacking(&entry).is_some() {
                    self.attribute(tx, no, entry).await?;
                }
            }
            self.reached.after = Some(place);
            if listed.booked.at + SETTLED_AFTER < now {
                kept = self.reached.clone();
            }
        }
        kept.is_done = self.has_ended && last + SETTLED_AFTER < now;
        if Some(&kept) != self.stored.as_ref() || (self.has_ended && tx.due_at(&key).is_some()) {
            let write = tx.put(&key, &kept)?;
            if !self.has_ended {
                write.due(now, Task::Attribution).unannounced();
            }
        }
        Ok(Self { stored: Some(kept), ..self })
    }

    async fn attribute(&mut self, tx: &mut Tx, no: AccountNo, mut entry: Entry) -> Result<()> {
        if entry.posting.evident_payee().is_none() {
            let Some(sale) = self.sale_behind(tx, no, &entry).await? else {
                let (count, owed) = self.reached.unknown;
                self.reached.unknown = (count + 1, owed - entry.posting.legs.get(Heading::Sellers));
                return Ok(());
            };
            sale.claim(&mut entry.posting);
        }
        let ledger = tx.ledger().await?;
        payees::put_entry(tx, no, entry, &ledger.time_zone)
    }

    async fn sale_behind(&mut self, tx: &mut Tx, no: AccountNo, entry: &Entry) -> Result<Option<Authorization>> {
        let usual = self.usual.entry(entry.booked.by.clone()).or_default();
        let mut found = sales::behind(tx, entry, &Vec::from_iter(usual.iter().cloned())).await?;
        if found.is_empty() {
            let all = Vec::from_iter(payees::sellers(tx).await?.into_iter().map(|seller| seller.number));
            found = sales::behind(tx, entry, &all).await?;
        }
        usual.extend(found.iter().map(|sale| sale.seller.clone()));
        if found.len() > 1 {
            let (taken, amount) = (taken_by_lookalikes(tx, no, entry).await?, entry.posting.legs.get(Heading::Sellers));
            found.sort_by_key(|sale| (taken.contains(&sale.id), sale.credited().amount() != amount));
        }
        Ok(found.into_iter().next())
    }
}

/// An invoice number is used once, so each of the entries that read the same has a sale of its own.
async fn taken_by_lookalikes(tx: &mut Tx, no: AccountNo, Entry { posting, .. }: &Entry) -> Result<Vec<uuid::Uuid>> {
    let is_alike =
        |other: &Entry| (other.posting.kind, &other.posting.description) == (posting.kind, &posting.description);
    let alike = tx.only(&keys::entries(no, posting.reserve_date, None), is_alike).await?;
    // By their keys, since a query does not see what this transaction has written.
    let alike = tx.get_all(&Vec::from_iter(alike.iter().map(|other| keys::entry(no, other)))).await?;
    Ok(alike.into_iter().filter_map(|other| other.posting.authorization).collect())
}
