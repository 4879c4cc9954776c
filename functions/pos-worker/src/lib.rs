//! Takes each charge its next step at the bank. It is the only function that calls the bank, and the only one that
//! can read a CVV.

use cardledger_domain::cards::charge::{CardCharge, Failure, News, State};
use cardledger_domain::cards::stored_card::Verification;
use cardledger_domain::cards::terminal_fault::NO_TERMINAL;
use cardledger_platform::jobs::{Job, Task};
use cardledger_platform::steps::card_outcomes::Word;
use cardledger_platform::steps::{card_charges, card_outcomes, terminals};
use cardledger_platform::{App, Error, Result, Tx, keys, transact};
#[doc(hidden)]
pub use cardledger_redsys as redsys;
use cardledger_redsys::{Client, Source, Token};
use futures_util::future::BoxFuture;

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
        let Some((charge, client, call)) = transact!(app, &job.ledger, |tx| prepare(tx, order).await)? else {
            return Ok(());
        };
        let word = match call {
            Call::Charge(source) => client.charge(&charge, &source).await,
            Call::Ask => ask(app, job, &client, &charge).await?,
            Call::Refund => refund(app, job, &client, &charge).await?.into(),
        };
        transact!(app, &job.ledger, |tx| {
            let charge = tx.follow(&keys::charge(order)).await?;
            card_outcomes::record(tx, charge, &word).await
        })
    })
}

/// A page that nothing has come of may never have been shown, through a fault of the terminal.
async fn ask(app: &App, job: &Job, client: &Client, charge: &CardCharge) -> Result<Word> {
    let word = client.ask(charge).await;
    if charge.has_ended() && word.news == News::CannotAsk {
        let error = Error::Unavailable(format!("asking whether order {} was paid after all", charge.order));
        return unanswered(app, job, client, charge, error).await.map(Word::from);
    }
    let is_unseen = matches!(word.news, News::NoSuchPayment | News::CannotAsk) && charge.page_may_be_unseen(app.now());
    let fault = if is_unseen { client.fault(charge).await } else { None };
    Ok(fault.map_or(word, |code| News::NotMade(Failure::Rejected(code)).into()))
}

async fn refund(app: &App, job: &Job, client: &Client, charge: &CardCharge) -> Result<News> {
    match client.refund(charge).await {
        Err(error) if error.cause().contains("SIS") => unanswered(app, job, client, charge, error).await,
        news => news,
    }
}

/// A call that fails is tried again as failed work. If it is the terminal that is refused, the operator is told so
/// too. A page that the bank has never approved then fails, so that the customer can pay another way.
async fn unanswered(app: &App, job: &Job, client: &Client, charge: &CardCharge, error: Error) -> Result<News> {
    let Some(code) = client.fault(charge).await else {
        return Err(error);
    };
    let is_known = matches!(charge.state, State::NotMade(Failure::Rejected(_)));
    if charge.page.is_some() && !charge.approved && !(is_known && charge.is_followed(app.now())) {
        return Ok(News::NotMade(Failure::Rejected(code)));
    }
    if !is_known && charge.refunds_sent == 1 {
        transact!(app, &job.ledger, |tx| terminals::report(tx, charge, &code).await)?;
    }
    Err(Error::Unavailable(format!("following up order {}: the bank refuses its terminal with {code}", charge.order)))
}

/// Of two workers with the same message, only the one whose commit wins goes on to charge.
async fn prepare(tx: &mut Tx, order: &str) -> Result<Option<(CardCharge, Client, Call)>> {
    let now = tx.now();
    let Some(mut charge) =
        tx.get(&keys::charge(order)).await?.filter(|charge| charge.due.is_some_and(|due| due <= now))
    else {
        return Ok(None);
    };
    let news = match charge.state {
        State::Queued => match source(tx, &charge).await? {
            // The client is not needed for this, so nothing wrong with it keeps card details from being deleted in time.
            None => News::NotMade(Failure::NoAnswer),
            Some(source) => match Client::of(tx, charge.terminal.as_ref()).await? {
                None => News::NotMade(Failure::Rejected(NO_TERMINAL.to_owned())),
                Some(client) => {
                    charge.start_sending(now);
                    card_charges::save(tx, &charge).await?;
                    return Ok(Some((charge, client, Call::Charge(source))));
                }
            },
        },
        State::Offered => News::NotMade(Failure::Abandoned),
        State::Sending => News::Silence,
        State::Unknown | State::AtPage | State::NotMade(_) | State::Refunding => {
            return follow_up(tx, charge).await.map(Some);
        }
        State::Held => return card_outcomes::expire(tx, charge).await.map(|()| None),
        State::Refunded | State::Booked => return Ok(None),
    };
    card_outcomes::record(tx, charge, &news.into()).await.map(|()| None)
}

/// Without the query service, the last look at a page that came to nothing is a refund.
async fn follow_up(tx: &mut Tx, mut charge: CardCharge) -> Result<(CardCharge, Client, Call)> {
    let client = Client::of(tx, charge.terminal.as_ref()).await?;
    let client = client
        .ok_or_else(|| Error::Internal(format!("the terminal of order {} is not set up any more", charge.order)))?;
    if charge.state == State::Refunding || (charge.has_ended() && client.query_url.is_none()) {
        card_charges::count_refund(tx, &mut charge)?;
        return Ok((charge, client, Call::Refund));
    }
    Ok((charge, client, Call::Ask))
}

/// What to charge; `None` if the card is gone, or its details have been kept as long as they may.
async fn source(tx: &mut Tx, charge: &CardCharge) -> Result<Option<Source>> {
    let key = keys::stored_card(&charge.customer, charge.card.unwrap_or_default());
    let Some(card) = tx.get(&key).await?.filter(|_| !charge.has_waited_too_long(tx.now())) else {
        return Ok(None);
    };
    Ok(match (&card.verification, &card.token) {
        (Verification::Pending, _) => card_charges::details(tx, charge)
            .await?
            .zip(card.expiry)
            .map(|(details, expiry)| Source::Card(details, expiry)),
        (Verification::Validated, Some(token)) => Some(Source::Token(Token::from_stored(tx.open(&key, token).await?))),
        _ => None,
    })
}
