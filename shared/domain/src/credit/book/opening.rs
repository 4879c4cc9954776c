//! What an account brings along from another system.

use chrono::Days;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Part};
use crate::credit::journal::{Heading, Legs};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Opening {
    pub principal: Decimal,
    pub interest: Decimal,
    pub fees: Decimal,
    /// What the customer has paid ahead.
    pub surplus: Decimal,
}

impl Opening {
    pub fn debt(&self) -> Decimal {
        self.principal + self.interest + self.fees - self.surplus
    }
}

impl std::ops::AddAssign for Opening {
    fn add_assign(&mut self, other: Self) {
        self.principal += other.principal;
        self.interest += other.interest;
        self.fees += other.fees;
        self.surplus += other.surplus;
    }
}

impl Book {
    /// The principal bears interest from today, whatever the terms give a purchase. No bill has asked for any of it,
    /// so nothing is overdue.
    pub(super) fn take_over(&mut self, opening: &Opening) -> Legs {
        let legs = self.record(|book| {
            // It was bought before, so a refund of today's purchases does not go to it.
            book.owe_again([book.today - Days::new(1); 2], opening.principal, None);
            book.raise(Part::Interest, opening.interest);
            // They may be for letters, and those must bring no further ones.
            book.raise(Part::LateFees, opening.fees);
            book.surplus += opening.surplus;
        });
        legs.with(Heading::OpeningBalances, -opening.debt())
    }
}
