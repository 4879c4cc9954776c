//! Settlements. One records a transfer that the operator makes at the bank.

use cardledger_domain::credit::settlement::{Ground, Order, Payable, Settlement};
use cardledger_domain::values::ledger::Ledger;
use cardledger_platform::credit_api::{Trial, in_ledger};
use cardledger_platform::http::form::{Checked, boolean, date, fields, form, optional, prose, required};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Body, Continued, Created, Either, Invalid, Number, Query, Request, Route};
use cardledger_platform::keys::Counter;
use cardledger_platform::store::Page;
use cardledger_platform::token::{OPERATOR, Role};
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::{DateTime, NaiveDate, Utc};
use schemars::JsonSchema;
use serde::Serialize;

use crate::payees::WITH_SELLER;
use crate::settled_entries::SettledView;
use crate::sheet::Sheet;
use crate::{gathering, payees, settled_entries, sheet};

/// In a page of JSON, usually and at most; and in a file, which this keeps within what Lambda can return.
const USUAL_ENTRIES: usize = 100;
const MOST_ENTRIES: usize = 500;
const ENTRIES_IN_A_FILE: usize = 3000;

pub fn routes() -> Vec<Route> {
    macro_rules! of {
        ($payee:literal, $id:literal, $readers:expr) => {{
            let all = concat!(in_ledger!($payee), "/settlements");
            let one = concat!(in_ledger!($payee), "/settlements/", $id);
            [
                Route::post(all, OPERATOR, settle, "Record the payment of what is owed through a day").in_steps(),
                Route::get(all, $readers, list, "List the settlements"),
                Route::get(one, $readers, read, "A settlement with its entries"),
            ]
        }};
    }
    [
        of!("/sellers/{sellerNumber}", "{settlementId}", WITH_SELLER),
        of!("/charity", "{charitySettlementId}", OPERATOR),
        of!("/loans", "{loanSettlementId}", OPERATOR),
    ]
    .into_iter()
    .flatten()
    .collect()
}

form! {
    struct Asked, given NaiveDate {
        order: Order = fields!(Order {
            through: required("throughDate", date().check(not_after)),
            reference: optional("reference", prose(100)),
            is_repaid: optional("repaid", boolean()).or(|_| false),
        }),
    }.closed(&[])
}

fn not_after(day: NaiveDate, today: &NaiveDate) -> Checked<NaiveDate> {
    (day <= *today).then_some(day).ok_or_else(|| Invalid::new(format!("Must be {today} or earlier")))
}

async fn settle(
    tx: &mut Tx,
    request: &Request,
    body: Body<Asked>,
    trial: Query<Trial>,
) -> Result<Either<Created<WholeView>, SumsView>> {
    let (payee, ledger, today) = (payees::in_path(tx, request).await?, tx.ledger().await?, tx.today().await?);
    let (Asked { order }, Trial { is_preview }) = (body.read(&today)?, trial.read(&())?);
    payees::attributed(tx).await?;
    if is_preview {
        let mut standing = payees::standing(tx, &payee, Some(order.through)).await?;
        standing.check_reach(order.through)?;
        return Ok(Either::That(SumsView::new(&ledger, &standing.settle(0, payee, order, &tx.stamp)?)));
    }

    let (mut standing, last_step) = gathering::gather(tx, &payee, order.through).await?;
    let settlement = standing.settle(0, payee.clone(), order, &tx.stamp)?;
    let settlement = Settlement { id: tx.next_number(Counter::Settlements).await?, ..settlement };
    tx.put(&keys::standing(&payee), &standing)?;
    tx.put(&keys::settlement(&payee, settlement.id), &settlement)?;
    if let Some(entry) = settlement.entry(today)? {
        tx.put(&keys::settlement_entry(&payee, settlement.id), &entry)?.listed(keys::in_journal(&entry, today));
    }

    let (first, stored_until) = (settlement.entries.start, settlement.entries.end - last_step.len());
    let stored = gathering::read(tx, &payee, first..stored_until.min(first + USUAL_ENTRIES)).await?;
    let shown: Vec<Payable> = stored.into_iter().chain(last_step).take(USUAL_ENTRIES).collect();
    let view = SettlementView::new(&ledger, request, &settlement);
    let next = (shown.len() < settlement.entries.len()).then(|| format!("{}?$skip={}", view.id, shown.len()));
    let entries = settled_entries::show(tx, &shown).await?;
    Ok(Either::This(Created::at(view.id.clone(), WholeView { settlement: view, entries, next })))
}

async fn list(tx: &mut Tx, request: &Request, pages: Pages) -> Result<List<SettlementView>> {
    let (payee, ledger, paging) = (payees::in_path(tx, request).await?, tx.ledger().await?, pages.read()?);
    let page = paging.read(tx, &keys::settlements(&payee), |_| true).await?;
    Ok(paging.list(page.map(|settlement| SettlementView::new(&ledger, request, &settlement))))
}

async fn read(tx: &mut Tx, request: &Request, pages: Pages) -> Result<Either<WholeView, Continued<Sheet>>> {
    let (payee, ledger) = (payees::in_path(tx, request).await?, tx.ledger().await?);
    let key =
        keys::settlement(&payee, request.path.rsplit('/').next().and_then(|id| id.parse().ok()).unwrap_or_default());
    let settlement = tx.get(&key).await?.ok_or(Error::NotFound("Settlement"))?;
    let is_file = sheet::is_wanted(request);
    let paging = if is_file {
        pages.up_to(ENTRIES_IN_A_FILE, ENTRIES_IN_A_FILE)
    } else {
        pages.up_to(USUAL_ENTRIES, MOST_ENTRIES)
    }?;

    let (first, places) = (settlement.entries.start, paging.places(settlement.entries.len()));
    let payables = gathering::read(tx, &payee, first + places.start..first + places.end).await?;
    let items = settled_entries::show(tx, &payables).await?;
    let page = Page { items, next: (places.end < settlement.entries.len()).then(String::new) };
    let (next, entries) = (paging.next_link(&page), page.items);
    if !is_file {
        return Ok(Either::This(WholeView {
            settlement: SettlementView::new(&ledger, request, &settlement),
            entries,
            next,
        }));
    }
    let brought = (places.start == 0).then(|| ledger.currency.of(settlement.brought_forward));
    let carried = next.is_none().then(|| ledger.currency.of(settlement.carried_forward()));
    let page = settled_entries::as_sheet(
        &format!("settlement-{}", settlement.id),
        ledger.currency.code(),
        entries,
        [brought, carried],
    )?;
    Ok(Either::That(Continued { page, next }))
}

/// All that a preview has.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "SettlementSums")]
struct SumsView {
    seller_number: Option<String>,
    /// The last day of booking that it covers.
    through_date: NaiveDate,
    currency: String,
    /// What is paid: the entries' total and what was brought forward, unless that is negative and carried forward.
    amount: Number,
    entry_count: usize,
    total: Number,
    /// The parts of a seller's total.
    purchases: Number,
    refunds: Number,
    lost_disputes: Number,
    brought_forward: Number,
    carried_forward: Number,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Settlement")]
struct SettlementView {
    #[serde(rename = "@id")]
    id: String,
    settlement_no: u64,
    reference: Option<String>,
    made_at: DateTime<Utc>,
    /// For operators.
    #[serde(skip_serializing_if = "Option::is_none")]
    made_by: Option<String>,
    #[serde(flatten)]
    sums: SumsView,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "SettlementWithEntries")]
struct WholeView {
    #[serde(flatten)]
    settlement: SettlementView,
    /// The oldest first.
    entries: Vec<SettledView>,
    /// The same with the next entries, if there are more.
    next: Option<String>,
}

impl SumsView {
    fn new(ledger: &Ledger, settlement: &Settlement) -> Self {
        let (money, sums) = (|amount| ledger.currency.of(amount).into(), &settlement.sums);
        Self {
            seller_number: settlement.payee.seller().map(str::to_owned),
            through_date: settlement.through,
            currency: ledger.currency.code().to_lowercase(),
            amount: money(settlement.amount),
            entry_count: settlement.entries.len(),
            total: money(sums.sum()),
            purchases: money(sums.get(Ground::Purchase)),
            refunds: money(sums.get(Ground::Refund)),
            lost_disputes: money(sums.get(Ground::LostDispute)),
            brought_forward: money(settlement.brought_forward),
            carried_forward: money(settlement.carried_forward()),
        }
    }
}

impl SettlementView {
    fn new(ledger: &Ledger, request: &Request, settlement: &Settlement) -> Self {
        Self {
            id: format!("{}/settlements/{}", payees::link(&ledger.id, &settlement.payee), settlement.id),
            settlement_no: settlement.id,
            reference: settlement.reference.clone(),
            made_at: settlement.made.at,
            made_by: settlement.made.by.clone().filter(|_| request.caller.is(Role::Operator)),
            sums: SumsView::new(ledger, settlement),
        }
    }
}
