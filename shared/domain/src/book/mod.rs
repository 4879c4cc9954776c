//! What a customer owes, as a state machine over days and movements.
//!
//! A [`Book`] follows from the terms, the start date and the movements by value date, and from
//! nothing else. That is why a late billing job changes no result, and why late news can be
//! handled by playing a stretch of days again.

mod claim;
mod cycle;
mod movement;
mod payoff;
mod principal;
mod reminder;
mod schedule;

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

pub use self::claim::Claim;
pub use self::cycle::{Accrual, Statement};
pub use self::movement::{Charge, Movement};
pub use self::payoff::{HORIZON_YEARS, Payoff};
use self::principal::Principal;
pub use self::reminder::{Reminder, Step};
use self::schedule::Schedule;
use crate::journal::{Heading, Legs, Posting};
use crate::terms::Terms;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Book {
    /// The last day whose scheduled work has run.
    today: NaiveDate,
    next_bill: NaiveDate,
    /// What is left of purchases.
    principal: Principal,
    /// What bills still ask for, oldest first.
    claims: Vec<Claim>,
    /// The parts of plans that no bill has asked for yet.
    plans: Schedule,
    /// How much of those parts is paid ahead. It covers them as they come.
    plans_prepaid: Decimal,
    donation: Option<Donation>,
    donating: bool,
    surplus: Decimal,
    accrued: Accrual,
    /// The lender's side of all interest, fees and donations so far.
    earned: Legs,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Donation {
    amount: Decimal,
    lapses: NaiveDate,
}

/// Something that the start of a day brought.
#[derive(Clone, Debug)]
pub enum Event {
    Posted(Posting),
    Reminded(Reminder),
    CycleClosed(Statement),
}

impl Book {
    pub fn open(terms: &Terms, today: NaiveDate) -> Self {
        Self {
            today,
            next_bill: terms.billing_day.first_after(today),
            principal: Principal::default(),
            claims: Vec::new(),
            plans: Schedule::default(),
            plans_prepaid: Decimal::ZERO,
            donation: None,
            donating: false,
            surplus: Decimal::ZERO,
            accrued: Accrual::default(),
            earned: Legs::default(),
        }
    }

    /// Ends today, and runs the scheduled work of the day after: reminders first, then the bill.
    pub fn next_day(&mut self, terms: &Terms) -> Vec<Event> {
        let mut events = Vec::new();
        self.accrue(terms);
        self.today = self.today + Days::new(1);
        self.drop_lapsed_donation(&mut events);
        self.remind(terms, &mut events);
        if self.today == self.next_bill {
            self.close_cycle(terms, &mut events);
        }
        events
    }

    /// The next day on which [`Self::next_day`] has something to do, if nothing moves before then.
    pub fn next_work(&self, terms: &Terms) -> Option<NaiveDate> {
        let bill = (self.owes_anything() || self.accrued.interest(terms) > Decimal::ZERO).then_some(self.next_bill);
        let lapse = self.donation.as_ref().map(|donation| donation.lapses);
        [bill, lapse, self.next_reminder(terms)].into_iter().flatten().min()
    }

    pub fn today(&self) -> NaiveDate {
        self.today
    }

    pub fn next_bill(&self) -> NaiveDate {
        self.next_bill
    }

    pub fn is_donating(&self) -> bool {
        self.donating
    }

    pub fn claims(&self) -> &[Claim] {
        &self.claims
    }

    /// Purchases and plans, billed or not.
    pub fn principal(&self) -> Decimal {
        self.principal.total() + self.plans.total() - self.plans_prepaid + self.claimed(|claim| claim.plan)
    }

    /// What is left of purchases that no bill asks for.
    pub fn unasked_principal(&self) -> Decimal {
        self.principal.total() - self.claimed(|claim| claim.principal)
    }

    pub fn surplus(&self) -> Decimal {
        self.surplus
    }

    /// What the customer owes; negative when they have paid more.
    pub fn debt(&self) -> Decimal {
        self.balances().sum()
    }

    /// What the bills up to the one of `bill_date` still ask for.
    pub fn asked_through(&self, bill_date: NaiveDate) -> Decimal {
        self.claims.iter().filter(|claim| claim.billed <= bill_date).map(Claim::total).sum::<Decimal>()
            + self.donation()
    }

    /// What bills ask for that is past its due date.
    pub fn overdue(&self) -> Decimal {
        self.claims.iter().filter(|claim| claim.due < self.today).map(Claim::total).sum()
    }

    /// Interest that has built up since the last bill.
    pub fn unbilled_interest(&self, terms: &Terms) -> Decimal {
        self.accrued.interest(terms)
    }

    /// The customer's side of the journal, as a replay of it must give.
    pub fn balances(&self) -> Legs {
        Legs::default()
            .with(Heading::Principal, self.principal())
            .with(Heading::InterestDue, self.claimed(|claim| claim.interest))
            .with(Heading::FeesDue, self.claimed(|claim| claim.fees))
            .with(Heading::DonationDue, self.donation())
            .with(Heading::Surplus, -self.surplus)
    }

    /// The lender's side of the interest, fees and donations in the journal.
    pub fn earned(&self) -> &Legs {
        &self.earned
    }

    fn owes_anything(&self) -> bool {
        !self.claims.is_empty() || self.principal() > Decimal::ZERO
    }

    fn donation(&self) -> Decimal {
        self.donation.as_ref().map_or(Decimal::ZERO, |donation| donation.amount)
    }

    fn claimed(&self, part: impl Fn(&Claim) -> Decimal) -> Decimal {
        self.claims.iter().map(part).sum()
    }

    /// Makes a change, lets any surplus settle what it can, and returns the customer's legs.
    fn record(&mut self, change: impl FnOnce(&mut Self)) -> Legs {
        let before = self.balances();
        change(self);
        self.settle();
        self.balances().minus(&before)
    }
}
