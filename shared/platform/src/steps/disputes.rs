//! Storing disputes, and finding the sale that one is about.

use cardledger_domain::Refusal;
use cardledger_domain::credit::account::{Account, Effects};
use cardledger_domain::credit::authorization::Authorization;
use cardledger_domain::credit::book::Movement;
use cardledger_domain::credit::dispute::Dispute;
use cardledger_domain::credit::journal::{Entry, Kind};

use crate::steps::{activity, events, sales};
use crate::{Result, Tx, keys};

/// For one that has just been opened or ended.
pub async fn save(tx: &mut Tx, account: &Account, dispute: &Dispute) -> Result<()> {
    let about = format!("{} of {}", dispute.amount, dispute.purchase.description);
    match &dispute.decision {
        None => activity::note_why(tx, account.no, &format!("Disputed {about}"), Some(&dispute.reason))?,
        Some(decision) => {
            let what = format!("{} the dispute about {about}", decision.outcome.verb());
            activity::note_why(tx, account.no, &what, Some(&decision.reason))?;
        }
    }
    events::of_dispute(tx, account, dispute).await?;
    put(tx, dispute)
}

/// Brings the disputes up to date that a seller's refund has gone to.
pub async fn note_refunds(tx: &mut Tx, account: &Account, effects: &Effects) -> Result<()> {
    for entry in &effects.entries {
        let Some(Movement::Concede { dispute, amount }) = entry.posting.movement else { continue };
        let mut dispute = tx.follow(&keys::dispute(account.no, dispute)).await?;
        dispute.note_refund(amount, &tx.stamp)?;
        match dispute.decision {
            Some(_) => save(tx, account, &dispute).await?,
            None => put(tx, &dispute)?,
        }
    }
    Ok(())
}

pub async fn authorization_of(tx: &mut Tx, purchase: &Entry) -> Result<Authorization> {
    if purchase.posting.kind != Kind::Purchase {
        return Err(Refusal::NotAPurchase.into());
    }
    let sellers = Vec::from_iter(tx.ledger().await?.sellers.iter().map(|seller| seller.number.clone()));
    Ok(sales::behind(tx, purchase, &sellers).await?.into_iter().next().ok_or(Refusal::SellerUnknown)?)
}

fn put(tx: &mut Tx, dispute: &Dispute) -> Result<()> {
    let write = tx.put(&keys::dispute(dispute.account, dispute.id), dispute)?;
    if dispute.decision.is_none() {
        write.listed(keys::in_open_disputes(dispute));
    }
    Ok(())
}
