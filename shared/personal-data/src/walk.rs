//! The items that keys lead to from a customer.

use std::collections::BTreeSet;

use cardledger_domain::credit::erasure::Scope;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_platform::steps::payments;
use cardledger_platform::store::{Address, Range};
use cardledger_platform::{Result, Tx, keys};
use serde_json::Value;

use crate::Held;

/// An item comes after those that only it leads to, so work that is cut short finds the rest again.
pub async fn items(tx: &Tx, scope: &Scope) -> Result<Vec<Held>> {
    let mut owners = Vec::new();
    for no in &scope.accounts {
        owners.extend(partition(tx, &keys::all_of_account(*no)).await?);
    }
    owners.extend(partition(tx, &keys::all_of_customer(&scope.customer)).await?);

    let (mut items, mut cards) = (Vec::new(), BTreeSet::new());
    for Held { kind, value, .. } in &owners {
        match (kind.key, scope.is_whole) {
            ("card", _) | ("tracked_card", true) => cards.extend(value["id"].as_u64()),
            ("plan", true) => cards.extend(value["outline"]["card"].as_u64()),
            ("wallet", true) => {
                items.extend(partition(tx, &keys::all_of_wallet(value["id"].as_u64().unwrap_or_default())).await?)
            }
            _ => {}
        }
    }
    for card in cards {
        items.extend(partition(tx, &keys::all_of_card(card)).await?);
    }
    items.extend(owners);
    Ok(items)
}

/// The other accounts' copies of the notes among `items` about moved payments.
pub async fn notes_elsewhere(tx: &Tx, items: &[Held]) -> Result<Vec<Address>> {
    let mut found = Vec::new();
    for (note, what) in items.iter().filter_map(|held| Some((held, about_a_move(held)?))) {
        let numbers = what.rsplit(' ').take(3).filter_map(AccountNo::parse);
        for other in numbers.filter(|no| Some(no.get()) != note.number(1)) {
            let theirs = partition(tx, &keys::all_of_account(other)).await?.into_iter();
            found.extend(theirs.filter(|held| held.value == note.value).map(|held| held.address));
        }
    }
    Ok(found)
}

/// What such a note says before its reason.
pub fn about_a_move(held: &Held) -> Option<&str> {
    held.value["what"].as_str().filter(|what| what.starts_with(payments::MOVED))?.split(':').next()
}

pub async fn partition(tx: &Tx, range: &Range<Value>) -> Result<Vec<Held>> {
    let mut items = tx
        .located(range)
        .await?
        .into_iter()
        .map(|(address, value)| Held::new(address, value))
        .collect::<Result<Vec<_>>>()?;
    items.retain(|held| held.kind.personal.is_some());
    Ok(items)
}
