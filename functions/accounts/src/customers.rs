//! Customers: a name, an identity number and the ways to reach them, behind a customer number.

use cardledger_domain::values::customer::{Address, Customer, NationalId};
use cardledger_domain::values::language::Language;
use cardledger_domain::values::mail_address::MailAddress;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::sealed::Sealed;
use cardledger_domain::values::typed::trimmed;
use cardledger_platform::credit_api::address::{AddressView, address};
use cardledger_platform::credit_api::{EITHER, links};
use cardledger_platform::http::form::{form, language, mail_address, national_id, optional, prose, removable};
use cardledger_platform::http::{Body, Request, Route};
use cardledger_platform::steps::activity;
use cardledger_platform::store::{Key, Order, Window};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::NaiveDate;
use schemars::JsonSchema;
use secrecy::ExposeSecret;
use serde::Serialize;
use serde_json::json;

use crate::names;

const CUSTOMER_PATH: &str = "/ledger/customers/v1/{ledger}/customer/{customerNo}";

const MOST_ACCOUNTS_NOTED: usize = 65;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(CUSTOMER_PATH, EITHER, read, "A customer"),
        Route::patch(CUSTOMER_PATH, OPERATOR, update, "Change a customer's details"),
    ]
}

form! {
    /// What a request says about a customer. Whatever it leaves out stays as it is.
    #[derive(Default)]
    pub struct Details, given NaiveDate {
        name: Option<String> = optional("name", prose(100)),
        national_id: Option<NationalId> = optional("nationalConsumerIdentifier", national_id()),
        address: Option<Address> = optional("address", address()),
        email: Option<Option<MailAddress>> = removable("email", mail_address()),
        language: Option<Option<Language>> = removable("language", language()),
    }
}

form! {
    struct Changes, given NaiveDate {
        details: Details = Details::reader(),
    }.closed(&[])
}

async fn read(tx: &mut Tx, request: &Request) -> Result<CustomerView> {
    let customer = find(tx, request).await?;
    CustomerView::new(tx, customer).await
}

async fn update(tx: &mut Tx, request: &Request, body: Body<Changes>) -> Result<CustomerView> {
    let customer = find(tx, request).await?;
    let Changes { details } = body.read(&tx.today().await?)?;
    let customer = record(tx, &customer.number, details).await?;
    CustomerView::new(tx, customer).await
}

async fn find(tx: &mut Tx, request: &Request) -> Result<Customer> {
    let number = stored_number(tx, request.param("customerNo")).await?;
    let customer = tx.get(&keys::customer(&number)).await?;
    customer.filter(|customer| request.caller.acts_for(&customer.number)).ok_or(Error::NotFound("Customer"))
}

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
        names::index(tx, known.as_ref(), &customer)?;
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
    let open = |Customer { name, address, email, language, .. }| json!({"name": name, "address": address.map(AddressView::from), "email": email, "language": language});
    let mut changes = activity::changes(&open(before), &open(after));
    changes.extend(is_another.then(|| "identity number".to_owned()));
    let what = masked(&format!("Changed the customer's {}", changes.join("; ")));
    let newest = Window { order: Order::Descending, ..Window::first(MOST_ACCOUNTS_NOTED) };
    tx.page(&accounts, newest, |_| true).await?.items.into_iter().try_for_each(|no| activity::note(tx, no, &what))
}

pub async fn identity_hash(tx: &Tx, exposed: &str) -> Result<String> {
    tx.hash("identity", exposed).await
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Customer")]
pub struct CustomerView {
    #[serde(rename = "@id")]
    id: String,
    customer_no: String,
    name: Option<String>,
    national_consumer_identifier: Option<NationalIdView>,
    address: Option<AddressView>,
    email: Option<String>,
    /// Null stands for the ledger's.
    language: Option<Language>,
    accounts: String,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "NationalId")]
pub struct NationalIdView {
    value: String,
    country_code: String,
}

impl CustomerView {
    async fn new(tx: &Tx, customer: Customer) -> Result<Self> {
        let number = customer.number;
        Ok(Self {
            id: links::customer(&tx.ledger_id, &number),
            name: customer.name.as_deref().map(masked),
            national_consumer_identifier: NationalIdView::open(
                tx,
                &keys::customer(&number),
                customer.national_id.as_ref(),
            )
            .await?,
            address: customer.address.map(|address| address.masked().into()),
            email: customer.email.map(|email| email.as_str().to_owned()),
            language: customer.language,
            accounts: format!("{}/accounts?customerNo={}", links::base(&tx.ledger_id), Request::escape(&number)),
            customer_no: number,
        })
    }
}

impl NationalIdView {
    pub async fn open<T>(tx: &Tx, key: &Key<T>, sealed: Option<&Sealed>) -> Result<Option<Self>> {
        let Some(sealed) = sealed else {
            return Ok(None);
        };
        let exposed = tx.open(key, sealed).await?;
        let (country, value) = NationalId::split(exposed.expose_secret());
        Ok(Some(Self { value: value.to_owned(), country_code: country.to_owned() }))
    }
}
