//! The cards on an account.

use cardledger_domain::Refusal;
use cardledger_domain::cards::card::{Card, CardHolder, DeletedBy, MaskedNumber};
use cardledger_domain::credit::account::Status;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::typed::tidy;
use cardledger_platform::credit_api::links::{self, Operation};
use cardledger_platform::http::fields::{boolean, national_id, object, parsed, prose, text};
use cardledger_platform::http::paging::Paging;
use cardledger_platform::http::{All, Reply, Request};
use cardledger_platform::keys::Counter;
use cardledger_platform::steps::accounts;
use cardledger_platform::store::Page;
use cardledger_platform::token::Role;
use cardledger_platform::{Error, Result, Tx, keys};
use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

use crate::activity;
use crate::customers::NationalIdView;

pub async fn list(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (account, paging) = (accounts::in_path(tx, request).await?, Paging::of(request)?);
    let page = paging.read(tx, &keys::cards(account.no), |_| true).await?;
    let mut items = Vec::new();
    for card in page.items {
        items.push(CardView::new(tx, card).await?);
    }
    Reply::ok(&paging.list(Page { items, next: page.next }))
}

/// Without a body this is the description's way to list the cards.
pub async fn add_or_list(tx: &mut Tx, request: &Request) -> Result<Reply> {
    match (request.has_body(), request.caller.is(Role::Operator)) {
        (false, _) => list(tx, request).await,
        (true, true) => add(tx, request).await,
        (true, false) => Err(Error::Forbidden),
    }
}

async fn add(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (account, body) = (accounts::in_path(tx, request).await?, request.object()?);
    let holder = object(|holder| {
        let identity = holder.optional("nationalConsumerIdentifier", national_id(account.today()));
        (holder.optional("number", prose(50)), holder.required("name", prose(100)), identity).all()
    });
    // The description spells it both ways.
    let number_field = if body.get("panTrunc").is_some() { "panTrunc" } else { "PanTrunc" };
    let (token, masked_number, main, (number, name, identity)) = (
        body.or("token", Uuid::new_v4().to_string(), text(100)),
        body.required(number_field, parsed(MaskedNumber::parse)),
        body.or("mainCard", false, boolean),
        body.required("cardHolder", holder),
    )
        .all()?;
    if account.status() != Status::Open {
        return Err(Refusal::AccountClosing.into());
    }
    if tx.spelling(&token, keys::card_token).await?.is_some() {
        return Err(Error::Conflict("Another card has this token".to_owned()));
    }

    let id = tx.next_number(Counter::Cards).await?;
    let key = keys::card(account.no, id);
    let national_id = match identity {
        Some(identity) => Some(tx.seal(&key, &identity.expose()).await?),
        None => None,
    };
    let card = Card {
        id,
        account: account.no,
        token,
        masked_number,
        main,
        deleted: None,
        holder: CardHolder { number, name, national_id },
    };
    tx.put(&keys::card_token(&tidy(&card.token)), &(account.no, id))?;
    tx.put(&keys::card_account(id), &account.no)?;
    tx.put(&key, &card)?;
    activity::note(tx, account.no, format!("Added card {}", card.masked_number.as_str()))?;
    let view = CardView::new(tx, card).await?;
    Reply::created(&view.id, &view)
}

pub async fn read(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let card = find(tx, request).await?;
    links::read_reply(request, &CardView::new(tx, card).await?)
}

pub async fn update(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (mut card, body) = (find(tx, request).await?, request.object()?);
    let (deleted, ()) = (body.required("deleted", boolean), body.only(&["deleted"])).all()?;
    let caller = Some(if request.caller.is(Role::Operator) { DeletedBy::Operator } else { DeletedBy::Owner });
    let before = card.deleted;
    card.deleted = match deleted {
        true => card.deleted.max(caller),
        false if card.deleted > caller => return Err(Error::Forbidden),
        false => None,
    };
    if card.deleted != before {
        let done = if deleted { "Blocked" } else { "Unblocked" };
        activity::note(tx, card.account, format!("{done} card {}", card.masked_number.as_str()))?;
        tx.put(&keys::card(card.account, card.id), &card)?;
    }
    Reply::ok(&CardView::new(tx, card).await?)
}

async fn find(tx: &mut Tx, request: &Request) -> Result<Card> {
    let key = keys::card(accounts::number_in_path(request)?, request.param("cardId").parse().unwrap_or_default());
    tx.want(&key);
    accounts::in_path(tx, request).await?;
    tx.get(&key).await?.ok_or(Error::NotFound("Card"))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Card")]
pub struct CardView {
    #[serde(rename = "@id")]
    id: String,
    card_id: u64,
    token: String,
    #[serde(rename = "PanTrunc")]
    pan_trunc: String,
    deleted: bool,
    main_card: bool,
    card_holder: CardHolderView,
    #[serde(rename = "parentHREF")]
    parent: String,
    operation: Vec<Operation>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "CardHolder")]
struct CardHolderView {
    number: Option<String>,
    name: String,
    national_consumer_identifier: Option<NationalIdView>,
}

impl CardView {
    async fn new(tx: &Tx, card: Card) -> Result<Self> {
        let parent = links::account(&tx.ledger_id, card.account);
        let id = format!("{parent}/cards/{}", card.id);
        let identity =
            NationalIdView::open(tx, &keys::card(card.account, card.id), card.holder.national_id.as_ref()).await?;
        Ok(Self {
            card_id: card.id,
            token: card.token,
            pan_trunc: card.masked_number.as_str().to_owned(),
            deleted: card.deleted.is_some(),
            main_card: card.main,
            card_holder: CardHolderView {
                number: card.holder.number.as_deref().map(masked),
                name: masked(&card.holder.name),
                national_consumer_identifier: identity,
            },
            operation: vec![Operation { rel: "partial-update", method: "patch", href: id.clone() }],
            parent,
            id,
        })
    }
}
