//! Money in and out of an account.

use chrono::NaiveDate;

use super::{Account, Effects, History};
use crate::Refusal;
use crate::book::Movement;
use crate::journal::{Heading, Kind, Legs, Posting, Stamp};
use crate::money::Money;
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
        let effects = if date == self.today() {
            self.enter(Movement::Payment(amount), "Payment", None, stamp)?
        } else {
            let posting = Posting::new(Kind::Payment, "Payment", date, Legs::default().with(Heading::Bank, amount));
            self.revise(Posting { movement: Some(Movement::Payment(amount)), ..posting }, date, history, stamp)?
        };
        Ok((payment, effects))
    }
}
