//! Finding the authorization behind an entry.

use cardledger_domain::credit::authorization::Authorization;
use cardledger_domain::credit::journal::{Entry, Heading, Kind};

use crate::{Result, Tx, keys};

/// A purchase or a refund from format 1 does not name it, but has its invoice number, which leads there for one of the
/// `sellers`. It leads to several only if they have used the same number, under the same name and on the same day.
pub async fn behind(tx: &mut Tx, entry: &Entry, sellers: &[String]) -> Result<Vec<Authorization>> {
    let posting = &entry.posting;
    if let Some(id) = posting.authorization {
        return Ok(vec![tx.follow(&keys::authorization(id)).await?]);
    }
    let (is_purchase, refunded) =
        (posting.kind == Kind::Purchase, tx.ledger().await?.currency.of(posting.legs.get(Heading::Sellers)));
    let mut numbers = Vec::new();
    for number in Authorization::invoices_in(&posting.description) {
        for seller in sellers {
            match is_purchase {
                true => numbers.push(keys::invoice(seller, number)),
                false => numbers.extend([None, Some(refunded)].map(|amount| keys::credit_note(seller, number, amount))),
            }
        }
    }
    let used: Vec<_> = tx.get_all(&numbers).await?.into_iter().map(keys::authorization).collect();
    let mut found = tx.get_all(&used).await?;
    found.retain(|sale| {
        Some(sale.account) == entry.account
            && if is_purchase { sale.has_purchase(posting) } else { sale.may_have_refund(posting) }
    });
    found.dedup_by_key(|sale| sale.id);
    Ok(found)
}
