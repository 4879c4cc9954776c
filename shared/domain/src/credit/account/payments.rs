//! Money in and out of an account.

use std::ops::RangeInclusive;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::charges::Charges;
use super::{Account, Effects, History};
use crate::Refusal;
use crate::credit::book::Movement;
use crate::credit::journal::{Heading, Kind, Legs, Posting};
use crate::credit::payment::Payment;
use crate::values::money::Money;
use crate::values::stamp::Stamp;

impl Account {
    /// Books a payment from its value date. `history` reaches back to that date; for a payment
    /// of today it is not looked at.
    pub fn pay(&mut self, payment: &mut Payment, history: &History, stamp: &Stamp) -> Result<Effects, Refusal> {
        self.check_value_date(payment.date)?;
        payment.entry = self.entries + 1;
        let mut effects = if payment.date == self.today() {
            self.enter(Movement::Payment(payment.amount), "Payment", None, stamp)?
        } else {
            let base = self.replays_from();
            let mut effects =
                self.revise(payment_posting(payment.amount, payment.date), payment.date, history, stamp)?;
            if self.replays_from() != base {
                self.forgo_added_interest(&mut effects, stamp)?;
            }
            effects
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
        let posting =
            Posting::new(Kind::ReturnedPayment, format!("Payment of {} returned", payment.date), self.today(), legs);
        let (movement, reference) = (Some(Movement::Return(payment.entry)), Some(payment.reference.clone()));
        let mut effects = self.revise(Posting { movement, reference, ..posting }, payment.date, history, stamp)?;
        self.count_towards_orders(payment);
        self.send_letter(Some(self.entries), &mut effects, stamp)?;
        Ok(effects)
    }

    /// Counts a card payment as pending, until [`Self::end_card_payment`].
    pub fn start_card_payment(&mut self, amount: Money) -> Result<(), Refusal> {
        let most = (self.payoff_amount().amount() - self.charging).max(Decimal::ZERO);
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
    /// and for what is reserved beyond the limit.
    pub fn pay_out(&mut self, amount: Option<Money>, description: &str, stamp: &Stamp) -> Result<Effects, Refusal> {
        let promised = (self.reserved().amount() - self.limit).max(Decimal::ZERO);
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
        let parts = Charges::listed(&history.entries).take_newest(kind, |(_, day)| days.contains(&day), &mut left);
        if !left.is_zero() {
            return Err(Refusal::WaiverTooLarge { charged: self.currency().of(amount.amount() - left) });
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
