//! What staff do to put an account right.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Account, Effects};
use crate::Refusal;
use crate::credit::authorization::Reservation;
use crate::credit::book::{Cause, Movement};
use crate::values::money::Money;
use crate::values::stamp::Stamp;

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

    /// By staff, or by a collection demand.
    pub fn is_blocked(&self) -> bool {
        !self.blocks.is_empty() || self.book.is_in_collection()
    }

    /// For a death, it drops the debits that have not gone to the bank. One that has can no longer be stopped here.
    pub fn block(&mut self, cause: Cause, stamp: &Stamp) -> Result<(Block, Effects), Refusal> {
        if self.blocks.iter().any(|block| block.cause == cause) {
            return Err(Refusal::AlreadyBlocked);
        }
        let block = Block { id: self.entries + 1, cause, since: self.today() };
        self.blocks.push(block);
        self.orders.retain(|order| order.sent.is_some() || cause != Cause::Deceased);
        Ok((block, self.enter(Movement::Block(cause), "Blocked", None, stamp)?))
    }

    /// If a death was reported by mistake, the customer has had neither letters nor debits. So the steps start again,
    /// and the first reminder about the bills so far is free.
    pub fn unblock(&mut self, block: Block, stamp: &Stamp) -> Result<Effects, Refusal> {
        self.blocks.retain(|own| *own != block);
        if block.cause == Cause::Deceased {
            self.excuse(self.start_date);
        }
        self.enter(Movement::Unblock(block.cause), "Unblocked", None, stamp)
    }

    /// Adds to the principal, or with a negative amount takes from it. It puts a mistake right, so no limit or block
    /// stops it.
    pub fn adjust(&mut self, amount: Decimal, reason: &str, stamp: &Stamp) -> Result<Effects, Refusal> {
        let what = if amount.is_sign_positive() { "Charged" } else { "Credited" };
        self.enter(Movement::Adjustment(amount), &format!("{what}: {reason}"), None, stamp)
    }

    pub fn set_limit(&mut self, limit: Money) -> Result<(), Refusal> {
        if limit.amount() > self.limit { self.raise_limit(limit) } else { self.lower_limit(limit) }
    }

    pub fn reopen(&mut self) -> Result<(), Refusal> {
        if !self.closing {
            return Err(Refusal::AccountOpen);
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
