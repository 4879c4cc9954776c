//! Starting and ending the mandate behind a consent to recurring payment.

use cardledger_domain::account::{Account, AccountNo};
use cardledger_domain::mandate::{BankAccountNo, Mandate, Status};

use crate::{Result, Tx, keys};

pub async fn request(tx: &mut Tx, account: &Account, clearing_no: String, number: &BankAccountNo) -> Result<Mandate> {
    let key = keys::mandate(account.no);
    let mandate = Mandate {
        clearing_no,
        account_no: tx.seal(&key, number.expose()).await?,
        last_four: number.last_four().to_owned(),
        status: Status::New,
    };
    tx.put(&key, &mandate)?;
    Ok(mandate)
}

pub async fn withdraw(tx: &mut Tx, account: AccountNo, reason: &str) -> Result<()> {
    if let Some(mandate) = tx.get(&keys::mandate(account)).await? {
        tx.put(&keys::mandate(account), &Mandate { status: Status::Ended(reason.to_owned()), ..mandate })?;
    }
    Ok(())
}
