//! Customers: a name, an identity number and the ways to reach them, behind a customer number.

use cardledger_domain::values::customer::{Customer, Details, NationalId};
use cardledger_domain::values::language::Language;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::sealed::Sealed;
use cardledger_platform::credit_api::address::AddressView;
use cardledger_platform::credit_api::opening::details;
use cardledger_platform::credit_api::{EITHER, links};
use cardledger_platform::http::form::form;
use cardledger_platform::http::{Body, Request, Route};
use cardledger_platform::steps::customers::{record, stored_number};
use cardledger_platform::store::Key;
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::NaiveDate;
use schemars::JsonSchema;
use secrecy::ExposeSecret;
use serde::Serialize;

const CUSTOMER_PATH: &str = "/ledger/customers/v1/{ledger}/customer/{customerNo}";

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(CUSTOMER_PATH, EITHER, read, "A customer"),
        Route::patch(CUSTOMER_PATH, OPERATOR, update, "Change a customer's details"),
    ]
}

form! {
    struct Changes, given NaiveDate {
        details: Details = details(),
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
    /// The day that their contact details were erased, unless they have opened an account since.
    erased_on: Option<NaiveDate>,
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
            erased_on: customer.erased_on,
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
