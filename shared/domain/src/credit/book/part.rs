//! The parts that a debt is made of, wherever in the book each is kept.

use chrono::{Months, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::Book;
use crate::credit::journal::Heading;
use crate::values::money::offset;
use crate::values::sums::Sums;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Part {
    Purchases,
    Plans,
    BillFees,
    Interest,
    LateFees,
    Donation,
}

pub(super) type Parts = Sums<Part>;

impl Part {
    pub const ALL: [Self; 6] =
        [Self::Purchases, Self::Plans, Self::BillFees, Self::Interest, Self::LateFees, Self::Donation];

    pub fn heading(self) -> Heading {
        match self {
            Self::Purchases | Self::Plans => Heading::Principal,
            Self::BillFees | Self::LateFees => Heading::FeesDue,
            Self::Interest => Heading::InterestDue,
            Self::Donation => Heading::DonationDue,
        }
    }
}

impl Book {
    pub(super) fn owed(&self, part: Part) -> Decimal {
        match part {
            Part::Purchases => self.principal.total(),
            Part::Plans => self.fallen_due(part) + self.coming_parts(),
            Part::BillFees | Part::Interest => self.fallen_due(part),
            Part::LateFees => self.late_fees,
            Part::Donation => self.donation.as_ref().map_or(Decimal::ZERO, |donation| donation.amount),
        }
    }

    pub(super) fn fallen_due(&self, part: Part) -> Decimal {
        self.claimed(|claim| claim.get(part)) + self.unasked.get(part) + self.put_off.get(part)
    }

    pub(super) fn coming_parts(&self) -> Decimal {
        self.left_of_part_payments() + self.coming_free_parts()
    }

    /// Those of the plans that have no price.
    pub(super) fn coming_free_parts(&self) -> Decimal {
        self.plans.total() - self.plans_prepaid
    }

    /// What is paid ahead on those, beyond what the bills before that one will use up.
    pub fn paid_ahead_from(&self, bill: NaiveDate) -> Decimal {
        (self.plans_prepaid - self.plans.through(bill - Months::new(1))).max(Decimal::ZERO)
    }

    /// Adds to the debt. No bill asks for it yet.
    pub(super) fn raise(&mut self, part: Part, amount: Decimal) {
        self.raise_as_of(self.today, part, amount);
    }

    /// Purchases count as `bought` on that day.
    pub(super) fn raise_as_of(&mut self, bought: NaiveDate, part: Part, amount: Decimal) {
        match part {
            _ if amount.is_zero() => {}
            Part::Purchases => self.principal.add(self.next_bill, Some(bought), amount),
            Part::Plans | Part::BillFees | Part::Interest => self.unasked.add(part, amount),
            Part::LateFees => self.late_fees += amount,
            Part::Donation => {
                self.donation.get_or_insert(super::Donation { amount: Decimal::ZERO, lapses: self.today }).amount +=
                    amount;
            }
        }
    }

    /// Takes from the debt, the oldest first, and leaves in `money` what was not needed.
    pub(super) fn lower(&mut self, part: Part, money: &mut Decimal) {
        match part {
            Part::Purchases => {
                self.principal.repay(money);
                self.trim_claims();
            }
            Part::Plans | Part::BillFees | Part::Interest => {
                self.claims.iter_mut().for_each(|claim| _ = claim.take(part, money));
                self.unasked.take(part, money);
                self.put_off.take(part, money);
                if part == Part::Plans {
                    self.pay_plans_ahead(money);
                }
            }
            Part::LateFees => _ = offset(&mut self.late_fees, money),
            Part::Donation => {
                self.donation.take_if(|donation| {
                    offset(&mut donation.amount, money);
                    donation.amount.is_zero()
                });
            }
        }
    }
}
