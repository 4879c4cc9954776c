//! Loading and saving issued accounts: the one path that every write to their money takes.

use cardledger_domain::account::{Account, AccountNo, Effects, History};
use cardledger_domain::journal::Stamp;
use cardledger_domain::money::Money;
use cardledger_domain::payment::Payment;
use chrono::{DateTime, NaiveDate, Utc};

use crate::work::Task;
use crate::{Result, Tx, keys};

/// The account as of today. Scheduled work that is overdue is done and committed first, so nobody
/// sees or changes an account that is behind, however late the billing job is.
pub async fn load(tx: &mut Tx, no: AccountNo) -> Result<Option<Account>> {
    let key = keys::account(no);
    loop {
        tx.want(&key);
        let today = tx.today().await?;
        let Some(mut account) = tx.get(&key).await? else {
            return Ok(None);
        };
        let effects = account.catch_up(today, &Stamp { at: tx.now(), by: None })?;
        if effects.is_empty() {
            return Ok(Some(account));
        }
        let mut scheduled = tx.fork();
        save(&mut scheduled, &account, effects).await?;
        scheduled.commit().await?;
        tx.forget(&key);
    }
}

/// Writes the account with what a command added to it, and its next due work.
pub async fn save(tx: &mut Tx, account: &Account, effects: Effects) -> Result<()> {
    let (no, zone) = (account.no, tx.ledger().await?.time_zone);
    for entry in &effects.entries {
        tx.put(&keys::entry(no, entry), entry)?.listed(keys::in_journal(no, entry, zone.date_at(entry.booked.at)));
    }
    for document in &effects.documents {
        tx.put(&keys::document(no, document.seq), document)?;
    }
    for checkpoint in &effects.checkpoints {
        tx.put(&keys::checkpoint(no, checkpoint.today()), checkpoint)?.unconditionally();
    }
    let due = next_due(tx, account).await?;
    let write = tx.put(&keys::account(no), account)?;
    if let Some(due) = due {
        write.due(due, Task::Account { account: no });
    }
    Ok(())
}

pub async fn next_due(tx: &mut Tx, account: &Account) -> Result<Option<DateTime<Utc>>> {
    let zone = tx.ledger().await?.time_zone;
    Ok(account.next_work().map(|day| zone.start_of(day)))
}

/// What a replay from `since` needs. Its size follows the time since then, not the account's age.
pub async fn history(tx: &mut Tx, account: &Account, mut since: NaiveDate) -> Result<History> {
    loop {
        let checkpoint = tx.last(&keys::checkpoints_through(account.no, since)).await?;
        let entries = tx.all(&keys::entries(account.no, checkpoint.as_ref().map(|book| book.today()), None)).await?;
        let history = History { checkpoint, entries };
        match history.must_reach() {
            Some(earlier) => since = earlier,
            None => return tx.confirm(&keys::account(account.no)).await.map(|()| history),
        }
    }
}

/// Books a payment whose reference the account has not seen.
pub async fn book_payment(
    tx: &mut Tx,
    account: &mut Account,
    reference: &str,
    amount: Money,
    date: NaiveDate,
) -> Result<Payment> {
    account.check_value_date(date)?;
    let history = if date < account.today() { history(tx, account, date).await? } else { History::default() };
    let (payment, effects) = account.pay(reference, amount, date, &history, &tx.stamp)?;
    tx.put(&keys::payment(account.no, reference), &payment)?;
    save(tx, account, effects).await?;
    Ok(payment)
}
