//! Opening an account.

use cardledger_domain::credit::account::Effects;
use cardledger_domain::credit::account_import::NewAccount;
use cardledger_domain::values::money::Currency;
use cardledger_platform::credit_api::opening::new_account;
use cardledger_platform::credit_api::{in_ledger, links};
use cardledger_platform::http::form::form;
use cardledger_platform::http::{Body, Created, Request, Route};
use cardledger_platform::steps::{accounts, activity, customers, opening, profiles};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Result, Tx, keys};
use chrono::NaiveDate;

use crate::account::{AccountView, show};

pub fn routes() -> Vec<Route> {
    vec![Route::post(in_ledger!("/accounts"), OPERATOR, open, "Open an account")]
}

form! {
    struct Opening, given (Currency, NaiveDate) {
        new: NewAccount = new_account(),
    }
}

async fn open(tx: &mut Tx, _: &Request, body: Body<Opening>) -> Result<Created<AccountView>> {
    let (body, ledger, today) = (body.object()?, tx.ledger().await?, tx.today().await?);
    let Opening { mut new } = body.read(&(ledger.currency, today))?;
    tx.want(&keys::customer(&new.customer));
    new.profile = profiles::stored_name(tx, &new.profile).await?;
    new.customer = customers::number_to_open(tx, &new.customer).await?;

    let account = opening::open(tx, new).await?;
    accounts::save(tx, &account, Effects::default()).await?;
    activity::note(tx, account.no, format!("Opened the account with a limit of {}", account.limit()))?;
    Ok(Created::at(links::account(&ledger.id, account.no), show(tx, &account).await?))
}
