//! Takes each charge its next step at the bank. It is the only function that talks to the bank,
//! and the only one that can read a CVV.

mod outcome;
pub mod redsys;

use cardledger_domain::cards::charge::{CardCharge, Failure, News, State};
use cardledger_domain::cards::stored_card::Verification;
use cardledger_platform::jobs::{Job, Task};
use cardledger_platform::steps::card_charges;
use cardledger_platform::{App, Error, Result, Tx, keys, transact};
use futures_util::future::BoxFuture;

use crate::redsys::{Client, Source, Token};

/// A call to the bank that has been decided on, and committed.
enum Call {
    Charge(Source),
    Ask,
    Refund,
}

pub fn run<'a>(app: &'a App, job: &'a Job) -> BoxFuture<'a, Result<()>> {
    Box::pin(async move {
        let Task::Charge { order } = &job.task else {
            return Err(Error::internal("not a job for the bank"));
        };
        // An error here must not keep card details from being deleted in time, so it waits until needed.
        let client = Client::configured(app).await;
        let Some((charge, call)) = transact!(app, &job.ledger, |tx| prepare(tx, order, client.as_ref().err()).await)?
        else {
            return Ok(());
        };
        let client = client?;
        let (news, token) = match call {
            Call::Charge(source) => client.charge(&charge, &source).await,
            Call::Ask => (client.ask(&charge).await, None),
            Call::Refund => (client.refund(&charge).await?, None),
        };
        transact!(app, &job.ledger, |tx| {
            let charge = tx.follow(&keys::charge(order)).await?;
            outcome::record(tx, charge, news.clone(), token.as_ref()).await
        })
    })
}

/// Of two workers with the same message, only the one whose commit wins goes on to charge.
async fn prepare(tx: &mut Tx, order: &str, unusable: Option<&Error>) -> Result<Option<(CardCharge, Call)>> {
    let now = tx.now();
    let Some(mut charge) =
        tx.get(&keys::charge(order)).await?.filter(|charge| charge.due.is_some_and(|due| due <= now))
    else {
        return Ok(None);
    };
    let news = match charge.state {
        State::Queued => match (source(tx, &charge).await?, unusable) {
            (Some(source), None) => {
                charge.start_sending(now);
                card_charges::save(tx, &charge).await?;
                return Ok(Some((charge, Call::Charge(source))));
            }
            (Some(_), Some(Error::Unavailable(cause))) => return Err(Error::Unavailable(cause.clone())),
            (_, unusable) => {
                tracing::error!(cause = unusable.map(Error::cause), "a charge was given up before it was sent");
                News::NotMade(Failure::NoAnswer)
            }
        },
        State::Sending => News::Silence,
        State::Unknown => return Ok(Some((charge, Call::Ask))),
        State::Refunding => return Ok(Some((charge, Call::Refund))),
        State::Held => return outcome::expire(tx, charge).await.map(|()| None),
        State::Refunded | State::Booked | State::NotMade(_) => return Ok(None),
    };
    outcome::record(tx, charge, news, None).await.map(|()| None)
}

/// What to charge; `None` if the card is gone, or its details have been kept as long as they may.
async fn source(tx: &mut Tx, charge: &CardCharge) -> Result<Option<Source>> {
    let key = keys::stored_card(&charge.customer, charge.card);
    let Some(card) = tx.get(&key).await?.filter(|_| !charge.has_waited_too_long(tx.now())) else {
        return Ok(None);
    };
    Ok(match (&card.verification, &card.token) {
        (Verification::Pending, _) => {
            card_charges::details(tx, charge).await?.map(|details| Source::Card(details, card.expiry))
        }
        (Verification::Validated, Some(token)) => Some(Source::Token(Token::from_stored(tx.open(&key, token).await?))),
        _ => None,
    })
}
