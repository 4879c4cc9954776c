//! Interest and fees: charging them, and letting them go.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Part};
use crate::credit::journal::{Heading, Kind, Legs, Posting};

/// What the lender can add to a debt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FinanceCharge {
    Interest,
    #[serde(alias = "fee")]
    BillFee,
    /// The set-up and monthly fees of plans.
    PlanFee,
    /// For a reminder or a collection demand.
    LateFee,
}

/// An amount of the charge of one day.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Charged {
    pub charge: FinanceCharge,
    pub day: NaiveDate,
    pub amount: Decimal,
    /// Where what a correction has added is let go: the billing day that it was added to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub arose: Option<NaiveDate>,
}

impl Charged {
    pub fn new(charge: FinanceCharge, day: NaiveDate, amount: Decimal) -> Self {
        Self { charge, day, amount, arose: None }
    }

    /// The day from which the book has it.
    pub(crate) fn owed_since(&self) -> NaiveDate {
        self.arose.unwrap_or(self.day)
    }
}

impl FinanceCharge {
    pub fn kind(self) -> Kind {
        if self == Self::Interest { Kind::Interest } else { Kind::Fee }
    }

    pub(super) fn part(self) -> Part {
        match self {
            Self::Interest => Part::Interest,
            Self::BillFee | Self::PlanFee => Part::BillFees,
            Self::LateFee => Part::LateFees,
        }
    }

    pub(super) fn income(self) -> Heading {
        if self == Self::Interest { Heading::InterestIncome } else { Heading::FeeIncome }
    }
}

impl Book {
    pub(super) fn charge(&mut self, charge: FinanceCharge, description: &str, amount: Decimal) -> Option<Posting> {
        if amount.is_zero() {
            return None;
        }
        self.note_later(self.today, charge.part(), amount);
        self.note_lent(self.today, amount);
        let legs = self.earn(charge.income(), amount, |book| book.raise(charge.part(), amount));
        let charges = vec![Charged::new(charge, self.today, amount)];
        Some(Posting { charges, ..Posting::new(charge.kind(), description, self.today, legs) })
    }

    /// What has been paid of the charge comes back as a payment would.
    pub(super) fn waive(&mut self, waived: Charged) -> Legs {
        let (Charged { charge, day, amount, .. }, part) = (waived, waived.charge.part());
        // A billing day's charges are on its own bill.
        self.note_later(waived.owed_since().pred_opt().unwrap_or(day), part, -amount);
        self.earn(charge.income(), -amount, |book| {
            let mut left = amount;
            if charge == FinanceCharge::LateFee {
                book.note_late_fee_waived(day, amount);
                book.lower(part, &mut left);
            } else {
                book.claims
                    .iter_mut()
                    .filter(|claim| claim.billed == day)
                    .for_each(|claim| _ = claim.take(part, &mut left));
                book.unasked.take(part, &mut left);
                book.put_off.take(part, &mut left);
            }
            book.surplus += left;
        })
    }
}
