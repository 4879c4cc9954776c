//! Changes of one account's terms.

use cardledger_domain::credit::account::{Account, Effects, WaitingChange};
use cardledger_domain::credit::mailing::{MailingId, Printed};
use cardledger_domain::credit::term_change::TermChange;
use cardledger_domain::values::ledger::LedgerId;
use cardledger_platform::credit_api::delivery::{Deliveries, DeliveryView};
use cardledger_platform::credit_api::reason::Remark;
use cardledger_platform::credit_api::terms::{NewChange, TermsView};
use cardledger_platform::credit_api::{EITHER, in_account, links};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Body, Created, Empty, Request, Route};
use cardledger_platform::steps::{accounts, profiles, term_changes};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Result, Tx, keys};
use chrono::{DateTime, NaiveDate, Utc};
use schemars::JsonSchema;
use serde::Serialize;

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(in_account!("/term-changes"), OPERATOR, make, "Change the terms from a day"),
        Route::get(in_account!("/term-changes"), EITHER, list, "List the changes of terms"),
        Route::get(in_account!("/term-changes/{changeId}"), EITHER, read, "A change of terms"),
        Route::delete(in_account!("/term-changes/{changeId}"), OPERATOR, withdraw, "Withdraw a change that waits"),
    ]
}

async fn make(tx: &mut Tx, request: &Request, body: Body<NewChange>) -> Result<Created<TermChangeView>> {
    let (mut account, ledger) = (accounts::in_path(tx, request).await?, tx.ledger().await?);
    let NewChange { proposal, reason } = body.read(&account.currency())?;
    profiles::check_ceilings(&proposal.terms, &ledger).map_err(|above| above.at("terms"))?;
    let (mut change, effects) = account.change_terms(proposal, ledger.notice_days, &reason, &tx.stamp)?;
    term_changes::save(tx, &account, &mut change, effects).await?;
    let view = show(tx, &account, change).await?;
    Ok(Created::at(view.id.clone(), view))
}

async fn list(tx: &mut Tx, request: &Request, pages: Pages) -> Result<List<TermChangeView>> {
    let (account, paging) = (accounts::in_path(tx, request).await?, pages.read()?);
    let page = paging.read(tx, &keys::term_changes(account.no), |_| true).await?;
    let deliveries =
        Deliveries::read(tx, page.items.iter().map(|change| mailing_of(&account, change)).collect()).await?;
    Ok(paging.list(page.map(|change| TermChangeView::new(&tx.ledger_id, &account, change, &deliveries))))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<TermChangeView> {
    let (account, change) = term_changes::in_path(tx, request).await?;
    show(tx, &account, change).await
}

async fn withdraw(tx: &mut Tx, request: &Request, body: Body<Remark>) -> Result<Empty> {
    let ((mut account, change), Remark { reason }) = (term_changes::in_path(tx, request).await?, body.read(&())?);
    account.withdraw_change(change.id)?;
    term_changes::note_withdrawal(tx, &account, change, reason.as_deref()).await?;
    accounts::save(tx, &account, Effects::default()).await?;
    Ok(Empty)
}

async fn show(tx: &mut Tx, account: &Account, change: TermChange) -> Result<TermChangeView> {
    let deliveries = Deliveries::read(tx, vec![mailing_of(account, &change)]).await?;
    Ok(TermChangeView::new(&tx.ledger_id, account, change, &deliveries))
}

fn mailing_of(account: &Account, change: &TermChange) -> MailingId {
    MailingId { account: account.no, printed: Printed::Notice(change.id) }
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "TermChange")]
pub struct TermChangeView {
    #[serde(rename = "@id")]
    id: String,
    made_at: DateTime<Utc>,
    from: NaiveDate,
    /// While it waits, those that it will change; otherwise as it was made.
    terms: TermsView,
    reason: String,
    /// Whether it is yet to begin, and has not been withdrawn.
    pending: bool,
    withdrawn: bool,
    /// For a change for the worse: the customer's notice, as a PDF.
    notice: Option<String>,
    /// The notice's. Null if it was withdrawn before it went.
    delivery: Option<DeliveryView>,
}

impl TermChangeView {
    fn new(ledger: &LedgerId, account: &Account, change: TermChange, deliveries: &Deliveries) -> Self {
        let waiting = account.waiting_changes().iter().find(|waiting| waiting.id == change.id);
        Self {
            id: links::term_change(ledger, account.no, change.id),
            made_at: change.made.at,
            from: change.from,
            terms: TermsView::new(waiting.map_or(&change.terms, |waiting| &waiting.terms), account.currency()),
            pending: waiting.is_some(),
            withdrawn: change.withdrawn,
            delivery: deliveries.of(mailing_of(account, &change)),
            notice: change.notice.map(|_| links::notice(ledger, account.no, change.id)),
            reason: change.reason,
        }
    }
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "PendingTermChange")]
pub struct WaitingView {
    #[serde(rename = "@id")]
    id: String,
    from: NaiveDate,
    terms: TermsView,
    notice: Option<String>,
}

impl WaitingView {
    pub fn new(ledger: &LedgerId, account: &Account, change: &WaitingChange) -> Self {
        Self {
            id: links::term_change(ledger, account.no, change.id),
            from: change.from,
            terms: TermsView::new(&change.terms, account.currency()),
            notice: change.announced.then(|| links::notice(ledger, account.no, change.id)),
        }
    }
}
