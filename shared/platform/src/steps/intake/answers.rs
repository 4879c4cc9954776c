//! Bankgirot's answers about orders and mandates.

use cardledger_domain::bank::bank_import::{Answer, Handling, Outcome, RowResult};
use cardledger_domain::bank::import_record::{Disposition, ImportRecord};
use cardledger_domain::bank::mandate::{self, Status};
use cardledger_domain::credit::account::Effects;

use super::former;
use crate::steps::accounts;
use crate::{Result, Tx, keys};

/// An answer is taken once, so an old file that is sent again cannot undo a newer one.
pub async fn take(tx: &mut Tx, answer: &Answer) -> Result<Handling> {
    let key = former::key(tx, &format!("answer {} {}", answer.nth, answer.likeness())).await?;
    let account = mandate::account_of(answer.payer);
    if tx.get(&key).await?.is_some() {
        return Ok(Handling { account, ..Handling::of(RowResult::Duplicate) });
    }
    if !apply(tx, answer).await? {
        return Ok(Handling::of(RowResult::Ignored).because("It is about no mandate of the ledger's"));
    }
    tx.put(&key, &ImportRecord { disposition: Disposition::Handled, date: answer.date })?;
    Ok(Handling { account, ..Handling::of(RowResult::Answer) })
}

/// Returns whether the answer was about one of our payers.
async fn apply(tx: &mut Tx, answer: &Answer) -> Result<bool> {
    let Some(no) = mandate::account_of(answer.payer) else {
        return Ok(false);
    };
    let (Some(mut mandate), Some(mut account)) = (tx.get(&keys::mandate(no)).await?, accounts::load(tx, no).await?)
    else {
        return Ok(false);
    };
    let (date, amount) = answer.order.unwrap_or_default();
    let status = match &answer.outcome {
        Outcome::OrderRetried => {
            account.retry_order(date, amount);
            None
        }
        Outcome::OrderFailed { why, ends_mandate } => {
            account.fail_orders(date, amount);
            mandate.last_failure = Some((date, why.clone()));
            ends_mandate.then(|| Status::Ended(why.clone()))
        }
        Outcome::MandateActive => Some(Status::Active),
        Outcome::MandateStopped => Some(Status::Stopped),
        Outcome::MandateEnded(why) => Some(Status::Ended(why.clone())),
    };
    // Word about a mandate that has been replaced, or has ended, changes nothing.
    if let Some(status) =
        status.filter(|_| mandate.payer == answer.payer && !matches!(mandate.status, Status::Ended(_)))
    {
        if let Status::Ended(why) = &status {
            account.lose_mandate(&format!("Not sent: the mandate has ended. {why}"));
        }
        mandate.status = status;
    }
    tx.put(&keys::mandate(no), &mandate)?;
    accounts::save(tx, &account, Effects::default()).await.map(|()| true)
}
