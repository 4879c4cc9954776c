//! The cards on an account.

use cardledger_domain::Refusal;
use cardledger_domain::cards::card::{Card, CardHolder, DeletedBy, MaskedNumber};
use cardledger_domain::credit::account::Status;
use cardledger_domain::values::customer::NationalId;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::typed::tidy;
use cardledger_platform::credit_api::links::Operation;
use cardledger_platform::credit_api::{AsRead, EITHER, in_account, links};
use cardledger_platform::http::form::{Reader, boolean, form, national_id, optional, parsed, prose, required, text};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Body, Created, Either, Request, Route};
use cardledger_platform::keys::Counter;
use cardledger_platform::steps::{accounts, activity};
use cardledger_platform::store::Page;
use cardledger_platform::token::Role;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

use crate::customers::NationalIdView;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(in_account!("/cards"), EITHER, list, "List the cards"),
        Route::post(
            in_account!("/cards"),
            EITHER,
            add_or_list,
            "Add a card (an operator); without a body, list the cards",
        ),
        Route::get(in_account!("/cards/{cardId}"), EITHER, read, "A card"),
        Route::post(in_account!("/cards/{cardId}"), EITHER, read, "A card"),
        Route::patch(in_account!("/cards/{cardId}"), EITHER, update, "Delete or restore a card"),
    ]
}

form! {
    struct NewCard, given NaiveDate {
        token: String = optional("token", text(100)).or(|_| Uuid::new_v4().to_string()),
        masked_number: MaskedNumber = truncated_number(),
        main: bool = optional("mainCard", boolean()).or(|_| false),
        holder: Holder = required("cardHolder", Holder::reader().object()),
    }
}

form! {
    struct Holder, given NaiveDate {
        number: Option<String> = optional("number", prose(50)),
        name: String = required("name", prose(100)),
        identity: Option<NationalId> = optional("nationalConsumerIdentifier", national_id()),
    }
}

form! {
    struct Deletion {
        deleted: bool = required("deleted", boolean()),
    }.closed(&[])
}

/// The API's description spells it both ways.
fn truncated_number() -> Reader<MaskedNumber, NaiveDate> {
    let field = |name: &'static str| {
        optional(
            name,
            parsed(MaskedNumber::parse).matching(r"([0-9]{0,6}\*{1,15})?[0-9]{1,4}").like("85479*********648"),
        )
    };
    field("panTrunc").or_under(field("PanTrunc")).needed("PanTrunc")
}

async fn list(tx: &mut Tx, request: &Request, pages: Pages) -> Result<List<CardView>> {
    let (account, paging) = (accounts::in_path(tx, request).await?, pages.read()?);
    let page = paging.read(tx, &keys::cards(account.no), |_| true).await?;
    let mut items = Vec::new();
    for card in page.items {
        items.push(CardView::new(tx, card).await?);
    }
    Ok(paging.list(Page { items, next: page.next }))
}

/// Without a body this is the description's way to list the cards.
async fn add_or_list(
    tx: &mut Tx,
    request: &Request,
    body: Option<Body<NewCard>>,
    pages: Pages,
) -> Result<Either<Created<CardView>, List<CardView>>> {
    match body {
        None => list(tx, request, pages).await.map(Either::That),
        Some(body) if request.caller.is(Role::Operator) => add(tx, request, body).await.map(Either::This),
        Some(_) => Err(Error::Forbidden),
    }
}

async fn add(tx: &mut Tx, request: &Request, body: Body<NewCard>) -> Result<Created<CardView>> {
    let account = accounts::in_path(tx, request).await?;
    let NewCard { token, masked_number, main, holder: Holder { number, name, identity } } =
        body.read(&account.today())?;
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
    Ok(Created::at(view.id.clone(), view))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<AsRead<CardView>> {
    let card = find(tx, request).await?;
    Ok(AsRead(CardView::new(tx, card).await?))
}

async fn update(tx: &mut Tx, request: &Request, body: Body<Deletion>) -> Result<CardView> {
    let mut card = find(tx, request).await?;
    let Deletion { deleted } = body.read(&())?;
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
    CardView::new(tx, card).await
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
