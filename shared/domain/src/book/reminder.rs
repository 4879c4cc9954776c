//! Reminders and collection. They are always about the oldest unpaid bill.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Charge, Claim, Event};
use crate::journal::{Kind, Posting};
use crate::terms::Terms;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Step {
    First,
    Second,
    Collection,
}

/// A step taken, and what is left of the bill with the step's fee in it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reminder {
    pub step: Step,
    pub claim: Claim,
}

impl Book {
    /// The last step taken over the oldest unpaid bill.
    pub fn reminder(&self) -> Option<Reminder> {
        let claim = self.claims.first()?;
        claim.reminded.map(|(step, _)| Reminder { step, claim: claim.clone() })
    }

    pub fn is_in_collection(&self) -> bool {
        self.reminder().is_some_and(|reminder| reminder.step == Step::Collection)
    }

    pub(super) fn next_reminder(&self, terms: &Terms) -> Option<NaiveDate> {
        self.next_step(terms).map(|(_, day)| day.max(self.today + Days::new(1)))
    }

    /// Each step counts from the one before it. A bill whose first reminder had to wait for an older
    /// bill therefore still gets its full time between steps.
    fn next_step(&self, terms: &Terms) -> Option<(Step, NaiveDate)> {
        let claim = self.claims.first()?;
        let days = terms.reminder_days.get();
        let (step, from, wait) = match claim.reminded {
            None => (Step::First, claim.due, *days.first()?),
            Some((Step::First, day)) => (Step::Second, day, days.get(1)? - days.first()?),
            Some((Step::Second, day)) => (Step::Collection, day, days.get(2)? - days.get(1)?),
            Some((Step::Collection, _)) => return None,
        };
        Some((step, from + Days::new(wait.into())))
    }

    pub(super) fn remind(&mut self, terms: &Terms, events: &mut Vec<Event>) {
        let today = self.today;
        let Some((step, _)) = self.next_step(terms).filter(|(_, day)| *day <= today) else {
            return;
        };
        let (description, fee) = match step {
            Step::First => ("Reminder fee", terms.reminder_fee),
            Step::Second => ("", Decimal::ZERO),
            Step::Collection => ("Collection fee", terms.collection_fee),
        };
        let legs = self.charge(Charge::Fee, fee, |book| {
            if let Some(claim) = book.claims.first_mut() {
                claim.fees += fee;
                claim.reminded = Some((step, today));
            }
        });
        if !legs.is_empty() {
            events.push(Event::Posted(Posting::new(Kind::Fee, description, today, legs)));
        }
        events.extend(self.reminder().map(Event::Reminded));
    }
}
