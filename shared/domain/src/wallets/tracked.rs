//! A card in a wallet, and the tracked account behind it.
//!
//! The account is the same engine as an issued one, on terms without interest, fees or reminders,
//! whose every bill asks for all. It is kept apart from the lender's accounts and books.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use unicode_normalization::char::is_combining_mark;

use crate::Refusal;
use crate::cards::card::MaskedNumber;
use crate::credit::account::Account;
use crate::credit::book::Movement;
use crate::credit::journal::Entry;
use crate::credit::terms::Terms;
use crate::values::account_no::AccountNo;
use crate::values::calendar::{BillingDay, month_number};
use crate::values::money::Money;
use crate::values::sealed::Sealed;
use crate::values::stamp::Stamp;

/// A billing's id is its card's id, followed by its month in this many places.
const MONTHS: u64 = 100_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TrackedCard {
    pub id: u64,
    pub wallet: u64,
    pub number: Sealed,
    pub masked_number: MaskedNumber,
    pub holder: String,
    pub expires_at: NaiveDate,
    pub account: Account,
}

/// What a card has unpaid for one billing day, past or next.
#[derive(Clone, Copy, Debug)]
pub struct Billing {
    pub card: u64,
    pub date: NaiveDate,
    pub value: Money,
}

impl Billing {
    pub fn id(&self) -> u64 {
        self.card * MONTHS + u64::from(month_number(self.date).unsigned_abs())
    }

    pub fn card_of(id: u64) -> u64 {
        id / MONTHS
    }
}

/// The account for a new card.
pub fn open_account(card: u64, customer: String, limit: Money, billing_day: BillingDay, today: NaiveDate) -> Account {
    Account::open(
        AccountNo::tracked(card),
        customer,
        String::new(),
        Terms::tracked(limit.currency(), billing_day),
        limit,
        today,
    )
}

/// Letters of any script, spaces, and the marks that names have.
pub fn is_name(name: &str) -> bool {
    name.contains(char::is_alphabetic)
        && name.chars().all(|symbol| symbol.is_alphabetic() || is_combining_mark(symbol) || " '’-.".contains(symbol))
}

impl TrackedCard {
    /// The days of a tracked account book nothing and send nothing, so it needs no scheduled work:
    /// it is brought up to date whenever it is read.
    pub fn catch_up(&mut self, today: NaiveDate, stamp: &Stamp) -> Result<(), Refusal> {
        self.account.upgrade_tracked();
        while self.account.today() < today {
            if !self.account.catch_up(today, false, stamp)?.entries.is_empty() {
                return Err(Refusal::Unbalanced);
            }
        }
        Ok(())
    }

    /// What is wrong between the card's balances and its journal. No bill of it is stored and no news of it is
    /// late, so its days are simply lived again.
    pub fn audit(&self, entries: &[Entry]) -> Result<Vec<String>, Refusal> {
        let Self { id, account, .. } = self;
        let opened = open_account(*id, String::new(), account.limit(), self.billing_day(), account.start_date);
        let (mut again, stamp) = (Self { account: opened, ..self.clone() }, Stamp { at: Default::default(), by: None });
        for (date, movement) in
            entries.iter().filter_map(|entry| Some((entry.posting.value_date, entry.posting.movement.clone()?)))
        {
            again.catch_up(date, &stamp)?;
            _ = again.account.enter(movement, "", None, &stamp)?;
        }
        again.catch_up(account.today(), &stamp)?;
        let (book, replayed) = (account.book(), again.account.book());
        let is_same = (book.claims(), book.balances()) == (replayed.claims(), replayed.balances());
        Ok(account.faults(entries, is_same))
    }

    pub fn billing_day(&self) -> BillingDay {
        self.account.terms().billing_day
    }

    pub fn is_valid(&self) -> bool {
        self.account.today() <= self.expires_at
    }

    pub(crate) fn buy(&mut self, amount: Decimal, stamp: &Stamp) -> Result<Vec<Entry>, Refusal> {
        Ok(self.account.enter(Movement::Purchase(amount), "Purchase", None, stamp)?.entries)
    }

    /// Oldest first.
    pub fn unpaid(&self) -> Vec<Billing> {
        let book = self.account.book();
        let dates = book.claims().iter().map(|claim| claim.billed).chain([book.next_bill()]);
        dates.map(|date| self.billing_on(date)).filter(|billing| !billing.value.amount().is_zero()).collect()
    }

    /// One of the card's billings so far, paid or not.
    pub fn billing(&self, id: u64) -> Option<Billing> {
        let day = self.billing_day();
        let dates =
            std::iter::successors(Some(day.first_after(self.account.start_date)), |date| Some(day.first_after(*date)));
        dates
            .take_while(|date| *date <= self.account.book().next_bill())
            .map(|date| self.billing_on(date))
            .find(|billing| billing.id() == id)
    }

    /// Returns the billing as it is afterwards.
    pub fn pay(&mut self, billing: Billing, amount: Money, stamp: &Stamp) -> Result<(Billing, Vec<Entry>), Refusal> {
        if amount.amount() > billing.value.amount() {
            return Err(Refusal::MoreThanOwed { owed: billing.value });
        }
        let effects =
            self.account.enter(Movement::BillPayment(billing.date, amount.amount()), "Payment", None, stamp)?;
        Ok((self.billing_on(billing.date), effects.entries))
    }

    fn billing_on(&self, date: NaiveDate) -> Billing {
        let book = self.account.book();
        let value = match book.claims().iter().find(|claim| claim.billed == date) {
            Some(claim) => claim.total(),
            None if date == book.next_bill() => book.unasked_principal(),
            None => Decimal::ZERO,
        };
        Billing { card: self.id, date, value: self.account.currency().of(value) }
    }
}
