//! The portfolio at a glance, and what waits for a person.

use cardledger_domain::credit::survey::{BANDS, Band};
use cardledger_platform::credit_api::in_ledger;
use cardledger_platform::http::{Number, Request, Route};
use cardledger_platform::steps::{portfolio, terminals};
use cardledger_platform::store::{Range, Window};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Result, Tx, keys};
use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::Serialize;
use serde::de::DeserializeOwned;

const MOST_COUNTED: usize = 100;

pub fn routes() -> Vec<Route> {
    vec![Route::get(
        in_ledger!("/overview"),
        OPERATOR,
        read,
        "Accounts, debt by days overdue, and what waits for a person",
    )]
}

async fn read(tx: &mut Tx, _: &Request) -> Result<Overview> {
    tx.want(&keys::terminal_fault());
    let (survey, currency) = (portfolio::recent_survey(tx).await?, tx.ledger().await?.currency);
    let band = |((_, days_overdue), Band { accounts, debt }): ((i64, &'static str), Band)| BandView {
        days_overdue,
        accounts,
        amount: currency.of(debt).into(),
    };
    Ok(Overview {
        as_of: survey.began,
        currency: currency.code().to_lowercase(),
        accounts: survey.accounts,
        total_debt: currency.of(survey.debts.iter().map(|band| band.debt).sum()).into(),
        debt: BANDS.into_iter().zip(survey.debts).map(band).collect(),
        waiting: Waiting {
            applications: count(tx, &keys::pending_applications(), |_| true).await?,
            disputes: count(tx, &keys::open_disputes(), |_| true).await?,
            unmatched_payments: count(tx, &keys::suspense(), |held| held.waits_for.is_none()).await?,
            undelivered_documents: count(tx, &keys::undelivered(), |_| true).await?,
            accounts_above_ceilings: survey.above_ceilings,
            terminal_fault: terminals::recent_fault(tx).await?.map(|fault| fault.code),
        },
    })
}

async fn count<T: DeserializeOwned>(tx: &mut Tx, list: &Range<T>, is_counted: impl Fn(&T) -> bool) -> Result<usize> {
    Ok(tx.page(list, Window::first(MOST_COUNTED), is_counted).await?.items.len())
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Overview {
    /// When the accounts were counted: less than a day ago.
    as_of: DateTime<Utc>,
    currency: String,
    /// Those that are not closed.
    accounts: u64,
    total_debt: Number,
    debt: Vec<BandView>,
    waiting: Waiting,
}

/// The accounts in debt whose oldest unpaid bill is so late, and all that they owe.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "OverdueBand")]
struct BandView {
    /// `none`, `1-30`, `31-60`, `61-90` or `more`.
    days_overdue: &'static str,
    accounts: u64,
    amount: Number,
}

/// The first four are counted now, up to 100.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Waiting {
    applications: usize,
    disputes: usize,
    unmatched_payments: usize,
    undelivered_documents: usize,
    accounts_above_ceilings: u64,
    /// The code of the card terminal's last fault, for seven days.
    terminal_fault: Option<String>,
}
