//! Recording what the bank said: on the charge, and in the same transaction on its card or account.

use cardledger_domain::cards::charge::{CardCharge, Failure, News, State};
use cardledger_domain::cards::stored_card::{Expiry, StoredCard, Verification};
use cardledger_domain::cards::terminal_fault::{NO_TOKEN, PARTLY_REFUNDED};
use cardledger_domain::credit::account::Effects;
use cardledger_domain::credit::payment::Payment;
use cardledger_domain::values::account_no::AccountNo;
use chrono::{DateTime, Utc};
use secrecy::{ExposeSecret, SecretString};

use crate::steps::{accounts, card_charges, events, payments, terminals};
use crate::{Error, Result, Tx, keys};

#[derive(Clone)]
pub struct Word {
    pub news: News,
    /// When the bank says that it happened.
    pub at: Option<DateTime<Utc>>,
    /// With an approval at first hand. The query service does not tell it.
    pub card: Option<OnFile>,
}

/// Each is there only if the terminal is set to send it.
#[derive(Clone)]
pub struct OnFile {
    pub token: Option<SecretString>,
    pub last_four: Option<String>,
    pub expiry: Option<Expiry>,
}

impl From<News> for Word {
    fn from(news: News) -> Self {
        Self { news, at: None, card: None }
    }
}

pub async fn record(tx: &mut Tx, mut charge: CardCharge, word: &Word) -> Result<()> {
    let standing = |charge: &CardCharge| (charge.state.clone(), charge.due, charge.approved, charge.refunds_sent);
    let before = standing(&charge);
    match charge.pays {
        Some(no) => record_payment(tx, &mut charge, no, word).await?,
        None => record_verification(tx, &mut charge, word).await?,
    }
    if before == standing(&charge) {
        return Ok(());
    }
    match &charge.state {
        State::NotMade(Failure::Rejected(code)) if charge.state != before.0 => {
            terminals::report(tx, &charge, code).await?
        }
        // If an earlier try has gone unanswered, it is that one which has refunded it.
        State::Refunded if word.news == News::TooMuchToRefund && charge.refunds_sent == 1 => {
            terminals::report(tx, &charge, PARTLY_REFUNDED).await?;
        }
        _ => {}
    }
    card_charges::save(tx, &charge).await
}

/// A payment counts from the day that the card was charged, even if we learn of it later.
async fn record_payment(tx: &mut Tx, charge: &mut CardCharge, no: AccountNo, word: &Word) -> Result<()> {
    let mut account = accounts::load(tx, no).await?.ok_or_else(|| Error::internal("a charge pays no account"))?;
    let (was_booked, made) = (charge.state == State::Booked, charge.made_at(word.at, tx.now()));
    let is_wanted = charge.is_wanted(account.owed());
    charge.learn(word.news.clone(), is_wanted, tx.now());
    let is_released = charge.has_ended() && std::mem::take(&mut charge.counted);
    if is_released {
        account.end_card_payment(charge.amount);
    }
    if charge.state == State::Booked && !was_booked {
        let date = account.nearest_value_date(tx.ledger().await?.time_zone.date_at(made));
        payments::book(tx, &mut account, Payment::new(&format!("card:{}", charge.order), charge.amount, date)).await?;
    } else if is_released {
        accounts::save(tx, &account, Effects::default()).await?;
    }
    Ok(())
}

/// A lost reply loses the token too, so the card fails and any charge is refunded. On the bank's page the holder has
/// been authenticated, so there the token is all that it takes, however late it comes.
async fn record_verification(tx: &mut Tx, charge: &mut CardCharge, word: &Word) -> Result<()> {
    let (key, now, on_page) =
        (keys::stored_card(&charge.customer, charge.card.unwrap_or_default()), tx.now(), charge.page.is_some());
    let token = word.card.as_ref().and_then(|card| card.token.as_ref());
    let is_waiting = |card: &StoredCard| match card.verification {
        Verification::Pending => true,
        Verification::Failed(_) => on_page && token.is_some(),
        Verification::Charged | Verification::Validated => false,
    };
    let waiting = tx.get(&key).await?.filter(is_waiting);
    charge.learn(word.news.clone(), waiting.is_some() && token.is_some(), now);
    let Some(mut card) = waiting else {
        return Ok(());
    };
    match (&charge.state, &word.card, token) {
        (state, Some(known), Some(token)) if on_page || *state == State::Held => {
            let token = tx.seal(&key, token.expose_secret()).await?;
            match on_page {
                true => card.authenticated(token, known.last_four.clone(), known.expiry, now),
                false => card.charged(token, now),
            }
        }
        (_, Some(_), None) => {
            card.fail(Some(Failure::Rejected(NO_TOKEN.to_owned())), now);
            terminals::report(tx, charge, NO_TOKEN).await?;
        }
        (State::NotMade(failure), ..) => card.fail(Some(failure.clone()), now),
        _ if on_page && !charge.approved && !charge.has_ended() => return Ok(()),
        _ => card.fail(Some(Failure::NoAnswer), now),
    }
    events::save_card(tx, &charge.customer, &card).await
}

/// Nobody has confirmed the amount in time.
pub async fn expire(tx: &mut Tx, mut charge: CardCharge) -> Result<()> {
    let key = keys::stored_card(&charge.customer, charge.card.unwrap_or_default());
    if let Some(mut card) = tx.get(&key).await?.filter(|card| card.verification == Verification::Charged) {
        card.fail(None, tx.now());
        events::save_card(tx, &charge.customer, &card).await?;
    }
    charge.release(tx.now());
    card_charges::save(tx, &charge).await
}
