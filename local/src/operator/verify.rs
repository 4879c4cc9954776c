//! Holding every cached balance against its journal, and the books against the records that guard them. It writes
//! nothing, and can run on a live stack.

use std::collections::{BTreeMap, BTreeSet};

use cardledger_domain::bank::suspense::Unmatched;
use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::journal::{Heading, Legs};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::ledger::LedgerId;
use cardledger_domain::wallets::tracked::TrackedCard;
use cardledger_domain::wallets::wallet::Wallet;
use cardledger_platform::store::item::{self, Item};
use cardledger_platform::{App, Error, Result, Tx, keys, transact};
use futures_util::{StreamExt, stream};
use rust_decimal::Decimal;

use super::census::Census;
use super::{Scan, guards};

const AT_ONCE: usize = 8;

#[derive(Debug, Default)]
pub struct Verdict {
    /// How many accounts, wallet cards, wallets and payments in suspense were checked.
    pub checked: usize,
    pub differences: Vec<String>,
}

pub async fn verify(app: &App) -> Result<Verdict> {
    let (mut scan, mut verdict, mut census) = (Scan::new(app, None), Verdict::default(), Census::default());
    while let Some(items) = scan.next().await? {
        let checks: Vec<_> = items.iter().map(|item| check(app, item)).collect();
        let outcomes: Vec<_> = stream::iter(checks).buffered(AT_ONCE).collect().await;
        for (item, outcome) in items.iter().zip(outcomes) {
            let counted = census.count(app, item).await;
            let (is_balance, faults) = match outcome.and_then(|outcome| counted.map(|()| outcome)) {
                Ok(outcome) => outcome,
                Err(Error::LostRace) => (false, vec!["it changes too often to be checked now".to_owned()]),
                Err(Error::Internal(unreadable)) => (true, vec![unreadable]),
                Err(error) => return Err(error),
            };
            let [partition, sort] =
                [item::PARTITION, item::SORT].map(|name| item::text_of(item, name).unwrap_or_default());
            verdict.checked += usize::from(is_balance);
            verdict.differences.extend(faults.into_iter().map(|fault| format!("{partition} {sort}: {fault}")));
        }
    }
    if !census.is_even() {
        verdict.differences.extend(census.differences(&count_again(app).await?));
    }
    Ok(verdict)
}

async fn count_again(app: &App) -> Result<Census> {
    let (mut scan, mut census) = (Scan::new(app, None), Census::default());
    while let Some(items) = scan.next().await? {
        for item in &items {
            match census.count(app, item).await {
                Ok(()) | Err(Error::Internal(_)) => {}
                Err(error) => return Err(error),
            }
        }
    }
    Ok(census)
}

/// An item's ledger, and the first words of its two keys.
pub(super) fn kind_of(item: &Item) -> Result<(LedgerId, &str, &str)> {
    let [mut partition, mut sort] =
        [item::PARTITION, item::SORT].map(|name| item::text_of(item, name).unwrap_or_default().split('#'));
    let ledger = LedgerId::parse(partition.next().unwrap_or_default()).map_err(Error::internal)?;
    Ok((ledger, partition.next().unwrap_or_default(), sort.next().unwrap_or_default()))
}

/// Whether the item holds a balance, and what is wrong with it.
async fn check(app: &App, item: &Item) -> Result<(bool, Vec<String>)> {
    let (ledger, partition, sort) = kind_of(item)?;
    let faults = match (partition, sort) {
        ("account", "account") => transact!(app, &ledger, |tx| issued(tx, item::decode::<Account>(item)?.no).await),
        ("customer", "tracked") => transact!(app, &ledger, |tx| tracked(tx, &item::decode(item)?).await),
        ("customer", "wallet") => transact!(app, &ledger, |tx| prepaid(tx, &item::decode(item)?).await),
        ("unmatched", "unmatched") => {
            transact!(app, &ledger, |tx| suspense(tx, item::decode::<Unmatched>(item)?.id).await)
        }
        _ => return Ok((false, guards::check(&mut Tx::new(app, &ledger), partition, sort, item).await?)),
    };
    Ok((true, faults?))
}

fn differs(what: &str, cached: Decimal, summed: Decimal) -> Option<String> {
    (cached != summed).then(|| format!("{what} is {cached}, but its items add up to {summed}"))
}

// Each of these reads its item, then what belongs to it, then confirms that it has not changed meanwhile.

async fn issued(tx: &mut Tx, no: AccountNo) -> Result<Vec<String>> {
    let account = tx.follow(&keys::account(no)).await?;
    let entries = tx.only(&keys::entries(no, None, None), |_| true).await?;
    let (today, reservations) =
        (tx.today().await?.max(account.today()), tx.only(&keys::reservations(no), |_| true).await?);
    let documents = tx.only(&keys::documents(no), |_| true).await?;
    let payments = tx.only(&keys::payments(no), |_| true).await?;
    let disputes = tx.only(&keys::disputes(no), |dispute| dispute.decision.is_none()).await?;
    let mut held = Decimal::ZERO;
    for id in BTreeSet::from_iter(disputes.iter().map(|dispute| dispute.purchase.authorization)) {
        held += tx.get(&keys::authorization(id)).await?.map_or(Decimal::ZERO, |sale| sale.disputed().amount());
    }
    let checkpoint = match account.replays_from() {
        Some(day) => tx.get(&keys::checkpoint(no, day)).await?,
        None => None,
    };
    tx.confirm(&keys::account(no)).await?;

    let mut faults = guards::payments(&payments, &entries);
    let listed = reservations
        .iter()
        .filter(|reservation| reservation.holds_credit(today))
        .map(|reservation| reservation.amount.amount());
    faults.extend(differs("the reserved amount", account.reserved_on(today).amount(), listed.sum()));
    let open = disputes.iter().map(|dispute| dispute.at_stake().amount()).sum();
    faults.extend(differs("the disputed amount", account.book().disputed(), open));
    faults.extend(differs("what the sellers cannot refund meanwhile", held, open));
    if !documents.iter().map(|document| document.seq).eq(1..=account.document_count()) {
        faults.push(format!(
            "it has {} documents, not those numbered 1 to {}",
            documents.len(),
            account.document_count()
        ));
    }
    faults.extend(account.audit(checkpoint, entries, documents));
    Ok(faults)
}

async fn tracked(tx: &mut Tx, scanned: &TrackedCard) -> Result<Vec<String>> {
    let key = keys::tracked_card(&scanned.account.customer, scanned.id);
    let Some(card) = tx.get(&key).await? else {
        return Ok(Vec::new());
    };
    let entries = tx.only(&keys::tracked_entries(card.id), |_| true).await?;
    tx.confirm(&key).await?;
    Ok(card.audit(&entries)?)
}

async fn prepaid(tx: &mut Tx, scanned: &Wallet) -> Result<Vec<String>> {
    let wallet = tx.follow(&keys::wallet(&scanned.customer)).await?;
    let mut summed: BTreeMap<&str, Decimal> =
        wallet.prepaid().keys().map(|code| (code.as_str(), Decimal::ZERO)).collect();
    for prepaid in tx.only(&keys::prepaid_entries(wallet.id), |_| true).await? {
        *summed.entry(prepaid.currency.code()).or_default() -= prepaid.entry.posting.debt_change();
    }
    tx.confirm(&keys::wallet(&wallet.customer)).await?;
    let cached = |code: &str| wallet.prepaid().get(code).map_or(Decimal::ZERO, |money| money.amount());
    Ok(summed.into_iter().filter_map(|(code, sum)| differs(&format!("prepaid {code}"), cached(code), sum)).collect())
}

async fn suspense(tx: &mut Tx, id: u64) -> Result<Vec<String>> {
    let (unmatched, currency) = (tx.follow(&keys::unmatched(id)).await?, tx.ledger().await?.currency);
    let entries = tx.only(&keys::suspense_entries(id), |_| true).await?;
    tx.confirm(&keys::unmatched(id)).await?;
    let held = if unmatched.resolved.is_none() && unmatched.amount.currency() == currency {
        unmatched.amount.amount()
    } else {
        Decimal::ZERO
    };
    let legs = entries.iter().fold(Legs::default(), |legs, entry| legs.plus(&entry.posting.legs));
    Ok([
        differs("the money in suspense", held, -legs.get(Heading::Suspense)),
        differs("its side at the bank", held, legs.get(Heading::Bank)),
    ]
    .into_iter()
    .flatten()
    .collect())
}
