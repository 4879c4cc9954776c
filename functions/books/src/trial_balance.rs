//! The trial balance: the journal summed by heading.
//!
//! No item keeps these totals as they happen, since every transaction would have to write it. They
//! are summed on request instead, and subtotals are kept on the way, so a request pays only for the
//! entries since the last one.

use std::time::Instant;

use cardledger_domain::credit::journal::{Heading, SETTLED_AFTER, Subtotal};
use cardledger_platform::credit_api::in_ledger;
use cardledger_platform::http::form::{date, form, optional};
use cardledger_platform::http::{Either, Number, Query, Request, Route};
use cardledger_platform::store::Window;
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::NaiveDate;
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Serialize;

use crate::journal::word;
use crate::sheet::Sheet;
use crate::{PATIENCE, sheet};

const PAGE: usize = 1000;

pub fn routes() -> Vec<Route> {
    vec![Route::get(in_ledger!("/trial-balance"), OPERATOR, read, "The trial balance")]
}

form! {
    struct Until, given NaiveDate {
        to_date: NaiveDate = optional("toDate", date()).or(|today| *today),
    }
}

async fn read(tx: &mut Tx, request: &Request, until: Query<Until>) -> Result<Either<TrialBalance, Sheet>> {
    let (currency, today) = (tx.ledger().await?.currency, tx.today().await?);
    let Until { to_date } = until.read(&today)?;
    let totals = sum(tx, to_date).await?.legs;
    let money = |amount: Decimal| Number::from(currency.of(amount.max(Decimal::ZERO)));
    let line = |(account, balance): (Heading, Decimal)| Line {
        account,
        debit: money(balance),
        credit: money(-balance),
        balance: currency.of(balance).into(),
    };
    let items: Vec<Line> = totals.iter().map(line).collect();
    let total = |side: fn(&Line) -> Number| money(items.iter().map(|line| side(line).0).sum());
    let (total_debit, total_credit) = (total(|line| line.debit), total(|line| line.credit));
    if !sheet::is_wanted(request) {
        return Ok(Either::This(TrialBalance { to_date, currency: currency.code(), items, total_debit, total_credit }));
    }
    let lines = items.iter().map(|line| (word(&line.account), line.debit, line.credit)).chain([(
        "total".to_owned(),
        total_debit,
        total_credit,
    )]);
    let rows = lines.map(|(account, debit, credit)| {
        [account, debit.0.to_string(), credit.0.to_string(), currency.code().to_owned()]
    });
    sheet::write(&format!("trial-balance-{to_date}"), ["account", "debit", "credit", "currency"], rows)
        .map(Either::That)
}

async fn sum(tx: &mut Tx, to_date: NaiveDate) -> Result<Subtotal> {
    let (started, range) = (Instant::now(), keys::journal(None, Some(to_date)));
    let mut subtotal = tx.last(&keys::subtotals_through(to_date)).await?.unwrap_or_default();
    loop {
        let page = tx.page(&range, Window { after: subtotal.through.take(), ..Window::first(PAGE) }, |_| true).await?;
        subtotal.legs = page.items.iter().fold(subtotal.legs, |legs, entry| legs.plus(&entry.posting.legs));
        subtotal.through = page.next;
        let Some(through) = &subtotal.through else {
            return Ok(subtotal);
        };
        if page.items.last().is_some_and(|entry| entry.booked.at + SETTLED_AFTER < tx.now()) {
            let mut aside = Tx::new(&tx.app, &tx.ledger_id);
            aside.put(&keys::subtotal(through), &subtotal)?.unconditionally();
            aside.commit().await?;
        }
        if started.elapsed() > tx.app.patience(PATIENCE) {
            return Err(Error::Unfinished);
        }
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct TrialBalance {
    to_date: NaiveDate,
    currency: &'static str,
    items: Vec<Line>,
    total_debit: Number,
    total_credit: Number,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "TrialBalanceLine")]
struct Line {
    account: Heading,
    debit: Number,
    credit: Number,
    /// Debit less credit.
    balance: Number,
}
