//! A credit line: its book, its limit and reservations, and the numbering of its entries.
//!
//! Every command is a method that changes the account and returns what must be stored with it,
//! or names a refusal. After a refusal the account must be thrown away.

mod audit;
mod billing;
mod changing_terms;
mod charges;
mod history;
mod part_payments;
mod payments;
mod recurring;
mod replay;
mod revision;
mod servicing;
#[cfg(test)]
mod tests;
mod unwinding;
mod upgrade;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::billing::Billing;
pub use self::billing::Demand;
pub use self::changing_terms::WaitingChange;
pub use self::history::History;
pub use self::recurring::{MissedDebit, Order, Scope};
pub use self::servicing::Block;
use self::upgrade::Lineage;
use crate::credit::book::{Book, Movement, Opening};
use crate::credit::document::Document;
use crate::credit::journal::{Entry, Posting};
use crate::credit::terms::Terms;
use crate::values::account_no::AccountNo;
use crate::values::money::{Currency, Money};
use crate::values::stamp::Stamp;
use crate::{Refusal, is_default};

pub(crate) const LEFT_FOR_NEXT_BILL: &str = "Left for the next bill";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[schemars(rename = "AccountStatus")]
pub enum Status {
    Open,
    PendingClose,
    Closed,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Account {
    pub no: AccountNo,
    pub customer: String,
    pub profile: String,
    pub start_date: NaiveDate,
    terms: Terms,
    #[serde(default, skip_serializing_if = "is_default")]
    waiting_changes: Vec<WaitingChange>,
    /// How many changes of terms it has had.
    #[serde(default, skip_serializing_if = "is_default")]
    term_changes: u32,
    limit: Decimal,
    closing: bool,
    /// Reserved credit by its last valid day, so that it lapses without a look at any reservation.
    reserved: BTreeMap<NaiveDate, Decimal>,
    book: Book,
    billing: Billing,
    consent: Option<Scope>,
    orders: Vec<Order>,
    #[serde(default, skip_serializing_if = "is_default")]
    missed_debit: Option<MissedDebit>,
    /// The dates of the bills whose first reminder is free.
    #[serde(default, skip_serializing_if = "is_default")]
    excused: Option<RangeInclusive<NaiveDate>>,
    /// The sum of the card payments that are pending.
    #[serde(default, skip_serializing_if = "is_default")]
    charging: Decimal,
    #[serde(default, skip_serializing_if = "is_default")]
    blocks: Vec<Block>,
    /// How many entries the journal has.
    entries: u64,
    authorizations: u64,
    #[serde(default)]
    lineage: Lineage,
}

/// What a command adds to the account's history.
#[derive(Debug, Default)]
#[must_use]
pub struct Effects {
    pub entries: Vec<Entry>,
    pub documents: Vec<Document>,
    /// The book at the start of a cycle: where a replay can begin.
    pub checkpoints: Vec<Book>,
}

impl Effects {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.documents.is_empty() && self.checkpoints.is_empty()
    }
}

impl Account {
    pub fn open(
        no: AccountNo,
        customer: String,
        profile: String,
        terms: Terms,
        limit: Money,
        today: NaiveDate,
    ) -> Self {
        Self {
            no,
            customer,
            profile,
            start_date: today,
            waiting_changes: Vec::new(),
            term_changes: 0,
            limit: limit.amount(),
            closing: false,
            reserved: BTreeMap::new(),
            book: Book::open(&terms, today),
            billing: Billing::new(today),
            consent: None,
            orders: Vec::new(),
            missed_debit: None,
            excused: None,
            charging: Decimal::ZERO,
            blocks: Vec::new(),
            entries: 0,
            authorizations: 0,
            lineage: Lineage::Own,
            terms,
        }
    }

    /// For an account that has just been opened.
    pub fn take_over(&mut self, opening: Opening, stamp: &Stamp) -> Result<Effects, Refusal> {
        if opening == Opening::default() {
            return Ok(Effects::default());
        }
        self.enter(Movement::Opening(opening), "Balance brought forward", None, stamp)
    }

    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    pub fn currency(&self) -> Currency {
        self.terms.currency
    }

    pub fn book(&self) -> &Book {
        &self.book
    }

    pub fn today(&self) -> NaiveDate {
        self.book.today()
    }

    pub fn limit(&self) -> Money {
        self.currency().of(self.limit)
    }

    /// Negative when the customer is in debt.
    pub fn total_balance(&self) -> Money {
        self.currency().of(-self.book.debt())
    }

    /// The debt and the interest that is not billed yet.
    pub fn payoff_amount(&self) -> Money {
        self.currency().of(self.book.payoff_amount(&self.terms))
    }

    pub fn reserved(&self) -> Money {
        self.reserved_on(self.today())
    }

    pub fn reserved_on(&self, day: NaiveDate) -> Money {
        self.currency().of(self.reserved.range(day..).map(|(_, amount)| amount).sum())
    }

    /// Interest and fees use up no credit.
    pub fn available(&self) -> Money {
        let used = self.book.principal() + self.book.held() + self.reserved().amount() - self.book.surplus();
        self.currency().of((self.limit - used).max(Decimal::ZERO))
    }

    /// Worked out, not stored: money that reaches a closed account makes it `pending-close` again.
    pub fn status(&self) -> Status {
        let settled = self.book.debt().is_zero()
            && self.book.unbilled_interest(&self.terms).is_zero()
            && self.book.disputed().is_zero()
            && self.reserved.is_empty();
        match (self.closing, settled) {
            (false, _) => Status::Open,
            (true, false) => Status::PendingClose,
            (true, true) => Status::Closed,
        }
    }

    pub fn lower_limit(&mut self, limit: Money) -> Result<(), Refusal> {
        if limit.amount() > self.limit {
            return Err(Refusal::LimitRaised);
        }
        self.limit = limit.amount();
        Ok(())
    }

    pub(crate) fn check_raise(&self, limit: Money) -> Result<(), Refusal> {
        if self.closing {
            return Err(Refusal::AccountClosing);
        }
        if limit.amount() <= self.limit {
            return Err(Refusal::LimitNotRaised { limit: self.limit() });
        }
        Ok(())
    }

    pub(crate) fn raise_limit(&mut self, limit: Money) -> Result<(), Refusal> {
        self.check_raise(limit).map(|()| self.limit = limit.amount())
    }

    pub fn request_close(&mut self) {
        self.closing = true;
    }

    pub fn set_donating(&mut self, donating: bool, stamp: &Stamp) -> Result<Effects, Refusal> {
        if donating == self.book.is_donating() {
            return Ok(Effects::default());
        }
        let description = if donating { "Charity donation turned on" } else { "Charity donation turned off" };
        self.enter(Movement::Donating(donating), description, None, stamp)
    }

    /// Whether the account may lend `amount` more.
    pub fn check_credit(&self, amount: Decimal) -> Result<(), Refusal> {
        if self.closing {
            return Err(Refusal::AccountNotOpen);
        }
        if self.book.is_in_collection() {
            return Err(Refusal::AccountBlocked);
        }
        if !self.blocks.is_empty() {
            return Err(Refusal::BlockedByLender);
        }
        if amount > self.available().amount() {
            return Err(Refusal::InsufficientCredit);
        }
        Ok(())
    }

    /// Reserves credit through `valid_to`; a negative amount releases it.
    pub(crate) fn reserve(&mut self, valid_to: NaiveDate, amount: Decimal) {
        let total = self.reserved.remove(&valid_to).unwrap_or_default() + amount;
        if total > Decimal::ZERO {
            self.reserved.insert(valid_to, total);
        }
    }

    pub fn authorization_count(&self) -> u64 {
        self.authorizations
    }

    pub(crate) fn count_authorization(&mut self) -> u64 {
        self.authorizations += 1;
        self.authorizations
    }

    fn release_expired(&mut self) {
        self.reserved = self.reserved.split_off(&self.today());
    }

    /// When a closing account's last reservation lapses, which may be what closes it.
    fn last_release(&self) -> Option<NaiveDate> {
        self.reserved.keys().next_back().filter(|_| self.closing).map(|day| *day + Days::new(1))
    }

    /// The number that the next entry will have.
    pub(crate) fn next_entry(&self) -> u64 {
        self.entries + 1
    }

    /// Books a movement of today.
    pub(crate) fn enter(
        &mut self,
        movement: Movement,
        description: &str,
        reserve_date: Option<NaiveDate>,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        let (legs, consequences) = self.book.apply(&self.terms, &movement);
        let posting = Posting::new(movement.kind(), description, self.today(), legs);
        let postings = std::iter::once(Posting { movement: Some(movement), reserve_date, ..posting });
        Ok(Effects { entries: self.post_all(postings.chain(consequences), stamp)?, ..Effects::default() })
    }

    /// Books one that follows from those `effects`.
    pub(crate) fn follow_up(
        &mut self,
        effects: &mut Effects,
        movement: Movement,
        description: &str,
        stamp: &Stamp,
    ) -> Result<(), Refusal> {
        effects.entries.extend(self.enter(movement, description, None, stamp)?.entries);
        Ok(())
    }

    fn post_all(&mut self, postings: impl IntoIterator<Item = Posting>, stamp: &Stamp) -> Result<Vec<Entry>, Refusal> {
        postings.into_iter().map(|posting| self.post(posting, stamp)).collect()
    }

    fn post(&mut self, posting: Posting, stamp: &Stamp) -> Result<Entry, Refusal> {
        self.entries += 1;
        let entry = Entry::new(Some(self.no), self.entries, stamp, posting)?;
        self.billing.note(&entry);
        Ok(entry)
    }
}
