//! Finding accounts.

use cardledger_domain::credit::account::{Account, Status};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::customer::NationalId;
use cardledger_domain::values::name::starts_in;
use cardledger_platform::credit_api::{EITHER, in_ledger};
use cardledger_platform::http::form::{Checked, Reader, form, identity_number, issuing_country, optional, text};
use cardledger_platform::http::paging::{List, Pages, Paging};
use cardledger_platform::http::{Invalid, Json, Query, Request, Route};
use cardledger_platform::steps::{accounts, customers, portfolio};
use cardledger_platform::store::{Order, Page, Window};
use cardledger_platform::token::{OPERATOR, Role};
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::{Days, NaiveDate};

use crate::account::{self, AccountView};
use crate::names;

const MOST_LOOKED_AT: u64 = 1000;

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
        Route::get(
            in_ledger!("/accounts-above-ceilings"),
            OPERATOR,
            above_ceilings,
            "List the accounts above a ceiling",
        )
        .under("Putting things right"),
    ]
}

form! {
    struct Filter, given NaiveDate {
        customer_and_identity: (Option<String>, Option<NationalId>) =
            country_of_identity()
                .then(optional("customerNo", text(50)).and(optional(IDENTITY, identity_number())))
                .map(|(_, filters)| filters),
        name: Option<Vec<String>> = optional("name", text(100).check(starts_of_words)),
    }
}

fn starts_of_words(typed: String, _: &NaiveDate) -> Checked<Vec<String>> {
    Some(starts_in(&typed))
        .filter(|starts| !starts.is_empty())
        .ok_or_else(|| Invalid::new("Must have a letter or a digit"))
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

/// No index has them, so a page can be short or empty and still have a next.
async fn above_ceilings(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<AccountView>> {
    let (paging, ledger, size) = (pages.read()?, tx.ledger().await?, portfolio::size(tx).await?);
    let Window { after, skip, size: top, .. } = paging.window(Order::Ascending);
    let start = after.and_then(|place| place.parse().ok()).unwrap_or(0).min(size);
    let end = size.min(start + MOST_LOOKED_AT);
    let is_above =
        |account: &Account| account.status() != Status::Closed && !account.terms_above(&ledger.ceilings).is_empty();
    let mut found =
        portfolio::glance(tx, start..end).await?.into_iter().filter(is_above).map(|account| account.no).skip(skip);
    let items: Vec<AccountNo> = found.by_ref().take(top).collect();
    let next = found.next().map_or(end, |no| no.get() - AccountNo::nth(1).get());
    show(tx, &paging, Page { items, next: (next < size).then(|| next.to_string()) }).await
}

async fn show(tx: &mut Tx, paging: &Paging, numbers: Page<AccountNo>) -> Result<List<AccountView>> {
    numbers.items.iter().for_each(|no| tx.want(&keys::account(*no)));
    tx.ledger().await?;
    let (mut found, mut items) = (Vec::new(), Vec::new());
    for no in numbers.items {
        found.extend(accounts::load(tx, no).await?);
    }
    found.iter().for_each(|account| tx.want(&keys::customer(&account.customer)));
    for account in &found {
        items.push(account::show(tx, account).await?);
    }
    Ok(paging.list(Page { items, next: numbers.next }))
}

/// Without a filter, an operator gets every account and a customer their own.
async fn matching(tx: &mut Tx, request: &Request, filter: &Query<Filter>, paging: &Paging) -> Result<Page<AccountNo>> {
    let (caller, today) = (&request.caller, tx.today().await?);
    if (filter.has(IDENTITY) || filter.has("name")) && !caller.is(Role::Operator) {
        return Err(Error::Forbidden);
    }
    let Filter { customer_and_identity: (customer, identity), name } = filter.read(&today)?;
    if let Some(starts) = name {
        if customer.is_some() || identity.is_some() {
            return Err(Invalid::new("Cannot be given with a number").at("name").into());
        }
        return names::search(tx, &starts, paging.window(Order::Ascending)).await;
    }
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
