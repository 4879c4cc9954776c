//! Checking the records that keep a payment, a capture or an authorization from being booked twice.
//!
//! Each is written in one transaction with what it guards, but a restored table can have half of a transaction.

use cardledger_domain::bank::import_record::{Disposition, ImportRecord};
use cardledger_domain::bank::recognition::ShelfPage;
use cardledger_domain::credit::authorization::Authorization;
use cardledger_domain::credit::journal::{Entry, Kind, Payee};
use cardledger_domain::credit::payment::{Moved, Payment};
use cardledger_domain::credit::settlement::Payable;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_platform::store::item::{self, Item};
use cardledger_platform::{Error, Result, Tx, keys};
use rust_decimal::Decimal;

/// That what an item points to is there. All of it is written with the item or before, and never deleted.
pub async fn check(tx: &mut Tx, partition: &str, sort: &str, item: &Item) -> Result<Vec<String>> {
    let last_part = |name: &str| item::text_of(item, name).unwrap_or_default().rsplit('#').next().unwrap_or_default();
    let missing =
        |is_missing: bool, what: &str| is_missing.then(|| format!("its {what} is missing")).into_iter().collect();
    Ok(match (partition, sort) {
        // One entry is enough to tell, as an account's own check finds a gap among the rest.
        ("account", "payment" | "entry") if sort == "payment" || last_part(item::SORT).parse() == Ok(1) => {
            let no =
                AccountNo::parse(last_part(item::PARTITION)).ok_or_else(|| Error::internal("it is no account's"))?;
            let moved = if sort == "payment" { item::decode::<Payment>(item)?.moved } else { None };
            match moved {
                Some(Moved { to, reference, .. }) if tx.get(&keys::payment(to, &reference)).await?.is_none() => {
                    vec![format!("it was moved to account {to}, which does not have it")]
                }
                _ => missing(tx.get(&keys::account(no)).await?.is_none(), "account"),
            }
        }
        ("authorization", _) => authorization(tx, &item::decode(item)?).await?,
        ("invoice", _) => missing(tx.get(&keys::authorization(item::decode(item)?)).await?.is_none(), "authorization"),
        ("payee", "standing") => standing(tx, item).await?,
        ("payee", "gathered") => {
            let (first, payables): (usize, Vec<Payable>) = item::decode(item)?;
            let standing = tx.get(&keys::standing(&payee_of(item))).await?.unwrap_or_default();
            missing(standing.gathered.end < first + payables.len(), "place in the payee's standing")
        }
        ("known", _) => {
            shelf(tx, &item::decode(item)?, last_part(item::SORT).parse().map_err(Error::internal)?).await?
        }
        ("sighting", "sighting") => {
            disposition(tx, &item::decode::<ImportRecord>(item)?.disposition).await?.into_iter().collect()
        }
        _ => Vec::new(),
    })
}

/// An account's payments against its journal.
pub fn payments(payments: &[Payment], entries: &[Entry]) -> Vec<String> {
    let booked = |payment: &Payment, kind: Kind| {
        let is_its =
            |entry: &&Entry| entry.posting.kind == kind && entry.posting.reference.as_ref() == Some(&payment.reference);
        entries.iter().filter(is_its).count()
    };
    let is_amiss = |payment: &&Payment| {
        [Kind::Payment, Kind::ReturnedPayment, Kind::MovedPayment].map(|kind| booked(payment, kind))
            != [1, payment.returned_on.is_some().into(), payment.moved.is_some().into()]
    };
    let amiss = payments.iter().filter(is_amiss);
    let mut faults: Vec<String> = amiss
        .map(|payment| format!("the record of the payment in entry {} is at odds with the journal", payment.entry))
        .collect();
    for entry in entries.iter().filter(|entry| entry.posting.kind == Kind::Payment) {
        if !payments.iter().any(|payment| entry.posting.reference.as_ref() == Some(&payment.reference)) {
            faults.push(format!("the payment in entry {} has no record of its reference", entry.seq));
        }
    }
    faults
}

async fn authorization(tx: &mut Tx, authorization: &Authorization) -> Result<Vec<String>> {
    let mut faults = Vec::new();
    for (number, invoice) in (1..).zip(authorization.invoices()) {
        if tx.get(&keys::invoice(&authorization.seller, invoice)).await? != Some(authorization.id) {
            faults.push(format!("capture {number} has no record of its invoice number"));
        }
    }
    Ok(faults)
}

fn payee_of(scanned: &Item) -> Payee {
    match Vec::from_iter(item::text_of(scanned, item::PARTITION).unwrap_or_default().split('#').skip(2))[..] {
        ["seller", number] => Payee::Seller(number.replace("%23", "#").replace("%25", "%")),
        ["charity"] => Payee::Charity,
        _ => Payee::Loans,
    }
}

/// What a payee's settlements have gathered, less what they have paid, is what is still owed for it.
async fn standing(tx: &mut Tx, scanned: &Item) -> Result<Vec<String>> {
    let payee = payee_of(scanned);
    let standing = tx.follow(&keys::standing(&payee)).await?;
    let steps = tx.only(&keys::gathered_between(&payee, 0, standing.gathered.end), |_| true).await?;
    let paid: Decimal = tx.only(&keys::settlements(&payee), |_| true).await?.iter().map(|one| one.amount).sum();
    tx.confirm(&keys::standing(&payee)).await?;
    let amounts = || steps.iter().flat_map(|(_, payables)| payables).map(|payable| payable.amount);
    let is_even = (amounts().count(), amounts().sum::<Decimal>() - paid) == (standing.gathered.end, standing.balance());
    Ok(Vec::from_iter((!is_even).then(|| "it is at odds with what has been gathered and paid".to_owned())))
}

async fn shelf(tx: &mut Tx, page: &ShelfPage, number: usize) -> Result<Vec<String>> {
    let mut faults = Vec::new();
    if page.has_next && tx.get(&keys::shelf_page(page.shelf, number + 1)).await?.is_none() {
        faults.push("its next page is missing".to_owned());
    }
    if number > 0 && !tx.get(&keys::shelf_page(page.shelf, number - 1)).await?.is_some_and(|before| before.has_next) {
        faults.push("no page leads to it".to_owned());
    }
    for known in &page.known {
        faults.extend(disposition(tx, &known.disposition).await?);
        for name in known.marks.own_names().filter(|_| page.shelf.account.is_some()) {
            if tx.get(&keys::named(name, page.shelf.amount)).await?.is_none() {
                faults.push(format!("transfer {} cannot be found by the bank's name for it", known.id));
            }
        }
    }
    Ok(faults)
}

/// A transfer that is known, and is nowhere, would be dropped when its file came again.
async fn disposition(tx: &mut Tx, disposition: &Disposition) -> Result<Option<String>> {
    Ok(match disposition {
        Disposition::Booked(no, reference) => {
            tx.get(&keys::payment(*no, reference)).await?.is_none().then(|| lacks(*no))
        }
        Disposition::InSuspense(id) => tx
            .get(&keys::unmatched(*id))
            .await?
            .is_none()
            .then(|| format!("transfer {id} is known, but is not in suspense")),
        Disposition::Split | Disposition::Ignored | Disposition::Handled => None,
    })
}

fn lacks(no: AccountNo) -> String {
    format!("a transfer is known as a payment that account {no} does not have")
}
