//! Campaigns, and the plans that purchases become on them.

use cardledger_domain::BadValue;
use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::campaign::Campaign;
use cardledger_domain::credit::plan::Plan;
use cardledger_domain::credit::purchase_plan::{DatedPart, PurchasePlan};
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_domain::values::typed::tidy;
use cardledger_domain::webhook::EventType;

use crate::keys::Counter;
use crate::plumbing::http::Invalid;
use crate::plumbing::http::form::{Reader, amount, optional, parsed};
use crate::steps::{accounts, activity, events};
use crate::{Result, Tx, keys};

const LONGEST_CODE: usize = 50;

pub fn parse_code(text: &str) -> Result<String, BadValue> {
    let code = tidy(text);
    let is_plain = code.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte));
    let is_code = is_plain && (1..=LONGEST_CODE).contains(&code.len()) && masked(&code) == code;
    is_code.then_some(code).ok_or_else(|| BadValue::new("Must be 1 to 50 letters, digits, hyphens or underscores"))
}

pub fn code<Given: 'static>() -> Reader<String, Given> {
    parsed(parse_code).matching("[A-Za-z0-9_-]+").of_length(LONGEST_CODE)
}

/// With it, a price that has changed since the quote is refused.
pub fn quoted_total() -> Reader<Option<Money>, Currency> {
    optional("quotedTotal", amount())
}

/// The one that a body names.
pub async fn campaign(tx: &mut Tx, code: &str) -> Result<Campaign> {
    let found = tx.get(&keys::campaign(code)).await?;
    Ok(found.ok_or_else(|| Invalid::new("There is no such campaign").at("campaign"))?)
}

/// Gives a plan that has just begun its place among the customer's.
pub async fn add(tx: &mut Tx, account: &Account, purchase: PurchasePlan) -> Result<Plan> {
    let cards = tx.only(&keys::cards(account.no), |card| card.deleted.is_none()).await?;
    let what = format!("Put {} of {} on the campaign {}", purchase.amount, purchase.description, purchase.campaign);
    let id = tx.next_number(Counter::Plans).await?;
    let plan = Plan::of_purchase(id, cards.first().map_or(0, |card| card.id), purchase, account)?;
    tx.put(&keys::plan_owner(id), &plan.customer)?;
    save(tx, account, &plan, EventType::PlanStarted, what).await.map(|()| plan)
}

pub async fn save(tx: &mut Tx, account: &Account, plan: &Plan, event: EventType, what: String) -> Result<()> {
    tx.put(&keys::plan(&plan.customer, plan.id), plan)?.listed(keys::in_loans(plan.id));
    activity::note(tx, account.no, what)?;
    events::of_plan(tx, account, event, plan.id).await
}

/// Those that are billed, and those that are to come.
pub async fn parts(tx: &mut Tx, account: &Account, plan: &PurchasePlan) -> Result<Vec<DatedPart>> {
    Ok(plan.parts(account, &accounts::documents_since(tx, account, Some(plan.began)).await?))
}
