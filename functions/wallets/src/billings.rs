//! What is unpaid, per card and billing day.

use cardledger_domain::values::money::{Currency, Money};
use cardledger_domain::wallets::tracked::{Billing, TrackedCard};
use cardledger_platform::http::form::{amount, date, form, required};
use cardledger_platform::http::{Body, Query, Request, Route};
use cardledger_platform::steps::wallets;
use cardledger_platform::token::CUSTOMER;
use cardledger_platform::{Result, Tx};
use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::Serialize;

use crate::errors::MISSING;
use crate::filters::{Bounds, bounds};
use crate::pages::{Page, PageNumber, Results};

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/v1/billings/", CUSTOMER, list, "List what is unpaid"),
        Route::get("/v1/billings/{billing_id}/", CUSTOMER, read, "A billing"),
        Route::patch("/v1/billings/{billing_id}/pay/", CUSTOMER, pay, "Pay a billing"),
    ]
}

form! {
    struct Filter {
        days: Bounds<NaiveDate> = bounds("expires_at", |_| date()),
    }
}

form! {
    struct Payment, given Currency {
        value: Money = required("value", amount()),
    }
}

async fn list(
    tx: &mut Tx,
    request: &Request,
    filter: Query<Filter>,
    page: Query<PageNumber>,
) -> Result<Results<BillingView>> {
    let cards = match wallets::load(tx, &request.caller.sub).await? {
        Some(wallet) => wallets::all_cards(tx, &wallet).await?,
        None => Vec::new(),
    };
    let Filter { days } = filter.read(&())?;
    let mut billings: Vec<Billing> =
        cards.iter().flat_map(TrackedCard::unpaid).filter(|one| days.hold(&one.date)).collect();
    billings.sort_by_key(|billing| (billing.date, billing.card));
    let page = Page::of(&page, billings.len())?;
    Ok(page.show(request, billings[page.places()].iter().copied().map(BillingView::from).collect()))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<BillingView> {
    Ok(BillingView::from(find(tx, request).await?.1))
}

async fn pay(tx: &mut Tx, request: &Request, body: Body<Payment>) -> Result<BillingView> {
    let (mut card, billing) = find(tx, request).await?;
    let Payment { value } = body.read(&billing.value.currency())?;
    let (billing, entries) = card.pay(billing, value, &tx.stamp)?;
    wallets::save_card(tx, &card, &entries)?;
    Ok(BillingView::from(billing))
}

async fn find(tx: &mut Tx, request: &Request) -> Result<(TrackedCard, Billing)> {
    let id = request.param("billing_id").parse().map_err(|_| MISSING)?;
    let card = wallets::card(tx, &request.caller.sub, Billing::card_of(id)).await?.ok_or(MISSING)?;
    let billing = card.billing(id).ok_or(MISSING)?;
    Ok((card, billing))
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Billing")]
pub struct BillingView {
    id: u64,
    /// The billing day.
    expires_at: NaiveDate,
    value: String,
    credit_card: u64,
}

impl From<Billing> for BillingView {
    fn from(billing: Billing) -> Self {
        Self { id: billing.id(), expires_at: billing.date, value: billing.value.to_string(), credit_card: billing.card }
    }
}
