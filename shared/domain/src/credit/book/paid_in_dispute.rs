//! A bill that is paid on time stays paid, though a purchase on it was in dispute and the dispute is then lost.
//!
//! Nobody need pay what is disputed, so the money goes to other debt. The book notes how much of it would have paid the
//! purchase. If the dispute is lost it has done so after all, and what it went to is owed in the purchase's place.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Grace, Hold, Part, Parts};
use crate::credit::terms::Terms;
use crate::values::money::offset;

/// As a purchase they would bring a bill fee, and interest.
const CHARGES: [Part; 2] = [Part::BillFees, Part::Interest];

/// What has been paid on time towards a disputed purchase.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Paid {
    /// The date of the first bill that this was for, and the due date of the last.
    billed: NaiveDate,
    due: NaiveDate,
    amount: Decimal,
}

impl Hold {
    fn paid_on(&mut self, billed: NaiveDate, due: NaiveDate) -> &mut Decimal {
        let paid = self.paid.get_or_insert(Paid { billed, due, amount: Decimal::ZERO });
        paid.due = paid.due.max(due);
        &mut paid.amount
    }

    /// As much as it has use for of what was paid towards another purchase on its bill. The rest of that bill was paid
    /// first, so a dispute that began after the due date holds none of it.
    fn take_over(&mut self, other: &mut Paid) {
        let unpaid = self.billed() - self.paid.map_or(Decimal::ZERO, |paid| paid.amount);
        if self.is_on(other.billed) && self.shown_until <= other.due && unpaid.min(other.amount) > Decimal::ZERO {
            *self.paid_on(other.billed, other.due) += offset(&mut unpaid.clone(), &mut other.amount);
        }
    }
}

impl Book {
    /// Shares out what has been paid beyond the rest of that bill's balance, the oldest dispute first. If all of it
    /// has been paid, the plans that it showed stay paid.
    pub(super) fn count_paid_in_dispute(&mut self, terms: &Terms, grace: &Grace) {
        if self.holds.iter().all(|hold| hold.shown_until < grace.billed) {
            return;
        }
        let shown = || self.holds.iter().filter(|hold| hold.is_on(grace.billed));
        let [billed, coming] = [Hold::billed, Hold::coming].map(|share| shown().map(share).sum::<Decimal>());
        // Late fees need not be included in a whole balance, and nor need the coming parts of plans.
        let beyond = grace.optional().sum() - self.debt();
        let mut on_billed = if beyond + grace.late_fees >= billed { billed } else { beyond.max(Decimal::ZERO) };
        let is_all_paid = self.beyond_balance(grace) + grace.late_fees >= billed + coming
            && self.past_later_minimum(terms, grace).is_none();
        // Short of that, coming parts are paid after newer purchases, and before newer plans.
        let past_purchases = self.ahead_on_newer(grace) + self.surplus;
        self.sort_advances(grace, is_all_paid);
        let mut on_coming = if is_all_paid { coming } else { (past_purchases - billed).max(Decimal::ZERO) };
        if !on_billed.is_zero() {
            let excess = if is_all_paid { self.beyond_balance(grace) - coming } else { beyond } - billed;
            self.note_charges_paid(grace, excess.max(Decimal::ZERO));
        }
        for hold in self.holds.iter_mut().filter(|hold| hold.is_on(grace.billed)) {
            let amount = offset(&mut hold.billed(), &mut on_billed) + offset(&mut hold.coming(), &mut on_coming);
            if !amount.is_zero() {
                let paid = hold.paid_on(grace.billed, grace.due);
                *paid = amount.max(*paid);
            }
        }
    }

    /// Later bills' interest and fees are settled first. Without a dispute they would be owed again, less the `excess`
    /// that was paid beyond this bill's balance.
    fn note_charges_paid(&mut self, grace: &Grace, mut excess: Decimal) {
        for part in CHARGES {
            let mut paid = (grace.later.get(part) - self.owed(part)).max(Decimal::ZERO);
            offset(&mut paid, &mut excess);
            self.charges_paid.add(part, (paid - self.charges_paid.get(part)).max(Decimal::ZERO));
        }
    }

    /// Whether a bill that showed it is not past due.
    pub(super) fn can_pay_on_time(&self, hold: &Hold) -> bool {
        self.graces.iter().any(|grace| hold.is_on(grace.billed))
    }

    /// Before a lost dispute's purchase comes back.
    pub(super) fn note_for_older(&mut self, terms: &Terms, hold: &Hold) {
        let paid = hold.paid.map_or(Decimal::ZERO, |paid| paid.amount);
        let to_be_paid = if self.can_pay_on_time(hold) { hold.held() - paid } else { Decimal::ZERO };
        for grace in self.graces.iter_mut().filter(|grace| grace.billed > hold.shown_until) {
            let is_paid_since = hold.paid.is_some_and(|paid| terms.due_date(paid.billed) >= grace.billed);
            grace.for_older += to_be_paid + if is_paid_since { paid } else { Decimal::ZERO };
        }
    }

    /// Once that bill is past due, only what has been paid of such a purchase was meant for it.
    pub(super) fn limit_for_older(&mut self, billed: NaiveDate) {
        let Some(next) = self.graces.first() else {
            return;
        };
        let unpaid = self.principal.in_lots(|lot| lot.was_on(billed) && !lot.was_on(next.billed))
            + self.unpaid_of_returned(billed, &next.plans);
        self.graces.iter_mut().for_each(|grace| grace.for_older -= unpaid.min(grace.for_older));
    }

    /// After a dispute is lost. Takes from the hold what has been paid of it. Unless that is still a surplus, as much else is
    /// owed again: what has been paid ahead on plans, later bills' charges, and then a purchase that is as free of interest
    /// as a new one.
    pub(super) fn owe_in_place_of(&mut self, terms: &Terms, hold: &mut Hold) {
        // What was paid of a bill goes to the first of its disputes that is lost.
        self.holds.iter_mut().filter_map(|other| other.paid.as_mut()).for_each(|paid| hold.take_over(paid));
        let Some(Paid { billed, amount, .. }) = hold.paid else {
            return;
        };
        let paid = hold.pay(amount);
        let mut spent = paid;
        offset(&mut self.surplus, &mut spent);
        let restored = self.restore_advances(terms, &mut spent);
        let charges: Parts = CHARGES.into_iter().map(|part| (part, self.charges_paid.take(part, &mut spent))).collect();
        charges.iter().for_each(|(part, amount)| self.raise(part, amount));
        self.raise_as_of(billed, Part::Purchases, spent);
        // It is all new to the bills that did not show the purchase.
        for grace in self.graces.iter_mut().filter(|grace| !hold.is_on(grace.billed)) {
            grace.later = grace.later.clone().plus(&charges).with(Part::Purchases, paid - charges.sum());
            for &(plan, amount) in restored.iter().filter(|_| grace.billed > hold.shown_until) {
                grace.later.add(Part::Purchases, -amount);
                grace.later.add(Part::Plans, amount);
                grace.plans.add(plan, amount);
            }
        }
        self.hold_again(billed, spent, hold.shown_until);
    }

    /// What had been paid of a disputed purchase and is owed again after all is held with the rest: whatever its plan has,
    /// and so much of the purchases since that bill as has been `reopened`. No bill after `shown_until` has shown that.
    pub(super) fn hold_again(&mut self, billed: NaiveDate, mut reopened: Decimal, shown_until: NaiveDate) {
        self.forget_paid_parts();
        for place in 0..self.holds.len() {
            let mut hold = self.holds[place].clone();
            let mut room = hold.at_stake - hold.held();
            if let Some(plan) = hold.plan {
                let [coming, billed] = self.shrink_part_payment(plan, hold.bought, &mut room);
                if hold.held().is_zero() && !coming.is_zero() {
                    hold.shown_until = hold.shown_until.min(shown_until);
                }
                // A bill that showed the rest of it did not ask for this, so there it counts as paid.
                let showing =
                    self.graces.iter_mut().filter(|grace| grace.billed > shown_until && hold.is_on(grace.billed));
                showing.for_each(|grace| grace.later.add(Part::Plans, coming));
                hold.parts = [hold.parts[0] + coming, hold.parts[1] + billed];
            }
            let purchases = if hold.bought >= billed { offset(&mut room, &mut reopened) } else { Decimal::ZERO };
            if !purchases.is_zero() {
                self.principal.repay_from(self.next_bill, &mut purchases.clone());
                let is_later = |bill: NaiveDate| bill <= hold.bought || bill > shown_until;
                let graces = self.graces.iter_mut().filter(|grace| is_later(grace.billed));
                graces.for_each(|grace| grace.later.add(Part::Purchases, -purchases));
                hold.reopened += purchases;
            }
            self.holds[place] = hold;
        }
    }

    /// For a seller's refund. What was paid of the `refunded` purchase beyond what is left of it passes to the bill's others.
    pub(super) fn pass_on_paid(&mut self, refunded: usize) {
        let held = self.holds[refunded].held();
        let Some(paid) = self.holds[refunded].paid.as_mut().filter(|paid| paid.amount > held) else {
            return;
        };
        let mut spare = Paid { amount: paid.amount - held, ..*paid };
        paid.amount = held;
        self.holds.iter_mut().for_each(|hold| hold.take_over(&mut spare));
    }
}
