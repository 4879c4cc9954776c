//! Reminders and collection. The steps begin with what is overdue, and stay with those bills until they are paid.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Claim, FinanceCharge, Part};
use crate::credit::journal::Posting;
use crate::credit::terms::Terms;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    First,
    Second,
    Collection,
}

impl Step {
    pub fn fee(self, terms: &Terms) -> Decimal {
        match self {
            Self::First => terms.reminder_fee,
            Self::Second => Decimal::ZERO,
            Self::Collection => terms.collection_fee,
        }
    }
}

/// A reminder or a collection demand, as a fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Letter {
    pub step: Step,
    /// The date of the newest bill that it is about.
    pub through: NaiveDate,
    pub due: NaiveDate,
    pub fee: Decimal,
}

/// What a letter asks for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reminder {
    pub step: Step,
    /// What is left of its bills, under the dates of the newest, with the late fees among the fees.
    pub claim: Claim,
    /// The date of the oldest, if there are several.
    #[serde(default)]
    pub first_bill: Option<NaiveDate>,
}

/// A pause or a dispute can leave no bill overdue without a payment. A block from collection then stays until the
/// customer has paid the first bill after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Probation {
    Waiting,
    Until(NaiveDate),
}

impl Book {
    /// From a collection demand until no bill is overdue, and any probation is over.
    pub fn is_in_collection(&self) -> bool {
        self.in_collection
    }

    /// The letter that the terms call for today, if any.
    pub fn letter_due(&self, terms: &Terms) -> Option<Letter> {
        let (step, _) = self.next_step(terms).filter(|(_, day)| *day <= self.today)?;
        let newest = if step == Step::First { self.overdue_claims() } else { self.chased() }.last()?;
        let fee = if self.first_worth_chasing(terms)?.borne < Some(step) { step.fee(terms) } else { Decimal::ZERO };
        Some(Letter { step, through: newest.billed, due: terms.letter_due_date(self.today), fee })
    }

    /// Takes in that a letter was sent today. If late news has shown that there was no cause for it, it costs
    /// nothing and counts as no step; but the customer still has the time that it gave them.
    pub fn remind(&mut self, terms: &Terms, letter: &Letter) -> Option<Posting> {
        let Letter { step, through, due, fee } = *letter;
        self.letter_due = self.letter_due.max(Some(due));
        if !terms.is_worth_chasing(self.claimed_through(through).min(self.arrears())) {
            return None;
        }
        for claim in self.claims.iter_mut().filter(|claim| claim.billed <= through) {
            claim.reminded = Some((step, self.today));
            claim.borne = claim.borne.max(Some(step).filter(|_| !fee.is_zero()));
        }
        self.in_collection |= step == Step::Collection;
        self.charge(
            FinanceCharge::LateFee,
            if step == Step::Collection { "Collection fee" } else { "Reminder fee" },
            fee,
        )
    }

    /// What the last letter asks for, while any of its bills is unpaid.
    pub fn reminder(&self) -> Option<Reminder> {
        let (newest, older) = self.chased().split_last()?;
        let mut claim = newest.clone();
        older.iter().for_each(|older| claim.absorb(older));
        claim.add(Part::LateFees, self.late_fees);
        Some(Reminder { step: newest.reminded?.0, claim, first_bill: older.first().map(|oldest| oldest.billed) })
    }

    /// Each step counts from the one before it. A bill whose first reminder had to wait for an older
    /// bill therefore still gets its full time between steps.
    pub(super) fn next_step(&self, terms: &Terms) -> Option<(Step, NaiveDate)> {
        let days = if self.is_unheard() || self.asks_only_for_what_may_be_disputed(terms) {
            &[]
        } else {
            terms.reminder_days.get()
        };
        let goes_on = terms.is_worth_chasing(self.chased().iter().map(Claim::total).sum());
        let (step, from, wait) = match self.chased().last().and_then(|claim| claim.reminded).filter(|_| goes_on) {
            None => (Step::First, self.first_worth_chasing(terms)?.due, *days.first()?),
            Some((Step::First, day)) => (Step::Second, day, days.get(1)? - days.first()?),
            Some((Step::Second, day)) => (Step::Collection, day, days.get(2)? - days.get(1)?),
            Some((Step::Collection, _)) => return None,
        };
        let day = from + Days::new(wait.into());
        Some((step, self.letter_due.map_or(day, |due| day.max(due + Days::new(1)))))
    }

    /// Interest and fees may have come of a disputed purchase, so by themselves they bring no letter meanwhile.
    pub(super) fn asks_only_for_what_may_be_disputed(&self, terms: &Terms) -> bool {
        !self.held().is_zero() && self.asks_only_for_charges(terms)
    }

    pub(crate) fn asks_only_for_charges(&self, terms: &Terms) -> bool {
        !terms.is_worth_chasing(self.claimed(|claim| claim.principal + claim.plan))
    }

    pub(super) fn restart_steps(&mut self) {
        self.claims.iter_mut().for_each(|claim| claim.reminded = None);
    }

    pub(super) fn review_collection(&mut self, terms: &Terms) {
        let is_owing = |probation: &Probation| {
            terms.is_worth_chasing(match probation {
                Probation::Waiting => self.debt() + self.held() - self.late_fees - self.owed(Part::Donation),
                Probation::Until(bill) => self.claimed_through(*bill),
            })
        };
        self.probation = self.probation.filter(is_owing);
        self.in_collection = self.in_collection && (self.probation.is_some() || terms.is_worth_chasing(self.arrears()));
    }

    pub(super) fn put_on_probation(&mut self) {
        self.probation = self.in_collection.then_some(Probation::Waiting);
    }

    /// Makes today's bill the one that ends a probation, if nothing holds it up any more.
    pub(super) fn set_end_of_probation(&mut self) {
        if self.probation == Some(Probation::Waiting) && self.pause.is_none() && self.held().is_zero() {
            self.probation = Some(Probation::Until(self.today));
        }
    }

    fn chased(&self) -> &[Claim] {
        &self.claims[..self.claims.iter().take_while(|claim| claim.reminded.is_some()).count()]
    }

    /// The first claim that, with the ones before it, is more than a trifle.
    fn first_worth_chasing(&self, terms: &Terms) -> Option<&Claim> {
        let mut sum = Decimal::ZERO;
        self.claims.iter().find(|claim| {
            sum += claim.total();
            terms.is_worth_chasing(sum)
        })
    }
}
