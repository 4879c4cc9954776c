//! What an operator books by hand: waivers, credits and charges, write-offs, and payouts of a surplus.

use cardledger_domain::Refusal;
use cardledger_domain::credit::account::{Account, Effects};
use cardledger_domain::credit::journal::Kind;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_platform::credit_api::in_account;
use cardledger_platform::credit_api::reason::reason;
use cardledger_platform::http::form::{Checked, amount, date, form, one_of, optional, prose, required};
use cardledger_platform::http::{Body, Created, Invalid, Query, Request, Route};
use cardledger_platform::steps::{accounts, activity};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx};
use chrono::{Days, Months, NaiveDate};

use crate::preview::{Previewed, Trial, unless_previewed};
use crate::transactions::TransactionView;

/// How far back a waiver looks for charges when it names no day.
const USUAL_REACH: Months = Months::new(12);

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(in_account!("/waivers"), OPERATOR, waive, "Waive a fee or interest"),
        Route::post(in_account!("/adjustments"), OPERATOR, adjust, "Credit or charge principal"),
        Route::post(in_account!("/write-offs"), OPERATOR, write_off, "Give up the debt, or part of it"),
        Route::post(in_account!("/payouts"), OPERATOR, pay_out, "Record the payout of a surplus"),
    ]
}

form! {
    struct Waiver, given Account {
        kind: Kind = required("type", one_of(&[("fee", Kind::Fee), ("interest", Kind::Interest)])),
        amount: Money = required("amount", amount().given(Account::currency)),
        reason: String = reason(),
        day: Option<NaiveDate> = optional("date", date().check(since_opening)),
    }
}

async fn waive(
    tx: &mut Tx,
    request: &Request,
    body: Body<Waiver>,
    trial: Query<Trial>,
) -> Result<Previewed<TransactionView>> {
    let mut account = accounts::in_path(tx, request).await?;
    let Waiver { kind, amount, reason, day } = body.read(&account)?;
    let days = day.map_or(account.today() - USUAL_REACH..=account.today(), |day| day..=day);
    let history = accounts::history(tx, &account, *days.start() - Days::new(1)).await?;
    let effects = account.waive(kind, amount, days, &reason, &history, &tx.stamp)?;
    book(tx, request, trial, &account, effects).await
}

fn since_opening(day: NaiveDate, account: &Account) -> Checked<NaiveDate> {
    let (earliest, latest) = (account.start_date, account.today());
    let is_in_range = (earliest..=latest).contains(&day);
    is_in_range.then_some(day).ok_or_else(|| Invalid::new(Refusal::ValueDateOutOfRange { earliest, latest }))
}

form! {
    struct Adjustment, given Currency {
        is_charge: bool = required("type", one_of(&[("credit", false), ("charge", true)])),
        amount: Money = required("amount", amount()),
        reason: String = reason(),
    }.closed(&[])
}

async fn adjust(
    tx: &mut Tx,
    request: &Request,
    body: Body<Adjustment>,
    trial: Query<Trial>,
) -> Result<Previewed<TransactionView>> {
    let mut account = accounts::in_path(tx, request).await?;
    let Adjustment { is_charge, amount, reason } = body.read(&account.currency())?;
    let effects = account.adjust(if is_charge { amount.amount() } else { -amount.amount() }, &reason, &tx.stamp)?;
    let what = format!("{} {amount}", if is_charge { "Charged" } else { "Credited" });
    activity::note_why(tx, account.no, &what, Some(&reason))?;
    book(tx, request, trial, &account, effects).await
}

form! {
    struct WriteOff, given Currency {
        amount: Option<Money> = optional("amount", amount()),
        reason: String = reason(),
    }.closed(&[])
}

async fn write_off(
    tx: &mut Tx,
    request: &Request,
    body: Body<WriteOff>,
    trial: Query<Trial>,
) -> Result<Previewed<TransactionView>> {
    let mut account = accounts::in_path(tx, request).await?;
    let (WriteOff { amount, reason }, before) = (body.read(&account.currency())?, account.book().written_off());
    let effects = account.write_off(amount, &tx.stamp)?;
    let what = format!("Wrote off {}", account.currency().of(account.book().written_off() - before));
    activity::note_why(tx, account.no, &what, Some(&reason))?;
    book(tx, request, trial, &account, effects).await
}

form! {
    struct Payout, given Currency {
        amount: Option<Money> = optional("amount", amount()),
        reference: Option<String> = optional("reference", prose(100)),
    }.closed(&[])
}

/// It records a transfer that the operator makes at the bank.
async fn pay_out(
    tx: &mut Tx,
    request: &Request,
    body: Body<Payout>,
    trial: Query<Trial>,
) -> Result<Previewed<TransactionView>> {
    let mut account = accounts::in_path(tx, request).await?;
    let Payout { amount, reference } = body.read(&account.currency())?;
    let description = reference
        .map_or_else(|| "Surplus paid out".to_owned(), |reference| format!("Surplus paid out, ref. {reference}"));
    let effects = account.pay_out(amount, &description, &tx.stamp)?;
    book(tx, request, trial, &account, effects).await
}

async fn book(
    tx: &mut Tx,
    request: &Request,
    trial: Query<Trial>,
    account: &Account,
    effects: Effects,
) -> Result<Previewed<TransactionView>> {
    let entry = effects.entries.first().cloned().ok_or_else(|| Error::internal("nothing was booked"))?;
    accounts::save(tx, account, effects).await?;
    unless_previewed(tx, trial, &[account], Created::unlinked(TransactionView::new(request, account, entry))).await
}
