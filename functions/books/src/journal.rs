//! The ledger's whole journal, by the day of booking: a period that has ended never changes.

use std::time::Duration;

use cardledger_domain::credit::journal::{Entry, Heading, Kind, Payee};
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::Currency;
use cardledger_platform::credit_api::{Period, in_ledger};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Continued, Either, Number, Query, Request, Route};
use cardledger_platform::steps::attribution;
use cardledger_platform::store::Order;
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Result, Tx, keys};
use chrono::{DateTime, NaiveDate, Utc};
use schemars::JsonSchema;
use serde::Serialize;

use crate::sheet;
use crate::sheet::{Sheet, side};

/// With a row for each leg, this keeps a file within what Lambda can return.
const ENTRIES_IN_A_FILE: usize = 5000;

/// The journal is given all the same after this. Its older entries then name their sellers later.
const TIME_FOR_OLD_ENTRIES: Duration = Duration::from_secs(3);

const COLUMNS: [&str; 12] = [
    "entry",
    "bookedAt",
    "valueDate",
    "accountNo",
    "kind",
    "description",
    "bookedBy",
    "account",
    "debit",
    "credit",
    "currency",
    "sellerNumber",
];

pub fn routes() -> Vec<Route> {
    vec![Route::get(in_ledger!("/journal"), OPERATOR, export, "The journal, by day of booking")]
}

async fn export(
    tx: &mut Tx,
    request: &Request,
    period: Query<Period>,
    pages: Pages,
) -> Result<Either<List<EntryView>, Continued<Sheet>>> {
    let Period { from, to } = period.read(&())?;
    tx.want(&keys::attribution());
    let (range, currency, has_legs) =
        (keys::journal(from, to), tx.ledger().await?.currency, |entry: &Entry| !entry.posting.legs.is_empty());
    attribution::complete(tx, tx.app.patience(TIME_FOR_OLD_ENTRIES)).await?;
    if !sheet::is_wanted(request) {
        let paging = pages.read()?;
        let page = paging.read(tx, &range, has_legs).await?;
        return Ok(Either::This(paging.list(page.map(|entry| EntryView::new(entry, currency)))));
    }

    let paging = pages.up_to(ENTRIES_IN_A_FILE, ENTRIES_IN_A_FILE)?;
    let page = tx.page(&range, paging.window(Order::Ascending), has_legs).await?;
    let next = paging.next_link(&page);
    let rows = page.items.into_iter().flat_map(|entry| EntryView::new(entry, currency).rows());
    Ok(Either::That(Continued { page: sheet::write("journal", COLUMNS, rows)?, next }))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Entry")]
pub struct EntryView {
    entry: String,
    booked_at: DateTime<Utc>,
    value_date: NaiveDate,
    account_no: Option<String>,
    seller_number: Option<String>,
    kind: Kind,
    description: String,
    /// Null for scheduled work.
    booked_by: Option<String>,
    currency: &'static str,
    legs: Vec<LegView>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Leg")]
struct LegView {
    account: Heading,
    /// A debit is positive and a credit negative, so an entry's legs sum to zero.
    amount: Number,
}

/// The name that a value has in JSON.
pub fn word(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default().trim_matches('"').to_owned()
}

impl EntryView {
    fn new(Entry { account, seq, booked, posting }: Entry, currency: Currency) -> Self {
        let account_no = account.map(|no| no.to_string());
        let journal =
            account_no.as_deref().unwrap_or(if posting.kind == Kind::Settlement { "settlement" } else { "ledger" });
        Self {
            entry: format!("{journal}/{seq}"),
            seller_number: posting.payee.as_ref().and_then(Payee::seller).map(str::to_owned),
            booked_at: booked.at,
            value_date: posting.value_date,
            account_no,
            kind: posting.kind,
            booked_by: booked.by,
            currency: currency.code(),
            legs: posting
                .legs
                .iter()
                .map(|(account, amount)| LegView { account, amount: currency.of(amount).into() })
                .collect(),
            description: masked(&posting.description),
        }
    }

    fn rows(self) -> Vec<[String; 12]> {
        let row = |LegView { account, amount: Number(amount) }: &LegView| {
            [
                self.entry.clone(),
                word(&self.booked_at),
                self.value_date.to_string(),
                self.account_no.clone().unwrap_or_default(),
                word(&self.kind),
                self.description.clone(),
                self.booked_by.clone().unwrap_or_default(),
                word(account),
                side(*amount),
                side(-amount),
                self.currency.to_owned(),
                self.seller_number.clone().unwrap_or_default(),
            ]
        };
        self.legs.iter().map(row).collect()
    }
}
