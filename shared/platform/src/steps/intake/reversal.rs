//! Money that went back: finding the payment that it was, and taking that from wherever it is now.

use cardledger_domain::bank::bank_import::{Handling, RowResult};
use cardledger_domain::bank::import_record::Disposition;
use cardledger_domain::bank::recognition::{DAYS_APART, DAYS_OF_SLACK, Likeness, Marks, Twin};
use cardledger_domain::bank::suspense::{Resolution, Unmatched};
use cardledger_domain::bank::transfer::{Means, Transfer, Unclear};
use cardledger_domain::credit::journal::Kind;
use cardledger_domain::values::account_no::AccountNo;
use chrono::{Days, NaiveDate};

use super::arrival::Arrival;
use super::former;
use super::shelves::{At, around};
use crate::steps::suspense::LONGEST_REACH;
use crate::steps::{accounts, payments, suspense};
use crate::{Result, Tx, keys};

/// A reversal that names no payment is taken for the account's last one of that amount only this soon after it.
/// Later, it may be of next month's, whose file has not come.
pub const SOON_AFTER: Days = Days::new(21);

pub const SEVERAL: &str = "Money was taken back, and it could be any of several payments";
const NOT_FOUND: &str = "Money was taken back, and its payment was not found";

/// A payment that a reversal may be of.
struct Candidate {
    twin: Twin,
    at: Option<At>,
    happened: NaiveDate,
    is_named: bool,
}

/// Where a payment's money is now.
enum Place {
    Account(AccountNo, String),
    Suspense(Box<Unmatched>),
    Gone,
}

impl Arrival<'_> {
    pub async fn take_back(&mut self, tx: &mut Tx) -> Result<Handling> {
        let candidates = self.candidates(tx).await?;
        let day = self.known.marks.dates.happened();
        let best = candidates.iter().max_by_key(|one| (one.is_named, one.happened, one.at.is_some()));
        if let Some(unclear) = self.transfer.unclear {
            return self.ask_about(tx, unclear, best.map(|best| best.twin.date)).await;
        }
        let is_sure = |best: &&Candidate| best.is_named || candidates.len() == 1 || day <= best.happened + SOON_AFTER;
        match (self.transfer.hold.as_deref(), best.filter(is_sure)) {
            (Some(why), _) => self.hold(tx, why, None).await,
            (None, Some(best)) => self.undo(tx, best).await,
            (None, None) => {
                self.known.seeks = true;
                self.hold(tx, if best.is_some() { SEVERAL } else { NOT_FOUND }, None).await
            }
        }
    }

    /// The payments of its amount that the bank has not taken back: those that it names, and the account's.
    async fn candidates(&mut self, tx: &mut Tx) -> Result<Vec<Candidate>> {
        let (&Transfer { amount, date, debit, unclear, .. }, account) = (self.transfer, self.account_no());
        self.shelves.load(tx, around(account, amount, date - LONGEST_REACH, date)).await?;
        self.shelves.load_named(tx, &self.known.marks, amount).await?;
        let (marks, today, mut candidates) = (&self.known.marks, tx.today().await?, Vec::new());
        let day = marks.dates.all().max().unwrap_or(date);
        // Bankgirot says which debit it was. One that the bank had to retry was paid some days after that date.
        let is_that_debit =
            |paid: NaiveDate| debit.map(|(_, day)| (day - paid).num_days().unsigned_abs() <= DAYS_OF_SLACK);

        for (at, known) in self.shelves.of(amount).filter(|(_, known)| !known.marks.takes_back && !known.reversed) {
            let (twin, happened) = (self.shelves.twin(at), known.marks.dates.happened());
            let is_other_means = known.marks.means.zip(marks.means).is_some_and(|(paid, back)| paid != back);
            let is_named = marks.points_to(&known.marks)
                || (known.marks.means == Some(Means::Debit)
                    && known.marks.account == account
                    && is_that_debit(happened) == Some(true));
            let is_accounts = account.is_some() && known.marks.account == account && !is_other_means;
            let is_meant = match unclear {
                // The row is the payment's own, as a later export shows it.
                Some(Unclear::Undone) => {
                    let as_paid = Marks { takes_back: false, ..marks.clone() };
                    is_accounts && known.compare(&as_paid, false) > Likeness::Different
                }
                _ => {
                    is_named
                        || (is_accounts
                            && (happened <= day || twin.date > today)
                            && is_that_debit(happened) != Some(false))
                }
            };
            if is_meant && known.disposition != Disposition::Split {
                candidates.push(Candidate { twin, at: Some(at), happened, is_named });
            }
        }
        if unclear == Some(Unclear::Undone) {
            return Ok(candidates);
        }
        let unshelved = |date: NaiveDate, disposition: Disposition, is_named: bool| Candidate {
            twin: Twin { date, amount, disposition, account, known: None },
            at: None,
            happened: date,
            is_named,
        };
        if let Some(no) = account {
            let payments =
                suspense::payments_of(tx, no, amount, date - LONGEST_REACH..=day, |paid| !self.is_known(paid)).await?;
            let others = payments.into_iter().filter(|paid| is_that_debit(paid.date) != Some(false));
            candidates.extend(
                others.map(|paid| unshelved(paid.date, Disposition::Booked(no, paid.reference), debit.is_some())),
            );
        }
        if self.intake.former_until.is_some() {
            let named = former::find_reversed(tx, self.transfer).await?.into_iter();
            let is_ours = |disposition: &Disposition| match disposition {
                Disposition::Booked(no, _) => account.is_none_or(|own| own == *no),
                other => matches!(other, Disposition::InSuspense(_)),
            };
            let is_shelved =
                |disposition: &Disposition| self.shelves.of(amount).any(|(_, known)| known.disposition == *disposition);
            let named = named.filter(|paid| is_ours(&paid.disposition) && !is_shelved(&paid.disposition));
            candidates.extend(named.map(|paid| unshelved(paid.date, paid.disposition, true)));
        }
        Ok(candidates)
    }

    async fn undo(&mut self, tx: &mut Tx, original: &Candidate) -> Result<Handling> {
        let mut place = place_of(tx, &original.twin.disposition).await?;
        // If it waits as the possible twin of a booked payment, that one is returned, and the question stays open.
        if let Place::Suspense(held) = &place
            && let Some(twin) = held.twin.as_ref().filter(|twin| twin.amount == held.amount && held.account.is_some())
            && let booked @ Place::Account(..) = place_of(tx, &twin.disposition).await?
        {
            place = booked;
        }
        let reversed = Handling {
            disposition: Some(Disposition::Handled),
            earlier: Some(original.twin.clone()),
            ..Handling::of(RowResult::Reversed)
        };
        let handling = match place {
            Place::Gone => self.hold(tx, "Money was taken back, and its payment had been dismissed", None).await?,
            Place::Suspense(mut held) => {
                suspense::resolve(tx, &mut held, Resolution::Dismissed("The bank took it back".to_owned())).await?;
                reversed
            }
            Place::Account(no, reference) => {
                let (no, reference) = match tx.get(&keys::payment(no, &reference)).await? {
                    Some(first) => payments::follow(tx, no, first).await.map(|(no, now)| (no, now.reference))?,
                    None => (no, reference),
                };
                self.take_from(tx, no, &reference).await?.unwrap_or(Handling { account: Some(no), ..reversed })
            }
        };
        original.at.into_iter().for_each(|at| self.shelves.change(at, |known| known.reversed = true));
        Ok(handling)
    }

    /// Returns the payment, or says how the reversal was held instead.
    async fn take_from(&mut self, tx: &mut Tx, no: AccountNo, reference: &str) -> Result<Option<Handling>> {
        let key = keys::payment(no, reference);
        let (Some(mut account), Some(mut payment)) = (accounts::load(tx, no).await?, tx.get(&key).await?) else {
            return self.hold(tx, NOT_FOUND, None).await.map(Some);
        };
        if let Some(date) = payment.returned_on {
            // Either that was this reversal, or the money was keyed in on another account and must be taken from there.
            let (amount, disposition) = (self.transfer.signed_amount(), Disposition::Booked(no, reference.to_owned()));
            self.known.doubts = Some(Twin { date, amount, disposition, account: Some(no), known: None });
            return self
                .hold(tx, "Money was taken back, and its payment had been returned already", None)
                .await
                .map(Some);
        }
        if account.check_value_date(payment.date).is_err() {
            return self.hold(tx, "Money was taken back, and its payment is too old to return", None).await.map(Some);
        }
        if self.intake.is_preview {
            payment.returned_on = Some(account.today());
            tx.put(&key, &payment)?;
        } else {
            payments::take_back(tx, &mut account, &mut payment).await?;
        }
        Ok(None)
    }

    /// A sheet does not say why money went out. It concerns us only if the account has had such a payment.
    async fn ask_about(&mut self, tx: &mut Tx, unclear: Unclear, paid: Option<NaiveDate>) -> Result<Handling> {
        let ignored = |why: &str, disposition: Option<Disposition>| {
            Ok(Handling { disposition, ..Handling::of(RowResult::Ignored).because(why) })
        };
        match (unclear, paid) {
            (Unclear::Undone, None) => ignored("The bank has undone it", None),
            (Unclear::Undone, Some(paid)) => {
                self.hold(tx, &format!("The bank has undone it, and the payment of {paid} may be the same"), None).await
            }
            (Unclear::Outgoing, _) if self.account.is_none() => ignored("Outgoing", None),
            (Unclear::Outgoing, _) if self.is_payout(tx).await? => ignored("A payout", Some(Disposition::Handled)),
            (Unclear::Outgoing, None) => ignored("Outgoing", Some(Disposition::Ignored)),
            (Unclear::Outgoing, Some(paid)) => {
                self.hold(tx, &format!("Money went out, and it may be the payment of {paid} going back"), None).await
            }
        }
    }

    async fn is_payout(&self, tx: &mut Tx) -> Result<bool> {
        let (Some(no), &Transfer { amount, date, .. }) = (self.account_no(), self.transfer) else {
            return Ok(false);
        };
        let range = keys::entries(no, Some(date - Days::new(DAYS_APART)), Some(date + Days::new(DAYS_APART)));
        let payouts = tx.only(&range, |entry| entry.posting.kind == Kind::Payout).await?;
        Ok(payouts.iter().any(|payout| payout.posting.debt_change() == amount.amount()))
    }
}

async fn place_of(tx: &mut Tx, disposition: &Disposition) -> Result<Place> {
    Ok(match disposition {
        Disposition::Booked(no, reference) => Place::Account(*no, reference.clone()),
        Disposition::InSuspense(id) => {
            let held = tx.follow(&keys::unmatched(*id)).await?;
            match &held.resolved {
                None => Place::Suspense(Box::new(held)),
                Some((_, Resolution::Assigned(no))) => Place::Account(*no, held.reference()),
                Some(_) => Place::Gone,
            }
        }
        Disposition::Split | Disposition::Ignored | Disposition::Handled => Place::Gone,
    })
}
