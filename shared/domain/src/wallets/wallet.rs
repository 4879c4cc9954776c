//! A customer's wallet: the cards that they track in it, and prepaid money from vouchers.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use chrono::{DateTime, NaiveDate, Utc};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::Refusal;
use crate::credit::journal::{Entry, Heading, Kind, Legs, Posting};
use crate::values::money::{Currency, Money, offset};
use crate::values::stamp::Stamp;
use crate::wallets::tracked::TrackedCard;

const MOST_CARDS: usize = 500;

/// Each card takes two of a transaction's hundred items.
const MOST_CARDS_IN_A_PURCHASE: usize = 45;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Wallet {
    pub id: u64,
    pub customer: String,
    pub created_at: DateTime<Utc>,
    /// Oldest first. Enough of each to filter and count them without reading any.
    cards: Vec<Slot>,
    /// By currency code.
    prepaid: BTreeMap<String, Money>,
    purchases: u64,
    entries: u64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Slot {
    pub id: u64,
    pub expires_at: NaiveDate,
    pub limit: Decimal,
    /// A keyed hash of the number.
    pub fingerprint: String,
}

/// An entry in the journal of a wallet's prepaid money.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PrepaidEntry {
    pub currency: Currency,
    pub entry: Entry,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Purchase {
    pub id: u64,
    pub wallet: u64,
    /// Its place among the wallet's purchases, from 1.
    pub seq: u64,
    pub value: Money,
    pub made_at: DateTime<Utc>,
    /// What each card paid; no card is prepaid money.
    pub payments: Vec<(Option<u64>, Money)>,
}

/// What a purchase changed.
pub struct Spending {
    pub payments: Vec<(Option<u64>, Money)>,
    pub prepaid: Option<PrepaidEntry>,
    pub cards: Vec<(TrackedCard, Vec<Entry>)>,
}

impl Wallet {
    pub fn new(id: u64, customer: String, created_at: DateTime<Utc>) -> Self {
        Self { id, customer, created_at, cards: Vec::new(), prepaid: BTreeMap::new(), purchases: 0, entries: 0 }
    }

    pub fn cards(&self) -> &[Slot] {
        &self.cards
    }

    pub fn prepaid(&self) -> &BTreeMap<String, Money> {
        &self.prepaid
    }

    pub fn purchase_count(&self) -> u64 {
        self.purchases
    }

    pub fn check_room_for(&self, fingerprint: &str) -> Result<(), Refusal> {
        if self.cards.iter().any(|slot| slot.fingerprint == fingerprint) {
            return Err(Refusal::CardInWallet);
        }
        if self.cards.len() == MOST_CARDS {
            return Err(Refusal::TooManyCards(MOST_CARDS));
        }
        Ok(())
    }

    pub fn add(&mut self, card: &TrackedCard, fingerprint: String) {
        self.cards.push(Slot {
            id: card.id,
            expires_at: card.expires_at,
            limit: card.account.limit().amount(),
            fingerprint,
        });
    }

    pub fn remove(&mut self, card: &TrackedCard) -> Result<(), Refusal> {
        if card.account.book().debt() > Decimal::ZERO {
            return Err(Refusal::CardOwes);
        }
        self.cards.retain(|slot| slot.id != card.id);
        Ok(())
    }

    pub fn top_up(&mut self, value: Money, today: NaiveDate, stamp: &Stamp) -> Result<PrepaidEntry, Refusal> {
        self.move_prepaid(value, Heading::Vouchers, (Kind::Payment, "Voucher"), today, stamp)
    }

    /// Spends prepaid money, then the cards: the latest billing day first, then the lowest limit.
    pub fn spend(
        &mut self,
        mut cards: Vec<TrackedCard>,
        value: Money,
        today: NaiveDate,
        stamp: &Stamp,
    ) -> Result<Spending, Refusal> {
        let (currency, mut left) = (value.currency(), value.amount());
        let prepaid = offset(&mut self.prepaid_in(currency), &mut left);
        if cards.is_empty() && prepaid.is_zero() {
            return Err(Refusal::NoCards);
        }

        let mut spending = Spending { payments: Vec::new(), prepaid: None, cards: Vec::new() };
        if !prepaid.is_zero() {
            spending.payments.push((None, currency.of(prepaid)));
            spending.prepaid = Some(self.move_prepaid(
                currency.of(-prepaid),
                Heading::Sellers,
                (Kind::Purchase, "Purchase"),
                today,
                stamp,
            )?);
        }
        cards.sort_by_key(|card| (Reverse(card.billing_day().get()), card.account.limit().amount(), card.id));
        for mut card in cards.into_iter().filter(TrackedCard::is_valid) {
            let part = offset(&mut card.account.available().amount(), &mut left);
            if !part.is_zero() {
                let entries = card.buy(part, stamp)?;
                spending.payments.push((Some(card.id), currency.of(part)));
                spending.cards.push((card, entries));
            }
        }
        if !left.is_zero() {
            return Err(Refusal::InsufficientCredit);
        }
        if spending.cards.len() > MOST_CARDS_IN_A_PURCHASE {
            return Err(Refusal::SplitTooWide(MOST_CARDS_IN_A_PURCHASE));
        }
        self.purchases += 1;
        Ok(spending)
    }

    fn prepaid_in(&self, currency: Currency) -> Decimal {
        self.prepaid.get(currency.code()).map_or(Decimal::ZERO, |money| money.amount())
    }

    fn move_prepaid(
        &mut self,
        change: Money,
        against: Heading,
        (kind, description): (Kind, &str),
        today: NaiveDate,
        stamp: &Stamp,
    ) -> Result<PrepaidEntry, Refusal> {
        let (currency, change) = (change.currency(), change.amount());
        self.prepaid.insert(currency.code().to_owned(), currency.of(self.prepaid_in(currency) + change));
        self.entries += 1;
        let legs = Legs::default().with(Heading::Surplus, -change).with(against, change);
        Ok(PrepaidEntry {
            currency,
            entry: Entry::new(None, self.entries, stamp, Posting::new(kind, description, today, legs))?,
        })
    }
}
