//! Bringing an account up to today, and the documents that this issues.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Account, Effects};
use crate::credit::book::{Letter, Statement, Step};
use crate::credit::document::{Bill, Content, Document, Parties};
use crate::credit::journal::{Entry, Heading};
use crate::values::money::Money;
use crate::values::stamp::Stamp;
use crate::{Refusal, is_default};

/// Where a catch-up stops, so that what it stores fits one transaction.
const MOST_EFFECTS: usize = 15;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Billing {
    documents: u32,
    /// The first day of the cycle.
    from: NaiveDate,
    /// The debt on the last bill, and the last entry that it shows.
    opening_debt: Decimal,
    billed_entries: u64,
    /// The earliest value date among the transactions since then.
    earliest: Option<NaiveDate>,
    /// Only the last bill, and a reminder sent after it, can be open.
    bill: Option<Demand>,
    reminder: Option<Demand>,
}

/// What the account remembers of a document that may be open.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Demand {
    pub seq: u32,
    pub due: NaiveDate,
    /// `None` for a bill.
    pub step: Option<Step>,
    pub amount: Decimal,
    /// The date of the bill that it is, or of the newest that it is about.
    billed: NaiveDate,
    /// For a letter: what later bills asked for when it was sent. Money goes to them before its fee.
    #[serde(default, skip_serializing_if = "is_default")]
    later_bills: Decimal,
}

impl Demand {
    fn of(document: &Document, billed: NaiveDate, later_bills: Decimal) -> Self {
        let Document { seq, due, amount, .. } = *document;
        Self { seq, due, step: document.step(), amount, billed, later_bills }
    }
}

impl Billing {
    pub fn new(today: NaiveDate) -> Self {
        Self {
            documents: 0,
            from: today,
            opening_debt: Decimal::ZERO,
            billed_entries: 0,
            earliest: None,
            bill: None,
            reminder: None,
        }
    }

    pub fn first_day(&self) -> NaiveDate {
        self.from
    }

    pub fn last_bill(&self) -> Option<NaiveDate> {
        self.bill.as_ref().map(|bill| bill.billed)
    }

    /// The last letter asks for nothing more.
    pub fn call_off_letter(&mut self) {
        self.reminder = None;
    }

    pub fn note(&mut self, entry: &Entry) {
        if entry.is_transaction() {
            let date = entry.posting.value_date;
            self.earliest = Some(self.earliest.map_or(date, |earliest| earliest.min(date)));
        }
    }
}

impl Account {
    /// Runs the scheduled work of each day through `today`: any letter first, then the bill. A long backlog is
    /// cut short: store the effects and call again until [`Self::today`] has arrived.
    ///
    /// `has_mandate` says whether a bill may announce a debit. It matters only if [`Self::asks_for_mandate`].
    pub fn catch_up(&mut self, today: NaiveDate, has_mandate: bool, stamp: &Stamp) -> Result<Effects, Refusal> {
        let mut effects = Effects::default();
        while self.today() < today && effects.entries.len() + effects.documents.len() < MOST_EFFECTS {
            self.lapse_orders();
            let lapsed = self.book.turn_day(&self.terms);
            effects.entries.extend(self.post_all(lapsed, stamp)?);
            effects.entries.extend(self.begin_new_terms(true, stamp)?.entries);
            self.send_letter(None, &mut effects, stamp)?;
            if self.book.is_billing_day() {
                let (postings, statement) = self.book.close_cycle(&self.terms, None);
                let written_off = postings.iter().map(|posting| posting.legs.get(Heading::CreditLosses));
                self.write_off_against_orders(written_off.sum());
                effects.entries.extend(self.post_all(postings, stamp)?);
                self.send_bill(statement, has_mandate, &mut effects);
            }
        }
        self.release_expired();
        Ok(effects)
    }

    /// The next day with scheduled work. An idle account has none, and costs nothing.
    pub fn next_work(&self) -> Option<NaiveDate> {
        let bill = self.billing.earliest.map(|_| self.book.next_bill());
        let change = self.waiting_changes.first().map(|change| change.from);
        [bill, change, self.book.next_work(&self.terms), self.last_release()].into_iter().flatten().min()
    }

    pub fn document_count(&self) -> u32 {
        self.billing.documents
    }

    /// Whether a bill shows the entry.
    pub fn has_billed(&self, entry: &Entry) -> bool {
        entry.seq <= self.billing.billed_entries
    }

    /// The documents with something left to pay, and how much, the one that falls due first in front.
    pub fn open_documents(&self) -> Vec<(&Demand, Money)> {
        let Billing { bill, reminder, .. } = &self.billing;
        let taken_over = |bill: &&Demand| reminder.as_ref().is_some_and(|reminder| reminder.billed == bill.billed);
        let bill =
            bill.iter().filter(|bill| !taken_over(bill)).map(|bill| (bill, self.book.asked_through(bill.billed)));
        let reminder = reminder.iter().map(|reminder| {
            let (own, fees) = (self.book.claimed_through(reminder.billed), self.book.late_fees());
            let unpaid = self.book.claimed_through(NaiveDate::MAX) + fees - reminder.later_bills;
            (reminder, unpaid.clamp(own, own + fees))
        });
        let mut open: Vec<(&Demand, Money)> = reminder
            .chain(bill)
            .map(|(demand, asked)| (demand, self.currency().of(asked.min(demand.amount))))
            .filter(|(_, left)| !left.amount().is_zero())
            .collect();
        open.sort_by_key(|(demand, _)| demand.due);
        open
    }

    /// The documents that were open in `before` and have been paid since, as against taken over by one of `issued`.
    pub fn paid_since<'a>(&self, before: &'a Self, issued: &[Document]) -> Vec<&'a Demand> {
        let takes_over = |later: &Document, demand: &Demand| match &later.content {
            Content::Bill(bill) => !bill.statement.carried.is_zero(),
            Content::Reminder(reminder) => reminder.claim.billed >= demand.billed,
        };
        let is_paid = |demand: &&Demand| {
            self.left_to_pay(demand.seq).is_none() && !issued.iter().any(|later| takes_over(later, demand))
        };
        before.open_documents().into_iter().map(|(demand, _)| demand).filter(is_paid).collect()
    }

    /// Of the oldest unpaid bill. A later bill that takes its amount over does not move it.
    pub fn earliest_due(&self) -> Option<NaiveDate> {
        self.book.claims().first().map(|claim| claim.due)
    }

    /// What is left to pay of a document, if it is open.
    pub fn left_to_pay(&self, seq: u32) -> Option<Money> {
        self.open_documents().into_iter().find(|(demand, _)| demand.seq == seq).map(|(_, left)| left)
    }

    fn send_bill(&mut self, statement: Statement, has_mandate: bool, effects: &mut Effects) {
        let (today, debt) = (self.today(), self.book.debt());
        let from = std::mem::replace(&mut self.billing.from, today);
        let earliest = self.billing.earliest.take();
        if earliest.is_none() && debt <= Decimal::ZERO {
            return;
        }
        let amount = statement.amount;
        let bill = Bill {
            from,
            previous_bill: self.billing.last_bill(),
            opening_debt: std::mem::replace(&mut self.billing.opening_debt, debt),
            entries: std::mem::replace(&mut self.billing.billed_entries, self.entries) + 1..=self.entries,
            earliest: earliest.unwrap_or(from),
            statement,
        };
        let mut document = self.issue(self.book.due_date(&self.terms, today), amount, Content::Bill(bill));
        document.earlier_debits = self.ordered_by(NaiveDate::MAX);
        let may_debit = has_mandate && !self.book.is_unheard() && self.book.pause().is_none();
        document.debit = if may_debit { self.order_for(&document) } else { None };
        self.billing.bill = Some(Demand::of(&document, today, Decimal::ZERO));
        self.billing.reminder = None;
        effects.documents.push(document);
        effects.checkpoints.push(self.book.clone());
    }

    /// Sends the letter that is due today, if there is one. Nobody is reminded of money that is on its way, or
    /// charged for the first word about a bill that had told them to count on a debit.
    pub(super) fn send_letter(
        &mut self,
        after_entry: Option<u64>,
        effects: &mut Effects,
        stamp: &Stamp,
    ) -> Result<(), Refusal> {
        let Some(letter) = self.book.letter_due(&self.terms).filter(|letter| !self.is_on_its_way(letter.through))
        else {
            return Ok(());
        };
        let is_free = letter.step == Step::First && self.is_excused(letter.through);
        let letter = Letter { fee: if is_free { Decimal::ZERO } else { letter.fee }, ..letter };
        let fee = self.book.remind(&self.terms, &letter);
        effects.entries.extend(self.post_all(fee, stamp)?);
        let reminder = self.book.reminder().ok_or(Refusal::Unbalanced)?;
        let document = self.issue(letter.due, reminder.claim.total(), Content::Reminder(reminder));
        let later_bills = self.book.claimed_through(NaiveDate::MAX) - self.book.claimed_through(letter.through);
        self.billing.reminder = Some(Demand::of(&document, letter.through, later_bills));
        let earlier_debits = self.ordered_by(letter.due);
        effects.documents.push(Document { after_entry, earlier_debits, ..document });
        Ok(())
    }

    fn issue(&mut self, due: NaiveDate, amount: Decimal, content: Content) -> Document {
        self.billing.documents += 1;
        let (seq, book) = (self.billing.documents, self.book.clone());
        // The store knows who the parties are, and fills them in.
        Document {
            seq,
            date: self.today(),
            due,
            amount,
            debit: None,
            earlier_debits: Decimal::ZERO,
            after_entry: None,
            limit: self.limit,
            book,
            parties: Parties::default(),
            content,
        }
    }
}
