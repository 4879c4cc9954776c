//! Booking a payment on an account, taking it back, and moving it to another.

use cardledger_domain::credit::account::{Account, Effects, History, Status};
use cardledger_domain::credit::book::Cause;
use cardledger_domain::credit::payment::{Moved, Payment};
use cardledger_domain::values::account_no::AccountNo;

use crate::steps::accounts::{history, load, save};
use crate::{Error, Result, Tx, keys};

/// How the note about a move starts. Both accounts get it, with the reason after a colon.
pub const MOVED: &str = "Moved the payment";

/// Books a payment whose reference the account has not seen. One that came by debit ends its order.
pub async fn book(tx: &mut Tx, account: &mut Account, mut payment: Payment) -> Result<Payment> {
    account.check_value_date(payment.date)?;
    if payment.by_debit {
        payment.date = account.settle_order(payment.date, payment.amount);
    }
    let is_late = payment.date < account.today();
    let history = if is_late { history(tx, account, payment.date).await? } else { History::default() };
    let effects = account.pay(&mut payment, &history, &tx.stamp)?;
    tx.put(&keys::payment(account.no, &payment.reference), &payment)?;
    save(tx, account, effects).await?;
    Ok(payment)
}

/// Takes back a payment that the bank has returned, from the account that has it now. One that is returned already
/// stays as it is.
pub async fn take_back(tx: &mut Tx, account: &mut Account, payment: &mut Payment) -> Result<()> {
    let (holder, moved) = follow(tx, account.no, payment.clone()).await?;
    if holder != account.no {
        *account = load(tx, holder).await?.ok_or(Error::LostRace)?;
    }
    *payment = moved;
    if payment.returned_on.is_some() {
        return Ok(());
    }
    let history = history(tx, account, account.reach_of_return(payment)).await?;
    let mut effects = account.return_payment(payment, &history, &tx.stamp)?;
    spare_if_unreachable(tx, account, &mut effects).await?;
    tx.put(&keys::payment(account.no, &payment.reference), payment)?;
    save(tx, account, effects).await
}

/// Nobody pays for letters that cannot reach them because their address has been erased.
async fn spare_if_unreachable(tx: &mut Tx, account: &mut Account, effects: &mut Effects) -> Result<()> {
    if account.status() != Status::PendingClose || account.book().is_unheard() {
        return Ok(());
    }
    let customer = tx.get(&keys::customer(&account.customer)).await?.unwrap_or_default();
    if customer.erased_on.is_some() && customer.address.is_none() && customer.email.is_none() {
        effects.entries.extend(account.block(Cause::Unreachable, &tx.stamp)?.1.entries);
    }
    Ok(())
}

/// The account that a payment is on after any moves, and its record there.
pub async fn follow(tx: &mut Tx, mut no: AccountNo, mut payment: Payment) -> Result<(AccountNo, Payment)> {
    while let Some(Moved { to, reference, .. }) = payment.moved {
        (no, payment) = (to, tx.follow(&keys::payment(to, &reference)).await?);
    }
    Ok((no, payment))
}

/// Returns the payment as the other account has it: from its value date, or from the day that account opened.
pub async fn move_to(tx: &mut Tx, from: &mut Account, payment: &mut Payment, to: &mut Account) -> Result<Payment> {
    payment.check_movable(from.today())?;
    let reference = free_reference(tx, to.no, payment).await?;
    let mut arrived = Payment::new(&reference, to.currency().of(payment.amount), to.nearest_value_date(payment.date));
    let (left, reached) =
        (history(tx, from, from.reach_of_return(payment)).await?, history(tx, to, arrived.date).await?);

    let mut effects =
        from.move_payment_out(payment, Moved { on: from.today(), to: to.no, reference }, &left, &tx.stamp)?;
    spare_if_unreachable(tx, from, &mut effects).await?;
    tx.put(&keys::payment(from.no, &payment.reference), payment)?;
    save(tx, from, effects).await?;
    let effects = to.move_payment_in(&mut arrived, &reached, &tx.stamp)?;
    tx.put(&keys::payment(to.no, &arrived.reference), &arrived)?;
    save(tx, to, effects).await?;
    Ok(arrived)
}

/// Its own, with a number after it if the account has used that.
async fn free_reference(tx: &mut Tx, no: AccountNo, payment: &Payment) -> Result<String> {
    let (mut reference, mut count) = (payment.reference.clone(), 1);
    while let Some(known) = tx.get(&keys::payment(no, &reference)).await? {
        if known.stands() && (known.amount, known.date) == (payment.amount, payment.date) {
            let advice = "If it was registered on both, return it here instead";
            return Err(Error::Conflict(format!(
                "Account {no} has a payment with this reference, amount and date. {advice}"
            )));
        }
        count += 1;
        reference = format!("{} ({count})", payment.reference);
    }
    Ok(reference)
}
