//! Applications for a raised limit: the owner applies, and an operator decides.

use cardledger_domain::credit::account::{Account, Effects};
use cardledger_domain::credit::application::{Application, Status};
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_platform::credit_api::links::Operation;
use cardledger_platform::credit_api::{EITHER, in_account, in_ledger, links};
use cardledger_platform::http::form::{amount, form, optional, prose, required};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Body, Created, Number, Request, Route};
use cardledger_platform::steps::events;
use cardledger_platform::steps::{accounts, activity};
use cardledger_platform::store::Order;
use cardledger_platform::token::{CUSTOMER, OPERATOR};
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::Serialize;

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(in_account!("/apply-for-raised-credit-limit"), CUSTOMER, apply, "Apply for a raised limit"),
        Route::post(in_onboarding!("/apply-for-raised-credit-limit"), CUSTOMER, apply, "Apply for a raised limit"),
        Route::get(in_account!("/credit-limit-applications"), EITHER, list, "List the account's applications"),
        Route::get(in_account!("/credit-limit-applications/{applicationId}"), EITHER, read, "An application"),
        Route::post(
            in_account!("/credit-limit-applications/{applicationId}/approve"),
            OPERATOR,
            approve,
            "Approve an application",
        ),
        Route::post(
            in_account!("/credit-limit-applications/{applicationId}/reject"),
            OPERATOR,
            reject,
            "Reject an application",
        ),
        Route::get(in_ledger!("/credit-limit-applications"), OPERATOR, pending, "List the pending applications"),
    ]
}

form! {
    struct Wish, given Currency {
        limit: Money = required("creditLimit", amount()),
    }
}

form! {
    struct Decision {
        reason: Option<String> = optional("reason", prose(200)),
    }
}

/// A new application takes the place of one that is still pending.
async fn apply(tx: &mut Tx, request: &Request, body: Body<Wish>) -> Result<Created<ApplicationView>> {
    let account = accounts::owned(tx, request).await?;
    let Wish { limit } = body.read(&account.currency())?;
    let last = tx.last(&keys::applications(account.no)).await?.map_or(0, |last| last.seq);
    let application = Application::new(&account, last + 1, limit, &tx.stamp)?;
    if let Some(mut earlier) =
        tx.get(&keys::application(account.no, last)).await?.filter(|earlier| earlier.status == Status::Pending)
    {
        earlier.decide(Status::Replaced, None, &tx.stamp)?;
        save(tx, earlier)?;
    }
    let view = save(tx, application)?;
    Ok(Created::at(view.id.clone(), view))
}

async fn list(tx: &mut Tx, request: &Request, pages: Pages) -> Result<List<ApplicationView>> {
    let (account, paging) = (accounts::in_path(tx, request).await?, pages.read()?);
    let page = paging.read(tx, &keys::applications(account.no), |_| true).await?;
    Ok(paging.list(page.map(|application| ApplicationView::new(tx, application))))
}

/// The whole ledger's, the one that has waited longest first.
async fn pending(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<ApplicationView>> {
    let paging = pages.read()?;
    let page = tx.page(&keys::pending_applications(), paging.window(Order::Ascending), |_| true).await?;
    Ok(paging.list(page.map(|application| ApplicationView::new(tx, application))))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<ApplicationView> {
    let (_, application) = find(tx, request).await?;
    Ok(ApplicationView::new(tx, application))
}

async fn approve(tx: &mut Tx, request: &Request, body: Body<Decision>) -> Result<ApplicationView> {
    let (mut account, mut application) = find(tx, request).await?;
    application.approve(&mut account, body.read(&())?.reason, &tx.stamp)?;
    activity::note(tx, account.no, format!("Approved a limit of {}", application.limit))?;
    events::limit_changed(tx, &account).await?;
    accounts::save(tx, &account, Effects::default()).await?;
    save(tx, application)
}

async fn reject(tx: &mut Tx, request: &Request, body: Body<Decision>) -> Result<ApplicationView> {
    let (_, mut application) = find(tx, request).await?;
    application.decide(Status::Rejected, body.read(&())?.reason, &tx.stamp)?;
    activity::note(tx, application.account, format!("Rejected a limit of {}", application.limit))?;
    save(tx, application)
}

async fn find(tx: &mut Tx, request: &Request) -> Result<(Account, Application)> {
    let account = accounts::in_path(tx, request).await?;
    let key = keys::application(account.no, request.param("applicationId").parse().unwrap_or_default());
    Ok((account, tx.get(&key).await?.ok_or(Error::NotFound("Application"))?))
}

fn save(tx: &mut Tx, application: Application) -> Result<ApplicationView> {
    let write = tx.put(&keys::application(application.account, application.seq), &application)?;
    if application.status == Status::Pending {
        write.listed(keys::in_pending_applications(&application));
    }
    Ok(ApplicationView::new(tx, application))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Application")]
pub struct ApplicationView {
    #[serde(rename = "@id")]
    id: String,
    account_no: String,
    credit_limit: Number,
    status: Status,
    applied_at: DateTime<Utc>,
    decided_at: Option<DateTime<Utc>>,
    reason: Option<String>,
    #[serde(rename = "parentHREF")]
    parent: String,
    operation: Vec<Operation>,
}

impl ApplicationView {
    fn new(tx: &Tx, Application { account, seq, limit, status, made, decided, reason }: Application) -> Self {
        let parent = links::account(&tx.ledger_id, account);
        let id = format!("{parent}/credit-limit-applications/{seq}");
        let decisions = ["approve", "reject"].into_iter().filter(|_| status == Status::Pending);
        Self {
            account_no: account.to_string(),
            credit_limit: limit.into(),
            status,
            applied_at: made.at,
            decided_at: decided.map(|stamp| stamp.at),
            reason: reason.as_deref().map(masked),
            operation: decisions.map(|rel| Operation { rel, method: "post", href: format!("{id}/{rel}") }).collect(),
            parent,
            id,
        }
    }
}
