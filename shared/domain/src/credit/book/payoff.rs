//! What paying only the minimum would come to.

use chrono::{Months, NaiveDate};
use rust_decimal::Decimal;

use super::{Book, Claim, Movement};
use crate::credit::journal::Heading;
use crate::credit::terms::Terms;
use crate::values::calendar::month_number;

pub const HORIZON_YEARS: u32 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Payoff {
    pub last_payment: NaiveDate,
    pub months: i32,
    pub paid: Decimal,
    /// Of the payments that are not overdue.
    pub largest: Decimal,
    /// The interest and fees that are still to come.
    pub cost: Decimal,
}

impl Book {
    /// Runs the real rules forward: nothing more is bought or donated, overdue bills are paid at once, the others on
    /// their due dates, and late fees with the last open one. `None` if debt is left after [`HORIZON_YEARS`].
    pub fn payoff(&self, terms: &Terms) -> Option<Payoff> {
        let mut book = Self { donating: false, ..self.clone() };
        let (mut paid, mut largest, mut last_payment) = (Decimal::ZERO, Decimal::ZERO, self.today);
        let horizon = self.today + Months::new(12 * HORIZON_YEARS);
        while book.payoff_amount(terms) > Decimal::ZERO {
            if book.today > horizon {
                return None;
            }
            let mut due: Decimal = book.claims.iter().filter(|claim| claim.due <= book.today).map(Claim::total).sum();
            if due == book.claimed(Claim::total) {
                due += book.late_fees;
            }
            if due > Decimal::ZERO {
                largest = largest.max(due - book.overdue());
                book.apply(terms, &Movement::Payment(due));
                (paid, last_payment) = (paid + due, book.today);
            }
            book.turn_day(terms);
            if book.is_billing_day() {
                book.close_cycle(terms, None);
            }
        }
        let earned = self.earned.clone().minus(&book.earned);
        let (cost, months) = (
            earned.get(Heading::InterestIncome) + earned.get(Heading::FeeIncome),
            month_number(last_payment) - month_number(self.today),
        );
        Some(Payoff { last_payment, months: months.max(1), paid, largest, cost })
    }
}
