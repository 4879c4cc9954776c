//! What has happened on an account.

use std::fmt;

use cardledger_domain::BadValue;
use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::journal::{Entry, Kind};
use cardledger_domain::values::masking::masked;
use cardledger_platform::credit_api::{AsRead, EITHER, Period, in_account, links};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Number, Query, Request, Route};
use cardledger_platform::steps::accounts;
use cardledger_platform::token::Role;
use cardledger_platform::{Result, Tx, keys};
use chrono::{DateTime, NaiveDate, Utc};
use schemars::JsonSchema;
use serde::Serialize;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(in_account!("/transactions"), EITHER, list, "List the transactions"),
        Route::post(in_account!("/transactions"), EITHER, list, "List the transactions"),
    ]
}

async fn list(
    tx: &mut Tx,
    request: &Request,
    period: Query<Period>,
    pages: Pages,
) -> Result<AsRead<List<TransactionView>>> {
    let (account, paging) = (accounts::in_path(tx, request).await?, pages.read()?);
    let Period { from, to } = period.read(&())?;
    let page = paging.read(tx, &keys::entries(account.no, from, to), Entry::is_transaction).await?;
    Ok(AsRead(paging.list(page.map(|entry| TransactionView::new(request, &account, entry)))))
}

/// It has all that is needed to read the entry by its key.
pub struct TransactionId {
    pub date: NaiveDate,
    pub entry: u64,
}

impl TransactionId {
    pub fn parse(text: &str) -> Result<Self, BadValue> {
        let read = |(date, entry): (&str, &str)| {
            Some(Self { date: NaiveDate::parse_from_str(date, "%Y%m%d").ok()?, entry: entry.parse().ok()? })
        };
        text.split_once('-').and_then(read).ok_or_else(|| BadValue::new("Must be a transaction's id"))
    }
}

impl fmt::Display for TransactionId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}-{}", self.date.format("%Y%m%d"), self.entry)
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Transaction")]
pub struct TransactionView {
    /// Unique within the account.
    id: String,
    /// `payment` and `credit` lower the debt; `purchase`, `interest`, `fee` and `donation` raise it.
    r#type: &'static str,
    /// What it was, more exactly than the type can say.
    kind: Kind,
    description: String,
    amount: Number,
    billed: bool,
    date: NaiveDate,
    reserve_date: Option<NaiveDate>,
    booked_at: DateTime<Utc>,
    /// For a payment, its link.
    #[serde(skip_serializing_if = "Option::is_none")]
    payment: Option<String>,
    /// For operators: who booked it, unless the schedule did.
    #[serde(skip_serializing_if = "Option::is_none")]
    booked_by: Option<String>,
}

impl TransactionView {
    pub fn new(request: &Request, account: &Account, entry: Entry) -> Self {
        let (billed, posting) = (account.has_billed(&entry), entry.posting);
        let change = posting.debt_change();
        let r#type = match posting.kind {
            Kind::Payment => "payment",
            _ if change.is_sign_negative() => "credit",
            Kind::Interest => "interest",
            Kind::Fee => "fee",
            Kind::Donation => "donation",
            _ => "purchase",
        };
        let amount = account.currency().of(change.abs()).into();
        Self {
            id: TransactionId { date: posting.value_date, entry: entry.seq }.to_string(),
            r#type,
            kind: posting.kind,
            description: masked(&posting.description),
            amount,
            billed,
            date: posting.value_date,
            reserve_date: posting.reserve_date,
            payment: posting.reference.map(|reference| links::payment(&request.caller.ledger, account.no, &reference)),
            booked_at: entry.booked.at,
            booked_by: entry.booked.by.filter(|_| request.caller.is(Role::Operator)),
        }
    }
}
