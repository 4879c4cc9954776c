//! An account's plans: purchases on campaigns, and the loans that the installments API has put on its cards.

use cardledger_domain::Refusal;
use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::campaign::Offer;
use cardledger_domain::credit::plan::Plan;
use cardledger_domain::credit::purchase_plan::{DatedPart, PurchasePlan};
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_domain::webhook::EventType;
use cardledger_platform::credit_api::links::Operation;
use cardledger_platform::credit_api::quote::{InstallmentView, QuoteView};
use cardledger_platform::credit_api::{EITHER, Trial, in_account, links};
use cardledger_platform::http::form::{form, parsed, required};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Body, Created, Either, Number, Query, Request, Route};
use cardledger_platform::steps::{accounts, disputes, plans};
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::NaiveDate;
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Serialize;

use crate::transactions::TransactionId;

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(in_account!("/plans"), EITHER, begin, "Turn a purchase into a plan"),
        Route::get(in_account!("/plans"), EITHER, list, "List the account's plans"),
        Route::get(in_account!("/plans/{planId}"), EITHER, read, "A plan, with its parts"),
        Route::post(in_account!("/plans/{planId}/end"), EITHER, end, "Move what is left to the ordinary balance"),
    ]
}

form! {
    struct NewPlan, given Currency {
        purchase: TransactionId = required("transactionId", parsed(TransactionId::parse).like("20270105-1")),
        campaign: String = required("campaign", plans::code()),
        quoted: Option<Money> = plans::quoted_total(),
    }.closed(&[])
}

/// A preview is the quote for what is left of the purchase.
async fn begin(
    tx: &mut Tx,
    request: &Request,
    body: Body<NewPlan>,
    trial: Query<Trial>,
) -> Result<Either<Created<PlanView>, QuoteView>> {
    let (mut account, ledger) = (accounts::in_path(tx, request).await?, tx.ledger().await?);
    let NewPlan { purchase, campaign, quoted } = body.read(&account.currency())?;
    tx.want(&keys::campaign(&campaign));
    let purchase = tx.get(&keys::entry_at(account.no, purchase.date, purchase.entry)).await?;
    let purchase = purchase.ok_or(Error::NotFound("Transaction"))?;
    let offer = Offer { campaign: &plans::campaign(tx, &campaign).await?, ceilings: &ledger.ceilings, quoted };
    let mut sale = disputes::authorization_of(tx, &purchase).await?;
    let documents = accounts::documents_since(tx, &account, Some(purchase.posting.value_date)).await?;
    let (plan, effects) = PurchasePlan::afterwards(&mut account, &mut sale, &purchase, &documents, &offer, &tx.stamp)?;
    if trial.read(&())?.is_preview {
        return Ok(Either::That(QuoteView::whole(&plan.quote()?, account.currency())));
    }
    tx.put(&keys::authorization(sale.id), &sale)?;
    accounts::save(tx, &account, effects).await?;
    let plan = plans::add(tx, &account, plan).await?;
    let view = with_parts(tx, &account, plan, &[]).await?;
    Ok(Either::This(Created::at(view.id.clone(), view)))
}

async fn end(tx: &mut Tx, request: &Request) -> Result<Created<PlanView>> {
    let (mut account, mut plan, _) = find(tx, request).await?;
    let purchase = plan.purchase.as_mut().ok_or(Refusal::PlanIsLoan)?;
    let effects = purchase.end(&mut account, &tx.stamp)?;
    let what = format!("Ended the plan for {}", purchase.description);
    accounts::save(tx, &account, effects).await?;
    plans::save(tx, &account, &plan, EventType::PlanEnded, what).await?;
    let view = with_parts(tx, &account, plan, &[]).await?;
    Ok(Created::at(view.id.clone(), view))
}

async fn list(tx: &mut Tx, request: &Request, pages: Pages) -> Result<List<PlanView>> {
    let (account, paging) = (accounts::in_path(tx, request).await?, pages.read()?);
    let is_its = belonging(tx, &account).await?;
    let page = paging.read(tx, &keys::plans(&account.customer, 0), &is_its).await?;
    let loans = loans_paid_ahead(tx, &account, is_its).await?;
    Ok(paging.list(page.map(|plan| PlanView::new(tx, &account, plan, &loans))))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<PlanView> {
    let (account, plan, is_its) = find(tx, request).await?;
    let loans = if plan.purchase.is_some() { Vec::new() } else { loans_paid_ahead(tx, &account, is_its).await? };
    with_parts(tx, &account, plan, &loans).await
}

async fn find(tx: &mut Tx, request: &Request) -> Result<(Account, Plan, impl Fn(&Plan) -> bool + use<>)> {
    let account = accounts::in_path(tx, request).await?;
    let plan = tx.get(&keys::plan(&account.customer, request.param("planId").parse().unwrap_or_default())).await?;
    let is_its = belonging(tx, &account).await?;
    Ok((account, plan.filter(&is_its).ok_or(Error::NotFound("Plan"))?, is_its))
}

/// Tells which of the customer's plans are the account's.
async fn belonging(tx: &mut Tx, account: &Account) -> Result<impl Fn(&Plan) -> bool + use<>> {
    let (no, cards) = (account.no, tx.all(&keys::cards(account.no)).await?);
    Ok(move |plan: &Plan| match &plan.purchase {
        Some(purchase) => purchase.account == no,
        None => cards.iter().any(|card| card.id == plan.outline.card),
    })
}

/// All of the account's loans, if they have anything that is paid ahead to share.
async fn loans_paid_ahead(tx: &Tx, account: &Account, is_its: impl Fn(&Plan) -> bool) -> Result<Vec<Plan>> {
    if account.book().paid_ahead_from(account.book().next_bill()).is_zero() {
        return Ok(Vec::new());
    }
    tx.only(&keys::plans(&account.customer, 0), |plan| plan.purchase.is_none() && is_its(plan)).await
}

async fn with_parts(tx: &mut Tx, account: &Account, plan: Plan, loans: &[Plan]) -> Result<PlanView> {
    let view = |DatedPart { bill, is_billed, part }| PartView {
        part: InstallmentView::new(&part, account.currency()),
        bill_date: bill,
        billed: is_billed,
    };
    let schedule = match &plan.purchase {
        Some(purchase) => Some(plans::parts(tx, account, purchase).await?.into_iter().map(view).collect()),
        None => None,
    };
    Ok(PlanView { schedule, ..PlanView::new(tx, account, plan, loans) })
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "AccountPlan")]
pub struct PlanView {
    #[serde(rename = "@id")]
    id: String,
    description: String,
    /// `active`; `finished` once nothing is left to bill; or `ended`.
    status: &'static str,
    /// This and the next two are null for a loan from the installments API.
    campaign: Option<String>,
    transaction_id: Option<String>,
    /// What was promised.
    quote: Option<QuoteView>,
    amount: Number,
    /// The principal that is yet to be billed, and in how many parts.
    remaining_amount: Number,
    remaining_parts: usize,
    next_bill_date: Option<NaiveDate>,
    /// What that bill takes, which for a loan can be several parts.
    next_amount: Option<Number>,
    /// As it stands today. Not in lists.
    #[serde(skip_serializing_if = "Option::is_none")]
    schedule: Option<Vec<PartView>>,
    #[serde(rename = "parentHREF")]
    parent: String,
    operation: Vec<Operation>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "AccountPlanPart")]
struct PartView {
    #[serde(flatten)]
    part: InstallmentView,
    bill_date: NaiveDate,
    billed: bool,
}

impl PlanView {
    fn new(tx: &Tx, account: &Account, plan: Plan, loans: &[Plan]) -> Self {
        let (id, currency) = (links::plan(&tx.ledger_id, account.no, plan.id), account.currency());
        let (coming, purchase) = (plan.left_to_bill(account, loans), plan.purchase.as_ref());
        let is_open = purchase.is_some_and(|purchase| account.book().part_payment(purchase.entry).is_some());
        let end = Operation { rel: "end", method: "post", href: format!("{id}/end") };
        let next_bill = coming.first().map(|(bill, _)| *bill);
        let on = |next| coming.iter().filter(|(bill, _)| *bill == next).map(|(_, part)| part.amount()).sum();
        Self {
            description: masked(&plan.outline.concept),
            status: match purchase.and_then(|purchase| purchase.ended) {
                Some(_) => "ended",
                None if is_open || !coming.is_empty() => "active",
                None => "finished",
            },
            campaign: purchase.map(|purchase| purchase.campaign.clone()),
            transaction_id: purchase
                .map(|own| TransactionId { date: own.purchase.0, entry: own.purchase.1 }.to_string()),
            quote: purchase.and_then(|purchase| Some(QuoteView::brief(&purchase.quote().ok()?, currency))),
            amount: purchase.map_or(plan.outline.amount, |purchase| purchase.amount).into(),
            remaining_amount: currency.of(coming.iter().map(|(_, part)| part.principal).sum::<Decimal>()).into(),
            remaining_parts: coming.len(),
            next_bill_date: next_bill,
            next_amount: next_bill.map(|next| currency.of(on(next)).into()),
            schedule: None,
            parent: links::account(&tx.ledger_id, account.no),
            operation: is_open.then_some(end).into_iter().collect(),
            id,
        }
    }
}
