//! Purchases, split across a wallet's prepaid money and its cards.

use cardledger_domain::values::calendar::parse_date;
use cardledger_domain::values::ledger::TimeZone;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_domain::wallets::wallet::{Purchase, Wallet};
use cardledger_platform::http::form::{Reader, amount, form, required, typed};
use cardledger_platform::http::{Body, Created, Invalid, Query, Request, Route};
use cardledger_platform::keys::Counter;
use cardledger_platform::steps::wallets;
use cardledger_platform::token::CUSTOMER;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::{DateTime, NaiveDate, Utc};
use schemars::JsonSchema;
use serde::Serialize;

use crate::errors::MISSING;
use crate::filters::{Bounds, bounds};
use crate::pages::{Page, PageNumber, Results};
use crate::wallet;

pub fn routes() -> Vec<Route> {
    vec![
        Route::post("/v1/purchases/", CUSTOMER, create, "Buy, across prepaid money and the cards"),
        Route::get("/v1/purchases/", CUSTOMER, list, "List the purchases"),
        Route::get("/v1/purchases/{purchase_id}/", CUSTOMER, read, "A purchase"),
    ]
}

form! {
    struct Order, given (Option<Wallet>, Currency) {
        wallet: Wallet = required("wallet", wallet::own().given(|(own, _): &(Option<Wallet>, _)| own.clone())),
        value: Money = required("value", amount().given(|(_, currency)| *currency)),
    }
}

form! {
    struct Filter, given TimeZone {
        made: Bounds<DateTime<Utc>> = bounds("made_at", instant),
    }
}

async fn create(tx: &mut Tx, request: &Request, body: Body<Order>) -> Result<Created<PurchaseView>> {
    let (body, own) = (body.object()?, wallets::load(tx, &request.caller.sub).await?);
    let (currency, today) = (tx.ledger().await?.currency, tx.today().await?);
    let Order { mut wallet, value } = body.read(&(own, currency))?;

    let cards = wallets::all_cards(tx, &wallet).await?;
    let spending = wallet.spend(cards, value, today, &tx.stamp)?;
    for (card, entries) in &spending.cards {
        wallets::save_card(tx, card, entries)?;
    }
    wallets::save(tx, &wallet, spending.prepaid.as_ref())?;

    let (id, seq) = (tx.next_number(Counter::Purchases).await?, wallet.purchase_count());
    let purchase = Purchase { id, wallet: wallet.id, seq, value, made_at: tx.now(), payments: spending.payments };
    tx.put(&keys::purchase(wallet.id, seq), &purchase)?;
    tx.put(&keys::purchase_seq(wallet.id, id), &seq)?;
    Ok(Created::at(format!("/v1/purchases/{id}/"), PurchaseView::from(purchase)))
}

async fn list(
    tx: &mut Tx,
    request: &Request,
    filter: Query<Filter>,
    page: Query<PageNumber>,
) -> Result<Results<PurchaseView>> {
    let (wallet, count) =
        wallets::load(tx, &request.caller.sub).await?.map_or((0, 0), |wallet| (wallet.id, wallet.purchase_count()));
    let Filter { made } = filter.read(&tx.ledger().await?.time_zone)?;
    let first = match made.least {
        Some(least) => count_while(tx, wallet, count, |at| at < least).await?,
        None => 0,
    };
    let end = match made.most {
        Some(most) => count_while(tx, wallet, count, |at| at <= most).await?,
        None => count,
    };
    let page = Page::of(&page, end.saturating_sub(first).try_into().map_err(Error::internal)?)?;
    let keys: Vec<_> = page
        .places()
        .filter_map(|place| Some(keys::purchase(wallet, first + u64::try_from(place).ok()? + 1)))
        .collect();
    Ok(page.show(request, tx.get_all(&keys).await?.into_iter().map(PurchaseView::from).collect()))
}

/// How many of a wallet's first purchases were made that early. They are numbered in the order of time.
async fn count_while(tx: &mut Tx, wallet: u64, count: u64, is_early: impl Fn(DateTime<Utc>) -> bool) -> Result<u64> {
    let (mut early, mut end) = (0, count);
    while early < end {
        let middle = early.midpoint(end);
        if is_early(tx.follow(&keys::purchase(wallet, middle + 1)).await?.made_at) {
            early = middle + 1
        } else {
            end = middle
        }
    }
    Ok(early)
}

/// A bare date is the whole of the ledger's day. A `+` that was not escaped in the query has become a space.
fn instant(is_upper: bool) -> Reader<DateTime<Utc>, TimeZone> {
    typed().like("2027-01-15").check(move |text, zone: &TimeZone| {
        let day = |day: NaiveDate| if is_upper { zone.end_of(day) } else { zone.start_of(day) };
        let parse = |text: &str| DateTime::parse_from_rfc3339(text).ok().map(|instant| instant.to_utc());
        let instant =
            parse_date(&text).ok().map(day).or_else(|| parse(&text)).or_else(|| parse(&text.replace(' ', "+")));
        instant.ok_or_else(|| Invalid::new("Must be a date, or a time with its zone such as 2027-01-15T08:00:00Z"))
    })
}

async fn read(tx: &mut Tx, request: &Request) -> Result<PurchaseView> {
    let id = request.param("purchase_id").parse().map_err(|_| MISSING)?;
    let wallet = wallets::load(tx, &request.caller.sub).await?.ok_or(MISSING)?;
    let seq = tx.get(&keys::purchase_seq(wallet.id, id)).await?.ok_or(MISSING)?;
    Ok(PurchaseView::from(tx.follow(&keys::purchase(wallet.id, seq)).await?))
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Purchase")]
pub struct PurchaseView {
    id: u64,
    wallet: u64,
    value: String,
    made_at: DateTime<Utc>,
    payments: Vec<PartView>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "PurchasePart")]
struct PartView {
    value: String,
    /// Null for prepaid money.
    credit_card: Option<u64>,
}

impl From<Purchase> for PurchaseView {
    fn from(Purchase { id, wallet, value, made_at, payments, .. }: Purchase) -> Self {
        let payments = payments
            .into_iter()
            .map(|(credit_card, value)| PartView { value: value.to_string(), credit_card })
            .collect();
        Self { id, wallet, value: value.to_string(), made_at, payments }
    }
}
