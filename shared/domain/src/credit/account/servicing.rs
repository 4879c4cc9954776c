//! What staff do to put an account right.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Account, Effects, Status};
use crate::Refusal;
use crate::credit::authorization::Reservation;
use crate::credit::book::{Cause, Movement, Pause};
use crate::credit::erasure::is_pseudonym;
use crate::values::money::Money;
use crate::values::stamp::Stamp;

const MOST_DAYS_PAUSED: u64 = 366;

/// It stops new purchases. An account has at most one for each cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Block {
    /// The number of the entry that records it, so a later block is never taken for an earlier one.
    pub id: u64,
    pub cause: Cause,
    pub since: NaiveDate,
}

impl Account {
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// Whether an erasure has taken its customer off it.
    pub fn is_nobodys(&self) -> bool {
        is_pseudonym(&self.customer)
    }

    /// By staff, or by a collection demand.
    pub fn is_blocked(&self) -> bool {
        !self.blocks.is_empty() || self.book.is_in_collection()
    }

    /// For a death, it drops the debits that have not gone to the bank. One that has can no longer be stopped here.
    pub fn block(&mut self, cause: Cause, stamp: &Stamp) -> Result<(Block, Effects), Refusal> {
        if self.blocks.iter().any(|block| block.cause == cause) {
            return Err(Refusal::AlreadyBlocked);
        }
        let block = Block { id: self.next_entry(), cause, since: self.today() };
        self.blocks.push(block);
        if cause == Cause::Deceased {
            self.drop_unsent_orders();
        }
        Ok((block, self.enter(Movement::Block(cause), "Blocked", None, stamp)?))
    }

    /// If a death was reported by mistake, the customer has had neither letters nor debits. So the steps start again,
    /// and the first reminder about the bills so far is free.
    pub fn unblock(&mut self, block: Block, stamp: &Stamp) -> Result<Effects, Refusal> {
        self.blocks.retain(|own| *own != block);
        if matches!(block.cause, Cause::Deceased | Cause::Unreachable) {
            self.excuse(self.start_date);
        }
        self.enter(Movement::Unblock(block.cause), "Unblocked", None, stamp)
    }

    /// Adds to the principal, or with a negative amount takes from it. It puts a mistake right, so no limit or block
    /// stops it. After a whole write-off a credit would pass for money that has been recovered.
    pub fn adjust(&mut self, amount: Decimal, reason: &str, stamp: &Stamp) -> Result<Effects, Refusal> {
        if -amount > self.book.debt().max(Decimal::ZERO) && !self.book.left_to_recover().is_zero() {
            return Err(Refusal::WrittenOff("no more can be credited than has been charged since"));
        }
        let what = if amount.is_sign_positive() { "Charged" } else { "Credited" };
        self.enter(Movement::Adjustment(amount), &format!("{what}: {reason}"), None, stamp)
    }

    /// Drops the debits that have not gone to the bank, as a death does.
    pub fn pause(
        &mut self,
        until: NaiveDate,
        stops_interest: bool,
        stamp: &Stamp,
    ) -> Result<(Pause, Effects), Refusal> {
        let (since, latest) = (self.today(), self.today() + Days::new(MOST_DAYS_PAUSED));
        if until < since || until > latest {
            return Err(Refusal::PauseOutOfRange { earliest: since, latest });
        }
        if self.status() == Status::Closed {
            return Err(Refusal::AccountClosed);
        }
        if let Some(Pause { until, .. }) = self.book.pause() {
            return Err(Refusal::AlreadyPaused { until });
        }
        let pause = Pause { id: self.next_entry(), since, until, stops_interest };
        self.drop_unsent_orders();
        self.billing.call_off_letter();
        Ok((pause, self.enter(Movement::Pause(pause), &format!("Paused through {until}"), None, stamp)?))
    }

    /// The next bill is the first to ask for anything.
    pub fn resume(&mut self, stamp: &Stamp) -> Result<Effects, Refusal> {
        self.enter(Movement::Resume, "The pause is ended", None, stamp)
    }

    /// `None` is the whole debt, and closes the account. So does an amount that is all of it.
    pub fn write_off(&mut self, amount: Option<Money>, stamp: &Stamp) -> Result<Effects, Refusal> {
        let most = self.book.debt() - self.book.donation();
        if most <= Decimal::ZERO {
            return Err(Refusal::NothingToWriteOff);
        }
        let part = amount.map(Money::amount).filter(|amount| *amount != most);
        if part > Some(most) {
            return Err(Refusal::WriteOffTooLarge { most: self.currency().of(most) });
        }
        if part.is_none() {
            // Either could make new debt on an account that has been given up.
            if !self.reserved.is_empty() {
                return Err(Refusal::WriteOffWaits("a reservation is open; release it first"));
            }
            if !self.book.disputed().is_zero() {
                return Err(Refusal::WriteOffWaits("a dispute is open; resolve it first"));
            }
            self.closing = true;
            self.waiting_changes.clear();
            self.drop_unsent_orders();
        }
        self.enter(Movement::WriteOff(part), "Written off", None, stamp)
    }

    fn drop_unsent_orders(&mut self) {
        self.orders.retain(|order| order.sent.is_some());
    }

    pub fn set_limit(&mut self, limit: Money) -> Result<(), Refusal> {
        if limit.amount() > self.limit { self.raise_limit(limit) } else { self.lower_limit(limit) }
    }

    pub fn reopen(&mut self) -> Result<(), Refusal> {
        if self.is_nobodys() {
            return Err(Refusal::CustomerErased);
        }
        if !self.closing {
            return Err(Refusal::AccountOpen);
        }
        if !self.book.left_to_recover().is_zero() {
            return Err(Refusal::WrittenOff("it cannot be reopened until that has been paid; open a new one instead"));
        }
        self.closing = false;
        Ok(())
    }

    /// Gives back the credit that a reservation holds, if it still holds any.
    pub fn release(&mut self, reservation: &mut Reservation) {
        if reservation.holds_credit(self.today()) {
            reservation.released = true;
            self.reserve(reservation.valid_to, -reservation.amount.amount());
        }
    }
}
