//! Making, changing and dropping plans, each in one transaction with its account.

use cardledger_domain::Refusal;
use cardledger_domain::credit::plan::{Outline, Plan, Replanning};
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::typed::{pasted_spellings, spellings, tidy};
use cardledger_platform::http::{Body, Created, Empty, Request, Route};
use cardledger_platform::keys::Counter;
use cardledger_platform::steps::activity;
use cardledger_platform::token::{CUSTOMER, Role};
use cardledger_platform::{Error, Result, Tx, keys};
use http::StatusCode;

use crate::cards::Backing;
use crate::errors::invalid_payload;
use crate::payload::Payload;
use crate::reading::PlanView;
use crate::{PLAN, PLANS, currencies, errors, reading};

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(PLANS, CUSTOMER, create, "Make a plan"),
        Route::put(PLAN, CUSTOMER, replace, "Plan the unbilled parts anew"),
        Route::delete(PLAN, CUSTOMER, delete, "Drop the unbilled parts"),
    ]
}

async fn create(tx: &mut Tx, request: &Request, body: Body<Payload>) -> Result<Created<PlanView>> {
    let payload = Payload::read(&body)?;
    let typed = payload.concept.clone();
    let (outline, backing) = resolve(tx, request, payload, None).await?;
    check_unique(tx, &outline, &typed, None).await?;
    let id = tx.next_number(Counter::Plans).await?;
    let plan = Plan::new(id, outline, Vec::new(), backing.account(), backing.is_issued())?;
    let change = Replanning::default().adding(&plan, backing.account());
    backing.replan(tx, change, &plan).await?;
    tx.put(&keys::plan_owner(id), &plan.customer)?;
    Ok(Created::at(format!("{PLANS}/{id}"), save(tx, plan).await?))
}

async fn replace(tx: &mut Tx, request: &Request, body: Body<Payload>) -> Result<PlanView> {
    reading::id(request)?;
    let payload = Payload::read(&body)?;
    let (old, typed) = (find_writable(tx, request).await?, payload.concept.clone());
    let (outline, backing) = resolve(tx, request, payload, Some(old.outline.card)).await?;
    if (&backing.account().customer, backing.is_issued()) != (&old.customer, old.issued) {
        return Err(
            invalid_payload("an installment can move only to the same customer's cards of the same kind").into()
        );
    }
    // Two concepts that differ only in what is masked are one name from now on, and each plan can keep it.
    if keys::plan_named(&outline, &outline.concept).address
        != keys::plan_named(&old.outline, &masked(&old.outline.concept)).address
    {
        check_unique(tx, &outline, &typed, Some(old.id)).await?;
    }

    let old_backing = Backing::find(tx, &request.caller, old.outline.card).await?;
    let billed = old.billed_parts(old_backing.as_ref().map(|old| old.account().book()), backing.account().today());
    let plan = Plan::new(old.id, outline, billed, backing.account(), old.issued)?;
    let stays = old_backing.as_ref().is_some_and(|old| old.account().no == backing.account().no);
    let plan = if stays { plan.replacing(&old) } else { plan };
    let mut change = Replanning::default().adding(&plan, backing.account());
    match old_backing {
        Some(same) if stays => change = change.dropping(&old, same.account()),
        Some(other) => {
            old.check_can_leave(other.account(), &tx.stamp)?;
            let change = Replanning::default().dropping(&old, other.account());
            other.replan(tx, change, &old).await?;
        }
        None => {}
    }
    backing.replan(tx, change, &plan).await?;
    release_name(tx, &old).await?;
    note(tx, &old, "Replaced")?;
    save(tx, plan).await
}

async fn delete(tx: &mut Tx, request: &Request) -> Result<Empty> {
    let plan = find_writable(tx, request).await?;
    // A tracked card that is gone owed nothing, so it had no parts left to drop.
    if let Some(backing) = Backing::find(tx, &request.caller, plan.outline.card).await? {
        let change = Replanning::default().dropping(&plan, backing.account());
        backing.replan(tx, change, &plan).await?;
    }
    release_name(tx, &plan).await?;
    note(tx, &plan, "Deleted")?;
    tx.delete(&keys::plan_owner(plan.id));
    tx.delete(&keys::plan(&plan.customer, plan.id));
    Ok(Empty)
}

async fn find_writable(tx: &mut Tx, request: &Request) -> Result<Plan> {
    let plan = reading::find(tx, request).await?;
    check_may_lend(request, plan.issued)?;
    if plan.purchase.is_some() { Err(Refusal::PlanIsPurchase.into()) } else { Ok(plan) }
}

/// A plan on an issued card is a loan, and customers cannot grant themselves those.
fn check_may_lend(request: &Request, issued: bool) -> Result<()> {
    if issued && !request.caller.is(Role::Operator) { Err(Error::Forbidden) } else { Ok(()) }
}

/// A blocked card takes no new plan, but keeps the one that is on it `already`.
async fn resolve(tx: &mut Tx, request: &Request, payload: Payload, already: Option<u64>) -> Result<(Outline, Backing)> {
    let backing = Backing::find(tx, &request.caller, payload.card).await?;
    let backing = backing
        .filter(|backing| already == Some(payload.card) || !matches!(backing, Backing::Issued { deleted: true, .. }));
    let currency = currencies::by_id(payload.currency, tx.ledger().await?.currency);
    let (backing, currency) =
        backing.zip(currency).ok_or_else(|| invalid_payload("credit card and currency must exist"))?;
    check_may_lend(request, backing.is_issued())?;
    Ok((payload.outline(currency)?, backing))
}

async fn check_unique(tx: &mut Tx, outline: &Outline, typed: &str, own: Option<u64>) -> Result<()> {
    let concepts = [pasted_spellings(&outline.concept), spellings(typed)].concat();
    let keys: Vec<_> = concepts.iter().map(|concept| keys::plan_named(outline, concept)).collect();
    let taken = tx.get_all(&keys).await?;
    // Two plans that were made before spellings were compared can both still be changed.
    if !taken.is_empty() && own.is_none_or(|own| !taken.contains(&own)) {
        let message = "credit card, currency and concept combination must be unique";
        return Err(errors::reply(StatusCode::CONFLICT, "duplicate_credit_card_installment", message).into());
    }
    Ok(())
}

async fn release_name(tx: &mut Tx, plan: &Plan) -> Result<()> {
    for key in spellings(&plan.outline.concept).iter().map(|concept| keys::plan_named(&plan.outline, concept)) {
        if tx.get(&key).await? == Some(plan.id) {
            tx.delete(&key);
        }
    }
    Ok(())
}

fn note(tx: &mut Tx, plan: &Plan, done: &str) -> Result<()> {
    let Outline { card, amount, start, count, .. } = &plan.outline;
    activity::note_in_ledger(
        tx,
        format!("{done} plan {} on card {card}, which was {amount} in {count} parts from {start}", plan.id),
    )
}

async fn save(tx: &mut Tx, plan: Plan) -> Result<PlanView> {
    let tidy_name = keys::plan_named(&plan.outline, &tidy(&plan.outline.concept));
    let is_free = tx.get(&tidy_name).await?.is_none();
    tx.put(&if is_free { tidy_name } else { keys::plan_named(&plan.outline, &plan.outline.concept) }, &plan.id)?;
    let write = tx.put(&keys::plan(&plan.customer, plan.id), &plan)?;
    if plan.issued {
        write.listed(keys::in_loans(plan.id));
    }
    Ok(PlanView::new(plan, tx.ledger().await?.currency))
}
