//! One transfer on its way in: whether it is known, and holding it in suspense.

use cardledger_domain::bank::bank_import::{Handling, RowResult};
use cardledger_domain::bank::import_record::Disposition;
use cardledger_domain::bank::mandate;
use cardledger_domain::bank::recognition::{Known, Likeness, Marks, Shelf, Twin};
use cardledger_domain::bank::suspense::{Resolution, Unmatched};
use cardledger_domain::bank::transfer::{Means, Transfer};
use cardledger_domain::credit::account::Account;
use cardledger_domain::values::account_no::AccountNo;

use super::shelves::{At, Shelves, around};
use super::{Intake, former, marks};
use crate::steps::{accounts, suspense};
use crate::{Result, Tx, keys};

pub const NO_ACCOUNT: &str = "No account has its reference";

pub struct Arrival<'a> {
    pub intake: &'a Intake,
    pub transfer: &'a Transfer,
    /// The account that it names.
    pub account: Option<Account>,
    /// Why it cannot be booked as it stands.
    pub obstacle: Option<String>,
    /// What it will be known as, if it is new.
    pub known: Known,
    pub shelves: Shelves,
    /// An earlier report of it that said too little to act on, and waits in suspense.
    pub replaces: Option<Unmatched>,
}

impl<'a> Arrival<'a> {
    pub async fn new(tx: &mut Tx, intake: &'a Intake, id: u64, transfer: &'a Transfer) -> Result<Self> {
        let account = named_account(tx, transfer).await?;
        let obstacle = match &transfer.hold {
            Some(why) => Some(why.to_string()),
            None if transfer.amount.currency() != tx.ledger().await?.currency => {
                Some("It is in another currency".into())
            }
            None if account.as_ref().is_some_and(Account::is_nobodys) => {
                Some("Its account's customer has been erased".into())
            }
            None => account.is_none().then(|| NO_ACCOUNT.to_owned()),
        };
        let marks = marks::of_transfer(tx, intake, id, transfer, account.as_ref().map(|account| account.no)).await?;
        let is_vague = obstacle.is_some() || transfer.unclear.is_some();
        let known = Known { is_vague, ..Known::new(id, marks, Disposition::Handled) };
        Ok(Self { intake, transfer, account, obstacle, known, shelves: Shelves::default(), replaces: None })
    }

    pub fn account_no(&self) -> Option<AccountNo> {
        self.known.marks.account
    }

    pub fn shelf(&self) -> Shelf {
        Shelf::of(self.account_no(), self.transfer.amount, self.transfer.date)
    }

    pub async fn take(mut self, tx: &mut Tx) -> Result<Handling> {
        let Transfer { amount, date, unclear, .. } = *self.transfer;
        // Format 1 passed these over, and its files are to change nothing when they come again.
        if (unclear.is_some() || self.is_bare_debit()) && Some(date) <= self.intake.former_until {
            return Ok(Handling::of(RowResult::Ignored).because("It is from before such rows were looked at"));
        }
        self.shelves.load(tx, around(self.account_no(), amount, date, date)).await?;
        self.shelves.load_named(tx, &self.known.marks, amount).await?;
        let taken_lump = self.place_lumps(tx).await?;

        let handling = match self.recognise(tx).await? {
            Some(at) => self.repeat(tx, at).await?,
            None => {
                let twin = if taken_lump.is_some() { taken_lump } else { self.possible_twin(tx).await? };
                let handling = match twin {
                    Some(twin) => self.doubt(tx, twin).await?,
                    None if self.transfer.takes_back => self.take_back(tx).await?,
                    None => self.pay(tx).await?,
                };
                self.remember(tx, handling).await?
            }
        };
        let account = handling.account.or(self.account_no());
        self.shelves.save(tx).map(|()| Handling { account, ..handling })
    }

    /// A direct debit as the bank account shows it. It is Bankgirot's report that books one.
    fn is_bare_debit(&self) -> bool {
        self.transfer.means == Some(Means::Debit) && self.transfer.debit.is_none()
    }

    /// The known transfer that it surely is. A vague one that still waits is taken off its shelf instead, for this
    /// report to be dealt with in its place.
    async fn recognise(&mut self, tx: &mut Tx) -> Result<Option<At>> {
        let mut found = self.surest(&self.known.marks, None);
        if found.is_none() && self.intake.former_until.is_some() {
            found = self.adopt(tx).await?;
        }
        let Some(at) = found.filter(|at| self.shelves.get(*at).is_vague && !self.known.is_vague) else {
            return Ok(found);
        };
        let disposition = self.shelves.get(at).disposition.clone();
        self.replaces = waiting(tx, &disposition).await?;
        // Whoever dismissed money going out did not know that it was a reversal.
        let is_unheeded =
            disposition == Disposition::Ignored || (self.transfer.takes_back && is_dismissed(tx, &disposition).await?);
        if self.replaces.is_none() && !is_unheeded {
            return Ok(found);
        }
        let vague = self.shelves.remove(at);
        let found = self.surest(&self.known.marks, Some(&vague.marks));
        self.known.marks.merge(&vague.marks);
        Ok(found)
    }

    /// Of equally sure ones, one that has not itself been in doubt.
    fn surest(&self, marks: &Marks, beside: Option<&Marks>) -> Option<At> {
        let known = self.shelves.of(self.transfer.amount);
        let others = known.filter(|(_, known)| beside.is_none_or(|beside| !known.marks.shares_a_source(beside)));
        let ranked = others.map(|(at, known)| (at, (known.compare(marks, false), known.doubts.is_none())));
        ranked
            .filter(|(_, (likeness, _))| *likeness >= Likeness::Counted)
            .max_by_key(|(_, rank)| *rank)
            .map(|(at, _)| at)
    }

    /// Shelves the transfer if format 1 has had it.
    async fn adopt(&mut self, tx: &mut Tx) -> Result<Option<At>> {
        let Some(disposition) = former::find(tx, self.transfer, self.intake.format, self.account_no()).await? else {
            return Ok(None);
        };
        let is_claimed =
            |known: &Known| known.disposition == disposition && known.marks.shares_a_source(&self.known.marks);
        if disposition != Disposition::Handled
            && self.shelves.of(self.transfer.amount).any(|(_, known)| is_claimed(known))
        {
            return Ok(None);
        }
        let is_vague = waiting(tx, &disposition).await?.is_some_and(|held| held.why == NO_ACCOUNT);
        let known = Known { disposition, is_vague, ..self.known.clone() };
        self.shelves.add(tx, self.shelf(), known).await.map(Some)
    }

    async fn repeat(&mut self, tx: &mut Tx, at: At) -> Result<Handling> {
        let mut earlier = self.shelves.twin(at);
        // Only the account's own shelf is searched for it by those who name the account.
        let at = if earlier.account.is_none() && self.account.is_some() && earlier.disposition != Disposition::Split {
            let known = self.shelves.remove(at);
            earlier.known = Some((self.shelf(), known.id));
            self.shelves.add(tx, self.shelf(), known).await?
        } else {
            at
        };
        let account = self.known.marks.account.filter(|_| earlier.disposition != Disposition::Split);
        self.shelves.merge(tx, at, &Marks { account, ..self.known.marks.clone() }).await?;
        if let Some(mut replaced) = self.replaces.take() {
            replaced.twin = Some(earlier.clone());
            suspense::resolve(tx, &mut replaced, Resolution::Same).await?;
        }
        Ok(match earlier.disposition {
            Disposition::Ignored => Handling::of(RowResult::Ignored).because("Outgoing"),
            _ if self.is_bare_debit() && waiting(tx, &earlier.disposition).await?.is_none() => {
                let handling = Handling::of(RowResult::Ignored).because("Bankgirot's specification has booked it");
                Handling { earlier: Some(earlier), ..handling }
            }
            _ => Handling { earlier: Some(earlier), ..Handling::of(RowResult::Duplicate) },
        })
    }

    async fn remember(&mut self, tx: &mut Tx, mut handling: Handling) -> Result<Handling> {
        if let Some(mut replaced) = self.replaces.take() {
            let resolution = match &handling.disposition {
                Some(Disposition::Booked(no, _)) => Resolution::Assigned(*no),
                _ => Resolution::Dismissed("A later file said more about it".to_owned()),
            };
            suspense::resolve(tx, &mut replaced, resolution).await?;
            if handling.result == RowResult::Booked && self.transfer.debit.is_none() {
                handling.result = RowResult::Duplicate;
                handling.why = Some("It was in suspense, and this report has said whose it is".to_owned());
            }
        }
        // An undone row that took nothing back has no bearing on any later one.
        if let Some(disposition) = handling.disposition.clone() {
            let at = self.shelves.add(tx, self.shelf(), Known { disposition, ..self.known.clone() }).await?;
            self.tell_waiting_twins(tx, at, false).await?;
        }
        Ok(handling)
    }

    /// Puts the transfer in suspense. `waits_for` gets it on its value date; otherwise it waits for a person.
    pub async fn hold(&self, tx: &mut Tx, why: &str, waits_for: Option<AccountNo>) -> Result<Handling> {
        let (id, Transfer { date, reference, payer, debit, .. }) = (self.known.id, self.transfer);
        let words = format!("{reference}\n{}\n{}", self.transfer.message(), payer.as_deref().unwrap_or_default());
        let unmatched = Unmatched {
            id,
            import: self.intake.import,
            date: *date,
            amount: self.transfer.signed_amount(),
            words: tx.seal(&keys::unmatched(id), &words).await?,
            why: why.to_owned(),
            waits_for,
            by_debit: debit.is_some(),
            account: self.account_no().filter(|_| self.obstacle.is_none()),
            twin: self.known.doubts.clone(),
            shelf: Some(self.shelf()),
            resolved: None,
        };
        suspense::save(tx, &unmatched).await?;
        let result = match (waits_for, &unmatched.twin) {
            (Some(_), _) => RowResult::Scheduled,
            (None, Some(_)) => RowResult::Doubtful,
            (None, None) => RowResult::Unmatched,
        };
        Ok(Handling {
            disposition: Some(Disposition::InSuspense(id)),
            earlier: unmatched.twin,
            ..Handling::of(result).because(why)
        })
    }

    /// Holds it beside what it may be a second report of.
    pub async fn doubt(&mut self, tx: &mut Tx, twin: Twin) -> Result<Handling> {
        let why = match (&self.obstacle, twin.known, &twin.disposition) {
            (Some(obstacle), ..) => format!("{obstacle}, and it may have been reported before"),
            (None, ..) if twin.amount.amount().abs() != self.transfer.amount.amount() => {
                "It may be part of a lump sum that is booked already".to_owned()
            }
            _ if twin.disposition == Disposition::Handled => "It may be a payment that has been returned".to_owned(),
            (None, None, Disposition::Booked(_, reference)) if !reference.starts_with("bank:") => {
                "It may be a payment that has been keyed in".to_owned()
            }
            _ => "It may have been reported before".to_owned(),
        };
        self.known.doubts = Some(twin);
        self.hold(tx, &why, None).await
    }
}

/// The money in suspense that a disposition stands for, if it waits for a person.
pub async fn waiting(tx: &mut Tx, disposition: &Disposition) -> Result<Option<Unmatched>> {
    let Disposition::InSuspense(id) = disposition else {
        return Ok(None);
    };
    Ok(tx.get(&keys::unmatched(*id)).await?.filter(Unmatched::waits_for_a_person))
}

async fn is_dismissed(tx: &mut Tx, disposition: &Disposition) -> Result<bool> {
    let Disposition::InSuspense(id) = disposition else {
        return Ok(false);
    };
    Ok(matches!(tx.follow(&keys::unmatched(*id)).await?.resolved, Some((_, Resolution::Dismissed(_)))))
}

async fn named_account(tx: &mut Tx, transfer: &Transfer) -> Result<Option<Account>> {
    let mut numbers = Vec::new();
    if let Some(no) = transfer.debit.and_then(|(payer, _)| mandate::account_of(payer)) {
        numbers.extend(tx.get(&keys::mandate(no)).await?.map(|_| no));
    }
    for lead in transfer.leads() {
        match lead.document {
            Some(seq) if tx.get(&keys::document(lead.account, seq)).await?.is_none() => {}
            _ => numbers.push(lead.account),
        }
    }
    for no in numbers {
        if let Some(account) = accounts::load(tx, no).await? {
            return Ok(Some(account));
        }
    }
    Ok(None)
}
