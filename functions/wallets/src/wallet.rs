//! The wallet itself. A customer has at most one.

use std::collections::BTreeMap;

use cardledger_domain::values::money::Money;
use cardledger_domain::wallets::tracked::TrackedCard;
use cardledger_domain::wallets::wallet::Wallet;
use cardledger_platform::http::form::{Reader, form, whole};
use cardledger_platform::http::{Body, Created, Invalid, Query, Request, Route};
use cardledger_platform::steps::wallets;
use cardledger_platform::token::CUSTOMER;
use cardledger_platform::{Result, Tx, keys};
use chrono::{DateTime, Utc};
use http::StatusCode;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use crate::errors;
use crate::errors::MISSING;
use crate::pages::{Page, PageNumber, Results};

const NOT_YOURS: &str = "Wallet does not belong to current user";

pub fn routes() -> Vec<Route> {
    vec![
        Route::post("/v1/wallets/", CUSTOMER, create, "Make the caller's wallet"),
        Route::get("/v1/wallets/", CUSTOMER, list, "List the caller's wallet"),
        Route::get("/v1/wallets/{wallet_id}/", CUSTOMER, read, "A wallet"),
    ]
}

form! {
    struct Nothing {}
}

async fn create(tx: &mut Tx, request: &Request, body: Option<Body<Nothing>>) -> Result<Created<WalletView>> {
    body.map(|body| body.as_sent()).transpose()?;
    if wallets::load(tx, &request.caller.sub).await?.is_some() {
        return Err(Invalid::new("Already has a wallet").at("user").into());
    }
    let wallet = wallets::create(tx, &request.caller.sub).await?;
    wallets::save(tx, &wallet, None)?;
    Ok(Created::at(format!("/v1/wallets/{}/", wallet.id), WalletView::new(tx, &wallet).await?))
}

async fn list(tx: &mut Tx, request: &Request, page: Query<PageNumber>) -> Result<Results<WalletView>> {
    let results = match wallets::load(tx, &request.caller.sub).await? {
        Some(wallet) => vec![WalletView::new(tx, &wallet).await?],
        None => Vec::new(),
    };
    Ok(Page::of(&page, results.len())?.show(request, results))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<WalletView> {
    let wallet = in_path(tx, request).await?;
    WalletView::new(tx, &wallet).await
}

/// The wallet that the path names, which must be the caller's.
pub async fn in_path(tx: &mut Tx, request: &Request) -> Result<Wallet> {
    let id = request.param("wallet_id").parse().map_err(|_| MISSING)?;
    match wallets::load(tx, &request.caller.sub).await?.filter(|wallet| wallet.id == id) {
        Some(wallet) => Ok(wallet),
        None if tx.get(&keys::wallet_owner(id)).await?.is_some() => {
            Err(errors::detail(StatusCode::FORBIDDEN, NOT_YOURS).into())
        }
        None => Err(MISSING),
    }
}

/// A wallet's id in a body. It is given the caller's wallet, which it must be.
pub fn own() -> Reader<Wallet, Option<Wallet>> {
    Reader::new(
        || json!({ "type": "integer", "minimum": 1 }),
        |value, own: &Option<Wallet>| {
            own.clone().filter(|own| whole(value) == Some(own.id.into())).ok_or_else(|| Invalid::new(NOT_YOURS))
        },
    )
}

/// Money is a string in this API.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Wallet")]
pub struct WalletView {
    id: u64,
    /// Of the cards that have not expired, as is `credit_available`.
    credit_limit: String,
    credit_available: String,
    /// By currency code.
    prepaid: BTreeMap<String, String>,
    created_at: DateTime<Utc>,
}

impl WalletView {
    async fn new(tx: &mut Tx, wallet: &Wallet) -> Result<Self> {
        let (cards, currency) = (wallets::all_cards(tx, wallet).await?, tx.ledger().await?.currency);
        let sum = |part: fn(&TrackedCard) -> Money| {
            currency.of(cards.iter().filter(|card| card.is_valid()).map(|card| part(card).amount()).sum())
        };
        Ok(Self {
            id: wallet.id,
            credit_limit: sum(|card| card.account.limit()).to_string(),
            credit_available: sum(|card| card.account.available()).to_string(),
            prepaid: wallet.prepaid().iter().map(|(code, money)| (code.clone(), money.to_string())).collect(),
            created_at: wallet.created_at,
        })
    }
}
