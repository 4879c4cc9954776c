//! Listing, changing and deleting stored cards.

use std::collections::BTreeMap;

use cardledger_domain::cards::stored_card::{CardHolding, StoredCard, Verification};
use cardledger_domain::values::masking::masked;
use cardledger_platform::http::form::{boolean, form, integer, optional};
use cardledger_platform::http::{Body, Created, Empty, Query, Request, Route};
use cardledger_platform::steps::{activity, card_charges};
use cardledger_platform::token::CUSTOMER;
use cardledger_platform::{Error, Result, Tx, keys};
use http::StatusCode;
use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

use crate::errors::{about_card, broken};
use crate::form::name;

const CARD: &str = "/creditcard/{idcreditcard}";

const PAGE: usize = 25;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/creditcard", CUSTOMER, list, "List the caller's cards"),
        Route::get(CARD, CUSTOMER, read, "A card"),
        Route::patch(CARD, CUSTOMER, update, "Change a card"),
        Route::delete(CARD, CUSTOMER, delete, "Delete a card"),
    ]
}

form! {
    struct PageNumber {
        page: usize = optional("page", integer(1..=1_000_000)).or(|()| 1),
    }
}

form! {
    struct Changes {
        name: Option<String> = optional("cardusername", name()),
        active: Option<bool> = optional("active", boolean()),
        favorite: Option<bool> = optional("favorite", boolean()),
    }.closed(&[])
}

pub async fn find(tx: &mut Tx, customer: &str, id: Uuid) -> Result<StoredCard> {
    Ok(tx
        .get(&keys::stored_card(customer, id))
        .await?
        .ok_or_else(|| about_card(StatusCode::NOT_FOUND, "Card not found", id))?)
}

async fn in_path(tx: &mut Tx, request: &Request) -> Result<(StoredCard, CardHolding)> {
    let (customer, id) =
        (&request.caller.sub, request.param("idcreditcard").parse().map_err(|_| Error::NotFound("Card"))?);
    tx.want(&keys::card_holding(customer));
    Ok((find(tx, customer, id).await?, tx.follow(&keys::card_holding(customer)).await?))
}

async fn list(tx: &mut Tx, request: &Request, page: Query<PageNumber>) -> Result<CardList> {
    let (customer, page) = (&request.caller.sub, page.read(&())?.page);
    let holding = tx.get(&keys::card_holding(customer)).await?.unwrap_or_default();
    let keys: Vec<_> =
        holding.cards.iter().skip((page - 1) * PAGE).take(PAGE).map(|id| keys::stored_card(customer, *id)).collect();
    let creditcard =
        tx.get_all(&keys).await?.into_iter().map(|card| CardView::new(request, card, holding.favorite)).collect();

    let (total_items, page_count) = (holding.cards.len(), holding.cards.len().div_ceil(PAGE));
    let last = page_count.max(1);
    let neighbours =
        [("prev", page - 1), ("next", page + 1)].into_iter().filter(|(_, number)| (1..=last).contains(number));
    let pages = [("self", page), ("first", 1), ("last", last)].into_iter().chain(neighbours);
    let links = pages
        .map(|(rel, number)| (rel, Link { href: format!("{}/creditcard?page={number}", request.origin) }))
        .collect();
    Ok(CardList { links, embedded: Embedded { creditcard }, page, page_count, page_size: PAGE, total_items })
}

async fn read(tx: &mut Tx, request: &Request) -> Result<CardView> {
    let (card, holding) = in_path(tx, request).await?;
    Ok(CardView::new(request, card, holding.favorite))
}

async fn update(tx: &mut Tx, request: &Request, body: Body<Changes>) -> Result<CardView> {
    let (mut card, mut holding) = in_path(tx, request).await?;
    let Changes { name, active, favorite } = body.read(&())?;
    (card.name, card.active, card.modified) =
        (name.unwrap_or(masked(&card.name)), active.unwrap_or(card.active), tx.now());
    if card.active && card.verification != Verification::Validated {
        return Err(broken("notValidated", "Only a validated card can be active").at("active").into());
    }
    match favorite {
        Some(true) if !card.active => {
            return Err(broken("notActive", "Only an active card can be the favorite").at("favorite").into());
        }
        Some(true) => holding.favorite = Some(card.id),
        None if card.active => {}
        _ => holding.favorite = holding.favorite.filter(|favorite| *favorite != card.id),
    }
    tx.put(&keys::stored_card(&request.caller.sub, card.id), &card)?;
    tx.put(&keys::card_holding(&request.caller.sub), &holding)?;
    Ok(CardView::new(request, card, holding.favorite))
}

async fn delete(tx: &mut Tx, request: &Request) -> Result<Empty> {
    let (card, mut holding) = in_path(tx, request).await?;
    holding.cards.retain(|id| *id != card.id);
    holding.favorite = holding.favorite.filter(|favorite| *favorite != card.id);
    tx.put(&keys::card_holding(&request.caller.sub), &holding)?;
    tx.delete(&keys::stored_card(&request.caller.sub, card.id));
    activity::note_in_ledger(tx, format!("Deleted their stored card {}, ending in {}", card.id, card.last_four))?;

    let mut charge = tx.follow(&keys::charge(&card.order)).await?;
    charge.release(tx.now());
    card_charges::save(tx, &charge).await?;
    Ok(Empty)
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "StoredCardList")]
pub struct CardList {
    #[serde(rename = "_links")]
    links: BTreeMap<&'static str, Link>,
    #[serde(rename = "_embedded")]
    embedded: Embedded,
    page: usize,
    page_count: usize,
    page_size: usize,
    total_items: usize,
}

#[derive(Serialize, JsonSchema)]
struct Embedded {
    creditcard: Vec<CardView>,
}

#[derive(Serialize, JsonSchema)]
struct Link {
    href: String,
}

#[derive(Serialize, JsonSchema)]
struct CardLinks {
    #[serde(rename = "self")]
    own: Link,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "StoredCard")]
pub struct CardView {
    idcreditcard: Uuid,
    cardusername: String,
    /// The last four digits.
    pan: String,
    validated: bool,
    /// `pending`, `charged`, `validated` or `failed`.
    verification: &'static str,
    /// Why it has failed, if its charge did: `declined`, `cancelled`, `abandoned`, `no-answer`, or `terminal` for a fault of the lender's.
    #[serde(skip_serializing_if = "Option::is_none")]
    failure: Option<&'static str>,
    /// `MM/YY`. It and `pan` are empty until the bank has told them.
    expires: String,
    favorite: bool,
    active: bool,
    /// In UTC.
    modified: String,
    #[serde(rename = "_links")]
    links: CardLinks,
}

impl CardView {
    pub fn new(request: &Request, card: StoredCard, favorite: Option<Uuid>) -> Self {
        Self {
            idcreditcard: card.id,
            cardusername: masked(&card.name),
            pan: card.last_four,
            validated: card.verification == Verification::Validated,
            failure: if let Verification::Failed(Some(failure)) = &card.verification {
                Some(failure.name())
            } else {
                None
            },
            verification: match card.verification {
                Verification::Pending => "pending",
                Verification::Charged => "charged",
                Verification::Validated => "validated",
                Verification::Failed(_) => "failed",
            },
            expires: card.expiry.map(|expiry| format!("{:02}/{:02}", expiry.month, expiry.year)).unwrap_or_default(),
            favorite: favorite == Some(card.id),
            active: card.active,
            modified: card.modified.format("%F %T").to_string(),
            links: CardLinks { own: Link { href: format!("{}/creditcard/{}", request.origin, card.id) } },
        }
    }

    pub fn created(self) -> Created<Self> {
        Created::at(self.links.own.href.clone(), self)
    }
}
