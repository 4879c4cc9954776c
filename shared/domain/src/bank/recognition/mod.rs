//! Knowing a transfer that the bank has reported before.
//!
//! A transfer is dropped only when it is surely known, and booked only when it is surely new. Everything between
//! waits for a person. [`Known::compare`] says which, for one earlier transfer of the same amount.

mod compare;

use chrono::{Datelike, NaiveDate};
use serde::{Deserialize, Serialize};
use serde_with::As;
use serde_with::json::JsonString;

pub use self::compare::{DAYS_OF_SLACK, Likeness};
use crate::bank::bank_import::Format;
use crate::bank::import_record::Disposition;
use crate::bank::transfer::{Dates, Means, Source};
use crate::is_default;
use crate::values::account_no::AccountNo;
use crate::values::money::Money;

/// Two reports of one transfer are never further apart than this. A reference that is, is being used again.
pub const DAYS_APART: u64 = 10;

const DAYS_TO_A_SHELF: i32 = 32;

/// Of the sources that can be matched again by counting. Daily exports of the last month would add thirty.
const MOST_SOURCES: usize = 6;

/// Where the known transfers of one amount are kept: those of an account, or those that name none, for some weeks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shelf {
    pub account: Option<AccountNo>,
    pub amount: Money,
    pub period: i32,
}

/// A shelf is kept in pages, so that no number of look-alikes is too many.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ShelfPage {
    pub shelf: Shelf,
    /// As one text, which is much quicker to read and write than a thousand attributes.
    #[serde(with = "As::<JsonString>")]
    pub known: Vec<Known>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub has_next: bool,
}

/// A keyed digest of a name or a text.
pub type Tag = String;

/// What the reports of a transfer have said, to tell it from others of its amount.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Marks {
    #[serde(default, skip_serializing_if = "is_default")]
    pub takes_back: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub account: Option<AccountNo>,
    pub dates: Dates,
    #[serde(default, skip_serializing_if = "is_default")]
    pub means: Option<Means>,
    /// Our bank's names for it as a payment, as an entry of its own, and for a batch that it is in.
    #[serde(default, skip_serializing_if = "is_default")]
    pub payment: Vec<Tag>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub entry: Vec<Tag>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub batch: Vec<Tag>,
    /// The names from the payer's side.
    #[serde(default, skip_serializing_if = "is_default")]
    pub payers: Vec<Tag>,
    /// For one that names no account, what it says instead; an empty tag if nothing.
    #[serde(default, skip_serializing_if = "is_default")]
    pub text: Vec<Tag>,
    pub seen: Vec<Seen>,
}

/// One report of a transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Seen {
    pub format: Format,
    pub source: Source,
    pub position: u32,
    /// Whether the source has every transfer of that day.
    #[serde(default, skip_serializing_if = "is_default")]
    pub whole_day: bool,
    /// See [`crate::bank::transfer::Transfer::particulars`].
    #[serde(default, skip_serializing_if = "is_default")]
    pub particulars: u16,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Known {
    /// Of the transfer that first reported it.
    pub id: u64,
    pub marks: Marks,
    #[serde(rename = "fate")]
    pub disposition: Disposition,
    /// For a payment: whether the bank has taken it back.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reversed: bool,
    /// For a reversal: whether its payment has yet to be found.
    #[serde(default, skip_serializing_if = "is_default")]
    pub seeks: bool,
    /// Whether it said too little to act on, so that a better report of it is worth a second look.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_vague: bool,
    /// What it was held as a possible twin of.
    #[serde(default, skip_serializing_if = "is_default")]
    pub doubts: Option<Twin>,
}

/// An earlier transfer or payment, as far as a person needs it to compare.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Twin {
    pub date: NaiveDate,
    /// Negative for money that went back.
    pub amount: Money,
    #[serde(rename = "fate")]
    pub disposition: Disposition,
    pub account: Option<AccountNo>,
    /// Where it is known, and by which id; `None` if it was keyed in, or is known by format 1's names only.
    pub known: Option<(Shelf, u64)>,
}

impl Shelf {
    pub fn of(account: Option<AccountNo>, amount: Money, day: NaiveDate) -> Self {
        Self { account, amount, period: day.num_days_from_ce() / DAYS_TO_A_SHELF }
    }

    pub fn between(
        account: Option<AccountNo>,
        amount: Money,
        from: NaiveDate,
        to: NaiveDate,
    ) -> impl Iterator<Item = Self> {
        let [first, last] = [from, to].map(|day| Self::of(account, amount, day).period);
        (first..=last).map(move |period| Self { account, amount, period })
    }
}

impl Seen {
    /// A notification tells of some payments only, and an export that is made today lacks the rest of today's.
    pub fn new(format: Format, source: Source, position: u32, dates: Dates, received: NaiveDate) -> Self {
        let whole_day = match format {
            Format::Camt054 => false,
            Format::Csv | Format::Workbook => dates.happened() < received,
            _ => true,
        };
        Self { format, source, position, whole_day, particulars: 0 }
    }
}

impl Marks {
    /// Takes in another report of the same transfer.
    pub fn merge(&mut self, other: &Self) {
        let (own, new) = (self.dates, other.dates);
        self.dates = Dates {
            booking: own.booking.or(new.booking),
            value: own.value.or(new.value),
            other: own.other.or(new.other),
        };
        (self.account, self.means) = (self.account.or(other.account), self.means.or(other.means));
        for (own, new) in [
            (&mut self.payment, &other.payment),
            (&mut self.entry, &other.entry),
            (&mut self.batch, &other.batch),
            (&mut self.payers, &other.payers),
            (&mut self.text, &other.text),
        ] {
            let unknown: Vec<Tag> = new.iter().filter(|tag| !own.contains(tag)).cloned().collect();
            own.extend(unknown.into_iter().take(MOST_SOURCES.saturating_sub(own.len())));
        }
        for seen in &other.seen {
            match self.seen.iter_mut().find(|own| own.source.id == seen.source.id) {
                Some(own) => own.whole_day |= seen.whole_day,
                None => self.seen.push(*seen),
            }
        }
        // The first stays, and so does the first of each format.
        while self.seen.len() > MOST_SOURCES {
            let is_spare = |index: &usize| self.seen[..*index].iter().any(|own| own.format == self.seen[*index].format);
            let Some(spare) = (1..self.seen.len() - 1).find(is_spare) else { break };
            self.seen.remove(spare);
        }
    }

    /// Whether one source has both, which makes them two transfers.
    pub fn shares_a_source(&self, other: &Self) -> bool {
        self.seen.iter().any(|own| other.seen.iter().any(|seen| seen.source.id == own.source.id))
    }

    /// Our bank's names that are for this transfer alone.
    pub fn own_names(&self) -> impl Iterator<Item = &Tag> {
        self.payment.iter().chain(&self.entry)
    }

    /// Whether a reversal repeats a name of that payment's. One from the payer's side, or a text, counts only
    /// beside the account or the lack of one.
    pub fn points_to(&self, payment: &Self) -> bool {
        let is_same_account = self.account == payment.account;
        let by_bank = self.own_names().any(|name| payment.own_names().any(|other| other == name));
        let by_payer =
            overlap(&self.payers, &payment.payers) || (overlap(&self.text, &payment.text) && self.text != [""]);
        (by_bank && (is_same_account || self.account.is_none() || payment.account.is_none()))
            || (by_payer && is_same_account)
    }
}

impl Known {
    pub fn new(id: u64, marks: Marks, disposition: Disposition) -> Self {
        Self { id, marks, disposition, reversed: false, seeks: false, is_vague: false, doubts: None }
    }

    pub fn as_twin(&self, shelf: Shelf) -> Twin {
        let Marks { takes_back, account, dates, .. } = self.marks;
        let amount = if takes_back { shelf.amount.currency().of(-shelf.amount.amount()) } else { shelf.amount };
        let date = dates.value.unwrap_or(dates.happened());
        Twin { date, amount, disposition: self.disposition.clone(), account, known: Some((shelf, self.id)) }
    }
}

fn overlap(some: &[Tag], others: &[Tag]) -> bool {
    some.iter().any(|tag| others.contains(tag))
}
