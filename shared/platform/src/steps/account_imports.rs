//! Judging a row of a file of accounts, and opening its account. The file's check and the import judge alike.

use cardledger_domain::credit::account_import::{Imported, NewAccount, Row};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::customer::Customer;
use cardledger_domain::values::name::words_of;
use cardledger_domain::values::typed::tidy;

use crate::plumbing::store::Key;
use crate::steps::pieces::{self, Packed};
use crate::steps::{accounts, activity, customers, opening};
use crate::{Error, Result, Tx, keys};

const LOOKS_IMPORTED: &str = "These amounts have been imported with another profile, or for a customer number that differs only in \
     case or leading zeros. If it is another account, give it its oldReference";

pub enum Verdict {
    New {
        is_known_customer: bool,
    },
    /// It has opened its account before.
    Skipped,
    Bad(String),
}

/// Has what [`judge`] needs fetched with the next read.
pub async fn want(tx: &mut Tx, row: &Row) -> Result<()> {
    tx.want(&keys::profile(&row.account.profile));
    tx.want(&keys::customer(&row.account.customer));
    tx.want(&keys::imported(&row.account.customer));
    tx.want(&trace_key(tx, row).await?);
    lookalike(row).into_iter().for_each(|no| tx.want(&keys::account(no)));
    if let Some(reference) = &row.old_reference {
        tx.want(&reference_key(tx, reference).await?);
    }
    Ok(())
}

/// Where a row leaves word that it has opened an account, and that word.
async fn trace(tx: &Tx, row: &Row) -> Result<(Key<String>, String)> {
    let NewAccount { customer, profile, .. } = &row.account;
    let exactly = tx.hash("row", &[&row.likeness(), &tidy(customer), profile].map(String::as_str).join("\n")).await?;
    Ok((trace_key(tx, row).await?, exactly))
}

async fn trace_key(tx: &Tx, row: &Row) -> Result<Key<String>> {
    Ok(keys::opened_row(&tx.hash("row", &row.likeness()).await?))
}

pub async fn reference_key(tx: &Tx, plain: &str) -> Result<Key<AccountNo>> {
    Ok(keys::old_reference(&tx.hash("old reference", plain).await?))
}

/// What files have opened for the customer.
pub async fn imported(tx: &mut Tx, customer: &str) -> Result<Vec<Imported>> {
    Ok(pieces::read(tx, &keys::imported(customer)).await?.unwrap_or_default())
}

pub async fn put_imported(tx: &mut Tx, customer: &str, imported: &[Imported]) -> Result<()> {
    let key = keys::imported(customer);
    match imported {
        [] => tx.delete(&key),
        _ => _ = tx.put(&key, &Packed::new(imported)?.seal(tx, &key).await?)?,
    }
    Ok(())
}

/// The account number whose own payment reference is the row's old one.
pub fn lookalike(row: &Row) -> Option<AccountNo> {
    AccountNo::from_reference(row.old_reference.as_ref()?)
}

/// It also spells the row's customer number as it is stored.
pub async fn judge(tx: &mut Tx, row: &mut Row) -> Result<Verdict> {
    row.account.customer = customers::number_to_open(tx, &row.account.customer).await?;
    let imported = imported(tx, &row.account.customer).await?;
    if let Some(earlier) = imported.iter().filter(|one| one.is_meant_by(row)).min_by_key(|one| one.difference(row)) {
        return Ok(earlier.difference(row).map_or(Verdict::Skipped, |column| {
            let advice =
                "Correct that account and take the row out; or, if it is another account, give each its oldReference";
            Verdict::Bad(format!("{column}: Differs from what account {} was imported with. {advice}", earlier.account))
        }));
    }
    if let Some(reference) = &row.old_reference
        && let Some(other) = tx.get(&reference_key(tx, reference).await?).await?
    {
        return Ok(Verdict::Bad(format!("oldReference: Account {other} was imported with it")));
    }
    let (key, exactly) = trace(tx, row).await?;
    match tx.get(&key).await? {
        // Its customer has been erased since.
        Some(earlier) if earlier == exactly => return Ok(Verdict::Skipped),
        Some(_) => return Ok(Verdict::Bad(LOOKS_IMPORTED.to_owned())),
        None => {}
    }
    let known = tx.get(&keys::customer(&row.account.customer)).await?;
    if known.as_ref().is_some_and(|known| is_somebody_else(known, row)) {
        return Ok(Verdict::Bad(
            "name: The customer with this number has a wholly different one. If it has changed, correct theirs first"
                .to_owned(),
        ));
    }
    if let Some(no) = lookalike(row)
        && tx.get(&keys::account(no)).await?.is_some()
    {
        return Ok(Verdict::Bad(format!("oldReference: It is the payment reference of account {no} here")));
    }
    match opening::check(tx, &row.account).await {
        Ok(_) => Ok(Verdict::New { is_known_customer: known.is_some() }),
        Err(error @ (Error::Invalid(_) | Error::Conflict(_))) => Ok(Verdict::Bad(error.to_string())),
        Err(error) => Err(error),
    }
}

/// By the names, where identity numbers cannot tell.
fn is_somebody_else(known: &Customer, row: &Row) -> bool {
    let (own, details) = (customers::name_words(known), &row.account.details);
    let given = words_of(details.name.as_deref().unwrap_or_default());
    (known.national_id.is_none() || details.national_id.is_none())
        && !own.is_empty()
        && !given.is_empty()
        && own.is_disjoint(&given)
}

/// For a row that has been judged new in the same transaction.
pub async fn open(tx: &mut Tx, import: u64, row: &Row) -> Result<()> {
    let mut account = opening::open(tx, row.account.clone()).await?;
    let (effects, no) = (account.take_over(row.balances, &tx.stamp)?, account.no);
    accounts::save(tx, &account, effects).await?;
    activity::note(
        tx,
        no,
        format!("Opened the account with a limit of {}, from line {} of import {import}", account.limit(), row.line),
    )?;

    if let Some(reference) = &row.old_reference {
        tx.put(&reference_key(tx, reference).await?, &no)?;
    }
    let (key, exactly) = trace(tx, row).await?;
    tx.put(&key, &exactly)?;
    let all = [imported(tx, &account.customer).await?, vec![Imported::new(no, row)]].concat();
    put_imported(tx, &account.customer, &all).await
}
