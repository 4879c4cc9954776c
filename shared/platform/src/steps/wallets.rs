//! Loading and saving wallets and their tracked cards.

use cardledger_domain::credit::journal::Entry;
use cardledger_domain::wallets::tracked::TrackedCard;
use cardledger_domain::wallets::wallet::{PrepaidEntry, Wallet};

use crate::keys::Counter;
use crate::{Result, Tx, keys};

pub async fn load(tx: &mut Tx, customer: &str) -> Result<Option<Wallet>> {
    tx.want(&keys::wallet(customer));
    tx.ledger().await?;
    tx.get(&keys::wallet(customer)).await
}

/// A wallet for a customer who has none. It still has to be saved.
pub async fn create(tx: &mut Tx, customer: &str) -> Result<Wallet> {
    let wallet = Wallet::new(tx.next_number(Counter::Wallets).await?, customer.to_owned(), tx.now());
    tx.put(&keys::wallet_owner(wallet.id), &wallet.customer)?;
    Ok(wallet)
}

pub fn save(tx: &mut Tx, wallet: &Wallet, prepaid: Option<&PrepaidEntry>) -> Result<()> {
    if let Some(prepaid) = prepaid {
        tx.put(&keys::prepaid_entry(wallet.id, prepaid.entry.seq), prepaid)?;
    }
    tx.put(&keys::wallet(&wallet.customer), wallet)?;
    Ok(())
}

/// Those of the cards that the customer has, as of today.
pub async fn cards(tx: &mut Tx, customer: &str, ids: impl IntoIterator<Item = u64>) -> Result<Vec<TrackedCard>> {
    let keys: Vec<_> = ids.into_iter().map(|id| keys::tracked_card(customer, id)).collect();
    tx.want_settings();
    let (mut cards, today) = (tx.get_all(&keys).await?, tx.today().await?);
    for card in &mut cards {
        card.catch_up(today, &tx.stamp)?;
    }
    Ok(cards)
}

pub async fn all_cards(tx: &mut Tx, wallet: &Wallet) -> Result<Vec<TrackedCard>> {
    let ids: Vec<u64> = wallet.cards().iter().map(|slot| slot.id).collect();
    cards(tx, &wallet.customer, ids).await
}

pub async fn card(tx: &mut Tx, customer: &str, id: u64) -> Result<Option<TrackedCard>> {
    Ok(cards(tx, customer, [id]).await?.pop())
}

/// The entries stay out of the lender's journal.
pub fn save_card(tx: &mut Tx, card: &TrackedCard, entries: &[Entry]) -> Result<()> {
    for entry in entries {
        tx.put(&keys::tracked_entry(card.id, entry.seq), entry)?;
    }
    tx.put(&keys::tracked_card(&card.account.customer, card.id), card)?;
    Ok(())
}
