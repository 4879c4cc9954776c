//! Paying an account with a validated stored card. The money is booked when the bank approves.

use cardledger_domain::cards::charge::{CardCharge, Failure, State};
use cardledger_domain::credit::account::{Effects, Status};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_domain::{BadValue, Refusal};
use cardledger_platform::credit_api::{EITHER, in_account, links};
use cardledger_platform::http::form::{amount, form, parsed, required};
use cardledger_platform::http::{Accepted, Body, Number, Request, Route};
use cardledger_platform::steps::{accounts, card_charges};
use cardledger_platform::token::CUSTOMER;
use cardledger_platform::{Error, Result, Tx, keys};
use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(in_account!("/card-payments"), CUSTOMER, start, "Pay with a stored card"),
        Route::get(in_account!("/card-payments/{cardPaymentId}"), EITHER, read, "How a card payment went"),
    ]
}

form! {
    struct CardPayment, given Currency {
        id: Uuid = required("idcreditcard", parsed(card_id).formatted("uuid")),
        amount: Money = required("amount", amount()),
    }
}

async fn start(tx: &mut Tx, request: &Request, body: Body<CardPayment>) -> Result<Accepted<CardPaymentView>> {
    let mut account = accounts::owned(tx, request).await?;
    let CardPayment { id, amount } = body.read(&account.currency())?;
    let card = tx.get(&keys::stored_card(&account.customer, id)).await?.ok_or(Error::NotFound("Card"))?;
    if !card.can_pay(account.today()) {
        return Err(Refusal::CardCannotPay.into());
    }
    if account.status() == Status::Closed && account.book().left_to_recover().is_zero() {
        return Err(Refusal::AccountClosing.into());
    }
    account.start_card_payment(amount)?;
    accounts::save(tx, &account, Effects::default()).await?;
    let charge = CardCharge::new(card_charges::new_order(), account.customer, id, amount, Some(account.no), tx.now());
    card_charges::save(tx, &charge).await?;
    let view = CardPaymentView::new(tx, account.no, charge);
    Ok(Accepted::at(view.id.clone(), view))
}

fn card_id(text: &str) -> Result<Uuid, BadValue> {
    text.parse().map_err(|_| BadValue::new("Must be a stored card's id"))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<CardPaymentView> {
    let account = accounts::in_path(tx, request).await?;
    let charge =
        tx.get(&keys::charge(request.param("cardPaymentId"))).await?.filter(|charge| charge.pays == Some(account.no));
    Ok(CardPaymentView::new(tx, account.no, charge.ok_or(Error::NotFound("Card payment"))?))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "CardPayment")]
pub struct CardPaymentView {
    #[serde(rename = "@id")]
    id: String,
    idcreditcard: Uuid,
    amount: Number,
    /// `pending`, `booked`, `failed` (nothing was charged) or `refunded`.
    status: &'static str,
    bank_code: Option<String>,
}

impl CardPaymentView {
    fn new(tx: &Tx, account: AccountNo, charge: CardCharge) -> Self {
        let (status, bank_code) = match charge.state {
            State::Booked => ("booked", None),
            State::Refunded => ("refunded", None),
            State::NotMade(Failure::Declined(code) | Failure::Rejected(code)) => ("failed", Some(code)),
            State::NotMade(Failure::NoAnswer) => ("failed", None),
            State::Queued | State::Sending | State::Unknown | State::Held | State::Refunding => ("pending", None),
        };
        let id = format!("{}/card-payments/{}", links::account(&tx.ledger_id, account), charge.order);
        Self { id, idcreditcard: charge.card, amount: charge.amount.into(), status, bank_code }
    }
}
