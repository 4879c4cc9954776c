//! Late news: playing the days since a value date again, and booking the difference.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{Months, NaiveDate};
use rust_decimal::Decimal;

use super::{Account, Effects};
use crate::Refusal;
use crate::book::{Book, Charge, Event, Movement};
use crate::journal::{Entry, Legs, Posting, Stamp};
use crate::money::offset;

/// How far back news may reach. A revision rewrites one checkpoint a month, all in one transaction.
const MOST_MONTHS_BACK: u32 = 60;

/// A stretch of an account's past: a checkpoint, and every entry with a value date from then on.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// `None` starts from the day the account opened.
    pub checkpoint: Option<Book>,
    pub entries: Vec<Entry>,
}

impl History {
    /// A waiver lasts only as far as its charge does, so a replay must see the charge being made.
    /// This is the day to reach back to when one lies outside the stretch.
    pub fn must_reach(&self) -> Option<NaiveDate> {
        let start = self.checkpoint.as_ref()?.today();
        let waived = self.entries.iter().filter_map(|entry| match &entry.posting.movement {
            Some(Movement::Waiver(_, parts)) => parts.iter().map(|(charged, _)| *charged).min(),
            _ => None,
        });
        waived.min().filter(|charged| *charged <= start)?.pred_opt()
    }
}

/// The outcome of playing a history up to today.
pub(super) struct Replay {
    book: Book,
    checkpoints: Vec<Book>,
    /// What was charged on each day and has not been waived.
    pub charges: BTreeMap<(Charge, NaiveDate), Decimal>,
}

impl Account {
    pub fn nearest_value_date(&self, date: NaiveDate) -> NaiveDate {
        date.max(self.start_date).max(self.today() - Months::new(MOST_MONTHS_BACK)).min(self.today())
    }

    pub fn check_value_date(&self, date: NaiveDate) -> Result<(), Refusal> {
        let (earliest, latest) = (self.nearest_value_date(NaiveDate::MIN), self.today());
        if date < earliest || date > latest {
            return Err(Refusal::ValueDateOutOfRange { earliest, latest });
        }
        Ok(())
    }

    /// Makes the book what it would have been had `news` been known on the day `since`. The
    /// posting comes with the lender's legs; the customer's follow from the replay.
    pub(super) fn revise(
        &mut self,
        news: Posting,
        since: NaiveDate,
        history: &History,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        let Replay { book, mut checkpoints, .. } = self.replay(history, Some(&news));
        checkpoints.retain(|checkpoint| checkpoint.today() > since);
        let before = std::mem::replace(&mut self.book, book);

        let earned = self.book.earned().clone().minus(before.earned());
        let corrections: Vec<Posting> =
            Charge::ALL.into_iter().filter_map(|charge| correction(charge, &earned, self.today())).collect();
        let change = self.book.balances().minus(&before.balances());
        let legs =
            corrections.iter().fold(change, |legs, posting| legs.minus(&posting.legs.customers())).plus(&news.legs);

        let postings = std::iter::once(Posting { legs, ..news }).chain(corrections);
        let entries = postings.map(|posting| self.post(posting, stamp)).collect::<Result<_, _>>()?;
        let documents = self.issue_missed_reminder(before.reminder().as_ref()).into_iter().collect();
        Ok(Effects { entries, documents, checkpoints })
    }

    /// What is wrong between the cached balances and the account's whole journal; nothing, if all is well.
    pub fn audit(&self, entries: Vec<Entry>) -> Vec<String> {
        let mut faults = Vec::new();
        let numbers: BTreeSet<u64> = entries.iter().map(|entry| entry.seq).collect();
        if numbers.len() != entries.len() || !numbers.into_iter().eq(1..=self.entries) {
            faults.push(format!("the journal has {} entries, not those numbered 1 to {}", entries.len(), self.entries));
        }
        faults.extend(
            entries
                .iter()
                .filter(|entry| !entry.posting.legs.sum().is_zero())
                .map(|entry| format!("entry {} does not balance", entry.seq)),
        );
        let summed = entries.iter().fold(Legs::default(), |legs, entry| legs.plus(&entry.posting.legs));
        let difference = self.book.balances().minus(&summed.customers());
        faults.extend(
            difference.iter().map(|(heading, amount)| format!("{heading:?} differs from the journal by {amount}")),
        );
        if self.replay(&History { checkpoint: None, entries }, None).book != self.book {
            faults.push("playing the journal again gives another state".to_owned());
        }
        faults
    }

    pub(super) fn replay(&self, history: &History, news: Option<&Posting>) -> Replay {
        let book = history.checkpoint.clone().unwrap_or_else(|| Book::open(&self.terms, self.start_date));
        let mut replay = Replay { book, checkpoints: Vec::new(), charges: BTreeMap::new() };
        let postings =
            history.entries.iter().map(|entry| (entry.seq, &entry.posting)).chain(news.map(|news| (u64::MAX, news)));
        let movements: BTreeMap<(NaiveDate, u64), &Movement> = postings
            .filter_map(|(seq, posting)| Some(((posting.value_date, seq), posting.movement.as_ref()?)))
            .collect();
        let returned: BTreeSet<u64> = movements
            .values()
            .filter_map(|movement| match movement {
                Movement::Return(seq) => Some(*seq),
                _ => None,
            })
            .collect();
        for ((date, _), movement) in movements.into_iter().filter(|((_, seq), _)| !returned.contains(seq)) {
            replay.run_to(self, date);
            replay.apply(self, movement);
        }
        replay.run_to(self, self.today());
        replay
    }
}

impl Replay {
    fn run_to(&mut self, account: &Account, date: NaiveDate) {
        while self.book.today() < date {
            for event in self.book.next_day(&account.terms) {
                match event {
                    Event::Posted(posting) => self.note_charge(&posting),
                    Event::CycleClosed(_) => self.checkpoints.push(self.book.clone()),
                    Event::Reminded(_) => {}
                }
            }
        }
    }

    fn note_charge(&mut self, posting: &Posting) {
        if let Some(charge) = Charge::ALL.into_iter().find(|charge| charge.kind() == posting.kind) {
            *self.charges.entry((charge, posting.value_date)).or_default() += posting.debt_change();
        }
    }

    /// A waiver shrinks with its charge: a fee that late news takes away is not given back twice.
    fn apply(&mut self, account: &Account, movement: &Movement) {
        let mut movement = movement.clone();
        if let Movement::Waiver(charge, parts) = &mut movement {
            for (day, amount) in parts {
                *amount = offset(self.charges.entry((*charge, *day)).or_default(), &mut amount.clone());
            }
        }
        self.book.apply(&account.terms, &movement);
    }
}

fn correction(charge: Charge, earned: &Legs, today: NaiveDate) -> Option<Posting> {
    let (due, income) = charge.headings();
    let more = -earned.get(income);
    let description = match (charge, more > Decimal::ZERO) {
        (Charge::Interest, true) => "Interest added after a correction",
        (Charge::Interest, false) => "Interest given back",
        (Charge::Fee, true) => "Fees added after a correction",
        (Charge::Fee, false) => "Fees given back",
        (Charge::Donation, _) => "Donation corrected",
    };
    let legs = Legs::default().with(due, more).with(income, -more);
    (!legs.is_empty()).then(|| Posting::new(charge.kind(), description, today, legs))
}
