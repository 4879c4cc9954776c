//! Money in and out of an account.

use std::ops::RangeInclusive;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::{Account, Effects, History};
use crate::Refusal;
use crate::book::{Charge, Movement};
use crate::journal::{Heading, Kind, Legs, Posting, Stamp};
use crate::money::{Money, offset};
use crate::payment::Payment;

impl Account {
    /// Books a payment from its value date. `history` reaches back to that date; for a payment
    /// of today it is not looked at.
    pub fn pay(
        &mut self,
        reference: &str,
        amount: Money,
        date: NaiveDate,
        history: &History,
        stamp: &Stamp,
    ) -> Result<(Payment, Effects), Refusal> {
        self.check_value_date(date)?;
        let amount = amount.amount();
        let payment =
            Payment { reference: reference.to_owned(), amount, date, entry: self.entries + 1, returned_on: None };
        let mut effects = if date == self.today() {
            self.enter(Movement::Payment(amount), "Payment", None, stamp)?
        } else {
            let posting = Posting::new(Kind::Payment, "Payment", date, Legs::default().with(Heading::Bank, amount));
            self.revise(Posting { movement: Some(Movement::Payment(amount)), ..posting }, date, history, stamp)?
        };
        effects.entries[0].posting.reference = Some(payment.reference.clone());
        Ok((payment, effects))
    }

    /// Makes it as if the payment had never come. `history` reaches back to its value date.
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
        self.revise(
            Posting {
                movement: Some(Movement::Return(payment.entry)),
                reference: Some(payment.reference.clone()),
                ..posting
            },
            payment.date,
            history,
            stamp,
        )
    }

    /// Pays out a surplus: `amount` of it, or all that later interest will not need.
    pub fn pay_out(&mut self, amount: Option<Money>, description: &str, stamp: &Stamp) -> Result<Effects, Refusal> {
        let spare = (-self.book.debt() - self.book.unbilled_interest(&self.terms)).max(Decimal::ZERO);
        let amount = amount.map_or(spare, Money::amount);
        if amount.is_zero() || amount > spare {
            return Err(Refusal::PayoutTooLarge { surplus: self.currency().of(spare) });
        }
        self.enter(Movement::Payout(amount), description, None, stamp)
    }

    /// Lets go of interest or fees that were charged on `days`, the newest first, paid or not.
    /// `history` reaches back to the day before the first of them.
    pub fn waive(
        &mut self,
        charge: Charge,
        amount: Money,
        days: RangeInclusive<NaiveDate>,
        reason: &str,
        history: &History,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        let charges = self.replay(history, None).charges;
        let mut left = amount.amount();
        let waivable = charges.into_iter().rev().filter(|((kind, day), _)| *kind == charge && days.contains(day));
        let parts = waivable
            .map(|((_, day), mut charged)| (day, offset(&mut charged, &mut left)))
            .filter(|(_, part)| !part.is_zero())
            .collect();
        if !left.is_zero() {
            return Err(Refusal::WaiverTooLarge { charged: self.currency().of(amount.amount() - left) });
        }
        let what = if charge == Charge::Interest { "Interest" } else { "Fee" };
        self.enter(Movement::Waiver(charge, parts), &format!("{what} waived: {reason}"), None, stamp)
    }
}
