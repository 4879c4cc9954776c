//! The wallet itself. A customer has at most one.

use std::collections::BTreeMap;

use cardledger_domain::values::money::Money;
use cardledger_domain::wallets::tracked::TrackedCard;
use cardledger_domain::wallets::wallet::Wallet;
use cardledger_platform::http::fields::{Checked, whole};
use cardledger_platform::http::{Invalid, Json, Reply, Request};
use cardledger_platform::steps::wallets;
use cardledger_platform::{Result, Tx, keys};
use chrono::{DateTime, Utc};
use http::StatusCode;
use schemars::JsonSchema;
use serde::Serialize;

use crate::errors;
use crate::errors::MISSING;
use crate::pages::Page;

const NOT_YOURS: &str = "Wallet does not belong to current user";

pub async fn create(tx: &mut Tx, request: &Request) -> Result<Reply> {
    if request.has_body() {
        request.json()?;
    }
    if wallets::load(tx, &request.caller.sub).await?.is_some() {
        return Err(Invalid::new("Already has a wallet").at("user").into());
    }
    let wallet = wallets::create(tx, &request.caller.sub).await?;
    wallets::save(tx, &wallet, None)?;
    Reply::created(&format!("/v1/wallets/{}/", wallet.id), &WalletView::new(tx, &wallet).await?)
}

pub async fn list(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let results = match wallets::load(tx, &request.caller.sub).await? {
        Some(wallet) => vec![WalletView::new(tx, &wallet).await?],
        None => Vec::new(),
    };
    Page::of(request, results.len())?.reply(request, results)
}

pub async fn read(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let wallet = in_path(tx, request).await?;
    Reply::ok(&WalletView::new(tx, &wallet).await?)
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

/// A body's `wallet`, which must be the caller's.
pub fn in_body(own: Option<&Wallet>) -> impl Fn(&Json) -> Checked<Wallet> {
    move |value| own.filter(|own| whole(value) == Some(own.id.into())).cloned().ok_or_else(|| Invalid::new(NOT_YOURS))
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
