//! Daily interest.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::Book;
use crate::credit::terms::Terms;
use crate::values::percent::Percent;

/// In leap years too.
const DAYS_IN_YEAR: u32 = 365;

/// The sum of each day's closing principal, for each of the two rates. Keeping balance-days and
/// not interest leaves one division and one rounding, at the bill.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Accrual {
    pub debt_days: Decimal,
    pub penalty_days: Decimal,
}

impl Accrual {
    pub fn debt_interest(&self, terms: &Terms) -> Decimal {
        interest(terms, terms.debt_interest, self.debt_days)
    }

    pub fn penalty_interest(&self, terms: &Terms) -> Decimal {
        interest(terms, terms.penalty_interest, self.penalty_days)
    }

    pub fn interest(&self, terms: &Terms) -> Decimal {
        self.debt_interest(terms) + self.penalty_interest(terms)
    }
}

fn interest(terms: &Terms, rate: Percent, balance_days: Decimal) -> Decimal {
    terms.currency.round_half_up(rate.of(balance_days) / Decimal::from(DAYS_IN_YEAR))
}

impl Book {
    pub(super) fn accrue(&mut self, terms: &Terms) {
        let purchases: Decimal = self.overdue_claims().iter().map(|claim| claim.principal).sum();
        let plans: Decimal = self.overdue_claims().iter().map(|claim| claim.plan).sum();
        let bearing = self.principal.bearing_interest(terms, self.today);
        if (bearing + purchases + plans).is_zero() || self.is_trifle(terms) {
            return;
        }
        self.accrued.debt_days += (bearing - purchases).max(Decimal::ZERO);
        self.accrued.penalty_days += purchases + plans;
    }
}
