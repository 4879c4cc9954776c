//! Daily interest, and the close of a billing cycle.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Charge, Donation, Event};
use crate::journal::{Kind, Legs, Posting};
use crate::money::offset;
use crate::terms::{Percent, Terms};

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

/// How a bill's amount is made up.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Statement {
    pub accrued: Accrual,
    /// What earlier bills still ask for.
    pub carried: Decimal,
    pub interest: Decimal,
    pub fees: Decimal,
    pub principal: Decimal,
    pub plans: Decimal,
    pub donation: Decimal,
    /// The sum of the above, less what a surplus settled at once.
    pub amount: Decimal,
}

impl Book {
    pub(super) fn accrue(&mut self, terms: &Terms) {
        let overdue = || self.claims.iter().filter(|claim| claim.due < self.today);
        let purchases: Decimal = overdue().map(|claim| claim.principal).sum();
        let plans: Decimal = overdue().map(|claim| claim.plan).sum();
        let bearing = self.principal.bearing_interest(terms, self.today);
        self.accrued.debt_days += (bearing - purchases).max(Decimal::ZERO);
        self.accrued.penalty_days += purchases + plans;
    }

    pub(super) fn close_cycle(&mut self, terms: &Terms, events: &mut Vec<Event>) {
        let (today, due) = (self.today, terms.due_date(self.today));
        let mut post = |kind: Kind, description: &str, legs: Legs| {
            if !legs.is_empty() {
                events.push(Event::Posted(Posting::new(kind, description, today, legs)));
            }
        };
        let carried = self.asked_through(today);
        let accrued = std::mem::take(&mut self.accrued);

        for (description, amount) in
            [("Interest", accrued.debt_interest(terms)), ("Penalty interest", accrued.penalty_interest(terms))]
        {
            let legs = self.charge(Charge::Interest, amount, |book| book.ask(due, |claim| claim.interest += amount));
            post(Kind::Interest, description, legs);
        }

        let fees = if self.debt() > Decimal::ZERO { terms.bill_fee } else { Decimal::ZERO };
        post(Kind::Fee, "Bill fee", self.charge(Charge::Fee, fees, |book| book.ask(due, |claim| claim.fees += fees)));

        let principal = principal_part(terms, self.unasked_principal());
        let mut plans = self.plans.take(today);
        offset(&mut self.plans_prepaid, &mut plans);
        self.ask(due, |claim| (claim.principal, claim.plan) = (principal, plans));
        self.settle();

        self.next_bill = terms.billing_day.first_after(today);
        let donation =
            if self.donating { rounding_up(self.asked_through(today), terms.donation_round_to) } else { Decimal::ZERO };
        let lapses = self.donation_lapses(terms, due);
        let legs =
            self.charge(Charge::Donation, donation, |book| book.donation = Some(Donation { amount: donation, lapses }));
        post(Kind::Donation, "Charity donation", legs);

        self.principal.merge_past_due(terms, today);
        self.merge_old_claims();
        let (interest, amount) = (accrued.interest(terms), self.asked_through(today));
        events.push(Event::CycleClosed(Statement {
            accrued,
            carried,
            interest,
            fees,
            principal,
            plans,
            donation,
            amount,
        }));
    }

    /// A donation goes before any later document could ask for it again.
    fn donation_lapses(&self, terms: &Terms, due: NaiveDate) -> NaiveDate {
        let first_reminder = terms.reminder_days.get().first().map(|days| due + Days::new((*days).into()));
        first_reminder.map_or(self.next_bill, |day| day.min(self.next_bill))
    }

    pub(super) fn drop_lapsed_donation(&mut self, events: &mut Vec<Event>) {
        if self.donation.as_ref().is_some_and(|donation| donation.lapses <= self.today) {
            let legs = self.charge(Charge::Donation, -self.donation(), |book| book.donation = None);
            events.push(Event::Posted(Posting::new(Kind::Donation, "Unpaid donation dropped", self.today, legs)));
        }
    }
}

fn principal_part(terms: &Terms, unasked: Decimal) -> Decimal {
    terms.currency.round_half_up(terms.minimum_percent.of(unasked)).max(terms.minimum_amount).min(unasked)
}

/// What `amount` lacks to be a multiple of `step`.
fn rounding_up(amount: Decimal, step: Decimal) -> Decimal {
    amount.checked_rem(step).map_or(Decimal::ZERO, |over| (step - over) % step)
}
