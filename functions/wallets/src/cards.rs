//! The cards in a wallet.

use cardledger_domain::cards::card::MaskedNumber;
use cardledger_domain::wallets::tracked::{self, TrackedCard};
use cardledger_domain::wallets::wallet::{Slot, Wallet};
use cardledger_platform::http::fields::{date, decimal};
use cardledger_platform::http::{All, Invalid, Json, Reply, Request};
use cardledger_platform::keys::Counter;
use cardledger_platform::steps::{activity, wallets};
use cardledger_platform::token::Role;
use cardledger_platform::{Result, Tx, keys};
use chrono::NaiveDate;
use http::StatusCode;
use schemars::JsonSchema;
use secrecy::ExposeSecret;
use serde::Serialize;

use crate::card_form::CardForm;
use crate::errors::MISSING;
use crate::filters::Bounds;
use crate::pages::Page;
use crate::{card_form, wallet};

pub async fn create(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (mut wallet, ledger, today) = (wallet::in_path(tx, request).await?, tx.ledger().await?, tx.today().await?);
    let body = request.object()?;
    // The wallet is part of the hash, so that it does not show who else has the card.
    let fingerprint = match body.required("number", card_form::number) {
        Ok(number) => tx.hash(&format!("wallet {}", wallet.id), number.expose()).await?,
        Err(_) => String::new(),
    };
    let room = wallet.check_room_for(&fingerprint).map_err(|refusal| Invalid::new(refusal).at("number"));
    let (form, ()) = (CardForm::parse(&body, &wallet, ledger.currency, today), room).all()?;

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
    Reply::created(&format!("/v1/wallets/{}/creditcards/{id}/", wallet.id), &CardView::masked(card))
}

/// The 201 repeats the request's number and CVV. They are put in last, so the stored answer has neither.
pub fn echo(request: &Request, reply: Reply) -> Reply {
    let echoed = || {
        let (Ok(Json::Object(mut card)), Ok(sent)) = (Json::parse(&reply.body), request.json()) else {
            return None;
        };
        card.all.insert(
            "number".to_owned(),
            Json::String(sent.required("number", card_form::number).ok()?.expose().to_owned()),
        );
        card.all.insert("cvv".to_owned(), Json::String(sent.required("cvv", card_form::cvv).ok()?));
        Some(Reply::json(reply.status, &card.all).body)
    };
    match (reply.status == StatusCode::CREATED).then(echoed).flatten() {
        Some(body) => Reply { body, ..reply },
        None => reply,
    }
}

pub async fn list(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (wallet, query) = (wallet::in_path(tx, request).await?, &request.query);
    let (expiry, limit) = (
        Bounds::of(query, "expires_at", |value, _| date(value)),
        Bounds::of(query, "limit", |value, _| decimal(value)),
    )
        .all()?;
    let matches = |slot: &&Slot| expiry.hold(&slot.expires_at) && limit.hold(&slot.limit);
    let ids: Vec<u64> = wallet.cards().iter().filter(matches).map(|slot| slot.id).collect();
    let page = Page::of(request, ids.len())?;
    let mut results = Vec::new();
    for card in wallets::cards(tx, &wallet.customer, ids[page.places()].to_vec()).await? {
        results.push(CardView::new(tx, request, card).await?);
    }
    page.reply(request, results)
}

pub async fn read(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (_, card) = find(tx, request).await?;
    Reply::ok(&CardView::new(tx, request, card).await?)
}

pub async fn delete(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (mut wallet, card) = find(tx, request).await?;
    wallet.remove(&card)?;
    wallets::save(tx, &wallet, None)?;
    tx.delete(&keys::tracked_card(&wallet.customer, card.id));
    activity::note_in_ledger(
        tx,
        format!("Deleted card {}, {}, from wallet {}", card.id, card.masked_number.as_str(), wallet.id),
    )?;
    Reply::no_content()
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
