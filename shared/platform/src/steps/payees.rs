//! Storing an entry together with what a payee is owed for it, and knowing who the sellers are.

use cardledger_domain::credit::journal::Entry;
use cardledger_domain::credit::settlement::{Attribution, Payable};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::ledger::{Seller, TimeZone};

use crate::{Result, Tx, keys};

/// They are kept in one item. Beyond this, those that left first are forgotten until they are added again.
const MOST_FORMER_SELLERS: usize = 500;

/// An entry has a payee exactly when its payable has been written.
pub fn put_entry(tx: &mut Tx, account: AccountNo, mut entry: Entry, zone: &TimeZone) -> Result<()> {
    let booked_on = zone.date_at(entry.booked.at);
    entry.posting.payee = entry.posting.evident_payee();
    if let Some((payee, payable)) = entry.posting.payee.as_ref().zip(Payable::of(&entry, booked_on)) {
        tx.put(&keys::payable(payee, &payable), &payable)?;
    }
    tx.put(&keys::entry(account, &entry), &entry)?.listed(keys::in_journal(&entry, booked_on));
    Ok(())
}

/// The ledger's sellers, and then those that it has had.
pub async fn sellers(tx: &mut Tx) -> Result<Vec<Seller>> {
    tx.want(&keys::former_sellers());
    Ok([tx.ledger().await?.sellers.clone(), tx.get(&keys::former_sellers()).await?.unwrap_or_default()].concat())
}

/// Keeps those that leave in sight. One that comes may be the seller of entries that have none.
pub async fn note_sellers(tx: &mut Tx, before: &[Seller], after: &[Seller]) -> Result<()> {
    let is_in = |list: &[Seller], seller: &Seller| list.iter().any(|one| one.number == seller.number);
    let (has_left, has_come) =
        (before.iter().any(|one| !is_in(after, one)), after.iter().any(|one| !is_in(before, one)));
    tx.want(&keys::attribution());
    if has_left || has_come {
        let mut former = [before.to_vec(), tx.get(&keys::former_sellers()).await?.unwrap_or_default()].concat();
        former.retain(|one| !is_in(after, one));
        former.truncate(MOST_FORMER_SELLERS);
        tx.put(&keys::former_sellers(), &former)?;
    }
    if has_come && let Some(known) = tx.get(&keys::attribution()).await?.filter(|known| known.unknown.0 > 0) {
        tx.put(&keys::attribution(), &Attribution::begin(known.began))?;
    }
    Ok(())
}
