//! Finding accounts.

use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::customer::NationalId;
use cardledger_platform::credit_api::{EITHER, in_ledger};
use cardledger_platform::http::form::{Reader, form, identity_number, issuing_country, optional, text};
use cardledger_platform::http::paging::{List, Pages, Paging};
use cardledger_platform::http::{Json, Query, Request, Route};
use cardledger_platform::steps::accounts;
use cardledger_platform::store::{Order, Page};
use cardledger_platform::token::{OPERATOR, Role};
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::{Days, NaiveDate};

use crate::account::AccountView;
use crate::customers;

const IDENTITY: &str = "nationalConsumerIdentifier";

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(in_ledger!("/accounts"), EITHER, search, "Find accounts"),
        Route::get(
            in_ledger!("/overdue-accounts"),
            OPERATOR,
            overdue,
            "List the overdue accounts, the oldest debt first",
        )
        .under("Books"),
    ]
}

form! {
    struct Filter, given NaiveDate {
        customer_and_identity: (Option<String>, Option<NationalId>) =
            country_of_identity()
                .then(optional("customerNo", text(50)).and(optional(IDENTITY, identity_number())))
                .map(|(_, filters)| filters),
    }
}

/// Without an identity number it is left unread, and so is named as ignored.
fn country_of_identity() -> Reader<(String, NaiveDate), NaiveDate> {
    issuing_country()
        .around(|query, today, country| country.read(query.get(IDENTITY).map_or(&Json::Null, |_| query), today))
}

async fn search(tx: &mut Tx, request: &Request, filter: Query<Filter>, pages: Pages) -> Result<List<AccountView>> {
    let paging = pages.read()?;
    let numbers = matching(tx, request, &filter, &paging).await?;
    show(tx, &paging, numbers).await
}

/// The one that has been overdue longest first.
async fn overdue(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<AccountView>> {
    let (paging, yesterday) = (pages.read()?, tx.today().await? - Days::new(1));
    let numbers = tx.page(&keys::unpaid_since(yesterday), paging.window(Order::Ascending), |_| true).await?;
    show(tx, &paging, numbers).await
}

async fn show(tx: &mut Tx, paging: &Paging, numbers: Page<AccountNo>) -> Result<List<AccountView>> {
    let ledger = tx.ledger().await?;
    numbers.items.iter().for_each(|no| tx.want(&keys::account(*no)));
    let mut items = Vec::new();
    for no in numbers.items {
        items.extend(accounts::load(tx, no).await?.map(|account| AccountView::new(&ledger, &account)));
    }
    Ok(paging.list(Page { items, next: numbers.next }))
}

/// Without a filter, an operator gets every account and a customer their own.
async fn matching(tx: &mut Tx, request: &Request, filter: &Query<Filter>, paging: &Paging) -> Result<Page<AccountNo>> {
    let (caller, today) = (&request.caller, tx.today().await?);
    if filter.has(IDENTITY) && !caller.is(Role::Operator) {
        return Err(Error::Forbidden);
    }
    let (customer, identity) = filter.read(&today)?.customer_and_identity;
    let customer = match customer {
        Some(given) => Some(customers::stored_number(tx, &given).await?),
        None => None,
    };

    if let Some(identity) = identity {
        let hash = customers::identity_hash(tx, &identity.expose()).await?;
        let mut numbers = Vec::new();
        for found in tx.all(&keys::all_identified(&hash)).await? {
            if customer.as_ref().is_none_or(|customer| *customer == found) {
                numbers.extend(tx.all(&keys::customer_accounts(&found)).await?);
            }
        }
        numbers.sort_by(|older, newer| newer.cmp(older));
        return Ok(paging.cut(numbers));
    }
    let range = match customer {
        Some(customer) if !caller.acts_for(&customer) => return Ok(paging.cut(Vec::new())),
        Some(customer) => keys::customer_accounts(&customer),
        None if caller.is(Role::Operator) => keys::all_accounts(),
        None => keys::customer_accounts(&caller.sub),
    };
    paging.read(tx, &range, |_| true).await
}
