//! Paying an account with a validated stored card. The money is booked when the bank approves.

use cardledger_domain::cards::charge::{CardCharge, Failure, State};
use cardledger_domain::credit::account::{Effects, Status};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::{BadValue, Refusal};
use cardledger_platform::credit_api::links;
use cardledger_platform::http::fields::{amount, parsed};
use cardledger_platform::http::{All, Number, Reply, Request};
use cardledger_platform::steps::{accounts, card_charges};
use cardledger_platform::{Error, Result, Tx, keys};
use http::StatusCode;
use http::header::LOCATION;
use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

pub async fn start(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (mut account, body) = (accounts::owned(tx, request).await?, request.object()?);
    let id = parsed(|id| id.parse::<Uuid>().map_err(|_| BadValue::new("Must be a stored card's id")));
    let (id, amount) =
        (body.required("idcreditcard", id), body.required("amount", amount(account.currency()))).all()?;
    let card = tx.get(&keys::stored_card(&account.customer, id)).await?.ok_or(Error::NotFound("Card"))?;
    if !card.can_pay(account.today()) {
        return Err(Refusal::CardCannotPay.into());
    }
    if account.status() == Status::Closed {
        return Err(Refusal::AccountClosing.into());
    }
    account.start_card_payment(amount)?;
    accounts::save(tx, &account, Effects::default()).await?;
    let charge = CardCharge::new(card_charges::new_order(), account.customer, id, amount, Some(account.no), tx.now());
    card_charges::save(tx, &charge).await?;
    let view = CardPaymentView::new(tx, account.no, charge);
    Ok(Reply::json(StatusCode::ACCEPTED, &view).header(LOCATION, &view.id))
}

pub async fn read(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let account = accounts::in_path(tx, request).await?;
    let charge =
        tx.get(&keys::charge(request.param("cardPaymentId"))).await?.filter(|charge| charge.pays == Some(account.no));
    Reply::ok(&CardPaymentView::new(tx, account.no, charge.ok_or(Error::NotFound("Card payment"))?))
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
