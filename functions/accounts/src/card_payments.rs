//! Paying an account by card: on the bank's page, or with a stored card and nobody there. The money is booked when the bank approves.

use cardledger_domain::cards::charge::{CardCharge, Failure, News, State};
use cardledger_domain::credit::account::{Effects, Status};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_domain::{BadValue, Refusal};
use cardledger_platform::credit_api::{EITHER, in_account, links};
use cardledger_platform::http::form::{Reader, amount, form, optional, parsed, required};
use cardledger_platform::http::{Accepted, Body, Empty, Invalid, Number, Request, Route};
use cardledger_platform::steps::card_pages::{Origins, return_url};
use cardledger_platform::steps::{accounts, card_charges, card_outcomes, card_pages};
use cardledger_platform::token::CUSTOMER;
use cardledger_platform::{Error, Result, Tx, keys};
use schemars::JsonSchema;
use serde::Serialize;
use uuid::Uuid;

pub fn routes() -> Vec<Route> {
    vec![
        Route::post(in_account!("/card-payments"), CUSTOMER, start, "Pay by card"),
        Route::get(in_account!("/card-payments/{cardPaymentId}"), EITHER, read, "How a card payment went"),
        Route::delete(
            in_account!("/card-payments/{cardPaymentId}"),
            EITHER,
            give_up,
            "Give up one that waits on the bank's page",
        ),
    ]
}

form! {
    struct CardPayment, given (Currency, Origins) {
        card_and_page: (Option<Uuid>, Option<String>) = card_or_page(),
        amount: Money = required("amount", amount().given(|(currency, _)| *currency)),
    }
}

fn card_or_page() -> Reader<(Option<Uuid>, Option<String>), (Currency, Origins)> {
    let page = optional("returnUrl", return_url().given(|(_, origins): &(Currency, Origins)| origins.clone()));
    optional("idcreditcard", parsed(card_id).formatted("uuid")).and(page).check(|given, _| match given {
        (None, None) => Err(Invalid::missing("idcreditcard")),
        given => Ok(given),
    })
}

async fn start(tx: &mut Tx, request: &Request, body: Body<CardPayment>) -> Result<Accepted<CardPaymentView>> {
    let mut account = accounts::owned(tx, request).await?;
    let CardPayment { card_and_page: (card, return_url), amount } =
        body.read(&(account.currency(), Origins::of(tx, request)))?;
    if let Some(id) = card {
        let card = tx.get(&keys::stored_card(&account.customer, id)).await?.ok_or(Error::NotFound("Card"))?;
        if !card.can_pay(account.today()) {
            return Err(Refusal::CardCannotPay.into());
        }
    }
    if account.status() == Status::Closed && account.book().left_to_recover().is_zero() {
        return Err(Refusal::AccountClosing.into());
    }
    account.start_card_payment(amount)?;
    accounts::save(tx, &account, Effects::default()).await?;
    let (order, terminal) = (card_charges::new_order(), tx.ledger().await?.terminal.clone());
    let mut charge = CardCharge::new(order, account.customer, card, amount, Some(account.no), terminal, tx.now());
    let url = return_url.map(|return_url| card_pages::offer(tx, request, &mut charge, return_url));
    card_charges::save(tx, &charge).await?;
    let view = CardPaymentView { url, ..CardPaymentView::new(tx, account.no, charge) };
    Ok(Accepted::at(view.id.clone(), view))
}

fn card_id(text: &str) -> Result<Uuid, BadValue> {
    text.parse().map_err(|_| BadValue::new("Must be a stored card's id"))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<CardPaymentView> {
    let (account, charge) = find(tx, request).await?;
    Ok(CardPaymentView::new(tx, account, charge))
}

/// So that a customer who has closed the bank's page can start again at once. If it was paid after all, that is booked.
async fn give_up(tx: &mut Tx, request: &Request) -> Result<Empty> {
    let (_, charge) = find(tx, request).await?;
    if !charge.can_be_given_up() {
        return Err(Refusal::NotOnPage.into());
    }
    card_outcomes::record(tx, charge, &News::NotMade(Failure::Cancelled).into()).await.map(|()| Empty)
}

async fn find(tx: &mut Tx, request: &Request) -> Result<(AccountNo, CardCharge)> {
    let (no, key) = (accounts::in_path(tx, request).await?.no, keys::charge(request.param("cardPaymentId")));
    Ok((no, tx.get(&key).await?.filter(|charge| charge.pays == Some(no)).ok_or(Error::NotFound("Card payment"))?))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "CardPayment")]
pub struct CardPaymentView {
    #[serde(rename = "@id")]
    id: String,
    idcreditcard: Option<Uuid>,
    amount: Number,
    /// `pending`, `booked`, `failed` (nothing was charged) or `refunded`.
    status: &'static str,
    /// `declined`, `cancelled`, `abandoned`, `no-answer`, or `terminal` for a fault of the lender's.
    failure: Option<&'static str>,
    bank_code: Option<String>,
    /// In the first answer only: for the customer's browser. It works once, within 15 minutes.
    #[serde(skip_serializing_if = "Option::is_none")]
    url: Option<String>,
}

impl CardPaymentView {
    fn new(tx: &Tx, account: AccountNo, charge: CardCharge) -> Self {
        let (status, failure) = match charge.state {
            State::Booked => ("booked", None),
            State::Refunded => ("refunded", None),
            State::NotMade(failure) => ("failed", Some(failure)),
            _ => ("pending", None),
        };
        Self {
            id: format!("{}/card-payments/{}", links::account(&tx.ledger_id, account), charge.order),
            idcreditcard: charge.card,
            amount: charge.amount.into(),
            status,
            failure: failure.as_ref().map(Failure::name),
            bank_code: if let Some(Failure::Declined(code) | Failure::Rejected(code)) = failure {
                Some(code)
            } else {
                None
            },
            url: None,
        }
    }
}
