//! Recording what the bank said: on the charge, and in the same transaction on its card or account.

use cardledger_domain::cards::charge::{CardCharge, Failure, News, State};
use cardledger_domain::cards::stored_card::Verification;
use cardledger_domain::credit::account::Effects;
use cardledger_domain::credit::payment::Payment;
use cardledger_platform::steps::{accounts, card_charges, events, payments};
use cardledger_platform::{Error, Result, Tx, keys};

use crate::redsys::Token;

pub async fn record(tx: &mut Tx, mut charge: CardCharge, news: News, token: Option<&Token>) -> Result<()> {
    let before = (charge.state.clone(), charge.due, charge.approved);
    match charge.pays {
        Some(_) => record_payment(tx, &mut charge, news).await?,
        None => record_verification(tx, &mut charge, news, token).await?,
    }
    if before == (charge.state.clone(), charge.due, charge.approved) {
        Ok(())
    } else {
        card_charges::save(tx, &charge).await
    }
}

/// A payment counts from the day that the card was charged, even if we learn of it later.
async fn record_payment(tx: &mut Tx, charge: &mut CardCharge, news: News) -> Result<()> {
    let was_booked = charge.state == State::Booked;
    charge.learn(news, true, tx.now());
    let is_booked = charge.state == State::Booked && !was_booked;
    let Some(no) = charge.pays.filter(|_| is_booked || (charge.counted && charge.has_ended())) else {
        return Ok(());
    };
    let mut account = accounts::load(tx, no).await?.ok_or_else(|| Error::internal("a charge pays no account"))?;
    if std::mem::take(&mut charge.counted) {
        account.end_card_payment(charge.amount);
    }
    if !is_booked {
        return accounts::save(tx, &account, Effects::default()).await;
    }
    let date = tx.ledger().await?.time_zone.date_at(charge.sent_at.unwrap_or(tx.now())).min(account.today());
    let payment = Payment::new(&format!("card:{}", charge.order), charge.amount, date);
    payments::book(tx, &mut account, payment).await.map(drop)
}

/// A lost reply loses the token too, so the card fails at once and any charge is refunded.
async fn record_verification(tx: &mut Tx, charge: &mut CardCharge, news: News, token: Option<&Token>) -> Result<()> {
    let (key, now) = (keys::stored_card(&charge.customer, charge.card), tx.now());
    let waiting = tx.get(&key).await?.filter(|card| card.verification == Verification::Pending);
    charge.learn(news, waiting.is_some() && token.is_some(), now);
    let Some(mut card) = waiting else {
        return Ok(());
    };
    match (&charge.state, token) {
        (State::Held, Some(token)) => {
            card.token = Some(tx.seal(&key, token.to_stored()).await?);
            (card.verification, card.modified) = (Verification::Charged, now);
        }
        (State::NotMade(failure), _) => card.fail(Some(failure.clone()), now),
        _ => card.fail(Some(Failure::NoAnswer), now),
    }
    events::save_card(tx, &charge.customer, &card).await?;
    Ok(())
}

/// Nobody has confirmed the amount in time.
pub async fn expire(tx: &mut Tx, mut charge: CardCharge) -> Result<()> {
    let key = keys::stored_card(&charge.customer, charge.card);
    if let Some(mut card) = tx.get(&key).await?.filter(|card| card.verification == Verification::Charged) {
        card.fail(None, tx.now());
        events::save_card(tx, &charge.customer, &card).await?;
    }
    charge.release(tx.now());
    card_charges::save(tx, &charge).await
}
