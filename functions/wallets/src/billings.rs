//! What is unpaid, per card and billing day.

use cardledger_domain::wallets::tracked::{Billing, TrackedCard};
use cardledger_platform::http::fields::{amount, date};
use cardledger_platform::http::{Reply, Request};
use cardledger_platform::steps::wallets;
use cardledger_platform::{Result, Tx};
use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::Serialize;

use crate::errors::MISSING;
use crate::filters::Bounds;
use crate::pages::Page;

pub async fn list(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let cards = match wallets::load(tx, &request.caller.sub).await? {
        Some(wallet) => wallets::all_cards(tx, &wallet).await?,
        None => Vec::new(),
    };
    let days = Bounds::of(&request.query, "expires_at", |value, _| date(value))?;
    let mut billings: Vec<Billing> =
        cards.iter().flat_map(TrackedCard::unpaid).filter(|one| days.hold(&one.date)).collect();
    billings.sort_by_key(|billing| (billing.date, billing.card));
    let page = Page::of(request, billings.len())?;
    page.reply(request, billings[page.places()].iter().copied().map(BillingView::from).collect())
}

pub async fn read(tx: &mut Tx, request: &Request) -> Result<Reply> {
    Reply::ok(&BillingView::from(find(tx, request).await?.1))
}

pub async fn pay(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (mut card, billing) = find(tx, request).await?;
    let value = request.object()?.required("value", amount(billing.value.currency()))?;
    let (billing, entries) = card.pay(billing, value, &tx.stamp)?;
    wallets::save_card(tx, &card, &entries)?;
    Reply::ok(&BillingView::from(billing))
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
