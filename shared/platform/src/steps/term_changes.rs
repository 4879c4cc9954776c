//! Finding and storing a change of an account's terms.

use cardledger_domain::credit::account::{Account, Effects};
use cardledger_domain::credit::document::Parties;
use cardledger_domain::credit::term_change::TermChange;

use crate::credit_api::terms::TermsView;
use crate::plumbing::http::Request;
use crate::steps::{accounts, activity, events};
use crate::{Error, Result, Tx, keys};

pub async fn in_path(tx: &mut Tx, request: &Request) -> Result<(Account, TermChange)> {
    let id = request.param("changeId").parse().unwrap_or_default();
    let key = keys::term_change(accounts::number_in_path(request)?, id);
    tx.want(&key);
    Ok((accounts::in_path(tx, request).await?, tx.get(&key).await?.ok_or(Error::NotFound("Change"))?))
}

/// With its notice, its event, who made it and why, and the account.
pub async fn save(tx: &mut Tx, account: &Account, change: &mut TermChange, effects: Effects) -> Result<()> {
    if let Some(notice) = &mut change.notice {
        let customer = tx.get(&keys::customer(&account.customer)).await?.unwrap_or_default();
        notice.parties = Parties::of(&*tx.ledger().await?, customer);
    }
    tx.put(&keys::term_change(account.no, change.id), change)?;
    let what = format!("New terms from {} ({})", change.from, TermsView::in_words(&change.terms, account.currency()));
    activity::note_why(tx, account.no, &what, Some(&change.reason))?;
    events::term_change_made(tx, account, change).await?;
    accounts::save(tx, account, effects).await
}

/// Of a change that the account no longer waits for. The account is left for the caller to save.
pub async fn note_withdrawal(tx: &mut Tx, account: &Account, change: TermChange, reason: Option<&str>) -> Result<()> {
    activity::note_why(tx, account.no, &format!("Withdrew the change of terms from {}", change.from), reason)?;
    events::term_change_withdrawn(tx, account, &change).await?;
    tx.put(&keys::term_change(account.no, change.id), &TermChange { withdrawn: true, ..change }).map(drop)
}
