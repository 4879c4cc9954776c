//! A stretch of an account's past, and how far back one must begin.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::Account;
use crate::credit::book::{Book, Movement};
use crate::credit::document::Document;
use crate::credit::journal::Entry;

/// A checkpoint, and the facts from then on.
#[derive(Clone, Debug, Default)]
pub struct History {
    /// `None` starts from the day the account opened.
    pub(super) checkpoint: Option<Book>,
    pub(super) entries: Vec<Entry>,
    must_reach: Option<NaiveDate>,
    /// Those from the checkpoint's day on. Older ones do no harm.
    pub documents: Vec<Document>,
}

impl History {
    /// Whether a part of the debt has been written off after the entry of that number.
    pub(crate) fn forgives_after(&self, seq: u64) -> bool {
        self.entries
            .iter()
            .any(|entry| entry.seq > seq && matches!(entry.posting.movement, Some(Movement::WriteOff(Some(_)))))
    }

    /// Whether staff have written anything off on or after that day.
    pub(super) fn writes_off_since(&self, day: NaiveDate) -> bool {
        let mut postings = self.entries.iter().map(|entry| &entry.posting);
        postings.any(|posting| posting.value_date >= day && matches!(posting.movement, Some(Movement::WriteOff(_))))
    }

    pub fn first_day(&self) -> Option<NaiveDate> {
        self.checkpoint.as_ref().map(Book::today)
    }

    /// A waiver or a correction lasts only as far as its charge does, so a replay must see the charge being
    /// made. This is the day to reach back to when one lies outside the stretch.
    pub fn must_reach(&self) -> Option<NaiveDate> {
        self.must_reach
    }
}

impl Account {
    /// `entries` are those with a value date from [`Self::first_day_to_read`]. The documents are left to add.
    pub fn history(&self, mut checkpoint: Option<Book>, mut entries: Vec<Entry>) -> History {
        let start = checkpoint.as_ref().map(Book::today);
        let terms = self.terms_at(start, &entries).clone();
        self.translate(&terms, &mut checkpoint, &mut entries);
        entries.retain(|entry| Some(entry.posting.value_date) >= start);

        let outside = entries.iter().flat_map(|entry| {
            let (posting, is_inherited) = (&entry.posting, self.is_inherited(entry.seq));
            let waived = posting.movement.as_ref().map(Movement::waived).unwrap_or_default();
            let added =
                posting.charges.iter().filter(|part| part.amount >= Decimal::ZERO && part.day < posting.value_date);
            let days = waived.iter().chain(added).map(|part| part.day);
            days.filter(move |day| Some(*day) <= start && self.may_have_changed(*day, is_inherited))
        });
        let must_reach = outside.min().and_then(|day| day.pred_opt());
        History { checkpoint, entries, must_reach, documents: Vec::new() }
    }
}
