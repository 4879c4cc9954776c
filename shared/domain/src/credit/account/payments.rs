//! Money in and out of an account.

use std::ops::RangeInclusive;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::charges::Charges;
use super::{Account, Effects, History};
use crate::Refusal;
use crate::credit::book::Movement;
use crate::credit::journal::{Heading, Kind, Legs, Posting};
use crate::credit::payment::{Moved, Payment};
use crate::values::money::Money;
use crate::values::stamp::Stamp;

impl Account {
    /// Books a payment from its value date. `history` reaches back to that date; for a payment
    /// of today it is not looked at.
    pub fn pay(&mut self, payment: &mut Payment, history: &History, stamp: &Stamp) -> Result<Effects, Refusal> {
        self.check_value_date(payment.date)?;
        payment.entry = self.next_entry();
        let mut effects = if payment.date == self.today() {
            self.enter(Movement::Payment(payment.amount), "Payment", None, stamp)?
        } else {
            self.revise_in_favour(payment_posting(payment.amount, payment.date), payment.date, history, stamp)?
        };
        effects.entries[0].posting.reference = Some(payment.reference.clone());
        self.count_towards_orders(payment);
        Ok(effects)
    }

    /// Makes it as if the payment had never come, and sends the first reminder if that leaves one due.
    /// `history` reaches back to [`Self::reach_of_return`].
    pub fn return_payment(
        &mut self,
        payment: &mut Payment,
        history: &History,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        self.check_value_date(payment.date).map_err(|_| Refusal::TooLongAgo)?;
        payment.returned_on = Some(self.today());
        let legs = Legs::default().with(Heading::Bank, -payment.amount);
        let description = format!("Payment of {} returned", payment.date);
        self.undo(payment, Posting::new(Kind::ReturnedPayment, description, self.today(), legs), history, stamp)
    }

    /// Takes off a payment that belongs to another account, as a return does. The mistake may have been the lender's,
    /// so the first reminder about the bills so far is free.
    pub fn move_payment_out(
        &mut self,
        payment: &mut Payment,
        to: Moved,
        history: &History,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        payment.check_movable(self.today())?;
        payment.moved = Some(to);
        self.excuse(self.start_date);
        let legs = Legs::default().with(Heading::MovedPayments, -payment.amount);
        let description = format!("Payment of {} moved to another account", payment.date);
        self.undo(payment, Posting::new(Kind::MovedPayment, description, self.today(), legs), history, stamp)
    }

    /// The other half of [`Self::move_payment_out`].
    pub fn move_payment_in(
        &mut self,
        payment: &mut Payment,
        history: &History,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        let mut effects = self.pay(payment, history, stamp)?;
        let posting = &mut effects.entries[0].posting;
        posting.legs.add(Heading::Bank, -payment.amount);
        posting.legs.add(Heading::MovedPayments, payment.amount);
        posting.description = "Payment, moved from another account".to_owned();
        Ok(effects)
    }

    fn undo(
        &mut self,
        payment: &Payment,
        posting: Posting,
        history: &History,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        let (movement, reference) = (Some(Movement::Return(payment.entry)), Some(payment.reference.clone()));
        let mut effects = self.revise(Posting { movement, reference, ..posting }, payment.date, history, stamp)?;
        // An account that was reopened on the strength of that money has a debt written off again.
        self.closing |= !self.book.left_to_recover().is_zero();
        self.count_towards_orders(payment);
        self.send_letter(Some(self.entries), &mut effects, stamp)?;
        Ok(effects)
    }

    /// The most that payments can be put to use for.
    pub fn owed(&self) -> Decimal {
        self.payoff_amount().amount() + self.book.left_to_recover()
    }

    /// Counts a card payment as pending, until [`Self::end_card_payment`].
    pub fn start_card_payment(&mut self, amount: Money) -> Result<(), Refusal> {
        let most = (self.owed() - self.charging).max(Decimal::ZERO);
        if amount.amount() > most {
            return Err(Refusal::CardPaymentTooLarge { most: self.currency().of(most) });
        }
        self.charging += amount.amount();
        Ok(())
    }

    pub fn end_card_payment(&mut self, amount: Money) {
        self.charging -= amount.amount();
    }

    /// Pays out a surplus: `amount` of it, or all that is not needed for the interest that is yet to be billed,
    /// for what is reserved beyond the limit, and for what is disputed.
    pub fn pay_out(&mut self, amount: Option<Money>, description: &str, stamp: &Stamp) -> Result<Effects, Refusal> {
        let promised = (self.reserved().amount() - self.limit).max(Decimal::ZERO) + self.book.held();
        let spare = (-self.book.debt() - self.book.unbilled_interest(&self.terms) - promised).max(Decimal::ZERO);
        let amount = amount.map_or(spare, Money::amount);
        if amount.is_zero() || amount > spare {
            return Err(Refusal::PayoutTooLarge { surplus: self.currency().of(spare) });
        }
        self.enter(Movement::Payout(amount), description, None, stamp)
    }

    /// Lets go of the interest or fees that the transactions show on `days`, the newest first, paid or not.
    /// `history` reaches back to the day before the first of them.
    pub fn waive(
        &mut self,
        kind: Kind,
        amount: Money,
        days: RangeInclusive<NaiveDate>,
        reason: &str,
        history: &History,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        let mut left = amount.amount();
        let parts = Charges::waivable(&history.entries).take_newest(kind, |(_, day)| days.contains(&day), &mut left);
        if !left.is_zero() {
            return Err(Refusal::WaiverTooLarge { charged: self.currency().of(amount.amount() - left) });
        }
        // The write-off may have reversed the same income.
        if !self.book.left_to_recover().is_zero() || parts.iter().any(|part| history.writes_off_since(part.day)) {
            return Err(Refusal::WrittenOff("charges from before then cannot be waived; adjust the balance instead"));
        }
        let what = if kind == Kind::Interest { "Interest" } else { "Fee" };
        self.enter(Movement::Waiver(parts), &format!("{what} waived: {reason}"), None, stamp)
    }
}

/// With the lender's leg only: the customer's follow from a replay.
pub(super) fn payment_posting(amount: Decimal, date: NaiveDate) -> Posting {
    let posting = Posting::new(Kind::Payment, "Payment", date, Legs::default().with(Heading::Bank, amount));
    Posting { movement: Some(Movement::Payment(amount)), ..posting }
}
