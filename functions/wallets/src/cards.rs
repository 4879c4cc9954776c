//! The cards in a wallet.

use cardledger_domain::cards::card::MaskedNumber;
use cardledger_domain::wallets::tracked::{self, TrackedCard};
use cardledger_domain::wallets::wallet::{Slot, Wallet};
use cardledger_platform::http::form::{date, decimal, form};
use cardledger_platform::http::{Body, Created, Empty, Input, Invalid, Json, Query, Reply, Request, Route};
use cardledger_platform::keys::Counter;
use cardledger_platform::steps::{activity, wallets};
use cardledger_platform::token::{CUSTOMER, Role};
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::NaiveDate;
use http::StatusCode;
use rust_decimal::Decimal;
use schemars::JsonSchema;
use secrecy::ExposeSecret;
use serde::Serialize;

use crate::card_form::{CardForm, Context, JustNumber, Secrets};
use crate::errors::MISSING;
use crate::filters::{Bounds, bounds};
use crate::pages::{Page, PageNumber, Results};
use crate::wallet;

const CARDS: &str = "/v1/wallets/{wallet_id}/creditcards/";
const CARD: &str = "/v1/wallets/{wallet_id}/creditcards/{creditcard_id}/";

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(CARDS, CUSTOMER, create, "Add a card").echoing(echo),
        Route::get(CARDS, CUSTOMER, list, "List the cards"),
        Route::get(CARD, CUSTOMER, read, "A card"),
        Route::delete(CARD, CUSTOMER, delete, "Delete a card that owes nothing"),
    ]
}

form! {
    struct Filter {
        expiry: Bounds<NaiveDate> = bounds("expires_at", |_| date()),
        limit: Bounds<Decimal> = bounds("limit", |_| decimal()),
    }
}

async fn create(tx: &mut Tx, request: &Request, body: Body<CardForm>) -> Result<Created<CardView>> {
    let (mut wallet, ledger, today) = (wallet::in_path(tx, request).await?, tx.ledger().await?, tx.today().await?);
    ledger.check_takes_card_numbers()?;
    let body = body.object()?;
    // The wallet is part of the hash, so that it does not show who else has the card.
    let fingerprint = match Body::of(request).read(&()) {
        Ok(JustNumber { number }) => tx.hash(&format!("wallet {}", wallet.id), number.expose()).await?,
        Err(_) => String::new(),
    };
    let room = wallet.check_room_for(&fingerprint).map_err(|refusal| Invalid::new(refusal).at("number"));
    let form = match (body.read(&Context { wallet: wallet.clone(), currency: ledger.currency, today }), room) {
        (Err(Error::Invalid(bad)), Err(full)) => {
            return Err(Invalid([bad.0, full.0].concat()).into());
        }
        (form, room) => form.and_then(|form| Ok(room.map(|()| form)?))?,
    };

    let id = tx.next_number(Counter::Cards).await?;
    let card = TrackedCard {
        id,
        wallet: wallet.id,
        number: tx.seal(&keys::tracked_card(&wallet.customer, id), form.number.expose()).await?,
        masked_number: MaskedNumber::of(&form.number),
        holder: form.holder,
        expires_at: form.expires_at,
        account: tracked::open_account(id, wallet.customer.clone(), form.limit, form.billing_day, today),
    };
    wallet.add(&card, fingerprint);
    wallets::save(tx, &wallet, None)?;
    wallets::save_card(tx, &card, &[])?;
    Ok(Created::at(format!("/v1/wallets/{}/creditcards/{id}/", wallet.id), CardView::masked(card)))
}

/// The 201 repeats the request's number and CVV. They are put in last, so the stored answer has neither.
fn echo(request: &Request, reply: Reply) -> Reply {
    let echoed = || {
        let (Ok(Json::Object(mut card)), Ok(Secrets { number, cvv })) =
            (Json::parse(&reply.body), Body::of(request).read(&()))
        else {
            return None;
        };
        card.all.insert("number".to_owned(), Json::String(number.expose().to_owned()));
        card.all.insert("cvv".to_owned(), Json::String(cvv));
        Some(Reply::json(reply.status, &card.all).body)
    };
    match (reply.status == StatusCode::CREATED).then(echoed).flatten() {
        Some(body) => Reply { body, ..reply },
        None => reply,
    }
}

async fn list(
    tx: &mut Tx,
    request: &Request,
    filter: Query<Filter>,
    page: Query<PageNumber>,
) -> Result<Results<CardView>> {
    let wallet = wallet::in_path(tx, request).await?;
    let Filter { expiry, limit } = filter.read(&())?;
    let matches = |slot: &&Slot| expiry.hold(&slot.expires_at) && limit.hold(&slot.limit);
    let ids: Vec<u64> = wallet.cards().iter().filter(matches).map(|slot| slot.id).collect();
    let page = Page::of(&page, ids.len())?;
    let mut results = Vec::new();
    for card in wallets::cards(tx, &wallet.customer, ids[page.places()].to_vec()).await? {
        results.push(CardView::new(tx, request, card).await?);
    }
    Ok(page.show(request, results))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<CardView> {
    let (_, card) = find(tx, request).await?;
    CardView::new(tx, request, card).await
}

async fn delete(tx: &mut Tx, request: &Request) -> Result<Empty> {
    let (mut wallet, card) = find(tx, request).await?;
    wallet.remove(&card)?;
    wallets::save(tx, &wallet, None)?;
    tx.delete(&keys::tracked_card(&wallet.customer, card.id));
    activity::note_in_ledger(
        tx,
        format!("Deleted card {}, {}, from wallet {}", card.id, card.masked_number.as_str(), wallet.id),
    )?;
    Ok(Empty)
}

async fn find(tx: &mut Tx, request: &Request) -> Result<(Wallet, TrackedCard)> {
    let id = request.param("creditcard_id").parse().unwrap_or_default();
    tx.want(&keys::tracked_card(&request.caller.sub, id));
    let wallet = wallet::in_path(tx, request).await?;
    let card = wallets::card(tx, &wallet.customer, id).await?.ok_or(MISSING)?;
    Ok((wallet, card))
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "WalletCard")]
pub struct CardView {
    id: u64,
    number: String,
    cardholder_name: String,
    cvv: &'static str,
    expires_at: NaiveDate,
    monthly_billing_day: u32,
    limit: String,
    wallet: u64,
}

impl CardView {
    fn masked(card: TrackedCard) -> Self {
        Self {
            id: card.id,
            number: card.masked_number.as_str().to_owned(),
            cvv: "***",
            expires_at: card.expires_at,
            monthly_billing_day: card.billing_day().get(),
            limit: card.account.limit().to_string(),
            wallet: card.wallet,
            cardholder_name: card.holder,
        }
    }

    async fn new(tx: &Tx, request: &Request, card: TrackedCard) -> Result<Self> {
        if !request.caller.is(Role::Reveal) {
            return Ok(Self::masked(card));
        }
        let number = tx.open(&keys::tracked_card(&card.account.customer, card.id), &card.number).await?;
        Ok(Self { number: number.expose_secret().to_owned(), ..Self::masked(card) })
    }
}
