//! Bringing an account up to today, and the documents that this issues.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Account, Effects};
use crate::Refusal;
use crate::book::{Claim, Event, Reminder, Statement, Step};
use crate::document::{Bill, Content, Document, Parties};
use crate::journal::{Entry, Stamp};
use crate::money::Money;

/// How long a reminder or a collection demand gives the customer.
const DAYS_TO_PAY_REMINDER: u64 = 10;

/// Where a catch-up stops, so that what it stores fits one transaction.
const MOST_EFFECTS: usize = 20;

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
    /// The date of the bill that it is, or is about.
    billed: NaiveDate,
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

    pub fn note(&mut self, entry: &Entry) {
        if entry.is_transaction() {
            let date = entry.posting.value_date;
            self.earliest = Some(self.earliest.map_or(date, |earliest| earliest.min(date)));
        }
    }
}

impl Account {
    /// Runs the scheduled work of each day through `today`. A long backlog is cut short: store the
    /// effects and call again until [`Self::today`] has arrived.
    pub fn catch_up(&mut self, today: NaiveDate, stamp: &Stamp) -> Result<Effects, Refusal> {
        let mut effects = Effects::default();
        while self.today() < today && effects.entries.len() + effects.documents.len() < MOST_EFFECTS {
            for event in self.book.next_day(&self.terms) {
                match event {
                    Event::Posted(posting) => effects.entries.push(self.post(posting, stamp)?),
                    Event::Reminded(reminder) => effects.documents.push(self.issue_reminder(reminder)),
                    Event::CycleClosed(statement) => self.close_cycle(statement, &mut effects),
                }
            }
        }
        self.release_expired();
        self.drop_old_orders();
        Ok(effects)
    }

    /// The next day with scheduled work. An idle account has none, and costs nothing.
    pub fn next_work(&self) -> Option<NaiveDate> {
        let bill = self.billing.earliest.map(|_| self.book.next_bill());
        [bill, self.book.next_work(&self.terms), self.last_release()].into_iter().flatten().min()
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
            let claim = self.book.claims().iter().find(|claim| claim.billed == reminder.billed);
            (reminder, claim.map_or(Decimal::ZERO, Claim::total))
        });
        let mut open: Vec<(&Demand, Money)> = reminder
            .chain(bill)
            .map(|(demand, asked)| (demand, self.currency().of(asked.min(demand.amount))))
            .filter(|(_, left)| !left.amount().is_zero())
            .collect();
        open.sort_by_key(|(demand, _)| demand.due);
        open
    }

    /// The documents that were open in `before` and have been paid since, as against taken over by a later one.
    pub fn paid_since<'a>(&self, before: &'a Self) -> Vec<&'a Demand> {
        let is_paid = |demand: &&Demand| {
            self.left_to_pay(demand.seq).is_none()
                && self.book.claims().iter().all(|claim| claim.billed != demand.billed)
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

    fn close_cycle(&mut self, statement: Statement, effects: &mut Effects) {
        let (today, debt) = (self.today(), self.book.debt());
        let from = std::mem::replace(&mut self.billing.from, today);
        let earliest = self.billing.earliest.take();
        if earliest.is_none() && debt <= Decimal::ZERO {
            return;
        }
        let amount = statement.amount;
        let bill = Bill {
            from,
            previous_bill: self.billing.bill.as_ref().map(|bill| bill.billed),
            opening_debt: std::mem::replace(&mut self.billing.opening_debt, debt),
            entries: std::mem::replace(&mut self.billing.billed_entries, self.entries) + 1..=self.entries,
            earliest: earliest.unwrap_or(from),
            statement,
        };
        let mut document = self.issue(self.terms.due_date(today), amount, Content::Bill(bill));
        self.drop_old_orders();
        document.debit = self.order_for(&document);
        self.billing.bill = Some(Demand { seq: document.seq, due: document.due, step: None, amount, billed: today });
        self.billing.reminder = None;
        effects.documents.push(document);
        effects.checkpoints.push(self.book.clone());
    }

    fn issue_reminder(&mut self, reminder: Reminder) -> Document {
        let due = self.terms.calendar.bank_day_from(self.today() + Days::new(DAYS_TO_PAY_REMINDER));
        let (step, amount, billed) = (Some(reminder.step), reminder.claim.total(), reminder.claim.billed);
        let document = self.issue(due, amount, Content::Reminder(reminder));
        self.billing.reminder = Some(Demand { seq: document.seq, due, step, amount, billed });
        document
    }

    /// After late news: tells the customer of a reminder that the corrected book has, but they never got.
    pub(super) fn issue_missed_reminder(&mut self, before: Option<&Reminder>) -> Option<Document> {
        let reminder = self.book.reminder()?;
        let identity = (Some(reminder.step), reminder.claim.billed);
        let known = before.is_some_and(|before| (Some(before.step), before.claim.billed) == identity)
            || self.billing.reminder.as_ref().is_some_and(|sent| (sent.step, sent.billed) == identity);
        (!known).then(|| self.issue_reminder(reminder))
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
            limit: self.limit,
            book,
            parties: Parties::default(),
            content,
        }
    }
}
