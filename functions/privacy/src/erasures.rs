//! Erasing a customer, and the record that it has been done.

use std::collections::BTreeMap;

use cardledger_domain::credit::erasure::{Erasure, Stage};
use cardledger_domain::values::ledger::Ledger;
use cardledger_personal_data::erasing;
use cardledger_platform::credit_api::{Trial, in_ledger, links};
use cardledger_platform::http::form::form;
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Body, Created, Either, Number, Query, Request, Route};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::{DateTime, NaiveDate, Utc};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Serialize;

use crate::{PATIENCE, customer_in_path};

pub fn routes() -> Vec<Route> {
    let path = "/ledger/customers/v1/{ledger}/customer/{customerNo}/erase";
    vec![
        Route::post(path, OPERATOR, erase, "Erase a customer whose accounts are closed").in_steps(),
        Route::get(in_ledger!("/erasures"), OPERATOR, list, "List the erasures"),
        Route::get(in_ledger!("/erasures/{erasureId}"), OPERATOR, read, "An erasure"),
    ]
}

form! {
    /// A reason would be one more thing held about them, so none is kept.
    struct Nothing {}
}

async fn erase(
    tx: &mut Tx,
    request: &Request,
    body: Body<Nothing>,
    trial: Query<Trial>,
) -> Result<Either<Created<ErasureView>, PreviewView>> {
    let (customer, ledger) = (customer_in_path(tx, request).await?, tx.ledger().await?);
    body.read(&())?;
    if !trial.read(&())?.is_preview {
        let view = ErasureView::new(&ledger, erasing::begin(tx, &customer, tx.app.patience(PATIENCE)).await?);
        return Ok(Either::This(Created::at(view.id.clone(), view)));
    }
    let (mut erasure, accounts) = erasing::plan(tx, &customer).await?;
    erasure.prepaid.extend(erasing::prepaid(tx, &customer).await?);
    let ErasureView { ends_on, prepaid, .. } = ErasureView::new(&ledger, erasure);
    let left_to_recover =
        ledger.currency.of(accounts.iter().map(|account| account.book().left_to_recover()).sum()).into();
    Ok(Either::That(PreviewView { ends_on, prepaid, left_to_recover }))
}

async fn list(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<ErasureView>> {
    let (ledger, paging) = (tx.ledger().await?, pages.read()?);
    let page = paging.read(tx, &keys::erasures(), |_| true).await?;
    Ok(paging.list(page.map(|erasure| ErasureView::new(&ledger, erasure))))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<ErasureView> {
    let erasure = tx.get(&keys::erasure(request.param("erasureId"))).await?.ok_or(Error::NotFound("Erasure"))?;
    Ok(ErasureView::new(&*tx.ledger().await?, erasure))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Erasure")]
struct ErasureView {
    #[serde(rename = "@id")]
    id: String,
    /// Null once it is done.
    customer_no: Option<String>,
    /// `clearing`, then `retained` while the books must name them, then `done`.
    status: &'static str,
    asked_at: DateTime<Utc>,
    asked_by: Option<String>,
    /// The day that the rest goes, or went.
    ends_on: NaiveDate,
    /// What was left in the wallet, by currency code. It is the customer's money.
    prepaid: BTreeMap<&'static str, Number>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "ErasurePreview")]
struct PreviewView {
    ends_on: NaiveDate,
    prepaid: BTreeMap<&'static str, Number>,
    /// Debt that is written off and not paid. Nobody can be reached about it afterwards.
    left_to_recover: Number,
}

impl ErasureView {
    fn new(ledger: &Ledger, erasure: Erasure) -> Self {
        let (status, end) = match erasure.stage {
            Stage::Clearing => ("clearing", erasure.ends_at(ledger)),
            Stage::Waiting => ("retained", erasure.ends_at(ledger)),
            Stage::Done(at) => ("done", at),
        };
        let mut prepaid = BTreeMap::new();
        for money in erasure.prepaid {
            prepaid.entry(money.currency().code()).or_insert(Number(Decimal::ZERO)).0 += money.amount();
        }
        Self {
            id: format!("{}/erasures/{}", links::base(&ledger.id), erasure.id),
            customer_no: erasure.particulars.map(|particulars| particulars.customer),
            status,
            asked_at: erasure.asked.at,
            asked_by: erasure.asked.by,
            ends_on: ledger.time_zone.date_at(end),
            prepaid,
        }
    }
}
