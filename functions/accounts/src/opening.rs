//! Opening accounts, and finding them again.

use cardledger_domain::credit::account::{Account, Effects};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::customer::{NationalId, parse_country};
use cardledger_platform::credit_api::links;
use cardledger_platform::http::fields::{amount_or_zero, object, parsed, text};
use cardledger_platform::http::paging::Paging;
use cardledger_platform::http::{All, Invalid, Reply, Request};
use cardledger_platform::keys::Counter;
use cardledger_platform::steps::accounts;
use cardledger_platform::store::{Order, Page};
use cardledger_platform::token::Role;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::Days;

use crate::account::AccountView;
use crate::customers::Details;
use crate::{customers, profiles};

pub async fn open(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (body, ledger, today) = (request.object()?, tx.ledger().await?, tx.today().await?);
    let (profile, customer, limit, billing_day, details) = (
        body.required("accountProfileType", text(50)),
        body.required("customerNo", text(50)),
        body.required("creditLimit", amount_or_zero(ledger.currency)),
        body.optional("billingDay", profiles::billing_day),
        body.or("customer", Details::default(), object(|value| customers::details(value, today))),
    )
        .all()?;

    tx.want(&keys::customer(&customer));
    let profile = profiles::stored_name(tx, &profile).await?;
    let customer = customers::number_to_open(tx, &customer).await?;
    customers::check_same_person(tx, &customer, &details).await?;
    let unusable = |reason: String| Invalid::new(reason).at("accountProfileType");
    let mut terms =
        tx.get(&keys::profile(&profile)).await?.ok_or_else(|| unusable("No such profile".to_owned()))?.terms;
    profiles::check_ceilings(&terms, &ledger)
        .map_err(|above| unusable(format!("The profile is above a ceiling ({above})")))?;
    terms.billing_day = billing_day.unwrap_or(terms.billing_day);

    customers::record(tx, &customer, details).await?;
    let no = AccountNo::nth(tx.next_number(Counter::Accounts).await?);
    tx.put(&keys::customer_account(&customer, no), &no)?.listed(keys::in_accounts(no));
    let account = Account::open(no, customer, profile, terms, limit, today);
    accounts::save(tx, &account, Effects::default()).await?;
    crate::activity::note(tx, no, format!("Opened the account with a limit of {limit}"))?;
    Reply::created(&links::account(&ledger.id, no), &AccountView::new(&ledger, &account))
}

pub async fn search(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let paging = Paging::of(request)?;
    let numbers = matching(tx, request, &paging).await?;
    show(tx, &paging, numbers).await
}

/// The one that has been overdue longest first.
pub async fn overdue(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (paging, yesterday) = (Paging::of(request)?, tx.today().await? - Days::new(1));
    let numbers = tx.page(&keys::unpaid_since(yesterday), paging.window(Order::Ascending), |_| true).await?;
    show(tx, &paging, numbers).await
}

async fn show(tx: &mut Tx, paging: &Paging, numbers: Page<AccountNo>) -> Result<Reply> {
    let ledger = tx.ledger().await?;
    numbers.items.iter().for_each(|no| tx.want(&keys::account(*no)));
    let mut items = Vec::new();
    for no in numbers.items {
        items.extend(accounts::load(tx, no).await?.map(|account| AccountView::new(&ledger, &account)));
    }
    Reply::ok(&paging.list(Page { items, next: numbers.next }))
}

/// Without a filter, an operator gets every account and a customer their own.
async fn matching(tx: &mut Tx, request: &Request, paging: &Paging) -> Result<Page<AccountNo>> {
    let (query, caller, today) = (&request.query, &request.caller, tx.today().await?);
    if query.get("nationalConsumerIdentifier").is_some() && !caller.is(Role::Operator) {
        return Err(Error::Forbidden);
    }
    let country = match query.get("nationalConsumerIdentifier") {
        Some(_) => query.or("countryCode", "SE".to_owned(), parsed(parse_country))?,
        None => String::new(),
    };
    let identity = parsed(|value| NationalId::parse(&country, value, today));
    let (customer, identity) =
        (query.optional("customerNo", text(50)), query.optional("nationalConsumerIdentifier", identity)).all()?;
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
