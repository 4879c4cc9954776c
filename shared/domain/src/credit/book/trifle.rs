//! Amounts below the terms' smallest reminder, which nobody is chased for.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Claim};
use crate::credit::journal::{Heading, Kind, Posting};
use crate::credit::terms::Terms;

/// A whole debt that was a trifle when its bill was made, with that bill's due date.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Trifle {
    Asked(NaiveDate),
    /// The next billing day can come before the due date. Whoever then pays as the bill said has not overpaid.
    WrittenOff(NaiveDate, Decimal),
}

impl Trifle {
    pub fn is_final(self, today: NaiveDate) -> bool {
        matches!(self, Self::WrittenOff(due, _) if due < today)
    }
}

impl Book {
    /// Whether the debt, with the interest that is not billed yet, is too small to cost anything. Late fees do not
    /// count, or they would be what brought interest and fees.
    pub(super) fn is_trifle(&self, terms: &Terms) -> bool {
        let debt = self.debt_without_donation() - self.late_fees;
        debt < terms.smallest_reminder() && debt + self.unbilled_interest(terms) < terms.smallest_reminder()
    }

    fn is_all_trifle(&self, terms: &Terms) -> bool {
        let whole = self.payoff_amount(terms);
        !whole.is_zero() && !terms.is_worth_chasing(whole)
    }

    /// Lets a new bill's claim take over arrears that are too small for a letter.
    pub(super) fn carry_trifle(&mut self, terms: &Terms, claim: &mut Claim) {
        if !terms.is_worth_chasing(self.arrears()) {
            let overdue = self.overdue_claims().len();
            self.claims.drain(..overdue).for_each(|older| claim.absorb(&older));
        }
    }

    /// Notes that today's bill asks for a trifle, if that is all there is.
    pub(super) fn note_trifle(&mut self, terms: &Terms, due: NaiveDate) {
        if self.is_all_trifle(terms) {
            self.trifle = Some(Trifle::Asked(due));
        }
    }

    /// If the last bill asked for a trifle, and that is still all there is.
    pub(super) fn write_off_trifle(&mut self, terms: &Terms) -> Option<Posting> {
        let Some(Trifle::Asked(due)) = self.trifle else {
            return None;
        };
        self.trifle = None;
        let amount = self.asked_through(self.today);
        if !self.is_all_trifle(terms) || amount != self.payoff_amount(terms) {
            return None;
        }
        self.trifle = (due >= self.today).then_some(Trifle::WrittenOff(due, amount));
        let legs = self.earn(Heading::CreditLosses, -amount, |book| book.surplus += amount);
        Some(Posting::new(Kind::WriteOff, "Small debt written off", self.today, legs))
    }

    pub(super) fn recover_trifle(&mut self) -> Option<Posting> {
        let Some(Trifle::WrittenOff(due, written_off)) = self.trifle else {
            return None;
        };
        let amount = Some(written_off.min(self.surplus)).filter(|amount| !amount.is_zero())?;
        self.trifle = (amount < written_off).then_some(Trifle::WrittenOff(due, written_off - amount));
        let legs = self.earn(Heading::CreditLosses, amount, |book| book.surplus -= amount);
        Some(Posting::new(Kind::WriteOff, "Small debt paid after all", self.today, legs))
    }
}
