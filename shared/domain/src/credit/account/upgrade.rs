//! Carrying on an account that was stored in format 1, whose rules were others.
//!
//! Its balances are taken over as they stand and kept as a checkpoint, so nothing changes by the upgrade. Only
//! news from before that day has the days since then played again, by the present rules and from the bills and
//! letters that were really sent. For that, the old entries are read as the present facts.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::charges::Charges;
use super::{Account, Effects};
use crate::credit::book::{Book, Charged, FinanceCharge, Movement};
use crate::credit::document::{Content, Document};
use crate::credit::journal::{Entry, Kind, Posting};
use crate::credit::payment::Payment;
use crate::credit::terms::Terms;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Lineage {
    /// As format 1 left it.
    #[default]
    Former,
    /// The whole book follows from the facts.
    Own,
    Inherited {
        /// How many entries format 1 wrote, and the day that it had reached.
        entries: u64,
        until: NaiveDate,
        /// The checkpoint from which the book follows from the facts; `None` is the opening. It is the one that
        /// the upgrade made, in the course of the day `until`, unless news has reached further back.
        base: Option<NaiveDate>,
    },
}

impl Account {
    pub fn needs_upgrade(&self) -> bool {
        self.lineage == Lineage::Former
    }

    /// The date of the oldest unpaid bill, or else today.
    pub fn oldest_open_day(&self) -> NaiveDate {
        self.book.claims().first().map_or(self.today(), |claim| claim.billed)
    }

    /// `recent` has the account's documents from [`Self::oldest_open_day`] on, and a few more. It may have lain untouched since its last day, and through
    /// `idle_until` the former rules had no letter to send; the present ones do not date one back to then.
    pub fn upgrade(&mut self, recent: &[Document], idle_until: NaiveDate) -> Effects {
        let letters = recent.iter().filter(|document| document.step().is_some());
        self.book.upgrade(&self.terms, letters.map(|letter| letter.due).chain([idle_until]).max());
        let oldest = self.oldest_open_day();
        let bills = || {
            recent.iter().filter_map(|document| {
                if let Content::Bill(bill) = &document.content { Some((document, bill)) } else { None }
            })
        };
        if let Some((first, _)) = bills().find(|(document, _)| document.date == oldest) {
            let later = bills().filter(|(document, _)| document.date > oldest);
            self.book.note_fees_first(
                &self.terms,
                &first.book,
                later.map(|(_, bill)| bill.statement.fees).sum(),
                idle_until,
            );
        }
        self.lineage = Lineage::Inherited { entries: self.entries, until: self.today(), base: Some(self.today()) };
        Effects { checkpoints: vec![self.book.clone()], ..Effects::default() }
    }

    /// The rules that changed never applied to a card in a wallet, and must not begin to.
    pub(crate) fn upgrade_tracked(&mut self) {
        if self.needs_upgrade() {
            (self.terms, self.lineage) = (Terms::tracked(self.currency(), self.terms.billing_day), Lineage::Own);
        }
    }

    /// The day of the earliest checkpoint that the book follows from; `None` if it does from the opening.
    pub fn replays_from(&self) -> Option<NaiveDate> {
        if let Lineage::Inherited { base, .. } = self.lineage { base } else { None }
    }

    /// The first value date that a history from that checkpoint needs; `None` for all. What an old correction was
    /// about shows only in the entries before it.
    pub fn first_day_to_read(&self, checkpoint: Option<&Book>) -> Option<NaiveDate> {
        checkpoint.map(Book::today).filter(|start| match self.lineage {
            Lineage::Inherited { until, .. } => *start > until || self.is_taken_over(Some(*start)),
            Lineage::Former | Lineage::Own => true,
        })
    }

    pub fn reach_of_return(&self, payment: &Payment) -> NaiveDate {
        self.reach_of(payment.date, payment.entry)
    }

    /// The day that a history must reach back to for an entry to be undone: its value date, unless the
    /// checkpoint of that day has the entry in it.
    pub(crate) fn reach_of(&self, date: NaiveDate, entry: u64) -> NaiveDate {
        let is_inside = self.is_taken_over(Some(date)) && self.is_inherited(entry);
        date - Days::new(is_inside.into())
    }

    /// That day has a checkpoint, billing day or not.
    pub(super) fn was_upgraded_on(&self, day: NaiveDate) -> bool {
        matches!(self.lineage, Lineage::Inherited { until, .. } if until == day)
    }

    pub(super) fn is_inherited(&self, entry: u64) -> bool {
        matches!(self.lineage, Lineage::Inherited { entries, .. } if entry <= entries)
    }

    /// Whether a charge of that day may have changed since an entry named it. One from before the base has not
    /// since the upgrade, and is not played again for the sake of a later waiver.
    pub(super) fn may_have_changed(&self, day: NaiveDate, is_named_by_inherited: bool) -> bool {
        Some(day) > self.replays_from() || (is_named_by_inherited && day >= self.nearest_value_date(NaiveDate::MIN))
    }

    /// Makes a replay's start the base if it is earlier, and returns whether it was.
    pub(super) fn rebase(&mut self, start: Option<NaiveDate>) -> bool {
        match &mut self.lineage {
            Lineage::Inherited { base, .. } if start < *base => {
                *base = start;
                true
            }
            _ => false,
        }
    }

    /// Puts what format 1 wrote of a history the present way.
    pub(super) fn translate(&self, terms: &Terms, checkpoint: &mut Option<Book>, entries: &mut Vec<Entry>) {
        let start = checkpoint.as_ref().map(Book::today);
        if self.is_taken_over(start) {
            return entries.retain(|entry| !self.is_inherited(entry.seq));
        }
        if let Some(book) = checkpoint.as_mut().filter(|_| start < self.replays_from()) {
            book.upgrade(terms, None);
        }
        entries.sort_by_key(|entry| entry.seq);
        let inherited = entries.partition_point(|entry| self.is_inherited(entry.seq));
        name_charges(&mut entries[..inherited], self.start_date);
    }

    /// Whether the checkpoint of that day is the one that the upgrade made, which has all the old entries in it.
    fn is_taken_over(&self, start: Option<NaiveDate>) -> bool {
        start.is_some_and(|start| self.was_upgraded_on(start)) && start == self.replays_from()
    }
}

/// Says which charges each entry made, gave back or waived. A correction recorded only its sum, so it is taken
/// from the newest charges since its news, late fees first.
fn name_charges(entries: &mut [Entry], opened: NaiveDate) {
    let (mut listed, mut news) = (Charges::default(), opened);
    for index in 0..entries.len() {
        match entries[index].posting.movement {
            Some(Movement::Payment(_)) => news = entries[index].posting.value_date,
            Some(Movement::Return(seq)) => {
                news = entries.iter().find(|entry| entry.seq == seq).map_or(opened, |entry| entry.posting.value_date);
            }
            _ => {}
        }
        let posting = &mut entries[index].posting;
        if let Some(Movement::Waiver(parts)) = &mut posting.movement {
            let mut rest = listed.clone();
            *parts = parts.iter().flat_map(|part| take(&mut rest, part, |(_, day)| day == part.day)).collect();
        } else if matches!(posting.kind, Kind::Interest | Kind::Fee) {
            posting.charges = charges_of(posting, news, listed.clone());
        }
        listed.note(posting);
    }
}

fn charges_of(posting: &Posting, news: NaiveDate, mut listed: Charges) -> Vec<Charged> {
    let (amount, description) = (posting.debt_change(), posting.description.as_str());
    let charge = match posting.kind {
        Kind::Interest => FinanceCharge::Interest,
        _ if description == "Bill fee" => FinanceCharge::BillFee,
        _ => FinanceCharge::LateFee,
    };
    if amount > Decimal::ZERO {
        let day = if description.ends_with("after a correction") { news } else { posting.value_date };
        return vec![Charged::new(charge, day, amount)];
    }
    let wanted = Charged::new(charge, news, -amount);
    let taken = take(&mut listed, &wanted, |(other, day)| other == charge && day > news);
    // The empty part has a history reach back to the news, and so hold all that the sum may be made of.
    let given_back = taken.into_iter().map(|part| Charged { amount: -part.amount, ..part });
    given_back.chain([Charged { amount: Decimal::ZERO, ..wanted }]).collect()
}

/// Takes an amount from the likeliest charges of its kind, and what they lack from the newest.
fn take(
    listed: &mut Charges,
    wanted: &Charged,
    is_likely: impl Fn((FinanceCharge, NaiveDate)) -> bool,
) -> Vec<Charged> {
    let (kind, mut left) = (wanted.charge.kind(), wanted.amount);
    let mut taken = listed.take_newest(kind, is_likely, &mut left);
    taken.extend(listed.take_newest(kind, |_| true, &mut left));
    taken
}
