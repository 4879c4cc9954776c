//! Finding what a transfer that is not surely known may be a second report of.

use cardledger_domain::bank::import_record::Disposition;
use cardledger_domain::bank::recognition::{DAYS_APART, DAYS_OF_SLACK, Known, Likeness, Shelf, Twin};
use cardledger_domain::bank::suspense::Resolution;
use cardledger_domain::bank::transfer::{Lump, Transfer};
use cardledger_domain::credit::payment::{Payment, transfer_of};
use chrono::Days;

use super::arrival::{Arrival, waiting};
use super::shelves::{At, around};
use super::{former, marks};
use crate::plumbing::store::Window;
use crate::steps::suspense;
use crate::{Result, Tx, keys};

/// How many accounts with payments of the same amount are looked at, for one that names none. Among more, a
/// likeness would tell a person nothing.
const MOST_ACCOUNTS_ALIKE: usize = 20;

impl Arrival<'_> {
    /// The nearest in date, among those that booking it could double.
    pub async fn possible_twin(&mut self, tx: &mut Tx) -> Result<Option<Twin>> {
        let (marks, amount) = (&self.known.marks, self.transfer.amount);
        let mut twins = Vec::new();
        for (at, known) in self.shelves.of(amount).filter(|(_, known)| known.disposition != Disposition::Ignored) {
            if known.compare(marks, false) == Likeness::Possible {
                // What waits for want of an account is on none, and is told of this one afterwards.
                let is_harmless = !self.known.is_vague
                    && (known.marks.account.is_none() || known.doubts.is_none())
                    && waiting(tx, &known.disposition).await?.is_some();
                twins.extend((!is_harmless).then(|| self.shelves.twin(at)));
            }
        }
        if !self.transfer.takes_back {
            twins.extend(self.payments_from_elsewhere(tx).await?);
        }
        if self.account.is_none() && self.transfer.unclear.is_none() {
            twins.extend(self.on_any_account(tx).await?);
        }
        // Of two rows that are just alike, only one can be the twin.
        let is_claimed = |twin: &Twin| {
            let is_sibling = |Known { marks: other, disposition, .. }: &Known| {
                let is_alike = (other.dates, other.account, other.means) == (marks.dates, marks.account, marks.means);
                is_alike && *disposition != Disposition::Split && other.shares_a_source(marks)
            };
            self.shelves.of(amount).any(|(_, known)| known.doubts.as_ref() == Some(twin) && is_sibling(known))
        };
        twins.retain(|twin| !is_claimed(twin));
        Ok(twins.into_iter().min_by_key(|twin| (twin.date - self.transfer.date).abs()))
    }

    /// The account's payments that no known transfer stands for: those that were keyed in, or booked by format 1.
    async fn payments_from_elsewhere(&self, tx: &mut Tx) -> Result<Vec<Twin>> {
        let (Some(no), &Transfer { amount, date, .. }) = (self.account_no(), self.transfer) else {
            return Ok(Vec::new());
        };
        let days = date - Days::new(DAYS_APART)..=date + Days::new(DAYS_APART);
        let payments = suspense::payments_of(tx, no, amount, days, |reference| !self.is_known(reference)).await?;
        // Whoever keys a payment in is less exact about its day.
        let is_near = |payment: &Payment| {
            !payment.is_from_a_file() || (payment.date - date).num_days().unsigned_abs() <= DAYS_OF_SLACK
        };
        let twin = |payment: Payment| Twin {
            date: payment.date,
            amount,
            disposition: if payment.returned_on.is_some() {
                Disposition::Handled
            } else {
                Disposition::Booked(no, payment.reference)
            },
            account: Some(no),
            known: None,
        };
        Ok(payments.into_iter().filter(is_near).map(twin).collect())
    }

    /// Whether a known transfer stands for the payment with that reference.
    pub fn is_known(&self, payment: &str) -> bool {
        self.shelves.of(self.transfer.amount).any(|(_, known)| match &known.disposition {
            Disposition::Booked(no, reference) => Some(*no) == self.account_no() && reference == payment,
            Disposition::InSuspense(id) => Some(*id) == transfer_of(payment),
            _ => false,
        })
    }

    /// This goes by an index, which can be behind. The transfer waits for a person either way.
    async fn on_any_account(&self, tx: &mut Tx) -> Result<Vec<Twin>> {
        let (&Transfer { amount, date, .. }, slack, mut twins) = (self.transfer, Days::new(DAYS_OF_SLACK), Vec::new());
        for shelf in Shelf::between(None, amount, date - slack, date + slack) {
            for page in tx.page(&keys::shelves_alike(shelf), Window::first(MOST_ACCOUNTS_ALIKE), |_| true).await?.items
            {
                let known = page.known.iter().filter(|known| known.disposition != Disposition::Ignored);
                let possible = known.filter(|known| known.compare(&self.known.marks, false) == Likeness::Possible);
                twins.extend(possible.map(|known| known.as_twin(page.shelf)));
            }
        }
        Ok(twins)
    }

    /// Shows a new transfer beside those in suspense that may be earlier reports of it.
    pub async fn tell_waiting_twins(&mut self, tx: &mut Tx, new: At, is_lump: bool) -> Result<()> {
        let (twin, marks) = (self.shelves.twin(new), self.shelves.get(new).marks.clone());
        let amount = twin.amount.currency().of(twin.amount.amount().abs());
        let is_possible =
            |known: &Known| known.doubts.is_none() && known.compare(&marks, is_lump) == Likeness::Possible;
        let possible: Vec<At> =
            self.shelves.of(amount).filter(|(_, known)| is_possible(known)).map(|(at, _)| at).collect();
        if twin.disposition == Disposition::Ignored || waiting(tx, &twin.disposition).await?.is_some() {
            return Ok(());
        }
        for at in possible {
            if let Some(mut held) = waiting(tx, &self.shelves.get(at).disposition).await? {
                held.twin = Some(twin.clone());
                self.shelves.change(at, |known| known.doubts = Some(twin.clone()));
                return suspense::amend(tx, &held).await;
            }
        }
        Ok(())
    }

    /// Makes known the lump sums that the transfer is a part of. One that waits in suspense gives way to its parts.
    /// If one may be on an account already, that is returned.
    pub async fn place_lumps(&mut self, tx: &mut Tx) -> Result<Option<Twin>> {
        let mut taken = None;
        for lump in &self.transfer.lumps {
            taken = taken.or(self.place_lump(tx, *lump).await?);
        }
        Ok(taken)
    }

    async fn place_lump(&mut self, tx: &mut Tx, lump: Lump) -> Result<Option<Twin>> {
        let (amount, date) = (self.transfer.amount.currency().of(lump.amount), self.transfer.date);
        let marks = marks::of_lump(tx, self.intake, self.transfer, lump).await?;
        self.shelves.load(tx, around(self.account_no(), amount, date, date)).await?;
        if self.shelves.of(amount).any(|(_, known)| known.compare(&marks, true) == Likeness::Repeated) {
            return Ok(None);
        }
        let fellows = self.transfer.fellows.iter().flat_map(|no| around(Some(*no), amount, date, date));
        self.shelves.load(tx, fellows).await?;
        self.shelves.load_named(tx, &marks, amount).await?;
        let ranked =
            self.shelves.of(amount).map(|(at, known)| (at, known.compare(&marks, true), known.disposition.clone()));
        let mut alike: Vec<_> = ranked.filter(|(_, likeness, _)| *likeness > Likeness::Different).collect();
        alike.sort_by_key(|(_, likeness, disposition)| {
            std::cmp::Reverse((*likeness, *disposition == Disposition::Split))
        });

        for (at, likeness, disposition) in alike {
            let is_sure = likeness >= Likeness::Counted;
            if !gives_way(tx, &disposition, is_sure).await? {
                return Ok(Some(self.shelves.twin(at)));
            }
            if is_sure {
                self.shelves.change(at, |known| (known.disposition, known.is_vague) = (Disposition::Split, false));
                return self.shelves.merge(tx, at, &marks).await.map(|()| None);
            }
        }
        if self.intake.former_until.is_some()
            && let Some(disposition) = former::find_lump(tx, self.transfer, lump.amount).await?
            && !gives_way(tx, &disposition, true).await?
        {
            return Ok(Some(Twin { date, amount, disposition, account: None, known: None }));
        }
        let at = self
            .shelves
            .add(tx, Shelf::of(None, amount, date), Known::new(self.known.id, marks, Disposition::Split))
            .await?;
        self.tell_waiting_twins(tx, at, true).await.map(|()| None)
    }
}

/// Whether an earlier report of a lump sum is on no account. If it surely is that, it leaves suspense.
async fn gives_way(tx: &mut Tx, disposition: &Disposition, is_sure: bool) -> Result<bool> {
    let Disposition::InSuspense(id) = disposition else {
        return Ok(matches!(disposition, Disposition::Split | Disposition::Ignored));
    };
    let mut lump = tx.follow(&keys::unmatched(*id)).await?;
    match &lump.resolved {
        Some((_, resolution)) => Ok(!matches!(resolution, Resolution::Assigned(_))),
        None if is_sure => {
            let why = "Its payments were reported one by one".to_owned();
            suspense::resolve(tx, &mut lump, Resolution::Dismissed(why)).await.map(|()| true)
        }
        None => Ok(lump.waits_for.is_none()),
    }
}
