//! What an operator books by hand: waivers, and payouts of a surplus.

use cardledger_domain::Refusal;
use cardledger_domain::credit::account::{Account, Effects};
use cardledger_domain::credit::journal::Kind;
use cardledger_platform::http::fields::{amount, date, one_of, prose};
use cardledger_platform::http::{All, Invalid, Reply, Request};
use cardledger_platform::steps::accounts;
use cardledger_platform::{Error, Result, Tx};
use chrono::{Days, Months};
use http::StatusCode;

use crate::transactions::TransactionView;

/// How far back a waiver looks for charges when it names no day.
const USUAL_REACH: Months = Months::new(12);

pub async fn waive(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (mut account, body) = (accounts::in_path(tx, request).await?, request.object()?);
    let (kind, amount, reason, day) = (
        body.required("type", one_of(&[("fee", Kind::Fee), ("interest", Kind::Interest)])),
        body.required("amount", amount(account.currency())),
        body.required("reason", prose(200)),
        body.optional("date", |value| {
            let (day, earliest, latest) = (date(value)?, account.start_date, account.today());
            let is_in_range = (earliest..=latest).contains(&day);
            is_in_range.then_some(day).ok_or_else(|| Invalid::new(Refusal::ValueDateOutOfRange { earliest, latest }))
        }),
    )
        .all()?;
    let days = day.map_or(account.today() - USUAL_REACH..=account.today(), |day| day..=day);
    let history = accounts::history(tx, &account, *days.start() - Days::new(1)).await?;
    let effects = account.waive(kind, amount, days, &reason, &history, &tx.stamp)?;
    book(tx, request, &account, effects).await
}

/// It records a transfer that the operator makes at the bank.
pub async fn pay_out(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (mut account, body) = (accounts::in_path(tx, request).await?, request.object()?);
    let (amount, reference, ()) = (
        body.optional("amount", amount(account.currency())),
        body.optional("reference", prose(100)),
        body.only(&["amount", "reference"]),
    )
        .all()?;
    let description = reference
        .map_or_else(|| "Surplus paid out".to_owned(), |reference| format!("Surplus paid out, ref. {reference}"));
    let effects = account.pay_out(amount, &description, &tx.stamp)?;
    book(tx, request, &account, effects).await
}

async fn book(tx: &mut Tx, request: &Request, account: &Account, effects: Effects) -> Result<Reply> {
    let entry = effects.entries.first().cloned().ok_or_else(|| Error::internal("nothing was booked"))?;
    accounts::save(tx, account, effects).await?;
    Ok(Reply::json(StatusCode::CREATED, &TransactionView::new(request, account, entry)))
}
