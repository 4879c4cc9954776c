//! What a change of terms does to a book. Nothing that the customer has been given is taken back: the days so far keep
//! their rate, purchases their time free of interest, and the next bill comes no sooner, and is not due before the last.

use chrono::{Months, NaiveDate};
use serde::{Deserialize, Serialize};

use super::Book;
use crate::credit::terms::Terms;
use crate::values::calendar::month_number;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NewTerms {
    pub before: Terms,
    pub after: Terms,
    /// Whether they came at the start of their day, before its letter and its bill.
    pub at_dawn: bool,
}

impl NewTerms {
    /// Whether these, which came on `own_day`, came after the scheduled work of `day`.
    pub fn follows_the_start_of(&self, day: NaiveDate, own_day: NaiveDate) -> bool {
        own_day > day || (own_day == day && !self.at_dawn)
    }
}

impl Book {
    pub(super) fn take_new_terms(&mut self, NewTerms { before, after, .. }: &NewTerms) {
        if (before.debt_interest, before.penalty_interest) != (after.debt_interest, after.penalty_interest) {
            self.accrued.close_period(before);
        }
        let free_time = |terms: &Terms| (terms.interest_free_until_due, terms.days_to_pay, terms.calendar);
        if free_time(before) != free_time(after) && (before.interest_free_until_due || after.interest_free_until_due) {
            for bill in self.principal.bills().filter(|bill| *bill != self.next_bill) {
                self.free_until.entry(bill).or_insert_with(|| before.due_date(bill));
            }
        }

        // It follows from the terms alone, so that no late news can move a due date.
        let last_bill = before.billing_day.in_month_of(self.next_bill - Months::new(1));
        self.earliest_due.get_or_insert(before.due_date(last_bill));

        let was_free = self.free_until.remove(&self.next_bill).is_some() || before.interest_free_until_due;
        self.move_next_bill(after.billing_day.first_on_or_after(self.next_bill));
        if was_free && !after.interest_free_until_due && self.principal.bills().any(|bill| bill == self.next_bill) {
            self.free_until.insert(self.next_bill, self.due_date(after, self.next_bill));
        }
    }

    fn move_next_bill(&mut self, day: NaiveDate) {
        if month_number(day) > month_number(self.next_bill) {
            self.postpone_plans();
        }
        self.principal.redate(std::mem::replace(&mut self.next_bill, day), day);
    }
}
