//! The bank's notifications. Anybody can send one, so until its signature has been verified only the key is read.

use cardledger_platform::http::{Empty, FileKind, Invalid, Request, Upload};
use cardledger_platform::steps::{card_outcomes, terminals};
use cardledger_platform::{Error, Result, Tx, keys, transact};
use cardledger_redsys::{Client, Envelope, Notification};

use crate::ledger_in_path;

pub struct Posted;

impl FileKind for Posted {
    const EXAMPLE: &'static str = "Ds_SignatureVersion=…&Ds_MerchantParameters=…&Ds_Signature=…";
}

/// One that has been heard before changes nothing, and gets the same answer.
pub async fn take(tx: &mut Tx, request: &Request, body: Upload<Posted>) -> Result<Empty<200>> {
    let ledger = ledger_in_path(request)?;
    let notification = verified(&mut Tx::new(&tx.app, &ledger), &body.0).await?.ok_or_else(refusal)?;
    transact!(&tx.app, &ledger, |tx| record(tx, &notification).await).map(|()| Empty)
}

async fn verified(tx: &mut Tx, body: &[u8]) -> Result<Option<Notification>> {
    let Some(envelope) = Envelope::from_form(body) else {
        return Ok(None);
    };
    let Some(terminal) = Notification::claimed_terminal(&envelope) else {
        return Ok(None);
    };
    Ok(Client::of(tx, Some(&terminal)).await?.and_then(|client| Notification::verify(&envelope, &client)))
}

async fn record(tx: &mut Tx, notification: &Notification) -> Result<()> {
    let charge = tx.get(&keys::charge(&notification.order())).await?.ok_or_else(refusal)?;
    let terminal = charge.terminal.clone().or_else(|| terminals::of_stack(&tx.app));
    let Some(word) = terminal.and_then(|terminal| notification.about(&charge, &terminal)) else {
        tracing::warn!(order = charge.order, "a signed notification does not match its charge");
        return Err(refusal());
    };
    card_outcomes::record(tx, charge, &word).await
}

/// The same whatever is wrong, so that it tells a stranger nothing.
fn refusal() -> Error {
    Invalid::new("Must be the bank's signed notification about a payment on its page").into()
}
