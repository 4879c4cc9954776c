//! A customer's copy of what is held about them, and their erasure. It is a function of its own because it may search
//! the whole table.

mod erasures;
mod export;

use std::time::Duration;

use cardledger_platform::http::{Api, Request};
use cardledger_platform::steps::customers;
use cardledger_platform::{Error, Result, Tx, credit_api, keys};

/// How long a request searches or erases before it leaves the rest to a worker.
const PATIENCE: Duration = Duration::from_secs(12);

pub fn api() -> Api {
    credit_api::api().group("Moving in and out", &[export::routes, erasures::routes])
}

/// Somebody who has only a wallet or a stored card is a customer here, and so is one whose erasure has not ended.
async fn customer_in_path(tx: &mut Tx, request: &Request) -> Result<String> {
    tx.ledger().await?;
    let number = customers::stored_number(tx, request.param("customerNo")).await?;
    let erasure = keys::erasure(&cardledger_personal_data::id_of(tx, &number).await?);
    let is_known = request.caller.acts_for(&number)
        && (tx.last(&keys::all_of_customer(&number)).await?.is_some()
            || tx.get(&erasure).await?.is_some_and(|erasure| erasure.particulars.is_some()));
    is_known.then_some(number).ok_or(Error::NotFound("Customer"))
}
