//! Finding and showing plans.

use cardledger_domain::credit::plan::{Part, Plan};
use cardledger_domain::credit::purchase_plan::{DatedPart, PurchasePlan};
use cardledger_domain::values::check_digit::is_digits;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::Currency;
use cardledger_platform::http::form::{form, integer, optional};
use cardledger_platform::http::paging::link_with;
use cardledger_platform::http::{Continued, Number, Query, Request, Route};
use cardledger_platform::steps::{accounts, plans};
use cardledger_platform::store::Window;
use cardledger_platform::token::{CUSTOMER, Role};
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::NaiveDate;
use http::StatusCode;
use schemars::JsonSchema;
use serde::Serialize;

use crate::cards::Backing;
use crate::{PLAN, PLANS, currencies, errors};

const PAGE: usize = 1000;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(PLANS, CUSTOMER, list, "List the plans"),
        Route::get(PLAN, CUSTOMER, read, "A plan"),
        Route::get("/api/credit-card-installments/{id}/schedule", CUSTOMER, schedule, "A plan's parts"),
    ]
}

form! {
    struct Start {
        from: u64 = optional("from", integer(0..=u64::MAX)).or(|()| 0),
    }
}

pub fn id(request: &Request) -> Result<u64> {
    let id = request.param("id");
    if !is_digits(id) || id.trim_start_matches('0').is_empty() {
        return Err(errors::reply(
            StatusCode::BAD_REQUEST,
            "invalid_id",
            "credit card installment id must be a positive integer",
        )
        .into());
    }
    Ok(id.parse().unwrap_or(u64::MAX))
}

/// The plan in the path. An operator sees the loans, but not what customers track for themselves.
pub async fn find(tx: &mut Tx, request: &Request) -> Result<Plan> {
    let (id, caller) = (id(request)?, &request.caller);
    tx.want_settings();
    let mut plan = tx.get(&keys::plan(&caller.sub, id)).await?;
    if plan.is_none()
        && caller.is(Role::Operator)
        && let Some(owner) = tx.get(&keys::plan_owner(id)).await?
    {
        plan = tx.get(&keys::plan(&owner, id)).await?.filter(|plan| plan.issued);
    }
    plan.ok_or(Error::NotFound("Credit card installment"))
}

async fn list(tx: &mut Tx, request: &Request, start: Query<Start>) -> Result<Continued<Vec<PlanView>>> {
    let (from, own) = (start.read(&())?.from, tx.ledger().await?.currency);
    let mut plans = tx.page(&keys::plans(&request.caller.sub, from), Window::first(PAGE + 1), |_| true).await?.items;
    if request.caller.is(Role::Operator) {
        plans.extend(tx.page(&keys::loans(from), Window::first(PAGE + 1), |_| true).await?.items);
        plans.sort_by_key(|plan| plan.id);
        plans.dedup_by_key(|plan| plan.id);
    }
    let next = plans.get(PAGE).map(|plan| link_with(request, "from", &plan.id.to_string()));
    Ok(Continued { page: plans.into_iter().take(PAGE).map(|plan| PlanView::new(plan, own)).collect(), next })
}

async fn read(tx: &mut Tx, request: &Request) -> Result<PlanView> {
    Ok(PlanView::new(find(tx, request).await?, tx.ledger().await?.currency))
}

async fn schedule(tx: &mut Tx, request: &Request) -> Result<Vec<PartView>> {
    let (plan, today) = (find(tx, request).await?, tx.today().await?);
    if let Some(purchase) = &plan.purchase {
        return priced_schedule(tx, purchase).await;
    }
    let (currency, backing) =
        (plan.outline.amount.currency(), Backing::find(tx, &request.caller, plan.outline.card).await?);
    let billed = plan.billed_parts(backing.as_ref().map(|backing| backing.account().book()), today).len();
    let coming = backing.iter().flat_map(|backing| plan.coming_on(backing.account())).map(|(bill, _)| bill);
    let mut bills = std::iter::repeat_n(None, billed).chain(coming.map(Some));
    let view = |(part, number): (Part, usize)| PartView {
        number,
        date: part.date,
        amount: currency.of(part.amount).into(),
        billed: number <= billed,
        bill_date: bills.next().flatten(),
    };
    Ok(plan.parts().into_iter().zip(1..).map(view).collect())
}

/// Each part with its interest and fees, as the plan stands today.
async fn priced_schedule(tx: &mut Tx, plan: &PurchasePlan) -> Result<Vec<PartView>> {
    let account = accounts::load(tx, plan.account).await?.ok_or_else(|| Error::internal("a plan has no account"))?;
    let view = |(DatedPart { bill, is_billed, part }, number)| PartView {
        number,
        date: bill,
        amount: account.currency().of(part.amount()).into(),
        billed: is_billed,
        bill_date: (!is_billed).then_some(bill),
    };
    Ok(plans::parts(tx, &account, plan).await?.into_iter().zip(1..).map(view).collect())
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Plan")]
pub struct PlanView {
    id: u64,
    credit_card_id: u64,
    currency_id: u64,
    concept: String,
    /// The total.
    amount: Number,
    start_date: NaiveDate,
    count: u32,
    /// For a purchase on a campaign. Its total is then the quote's, with interest and fees.
    #[serde(skip_serializing_if = "Option::is_none")]
    campaign: Option<String>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "PlanPart")]
pub struct PartView {
    number: usize,
    date: NaiveDate,
    amount: Number,
    billed: bool,
    /// Of the bill that will take it, which a pause can put off.
    #[serde(skip_serializing_if = "Option::is_none")]
    bill_date: Option<NaiveDate>,
}

impl PlanView {
    pub fn new(Plan { id, outline, purchase, .. }: Plan, own: Currency) -> Self {
        Self {
            id,
            credit_card_id: outline.card,
            currency_id: currencies::id_of(outline.amount.currency(), own),
            concept: masked(&outline.concept),
            amount: Number(outline.amount.amount().normalize()),
            start_date: outline.start,
            count: outline.count,
            campaign: purchase.map(|purchase| purchase.campaign),
        }
    }
}
