//! Putting money in suspense, and taking it out again.

use std::ops::RangeInclusive;

use cardledger_domain::Refusal;
use cardledger_domain::bank::recognition::DAYS_OF_SLACK;
use cardledger_domain::bank::suspense::{Resolution, Unmatched};
use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::payment::Payment;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::money::Money;
use chrono::{Days, Months, NaiveDate};

use crate::catalog::jobs::Task;
use crate::steps::payments;
use crate::{Result, Tx, keys};

/// How long after a payment the bank can take it back.
pub const LONGEST_REACH: Months = Months::new(14);

/// Saves it, with the entry for its coming into suspense or leaving it.
pub async fn save(tx: &mut Tx, unmatched: &Unmatched) -> Result<()> {
    let (ledger, today) = (tx.ledger().await?, tx.today().await?);
    if let Some(entry) = unmatched.entry(ledger.currency, today, &tx.stamp)? {
        tx.put(&keys::suspense_entry(unmatched.id, entry.seq), &entry)?.listed(keys::in_journal(&entry, today));
    }
    amend(tx, unmatched).await
}

/// Saves a change that moves no money.
pub async fn amend(tx: &mut Tx, unmatched: &Unmatched) -> Result<()> {
    let value_date = tx.ledger().await?.time_zone.start_of(unmatched.date);
    let write = tx.put(&keys::unmatched(unmatched.id), unmatched)?;
    if unmatched.resolved.is_none() {
        write.listed(keys::in_suspense(unmatched.id));
        if unmatched.waits_for.is_some() {
            write.due(value_date, Task::ValueDate { id: unmatched.id });
        }
    }
    Ok(())
}

pub async fn resolve(tx: &mut Tx, unmatched: &mut Unmatched, resolution: Resolution) -> Result<()> {
    if unmatched.resolved.is_some() {
        return Err(Refusal::AlreadyResolved.into());
    }
    unmatched.resolved = Some((tx.stamp.clone(), resolution));
    save(tx, unmatched).await
}

/// Books `amount` on the account, from the value date or the nearest day that the account has had.
/// If the money was taken back, it is the account's payment of that amount that is returned.
pub async fn assign(tx: &mut Tx, unmatched: &mut Unmatched, account: &mut Account, amount: Money) -> Result<()> {
    resolve(tx, unmatched, Resolution::Assigned(account.no)).await?;
    if unmatched.amount.amount().is_sign_positive() {
        let date = account.nearest_value_date(unmatched.date);
        let payment = Payment { by_debit: unmatched.by_debit, ..Payment::new(&unmatched.reference(), amount, date) };
        return payments::book(tx, account, payment).await.map(drop);
    }
    let mut payment =
        find_payment(tx, account, amount, unmatched.date).await?.ok_or(Refusal::NoSuchPayment { amount })?;
    payments::take_back(tx, account, &mut payment).await
}

/// The account's last payment of that amount by that day, which has not been returned. One that came
/// from a bank file goes before one that an operator typed in.
pub async fn find_payment(tx: &mut Tx, account: &Account, amount: Money, by: NaiveDate) -> Result<Option<Payment>> {
    let days = by - LONGEST_REACH..=by + Days::new(DAYS_OF_SLACK);
    let mut standing = Vec::new();
    for payment in payments_of(tx, account.no, amount, days, |_| true).await? {
        let (_, now) = payments::follow(tx, account.no, payment.clone()).await?;
        standing.extend(now.returned_on.is_none().then_some(payment));
    }
    Ok(standing
        .into_iter()
        .max_by_key(|payment| (payment.date <= by, payment.is_from_a_file(), payment.date, payment.entry)))
}

/// The account's payments of that amount with those value dates and a wanted reference, returned or not. A card
/// payment never comes through the bank account by itself, and is left out.
pub async fn payments_of(
    tx: &mut Tx,
    no: AccountNo,
    amount: Money,
    days: RangeInclusive<NaiveDate>,
    is_wanted: impl Fn(&str) -> bool,
) -> Result<Vec<Payment>> {
    let range = keys::entries(no, Some(*days.start()), Some(*days.end()));
    let entries = tx
        .only(&range, |entry| entry.posting.reference.is_some() && entry.posting.debt_change() == -amount.amount())
        .await?;
    let references = entries
        .iter()
        .filter_map(|entry| entry.posting.reference.as_deref())
        .filter(|reference| !reference.starts_with("card:") && is_wanted(reference));
    tx.get_all(&references.map(|reference| keys::payment(no, reference)).collect::<Vec<_>>()).await
}
