//! Pauses in paying.

use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::book::Pause;
use cardledger_domain::values::ledger::LedgerId;
use cardledger_platform::credit_api::reason::{Remark, reason};
use cardledger_platform::credit_api::{EITHER, in_account, links};
use cardledger_platform::http::form::{boolean, date, form, optional, required};
use cardledger_platform::http::{Body, Created, Empty, Query, Request, Route};
use cardledger_platform::steps::{accounts, activity};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx};
use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::Serialize;

use crate::preview::{Previewed, Trial, unless_previewed};

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(in_account!("/pauses"), OPERATOR, begin, "Ask for nothing through a day, with or without interest"),
        Route::get(in_account!("/pauses/{pauseId}"), EITHER, read, "The pause that is running"),
        Route::delete(in_account!("/pauses/{pauseId}"), OPERATOR, end, "End a pause early"),
    ]
}

form! {
    struct NewPause {
        until: NaiveDate = required("until", date()),
        stops_interest: bool = optional("interest", boolean()).or(|()| false),
        reason: String = reason(),
    }.closed(&[])
}

async fn begin(
    tx: &mut Tx,
    request: &Request,
    body: Body<NewPause>,
    trial: Query<Trial>,
) -> Result<Previewed<PauseView>> {
    let mut account = accounts::in_path(tx, request).await?;
    let NewPause { until, stops_interest, reason } = body.read(&())?;
    let (pause, effects) = account.pause(until, stops_interest, &tx.stamp)?;
    let what = format!("Paused payments{} through {until}", if stops_interest { " and interest" } else { "" });
    activity::note_why(tx, account.no, &what, Some(&reason))?;
    accounts::save(tx, &account, effects).await?;
    let view = PauseView::new(&tx.ledger_id, &account, pause);
    unless_previewed(tx, trial, &[&account], Created::at(view.id.clone(), view)).await
}

async fn read(tx: &mut Tx, request: &Request) -> Result<PauseView> {
    let (account, pause) = find(tx, request).await?;
    Ok(PauseView::new(&tx.ledger_id, &account, pause))
}

async fn end(tx: &mut Tx, request: &Request, body: Body<Remark>) -> Result<Empty> {
    let ((mut account, _), Remark { reason }) = (find(tx, request).await?, body.read(&())?);
    let effects = account.resume(&tx.stamp)?;
    activity::note_why(tx, account.no, "Ended the pause", reason.as_deref())?;
    accounts::save(tx, &account, effects).await?;
    Ok(Empty)
}

async fn find(tx: &mut Tx, request: &Request) -> Result<(Account, Pause)> {
    let (account, id) = (accounts::in_path(tx, request).await?, request.param("pauseId").parse().ok());
    let pause = account.book().pause().filter(|pause| Some(pause.id) == id);
    Ok((account, pause.ok_or(Error::NotFound("Pause"))?))
}

/// Its reason is in the account's activity, which the customer sees only in an export of their data.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Pause")]
pub struct PauseView {
    #[serde(rename = "@id")]
    id: String,
    since: NaiveDate,
    until: NaiveDate,
    /// Whether interest is paused too.
    interest: bool,
}

impl PauseView {
    pub fn new(ledger: &LedgerId, account: &Account, Pause { id, since, until, stops_interest }: Pause) -> Self {
        Self {
            id: format!("{}/pauses/{id}", links::account(ledger, account.no)),
            since,
            until,
            interest: stops_interest,
        }
    }
}
