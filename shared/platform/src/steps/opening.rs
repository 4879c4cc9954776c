//! Making a new account, with its number and its customer.

use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::account_import::NewAccount;
use cardledger_domain::credit::settlement::Attribution;
use cardledger_domain::credit::terms::Terms;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::customer::Customer;

use crate::keys::{Counter, Indexing};
use crate::plumbing::http::Invalid;
use crate::steps::{customers, portfolio, profiles};
use crate::{Result, Tx, keys};

/// The terms that the account would get, if nothing stands in its way. Its names are spelt as they are stored.
pub async fn check(tx: &mut Tx, new: &NewAccount) -> Result<Terms> {
    customers::check_same_person(tx, &new.customer, &new.details).await?;
    let unusable = |reason: String| Invalid::new(reason).at("accountProfileType");
    let profile = tx.get(&keys::profile(&new.profile)).await?.ok_or_else(|| unusable("No such profile".to_owned()))?;
    profiles::check_ceilings(&profile.terms.list(), &*tx.ledger().await?)
        .map_err(|above| unusable(format!("The profile is above a ceiling ({above})")))?;
    Ok(Terms { billing_day: new.billing_day.unwrap_or(profile.terms.billing_day), ..profile.terms })
}

/// The account is left for the caller to save.
pub async fn open(tx: &mut Tx, new: NewAccount) -> Result<Account> {
    let (terms, NewAccount { profile, customer, limit, details, .. }) = (check(tx, &new).await?, new);
    let recorded = customers::record(tx, &customer, details).await?;
    // Also if nothing has changed, so that an erasure at the same moment starts again and sees the account.
    tx.put(&keys::customer(&customer), &Customer { erased_on: None, ..recorded })?;
    // A change of the profile that comes between may have passed this number by.
    tx.guard(&keys::profile(&profile));

    let no = draw_number(tx).await?;
    tx.put(&keys::customer_account(&customer, no), &no)?.listed(keys::in_accounts(no));
    Ok(Account::open(no, customer, profile, terms, limit, tx.today().await?))
}

async fn draw_number(tx: &mut Tx) -> Result<AccountNo> {
    loop {
        let nth = tx.next_number(Counter::Accounts).await?;
        begin_what_is_kept(tx, nth).await?;
        if tx.get(&keys::skipped_number(AccountNo::nth(nth))).await?.is_none() {
            return Ok(AccountNo::nth(nth));
        }
    }
}

/// A ledger's first account has no earlier customer to index, and no earlier entry to attribute. The daily survey
/// begins once there are many.
async fn begin_what_is_kept(tx: &mut Tx, nth: u64) -> Result<()> {
    if nth == 1 {
        let attribution = Attribution::begin(tx.now());
        tx.put(&keys::name_indexing(), &Indexing::Done)?.unconditionally();
        tx.put(&keys::attribution(), &attribution)?.unconditionally();
    } else if nth % portfolio::FEW == 1 && tx.get(&keys::surveys()).await?.is_none() {
        portfolio::call_for_survey(tx).await?;
    }
    Ok(())
}
