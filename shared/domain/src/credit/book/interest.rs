//! Daily interest.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::Book;
use crate::credit::terms::Terms;
use crate::values::money::offset;
use crate::values::percent::Percent;

/// In leap years too.
const DAYS_IN_YEAR: u32 = 365;

/// The sum of each day's closing principal, for each of the two rates. Keeping balance-days and
/// not interest leaves one division and one rounding, at the bill.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Accrual {
    debt_days: Decimal,
    penalty_days: Decimal,
    /// For the days of the cycle before a change of rate: those of the debt, and those of the penalty.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    earlier: Vec<[Period; 2]>,
}

/// The balance-days at one rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Period {
    pub rate: Percent,
    pub balance_days: Decimal,
}

impl Accrual {
    pub fn debt_periods(&self, terms: &Terms) -> Vec<Period> {
        self.periods(0, Period { rate: terms.debt_interest, balance_days: self.debt_days })
    }

    pub fn penalty_periods(&self, terms: &Terms) -> Vec<Period> {
        self.periods(1, Period { rate: terms.penalty_interest, balance_days: self.penalty_days })
    }

    /// Those of the debt and those of the penalty, at whatever rates.
    pub fn balance_days(&self) -> [Decimal; 2] {
        let add = |[debt, penalty]: [Decimal; 2], [more_debt, more_penalty]: &[Period; 2]| {
            [debt + more_debt.balance_days, penalty + more_penalty.balance_days]
        };
        self.earlier.iter().fold([self.debt_days, self.penalty_days], add)
    }

    pub fn debt_interest(&self, terms: &Terms) -> Decimal {
        interest(terms, &self.debt_periods(terms))
    }

    pub fn penalty_interest(&self, terms: &Terms) -> Decimal {
        interest(terms, &self.penalty_periods(terms))
    }

    pub fn interest(&self, terms: &Terms) -> Decimal {
        self.debt_interest(terms) + self.penalty_interest(terms)
    }

    pub(super) fn forgo(&mut self, [mut debt_days, mut penalty_days]: [Decimal; 2]) {
        offset(&mut self.debt_days, &mut debt_days);
        offset(&mut self.penalty_days, &mut penalty_days);
        for [debt, penalty] in &mut self.earlier {
            offset(&mut debt.balance_days, &mut debt_days);
            offset(&mut penalty.balance_days, &mut penalty_days);
        }
    }

    /// Fixes the days so far at the rates of those terms.
    pub(super) fn close_period(&mut self, terms: &Terms) {
        let close = |rate: Percent, days: &mut Decimal| Period { rate, balance_days: std::mem::take(days) };
        let periods =
            [close(terms.debt_interest, &mut self.debt_days), close(terms.penalty_interest, &mut self.penalty_days)];
        self.earlier.extend(periods.iter().any(|period| !period.balance_days.is_zero()).then_some(periods));
    }

    fn periods(&self, kind: usize, present: Period) -> Vec<Period> {
        let all = self.earlier.iter().map(|periods| periods[kind]).chain([present]);
        all.filter(|period| !period.balance_days.is_zero()).collect()
    }
}

fn interest(terms: &Terms, periods: &[Period]) -> Decimal {
    let yearly: Decimal = periods.iter().map(|period| period.rate.of(period.balance_days)).sum();
    terms.currency.round_half_up(yearly / Decimal::from(DAYS_IN_YEAR))
}

impl Book {
    pub(super) fn accrue(&mut self, terms: &Terms) {
        let purchases: Decimal = self.overdue_claims().iter().map(|claim| claim.principal).sum();
        let plans: Decimal = self.overdue_claims().iter().map(|claim| claim.plan).sum();
        let bearing = self.principal.sum_of(|bill| self.free_until(terms, bill).is_none_or(|last| last < self.today))
            + self.principal.in_lots(|lot| lot.free_until < Some(self.today));
        let is_stopped = self.pause().is_some_and(|pause| pause.stops_interest);
        if (bearing + purchases + plans).is_zero() || is_stopped || self.is_trifle(terms) {
            return;
        }
        self.accrued.debt_days += (bearing - purchases).max(Decimal::ZERO);
        self.accrued.penalty_days += purchases + plans;
    }

    /// The balance-days by which the interest that is not billed yet is more than in `other`, if it is.
    pub(crate) fn accrued_beyond(&self, terms: &Terms, other: &Self) -> Option<[Decimal; 2]> {
        let (own, others) = (self.accrued.balance_days(), other.accrued.balance_days());
        (self.unbilled_interest(terms) > other.unbilled_interest(terms))
            .then(|| [0, 1].map(|kind| (own[kind] - others[kind]).max(Decimal::ZERO)))
    }

    /// For the purchases that the bill of that date is the first to show.
    pub(super) fn free_until(&self, terms: &Terms, bill: NaiveDate) -> Option<NaiveDate> {
        let due = || if bill == self.next_bill { self.due_date(terms, bill) } else { terms.due_date(bill) };
        self.free_until.get(&bill).copied().or_else(|| terms.interest_free_until_due.then(due))
    }
}
