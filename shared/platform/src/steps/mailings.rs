//! Setting a document on its way to the customer.

use cardledger_domain::credit::account::{Account, Status};
use cardledger_domain::credit::book::Step;
use cardledger_domain::credit::document::Parties;
use cardledger_domain::credit::mailing::{Mailing, MailingId, Printed, State};
use cardledger_domain::values::customer::Customer;
use chrono::NaiveDate;

use crate::catalog::jobs::Task;
use crate::{Result, Tx, keys};

/// Returns the parties as the document is to name them.
pub async fn begin(
    tx: &mut Tx,
    account: &Account,
    printed: Printed,
    step: Option<Step>,
    date: NaiveDate,
) -> Result<Parties> {
    let (ledger, id) = (tx.ledger().await?, MailingId { account: account.no, printed });
    let customer = tx.get(&keys::customer(&account.customer)).await?.unwrap_or_default();
    let customer = Customer { number: account.customer.clone(), ..customer };
    let mut mailing = Mailing::new(id, step, date, (&ledger, &customer), tx.now());
    // The last bill of a closed account asks for nothing, and an erased customer has no address to send it to.
    if customer.erased_on.is_some() && account.status() == Status::Closed {
        mailing.settle(None);
    }
    save(tx, &mailing)?;
    Ok(Parties::of(&ledger, customer))
}

/// The scheduler finds what is to be mailed, so whoever issues a document waits for no queue.
pub fn save(tx: &mut Tx, mailing: &Mailing) -> Result<()> {
    let write = tx.put(&keys::mailing(mailing.id), mailing)?;
    match mailing.state {
        State::Queued { next_try, .. } => {
            _ = write.due(next_try, Task::Mail { id: mailing.id }).unannounced().keeping_failures()
        }
        State::ForPaper(_) => _ = write.listed(keys::in_undelivered(mailing)),
        State::Mailed(_) | State::Posted(..) | State::Dropped(_) => {}
    }
    Ok(())
}

/// Stops a document that has not gone yet.
pub async fn call_off(tx: &mut Tx, id: MailingId) -> Result<()> {
    let has_not_gone =
        |mailing: Mailing| matches!(mailing.state, State::Queued { unanswered: 0, .. } | State::ForPaper(_));
    if tx.get(&keys::mailing(id)).await?.is_some_and(has_not_gone) {
        tx.delete(&keys::mailing(id));
    }
    Ok(())
}
