//! Finding and storing customers, with the items that lead to them by name and by identity number.

use std::collections::BTreeSet;

use cardledger_domain::values::customer::{Customer, Details};
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::name::words_of;
use cardledger_domain::values::typed::trimmed;
use secrecy::ExposeSecret;
use serde_json::json;

use crate::credit_api::address::AddressView;
use crate::plumbing::store::{Order, Window};
use crate::steps::activity;
use crate::{Error, Result, Tx, keys};

const MOST_ACCOUNTS_NOTED: usize = 55;

/// How the note about a change starts.
pub const CHANGED: &str = "Changed the customer's";

/// The number of the customer who is meant, though it was pasted when they were made.
pub async fn stored_number(tx: &mut Tx, given: &str) -> Result<String> {
    Ok(tx.pasted_spelling(given, keys::customer).await?.unwrap_or_else(|| trimmed(given)))
}

/// A number must be what its customer's tokens say. So little is tidied, and a plain one is never taken for a pasted
/// one, whose accounts that customer could not reach.
pub async fn number_to_open(tx: &mut Tx, given: &str) -> Result<String> {
    Ok(tx.spelling(given, keys::customer).await?.unwrap_or_else(|| trimmed(given)))
}

/// Refuses details that are another person's than the customer's.
pub async fn check_same_person(tx: &mut Tx, number: &str, details: &Details) -> Result<()> {
    let key = keys::customer(number);
    let known = tx.get(&key).await?.and_then(|customer| customer.national_id);
    if let Some((known, given)) = known.zip(details.national_id.as_ref())
        && tx.open(&key, &known).await?.expose_secret() != given.expose()
    {
        let advice = "If theirs is wrong, correct it with a PATCH of the customer";
        return Err(Error::Conflict(format!("The customer with this number has another identity number. {advice}")));
    }
    Ok(())
}

/// Creates the customer or brings them up to date, together with the way to find them by identity number.
pub async fn record(tx: &mut Tx, number: &str, details: Details) -> Result<Customer> {
    let key = keys::customer(number);
    let known = tx.get(&key).await?;
    let mut customer = known.clone().unwrap_or_else(|| Customer { number: number.to_owned(), ..Customer::default() });
    customer.name = details.name.or(customer.name);
    customer.address = details.address.or(customer.address);
    customer.email = details.email.unwrap_or(customer.email);
    customer.language = details.language.unwrap_or(customer.language);
    if let Some(id) = details.national_id.map(|id| id.expose()) {
        identify(tx, &mut customer, &id).await?;
    }
    if known.as_ref() != Some(&customer) {
        tx.put(&key, &customer)?;
        index_name(tx, known.as_ref(), &customer)?;
        if let Some(known) = known {
            note_changes(tx, known, customer.clone()).await?;
        }
    }
    Ok(customer)
}

async fn identify(tx: &mut Tx, customer: &mut Customer, id: &str) -> Result<()> {
    let key = keys::customer(&customer.number);
    if let Some(old) = &customer.national_id {
        let old = tx.open(&key, old).await?;
        if old.expose_secret() == id {
            return Ok(());
        }
        tx.delete(&keys::identified(&identity_hash(tx, old.expose_secret()).await?, &customer.number));
    }
    tx.put(&keys::identified(&identity_hash(tx, id).await?, &customer.number), &customer.number)?.unconditionally();
    customer.national_id = Some(tx.seal(&key, id).await?);
    Ok(())
}

/// On their newest accounts, as many as a transaction has room for.
async fn note_changes(tx: &mut Tx, before: Customer, after: Customer) -> Result<()> {
    let (accounts, is_another) = (keys::customer_accounts(&after.number), before.national_id != after.national_id);
    let open = |Customer { name, address, email, language, .. }| json!({ "name": name, "address": address.map(AddressView::from), "email": email, "language": language });
    let mut changes = activity::changes(&open(before), &open(after));
    changes.extend(is_another.then(|| "identity number".to_owned()));
    let what = masked(&format!("{CHANGED} {}", changes.join("; ")));
    let newest = Window { order: Order::Descending, ..Window::first(MOST_ACCOUNTS_NOTED) };
    tx.page(&accounts, newest, |_| true).await?.items.into_iter().try_for_each(|no| activity::note(tx, no, &what))
}

pub async fn identity_hash(tx: &Tx, exposed: &str) -> Result<String> {
    tx.hash("identity", exposed).await
}

pub fn name_words(customer: &Customer) -> BTreeSet<String> {
    words_of(&masked(customer.name.as_deref().unwrap_or_default()))
}

pub fn index_name(tx: &mut Tx, before: Option<&Customer>, customer: &Customer) -> Result<()> {
    let (old, new) = (before.map(name_words).unwrap_or_default(), name_words(customer));
    old.difference(&new).for_each(|word| tx.delete(&keys::name_word(word, &customer.number)));
    new.iter().try_for_each(|word| {
        tx.put(&keys::name_word(word, &customer.number), &customer.number).map(|put| _ = put.unconditionally())
    })
}

/// With all that leads to them.
pub async fn delete(tx: &mut Tx, customer: &Customer) -> Result<()> {
    let key = keys::customer(&customer.number);
    if let Some(sealed) = &customer.national_id {
        let hash = identity_hash(tx, tx.open(&key, sealed).await?.expose_secret()).await?;
        tx.delete(&keys::identified(&hash, &customer.number));
    }
    name_words(customer).iter().for_each(|word| tx.delete(&keys::name_word(word, &customer.number)));
    tx.delete(&key);
    Ok(())
}
