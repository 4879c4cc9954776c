//! Loading and saving issued accounts: the one path that every write to their money takes.

use cardledger_domain::bank::direct_debit::{AutogiroInstruction, Outgoing};
use cardledger_domain::credit::account::{Account, Effects, History, Status};
use cardledger_domain::credit::debit_days::first_day_to_send;
use cardledger_domain::credit::document::{self, Document};
use cardledger_domain::credit::journal::Entry;
use cardledger_domain::credit::mailing::Printed;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::stamp::Stamp;
use cardledger_domain::values::typed::tidy;
use chrono::{DateTime, NaiveDate, Utc};

use crate::catalog::jobs::Task;
use crate::plumbing::http::Request;
#[doc(hidden)]
pub use crate::steps::payments::{book as book_payment, take_back as return_payment};
use crate::steps::{events, mailings, mandates, payees};
use crate::{Error, Result, Tx, keys};

/// How many of the newest documents are read at first. They cover a month or more.
const RECENT_DOCUMENTS: u32 = 6;

/// The account as of today. Scheduled work that is overdue is done and committed first, so nobody
/// sees or changes an account that is behind, however late the billing job is. So is any upgrade of its format.
pub async fn load(tx: &mut Tx, no: AccountNo) -> Result<Option<Account>> {
    let key = keys::account(no);
    loop {
        tx.want(&key);
        let today = tx.today().await?;
        let Some(mut account) = tx.get(&key).await? else {
            return Ok(None);
        };
        let effects = if account.needs_upgrade() {
            let ledger = tx.ledger().await?;
            let idle_until = tx.due_at(&key).and_then(|due| ledger.time_zone.date_at(due).pred_opt());
            let recent = documents_since(tx, &account, Some(account.oldest_open_day())).await?;
            account.upgrade(&recent, idle_until.map_or(today, |day| day.min(today)))
        } else {
            let has_mandate = account.asks_for_mandate(today) && mandates::is_usable(tx, &account).await?;
            account.catch_up(today, has_mandate, &Stamp { at: tx.now(), by: None })?
        };
        if effects.is_empty() {
            return Ok(Some(account));
        }
        let mut scheduled = tx.fork();
        save(&mut scheduled, &account, effects).await?;
        scheduled.commit().await?;
        tx.forget(&key);
    }
}

pub fn number_in_path(request: &Request) -> Result<AccountNo> {
    AccountNo::parse(&tidy(request.param("accountNo"))).ok_or(Error::NotFound("Account"))
}

/// The account that a request's path names. Another customer's is as good as missing.
pub async fn in_path(tx: &mut Tx, request: &Request) -> Result<Account> {
    let account = load(tx, number_in_path(request)?).await?;
    account.filter(|account| request.caller.acts_for(&account.customer)).ok_or(Error::NotFound("Account"))
}

/// The same, for what not even an operator may do for the owner.
pub async fn owned(tx: &mut Tx, request: &Request) -> Result<Account> {
    Some(in_path(tx, request).await?).filter(|account| account.customer == request.caller.sub).ok_or(Error::Forbidden)
}

/// A document's id is its number, with or without its type in front.
pub async fn document_in_path(tx: &mut Tx, request: &Request) -> Result<(Account, Document)> {
    let (account, id) = (in_path(tx, request).await?, request.param("billId"));
    let (type_name, number) = id.split_once('-').map_or((None, id), |(type_name, number)| (Some(type_name), number));
    let seq = document::parse_number(account.no, number).ok_or(Error::NotFound("Bill"))?;
    let document = tx.get(&keys::document(account.no, seq)).await?;
    let document =
        document.filter(|document| type_name.is_none_or(|name| name == document::type_name(document.step())));
    Ok((account, document.ok_or(Error::NotFound("Bill"))?))
}

/// Writes the account with what a command added to it, and its next due work.
pub async fn save(tx: &mut Tx, account: &Account, effects: Effects) -> Result<()> {
    let ledger = tx.ledger().await?;
    let (no, zone) = (account.no, &ledger.time_zone);
    // An authorization has no effects, and so pays nothing for this.
    if (!effects.is_empty() || account.status() == Status::Closed)
        && let Some(before) = tx.get(&keys::account(no)).await?
    {
        events::of_account(tx, &before, account, &effects).await?;
        track_unpaid(tx, &before, account)?;
    }
    for entry in effects.entries {
        payees::put_entry(tx, no, entry, zone)?;
    }
    for document in effects.documents {
        if document.debit.is_some() {
            let from = first_day_to_send(document.due).max(document.date);
            mandates::queue(tx, Outgoing { from, account: no, instruction: AutogiroInstruction::Debit(document.seq) })
                .await?;
        }
        let parties =
            mailings::begin(tx, account, Printed::Document(document.seq), document.step(), document.date).await?;
        tx.put(&keys::document(no, document.seq), &Document { parties, ..document })?;
    }
    for checkpoint in &effects.checkpoints {
        tx.put(&keys::checkpoint(no, checkpoint.today()), checkpoint)?.unconditionally();
    }
    if account.consent().is_some() && account.status() == Status::Closed {
        mandates::withdraw(tx, no, "The account is closed").await?;
    }
    let due = next_due(tx, account).await?;
    let write = tx.put(&keys::account(no), account)?;
    if let Some(due) = due {
        write.due(due, Task::Account { account: no });
    }
    Ok(())
}

/// Keeps the account's place in the list of those with an unpaid bill.
fn track_unpaid(tx: &mut Tx, before: &Account, account: &Account) -> Result<()> {
    let key = keys::unpaid(account.no);
    match account.earliest_due() {
        unchanged if unchanged == before.earliest_due() => {}
        Some(due) => _ = tx.put(&key, &account.no)?.unconditionally().listed(keys::in_unpaid(account.no, due)),
        None => tx.delete(&key),
    }
    Ok(())
}

pub async fn next_due(tx: &mut Tx, account: &Account) -> Result<Option<DateTime<Utc>>> {
    let ledger = tx.ledger().await?;
    Ok(account.next_work().map(|day| ledger.time_zone.start_of(day)))
}

/// What a replay from `since` needs. Its size follows the time since then, not the account's age.
pub async fn history(tx: &mut Tx, account: &Account, mut since: NaiveDate) -> Result<History> {
    let mut history = loop {
        let checkpoint = tx.last(&keys::checkpoints_through(account.no, since)).await?;
        let range = keys::entries(account.no, account.first_day_to_read(checkpoint.as_ref()), None);
        let history = account.history(checkpoint, tx.only(&range, Entry::is_fact).await?);
        match history.must_reach() {
            Some(earlier) => since = earlier,
            None => break history,
        }
    };
    history.documents = documents_since(tx, account, history.first_day()).await?;
    tx.confirm(&keys::account(account.no)).await.map(|()| history)
}

/// The documents from that day on, or all of them, and a few older ones. They are read by key, which any function may.
pub async fn documents_since(tx: &mut Tx, account: &Account, day: Option<NaiveDate>) -> Result<Vec<Document>> {
    let (mut documents, mut unread): (Vec<Document>, _) = (Vec::new(), account.document_count());
    while unread > 0 && documents.last().is_none_or(|oldest| Some(oldest.date) >= day) {
        let count = RECENT_DOCUMENTS.max(account.document_count() - unread).min(unread);
        let keys: Vec<_> = (0..count).map(|back| keys::document(account.no, unread - back)).collect();
        documents.extend(tx.get_all(&keys).await?);
        unread -= count;
    }
    Ok(documents)
}
