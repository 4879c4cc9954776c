//! A payment that is surely new: booking it, unless its reversal has got here first.

use cardledger_domain::bank::bank_import::{Handling, RowResult};
use cardledger_domain::bank::import_record::Disposition;
use cardledger_domain::bank::recognition::Known;
use cardledger_domain::bank::suspense::Resolution;
use cardledger_domain::bank::transfer::Transfer;
use cardledger_domain::credit::payment::{Payment, payment_reference};

use super::arrival::{Arrival, waiting};
use super::reversal::SOON_AFTER;
use super::shelves::{At, around};
use crate::steps::suspense::LONGEST_REACH;
use crate::steps::{accounts, payments, suspense};
use crate::{Error, Result, Tx, keys};

impl Arrival<'_> {
    pub async fn pay(&mut self, tx: &mut Tx) -> Result<Handling> {
        let (&Transfer { amount, date, debit, .. }, today) = (self.transfer, tx.today().await?);
        self.shelves
            .load(tx, around(self.account_no(), amount, date, today.min(date + LONGEST_REACH).max(date)))
            .await?;
        if let Some(handling) = self.meet_reversal(tx).await? {
            return Ok(handling);
        }
        if let Some(why) = &self.obstacle {
            return self.hold(tx, why, None).await;
        }
        if let Some(at) = self.later_outgoing() {
            let day = self.shelves.twin(at).date;
            self.shelves.change(at, |outgoing| outgoing.disposition = Disposition::Handled);
            let why =
                format!("The same amount went out under its reference on {day}, which may have been it going back");
            return self.hold(tx, &why, None).await;
        }
        let mut account =
            self.account.take().ok_or_else(|| Error::internal("a payment met no obstacle, and has no account"))?;
        if date > today {
            return self.hold(tx, "Waiting for its value date", Some(account.no)).await;
        }
        if account.check_value_date(date).is_err() {
            return self.hold(tx, &format!("Its value date is before account {} can take it", account.no), None).await;
        }
        let reference = payment_reference(self.known.id);
        let payment = Payment { by_debit: debit.is_some(), ..Payment::new(&reference, amount, date) };
        if self.intake.is_preview {
            tx.put(&keys::payment(account.no, &reference), &payment)?;
        } else {
            payments::book(tx, &mut account, payment).await?;
        }
        Ok(Handling {
            disposition: Some(Disposition::Booked(account.no, reference)),
            ..Handling::of(RowResult::Booked)
        })
    }

    /// Files come in any order. A payment whose reversal waits in suspense never reaches the account.
    async fn meet_reversal(&mut self, tx: &mut Tx) -> Result<Option<Handling>> {
        let (marks, paid) = (&self.known.marks, self.known.marks.dates.happened());
        let is_its = |reversal: &Known| {
            let day = reversal.marks.dates.happened();
            let is_accounts = marks.account.is_some() && reversal.marks.account == marks.account;
            reversal.marks.points_to(marks) || (is_accounts && paid <= day && day <= paid + LONGEST_REACH)
        };
        let seeking = self.shelves.of(self.transfer.amount).filter(|(_, known)| known.seeks && is_its(known));
        let mut found: Vec<_> =
            seeking.map(|(at, known)| (at, !known.marks.points_to(marks), known.marks.dates.happened())).collect();
        found.sort_by_key(|(_, is_unnamed, day)| (*is_unnamed, *day));
        for (at, is_unnamed, day) in found {
            let Some(mut held) = waiting(tx, &self.shelves.get(at).disposition).await? else { continue };
            // One that could have been any of several earlier payments is not settled by one more of them.
            if is_unnamed && day > paid + SOON_AFTER && held.why == super::reversal::SEVERAL {
                continue;
            }
            suspense::resolve(
                tx,
                &mut held,
                Resolution::Dismissed("The payment that it took back has come".to_owned()),
            )
            .await?;
            let earlier = Some(self.shelves.twin(at));
            self.shelves.change(at, |reversal| (reversal.disposition, reversal.seeks) = (Disposition::Handled, false));
            self.known.reversed = true;
            self.end_order(tx).await?;
            let handling = Handling::of(RowResult::Reversed).because("The bank has taken it back already");
            return Ok(Some(Handling { disposition: Some(Disposition::Handled), earlier, ..handling }));
        }
        Ok(None)
    }

    /// The bank has answered the order, though nothing came of it.
    async fn end_order(&mut self, tx: &mut Tx) -> Result<()> {
        let Some(account) = self.account.as_mut().filter(|_| self.transfer.debit.is_some()) else {
            return Ok(());
        };
        account.settle_order(self.transfer.date, self.transfer.amount.amount());
        accounts::save(tx, account, Default::default()).await
    }

    /// A row of an export that was passed over, since the account had no such payment then.
    fn later_outgoing(&self) -> Option<At> {
        let paid = self.known.marks.dates.happened();
        let is_later = |known: &Known| (paid..=paid + SOON_AFTER).contains(&known.marks.dates.happened());
        let mut outgoing =
            self.shelves.of(self.transfer.amount).filter(|(_, known)| known.disposition == Disposition::Ignored);
        outgoing.find(|(_, known)| known.marks.account == self.account_no() && is_later(known)).map(|(at, _)| at)
    }
}
