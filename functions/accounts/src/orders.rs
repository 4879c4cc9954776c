//! The payment orders that bills make under a consent.

use cardledger_domain::credit::account::{Account, Effects, Order};
use cardledger_domain::credit::document;
use cardledger_domain::values::money::Money;
use cardledger_platform::credit_api::links::Operation;
use cardledger_platform::credit_api::{EITHER, in_account, links};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Empty, Number, Request, Route};
use cardledger_platform::steps::{accounts, activity};
use cardledger_platform::token::{OPERATOR, Role};
use cardledger_platform::{Error, Result, Tx};
use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::Serialize;

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(in_account!("/active-payment-orders"), EITHER, list, "List the payment orders"),
        Route::get(in_account!("/active-payment-orders/{orderId}"), EITHER, read, "A payment order"),
        Route::delete(
            in_account!("/active-payment-orders/{orderId}"),
            OPERATOR,
            give_up,
            "Give up an order that the bank has not answered",
        ),
    ]
}

async fn list(tx: &mut Tx, request: &Request, pages: Pages) -> Result<List<OrderView>> {
    let (account, paging) = (accounts::in_path(tx, request).await?, pages.read()?);
    let views = account.active_orders().into_iter().rev().map(|order| OrderView::new(request, &account, order));
    Ok(paging.list(paging.cut(views.collect())))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<OrderView> {
    let account = accounts::in_path(tx, request).await?;
    Ok(OrderView::new(request, &account, in_path(request, &account)?))
}

/// For an order that went to the bank and will never be answered, as when its file was not sent in.
async fn give_up(tx: &mut Tx, request: &Request) -> Result<Empty> {
    let mut account = accounts::in_path(tx, request).await?;
    let (&Order { bill, date, .. }, amount) = in_path(request, &account)?;
    account.give_up_order(bill)?;
    activity::note(tx, account.no, format!("Gave up the debit of {amount} on {date}"))?;
    accounts::save(tx, &account, Effects::default()).await?;
    Ok(Empty)
}

/// An order goes by its bill's number.
fn in_path<'a>(request: &Request, account: &'a Account) -> Result<(&'a Order, Money)> {
    let bill = document::parse_number(account.no, request.param("orderId"));
    account.active_orders().into_iter().find(|(order, _)| Some(order.bill) == bill).ok_or(Error::NotFound("Order"))
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Order")]
pub struct OrderView {
    #[serde(rename = "@id")]
    id: String,
    payment_method: &'static str,
    execution_date: NaiveDate,
    amount: Number,
    /// Once it is sent to the bank it no longer changes, and it stays until the bank answers or it is given up.
    sent: bool,
    /// The bank found no funds, and will try again.
    retrying: bool,
    bill: String,
    operation: Vec<Operation>,
}

impl OrderView {
    fn new(request: &Request, account: &Account, (order, amount): (&Order, Money)) -> Self {
        let (ledger, number) = (&request.caller.ledger, document::number(account.no, order.bill));
        let id = format!("{}/active-payment-orders/{number}", links::account(ledger, account.no));
        let can_give_up = order.sent.is_some() && request.caller.is(Role::Operator);
        Self {
            payment_method: "AUTOGIRO",
            execution_date: order.date,
            amount: amount.into(),
            sent: order.sent.is_some(),
            retrying: order.retrying,
            bill: links::bill(ledger, account.no, order.bill, None),
            operation: Vec::from_iter(can_give_up.then(|| Operation {
                rel: "give-up",
                method: "delete",
                href: id.clone(),
            })),
            id,
        }
    }
}
