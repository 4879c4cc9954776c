//! Starting and ending the mandate behind a consent, and the outbox of what must go to Bankgirot.

use cardledger_domain::bank::direct_debit::{AutogiroInstruction, FileKind, Outgoing, OutgoingFile};
use cardledger_domain::bank::mandate::{self, BankAccountNo, Mandate, Status};
use cardledger_domain::credit::account::Account;
use cardledger_domain::values::account_no::AccountNo;
use chrono::Days;
use secrecy::ExposeSecret;

use crate::catalog::jobs::Task;
use crate::{Result, Tx, keys};

/// Asks for a mandate on a bank account. One that is on another account is ended, and the new one
/// gets a payer number of its own, so that the bank's answers about the two cannot be confused.
pub async fn request(tx: &mut Tx, account: AccountNo, clearing_no: String, number: &BankAccountNo) -> Result<Mandate> {
    let key = keys::mandate(account);
    let earlier = tx.get(&key).await?;
    if let Some(known) =
        earlier.as_ref().filter(|known| known.status.is_at_the_bank() && known.clearing_no == clearing_no)
        && tx.open(&key, &known.account_no).await?.expose_secret() == number.expose()
    {
        return Ok(known.clone());
    }
    withdraw(tx, account, "Replaced").await?;
    let mandate = Mandate {
        payer: mandate::next_payer_number(account, earlier.map(|earlier| earlier.payer)),
        clearing_no,
        account_no: tx.seal(&key, number.expose()).await?,
        last_four: number.last_four().to_owned(),
        status: Status::New,
        last_failure: None,
    };
    tx.put(&key, &mandate)?;
    queue_today(tx, account, AutogiroInstruction::NewMandate(mandate.payer)).await?;
    Ok(mandate)
}

/// Whether the account has a mandate, or has asked for one that can be sent to the bank.
pub async fn is_usable(tx: &mut Tx, account: &Account) -> Result<bool> {
    let customer = keys::customer(&account.customer);
    tx.want(&customer);
    let has_agreement = tx.ledger().await?.autogiro.is_some();
    let is_usable = match tx.get(&keys::mandate(account.no)).await?.map(|mandate| mandate.status) {
        Some(Status::Sent | Status::Active) => true,
        Some(Status::New) => tx.get(&customer).await?.is_some_and(|customer| customer.national_id.is_some()),
        Some(Status::NeedsIdentity | Status::Stopped | Status::Ended(_)) | None => false,
    };
    Ok(has_agreement && is_usable)
}

pub async fn withdraw(tx: &mut Tx, account: AccountNo, reason: &str) -> Result<()> {
    let Some(mandate) =
        tx.get(&keys::mandate(account)).await?.filter(|mandate| !matches!(mandate.status, Status::Ended(_)))
    else {
        return Ok(());
    };
    if mandate.status.is_at_the_bank() {
        queue_today(tx, account, AutogiroInstruction::EndMandate(mandate.payer)).await?;
    }
    tx.put(&keys::mandate(account), &Mandate { status: Status::Ended(reason.to_owned()), ..mandate })?;
    Ok(())
}

async fn queue_today(tx: &mut Tx, account: AccountNo, instruction: AutogiroInstruction) -> Result<()> {
    let from = tx.today().await?;
    queue(tx, Outgoing { from, account, instruction }).await
}

/// A day's mandates are gathered at its end, so that they make one file.
pub async fn queue(tx: &mut Tx, outgoing: Outgoing) -> Result<()> {
    let day = outgoing.from + Days::new((outgoing.instruction.kind() == FileKind::Mandates).into());
    let due = tx.ledger().await?.time_zone.start_of(day);
    tx.put(&keys::outgoing(&outgoing), &outgoing)?.unconditionally().due(due, Task::Outgoing(outgoing)).unannounced();
    Ok(())
}

pub async fn add_records(tx: &mut Tx, file: &mut OutgoingFile, records: &[String]) -> Result<()> {
    let key = keys::outgoing_piece(file.id, file.pieces);
    let sealed = tx.seal(&key, &records.join("\n")).await?;
    tx.put(&key, &sealed)?;
    (file.pieces, file.records) = (file.pieces + 1, file.records + records.len());
    Ok(())
}

/// A file's records, without the ones that open and seal it.
pub async fn records(tx: &mut Tx, file: &OutgoingFile) -> Result<Vec<String>> {
    let (keys, mut records): (Vec<_>, _) =
        ((0..file.pieces).map(|index| keys::outgoing_piece(file.id, index)).collect(), Vec::new());
    keys.iter().for_each(|key| tx.want(key));
    for key in &keys {
        let sealed = tx.follow(key).await?;
        records.extend(tx.open(key, &sealed).await?.expose_secret().lines().map(str::to_owned));
    }
    Ok(records)
}
