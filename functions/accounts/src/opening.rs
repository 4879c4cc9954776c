//! Opening an account.

use cardledger_domain::credit::account::{Account, Effects};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::calendar::BillingDay;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_platform::credit_api::{in_ledger, links};
use cardledger_platform::http::form::{amount_or_zero, billing_day, form, optional, required, text};
use cardledger_platform::http::{Body, Created, Invalid, Request, Route};
use cardledger_platform::keys::Counter;
use cardledger_platform::steps::{accounts, activity, portfolio, profiles};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Result, Tx, keys};
use chrono::NaiveDate;

use crate::account::{AccountView, show};
use crate::customers::Details;
use crate::{customers, names};

pub fn routes() -> Vec<Route> {
    vec![Route::post(in_ledger!("/accounts"), OPERATOR, open, "Open an account")]
}

form! {
    struct Opening, given (Currency, NaiveDate) {
        profile: String = required("accountProfileType", text(50)),
        customer: String = required("customerNo", text(50)),
        limit: Money = required("creditLimit", amount_or_zero().given(|(currency, _)| *currency)),
        billing_day: Option<BillingDay> = optional("billingDay", billing_day(31)),
        details: Details = optional("customer", Details::reader().object().given(|(_, today)| *today)).or(|_| Details::default()),
    }
}

async fn open(tx: &mut Tx, _: &Request, body: Body<Opening>) -> Result<Created<AccountView>> {
    let (body, ledger, today) = (body.object()?, tx.ledger().await?, tx.today().await?);
    let Opening { profile, customer, limit, billing_day, details } = body.read(&(ledger.currency, today))?;

    tx.want(&keys::customer(&customer));
    let profile = profiles::stored_name(tx, &profile).await?;
    let customer = customers::number_to_open(tx, &customer).await?;
    customers::check_same_person(tx, &customer, &details).await?;
    let unusable = |reason: String| Invalid::new(reason).at("accountProfileType");
    let mut terms =
        tx.get(&keys::profile(&profile)).await?.ok_or_else(|| unusable("No such profile".to_owned()))?.terms;
    profiles::check_ceilings(&terms.list(), &ledger)
        .map_err(|above| unusable(format!("The profile is above a ceiling ({above})")))?;
    terms.billing_day = billing_day.unwrap_or(terms.billing_day);

    customers::record(tx, &customer, details).await?;
    // A change of the profile that comes between may have passed this number by.
    tx.guard(&keys::profile(&profile));
    let nth = tx.next_number(Counter::Accounts).await?;
    begin_what_is_kept(tx, nth).await?;
    let no = AccountNo::nth(nth);
    tx.put(&keys::customer_account(&customer, no), &no)?.listed(keys::in_accounts(no));
    let account = Account::open(no, customer, profile, terms, limit, today);
    accounts::save(tx, &account, Effects::default()).await?;
    activity::note(tx, no, format!("Opened the account with a limit of {limit}"))?;
    Ok(Created::at(links::account(&ledger.id, no), show(tx, &account).await?))
}

/// The index of names begins with the first account, and the daily survey once there are many.
async fn begin_what_is_kept(tx: &mut Tx, nth: u64) -> Result<()> {
    if nth == 1 {
        names::begin_index(tx)?;
    } else if nth % portfolio::FEW == 1 && tx.get(&keys::surveys()).await?.is_none() {
        portfolio::call_for_survey(tx).await?;
    }
    Ok(())
}
