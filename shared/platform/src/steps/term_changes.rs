//! Finding and storing a change of an account's terms.

use cardledger_domain::credit::account::{Account, Effects};
use cardledger_domain::credit::mailing::{MailingId, Printed};
use cardledger_domain::credit::term_change::TermChange;

use crate::credit_api::terms::TermsView;
use crate::plumbing::http::Request;
use crate::steps::{accounts, activity, events, mailings};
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
        notice.parties = mailings::begin(tx, account, Printed::Notice(change.id), None, notice.book.today()).await?;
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
    mailings::call_off(tx, MailingId { account: account.no, printed: Printed::Notice(change.id) }).await?;
    events::term_change_withdrawn(tx, account, &change).await?;
    tx.put(&keys::term_change(account.no, change.id), &TermChange { withdrawn: true, ..change }).map(drop)
}
