//! Disputes about purchases: the owner or an operator opens one, and an operator decides.

use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::dispute::{Dispute, Objection, Outcome};
use cardledger_domain::values::money::{Currency, Money};
use cardledger_platform::credit_api::links::Operation;
use cardledger_platform::credit_api::reason::reason;
use cardledger_platform::credit_api::{EITHER, in_account, in_ledger, links};
use cardledger_platform::http::form::{amount, form, one_of, optional, parsed, required};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Body, Created, Number, Query, Request, Route};
use cardledger_platform::steps::{accounts, disputes};
use cardledger_platform::store::Order;
use cardledger_platform::token::{OPERATOR, Role};
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::{DateTime, NaiveDate, Utc};
use schemars::JsonSchema;
use serde::Serialize;

use crate::preview::{Previewed, Trial, unless_previewed};
use crate::transactions::TransactionId;

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(in_account!("/disputes"), EITHER, open, "Dispute a purchase"),
        Route::get(in_account!("/disputes"), EITHER, list, "List the account's disputes"),
        Route::get(in_account!("/disputes/{disputeId}"), EITHER, read, "A dispute"),
        Route::post(in_account!("/disputes/{disputeId}/resolve"), OPERATOR, resolve, "Decide who is right"),
        Route::get(in_ledger!("/disputes"), OPERATOR, waiting, "List the open disputes, the oldest first"),
    ]
}

form! {
    struct NewDispute, given Currency {
        purchase: TransactionId = required("transactionId", parsed(TransactionId::parse).like("20270105-1")),
        amount: Option<Money> = optional("amount", amount()),
        reason: String = reason(),
    }.closed(&[])
}

async fn open(
    tx: &mut Tx,
    request: &Request,
    body: Body<NewDispute>,
    trial: Query<Trial>,
) -> Result<Previewed<DisputeView>> {
    let mut account = accounts::in_path(tx, request).await?;
    let NewDispute { purchase, amount, reason } = body.read(&account.currency())?;
    let purchase = tx.get(&keys::entry_at(account.no, purchase.date, purchase.entry)).await?;
    let purchase = purchase.ok_or(Error::NotFound("Transaction"))?;
    let mut authorization = disputes::authorization_of(tx, &purchase).await?;
    let objection = Objection { amount, reason, by_staff: request.caller.is(Role::Operator) };
    let (dispute, effects) = Dispute::open(&mut account, &mut authorization, &purchase, objection, &tx.stamp)?;
    tx.put(&keys::authorization(authorization.id), &authorization)?;
    accounts::save(tx, &account, effects).await?;
    finish(tx, trial, &account, dispute).await
}

form! {
    struct Decision {
        for_customer: bool = required("outcome", one_of(&[("customer", true), ("seller", false)])),
        reason: String = reason(),
    }.closed(&[])
}

async fn resolve(
    tx: &mut Tx,
    request: &Request,
    body: Body<Decision>,
    trial: Query<Trial>,
) -> Result<Previewed<DisputeView>> {
    let (mut account, mut dispute) = find(tx, request).await?;
    let Decision { for_customer, reason } = body.read(&())?;
    let key = keys::authorization(dispute.purchase.authorization);
    let mut authorization = tx.follow(&key).await?;
    let effects = if for_customer {
        let history = accounts::history(tx, &account, dispute.reach(&account)).await?;
        dispute.uphold(&mut account, &mut authorization, reason, &history, &tx.stamp)?
    } else {
        dispute.reject(&mut account, &mut authorization, reason, &tx.stamp)?
    };
    tx.put(&key, &authorization)?;
    accounts::save(tx, &account, effects).await?;
    finish(tx, trial, &account, dispute).await
}

async fn finish(
    tx: &mut Tx,
    trial: Query<Trial>,
    account: &Account,
    dispute: Dispute,
) -> Result<Previewed<DisputeView>> {
    disputes::save(tx, account, &dispute).await?;
    let view = DisputeView::new(tx, dispute);
    unless_previewed(tx, trial, &[account], Created::at(view.id.clone(), view)).await
}

async fn list(tx: &mut Tx, request: &Request, pages: Pages) -> Result<List<DisputeView>> {
    let (account, paging) = (accounts::in_path(tx, request).await?, pages.read()?);
    let page = paging.read(tx, &keys::disputes(account.no), |_| true).await?;
    Ok(paging.list(page.map(|dispute| DisputeView::new(tx, dispute))))
}

async fn waiting(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<DisputeView>> {
    let paging = pages.read()?;
    let page = tx.page(&keys::open_disputes(), paging.window(Order::Ascending), |_| true).await?;
    Ok(paging.list(page.map(|dispute| DisputeView::new(tx, dispute))))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<DisputeView> {
    let (_, dispute) = find(tx, request).await?;
    Ok(DisputeView::new(tx, dispute))
}

async fn find(tx: &mut Tx, request: &Request) -> Result<(Account, Dispute)> {
    let key = keys::dispute(accounts::number_in_path(request)?, request.param("disputeId").parse().unwrap_or_default());
    tx.want(&key);
    Ok((accounts::in_path(tx, request).await?, tx.get(&key).await?.ok_or(Error::NotFound("Dispute"))?))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Dispute")]
pub struct DisputeView {
    #[serde(rename = "@id")]
    id: String,
    account_no: String,
    transaction_id: String,
    description: String,
    purchase_date: NaiveDate,
    seller_number: String,
    amount: Number,
    /// What the seller has refunded of it since, and so is no longer in dispute.
    refunded_amount: Number,
    reason: String,
    opened_at: DateTime<Utc>,
    /// `open` or `resolved`.
    status: &'static str,
    outcome: Option<Outcome>,
    outcome_reason: Option<String>,
    resolved_at: Option<DateTime<Utc>>,
    #[serde(rename = "parentHREF")]
    parent: String,
    operation: Vec<Operation>,
}

impl DisputeView {
    fn new(tx: &Tx, dispute: Dispute) -> Self {
        let Dispute { id, account, purchase, amount, refunded, reason, opened, decision, .. } = dispute;
        let id = links::dispute(&tx.ledger_id, account, id);
        let resolve = Operation { rel: "resolve", method: "post", href: format!("{id}/resolve") };
        Self {
            account_no: account.to_string(),
            transaction_id: TransactionId { date: purchase.date, entry: purchase.entry }.to_string(),
            description: purchase.description,
            purchase_date: purchase.date,
            seller_number: purchase.seller,
            amount: amount.into(),
            refunded_amount: amount.currency().of(refunded).into(),
            reason,
            opened_at: opened.at,
            status: if decision.is_some() { "resolved" } else { "open" },
            operation: decision.is_none().then_some(resolve).into_iter().collect(),
            outcome: decision.as_ref().map(|decision| decision.outcome),
            resolved_at: decision.as_ref().map(|decision| decision.made.at),
            outcome_reason: decision.map(|decision| decision.reason),
            parent: links::account(&tx.ledger_id, account),
            id,
        }
    }
}
