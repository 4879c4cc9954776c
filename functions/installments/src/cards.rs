//! The cards that a plan can be on, and the account behind each.

use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::plan::{Plan, Replanning};
use cardledger_domain::values::masking::masked;
use cardledger_domain::wallets::tracked::TrackedCard;
use cardledger_platform::http::{Request, Route};
use cardledger_platform::steps::{accounts, wallets};
use cardledger_platform::token::{CUSTOMER, Caller};
use cardledger_platform::{Result, Tx, keys};
use schemars::JsonSchema;
use serde::Serialize;

pub fn routes() -> Vec<Route> {
    vec![Route::get("/api/credit-cards", CUSTOMER, list, "List the caller's cards")]
}

pub enum Backing {
    Tracked(Box<TrackedCard>),
    Issued { account: Box<Account>, deleted: bool },
}

impl Backing {
    /// One of the caller's cards; for an operator, any issued card too.
    pub async fn find(tx: &mut Tx, caller: &Caller, card: u64) -> Result<Option<Self>> {
        tx.want(&keys::card_account(card));
        if let Some(tracked) = wallets::card(tx, &caller.sub, card).await? {
            return Ok(Some(Self::Tracked(tracked.into())));
        }
        let Some(no) = tx.get(&keys::card_account(card)).await? else {
            return Ok(None);
        };
        tx.want(&keys::card(no, card));
        let Some(account) = accounts::load(tx, no).await?.filter(|account| caller.acts_for(&account.customer)) else {
            return Ok(None);
        };
        Ok(Some(Self::Issued {
            account: account.into(),
            deleted: tx.follow(&keys::card(no, card)).await?.deleted.is_some(),
        }))
    }

    pub fn account(&self) -> &Account {
        match self {
            Self::Tracked(card) => &card.account,
            Self::Issued { account, .. } => account,
        }
    }

    pub fn is_issued(&self) -> bool {
        matches!(self, Self::Issued { .. })
    }

    /// The account is written even when no balance moves, so that a bill issued meanwhile is noticed.
    pub async fn replan(self, tx: &mut Tx, change: Replanning, plan: &Plan) -> Result<()> {
        match self {
            Self::Tracked(mut card) => {
                let effects = change.apply(&mut card.account, plan, &tx.stamp)?;
                wallets::save_card(tx, &card, &effects.entries)
            }
            Self::Issued { mut account, .. } => {
                let effects = change.apply(&mut account, plan, &tx.stamp)?;
                accounts::save(tx, &account, effects).await
            }
        }
    }
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "PlanCard")]
pub struct CardView {
    id: u64,
    /// Masked.
    number: String,
    name: String,
}

async fn list(tx: &mut Tx, request: &Request) -> Result<Vec<CardView>> {
    let (customer, mut views) = (&request.caller.sub, Vec::new());
    if let Some(wallet) = wallets::load(tx, customer).await? {
        let tracked = wallets::all_cards(tx, &wallet).await?.into_iter();
        views.extend(tracked.map(|card| CardView {
            id: card.id,
            number: card.masked_number.as_str().to_owned(),
            name: card.holder,
        }));
    }
    for account in tx.all(&keys::customer_accounts(customer)).await? {
        let issued = tx.all(&keys::cards(account)).await?.into_iter().filter(|card| card.deleted.is_none());
        views.extend(issued.map(|card| CardView {
            id: card.id,
            number: card.masked_number.as_str().to_owned(),
            name: masked(&card.holder.name),
        }));
    }
    views.sort_by_key(|view| view.id);
    Ok(views)
}
