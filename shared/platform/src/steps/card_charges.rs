//! Storing charges at the bank's POS, and the card details that one needs until it is sent.

use cardledger_domain::cards::charge::{CardCharge, QUEUED_FOR, State};
use cardledger_domain::values::card_number::CardNumber;
use rand::Rng;
use secrecy::{ExposeSecret, SecretString};

use crate::catalog::jobs::Task;
use crate::{Error, Result, Tx, keys};

/// It does not print.
#[derive(Debug)]
pub struct CardDetails {
    pub number: CardNumber,
    pub cvv: SecretString,
}

/// Four digits and eight letters or digits, as Redsys wants it. It is random because several
/// ledgers, or stacks, can share one merchant account. Capitals only, in case the bank ignores case.
pub fn new_order() -> String {
    let mut random = rand::rng();
    let digits = format!("{:04}", random.random_range(0..10_000));
    let rest = (0..8).filter_map(|_| char::from_digit(random.random_range(0..36), 36));
    digits + &rest.collect::<String>().to_ascii_uppercase()
}

/// Saves a charge with its next due work. Once it has left the queue its card details are deleted.
pub async fn save(tx: &mut Tx, charge: &CardCharge) -> Result<()> {
    let key = keys::charge(&charge.order);
    let was_queued = tx.get(&key).await?.is_some_and(|stored| stored.state == State::Queued);
    if was_queued && charge.state != State::Queued && charge.pays.is_none() {
        tx.delete(&keys::card_details(&charge.order));
    }
    let write = tx.put(&key, charge)?;
    if let Some(due) = charge.due {
        write.due(due, Task::Charge { order: charge.order.clone() });
    }
    Ok(())
}

/// Before a refund is sent. The charge stays due, and the worker that writes this carries on with it.
pub fn count_refund(tx: &mut Tx, charge: &mut CardCharge) -> Result<()> {
    charge.refunds_sent += 1;
    let (now, task) = (tx.now(), Task::Charge { order: charge.order.clone() });
    tx.put(&keys::charge(&charge.order), charge)?.due(now, task).unannounced().keeping_failures();
    Ok(())
}

pub async fn keep_details(tx: &mut Tx, charge: &CardCharge, details: &CardDetails) -> Result<()> {
    let key = keys::card_details(&charge.order);
    let sealed = tx.seal(&key, &format!("{}:{}", details.number.expose(), details.cvv.expose_secret())).await?;
    tx.put(&key, &sealed)?.expires(charge.created_at + QUEUED_FOR);
    Ok(())
}

pub async fn details(tx: &mut Tx, charge: &CardCharge) -> Result<Option<CardDetails>> {
    let key = keys::card_details(&charge.order);
    let Some(sealed) = tx.get(&key).await? else {
        return Ok(None);
    };
    let opened = tx.open(&key, &sealed).await?;
    let parts = opened.expose_secret().split_once(':');
    let details =
        parts.and_then(|(number, cvv)| Some(CardDetails { number: CardNumber::unchecked(number)?, cvv: cvv.into() }));
    details.map(Some).ok_or_else(|| Error::internal("a charge's card details are damaged"))
}
