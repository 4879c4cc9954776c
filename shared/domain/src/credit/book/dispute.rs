//! What is unpaid of a disputed purchase is held outside the debt, and comes back if the seller is right. Nothing else
//! is settled by it, so a dispute that is lost leaves every other debt as it was.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Part};
use crate::credit::journal::{Heading, Legs};
use crate::credit::terms::Terms;
use crate::values::money::offset;

/// An open dispute.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Hold {
    id: u64,
    bought: NaiveDate,
    opened: NaiveDate,
    at_stake: Decimal,
    /// What has been taken out of the debt for it.
    held: Decimal,
    /// To dispute a purchase costs none of its time free of interest.
    free_until: Option<NaiveDate>,
}

impl Book {
    /// The sum of the open disputes.
    pub fn disputed(&self) -> Decimal {
        self.holds.iter().map(|hold| hold.at_stake).sum()
    }

    /// What they keep out of the debt. It still uses up credit.
    pub fn held(&self) -> Decimal {
        self.holds.iter().map(|hold| hold.held).sum()
    }

    pub fn held_for(&self, dispute: u64) -> Decimal {
        self.holds.iter().filter(|hold| hold.id == dispute).map(|hold| hold.held).sum()
    }

    pub fn open_disputes(&self) -> usize {
        self.holds.len()
    }

    pub(super) fn open_dispute(&mut self, terms: &Terms, id: u64, bought: NaiveDate, at_stake: Decimal) -> Legs {
        if at_stake.is_zero() {
            return Legs::default();
        }
        let (arrears, sum) = (self.arrears(), self.principal.bills().find(|bill| *bill > bought));
        let held = sum.map_or(Decimal::ZERO, |bill| self.principal.get(bill).min(at_stake));
        let free_until = sum.and_then(|bill| self.free_until(terms, bill));
        self.holds.push(Hold { id, bought, opened: self.today, at_stake, held, free_until });
        let legs = self.record(|book| {
            book.drop_share(terms, bought, held);
            book.credit(&[(bought, held)]);
        });
        if self.arrears() < arrears {
            self.put_on_probation();
        }
        legs.with(Heading::Disputed, held)
    }

    /// Takes from each bill the share of its principal part that `amount` of a purchase brought.
    pub(super) fn drop_share(&mut self, terms: &Terms, bought: NaiveDate, mut amount: Decimal) {
        for claim in self.claims.iter_mut().filter(|claim| claim.billed > bought) {
            let share = terms.currency.round_half_up(terms.minimum_percent.of(amount));
            claim.principal -= share.min(claim.principal);
            amount -= share;
        }
    }

    /// The seller refunds so much of it. Returns the legs of what was held, and the rest, which is a refund like any other.
    pub(super) fn concede(&mut self, id: u64, mut amount: Decimal) -> (Legs, Vec<(NaiveDate, Decimal)>) {
        let Some(hold) = self.holds.iter_mut().find(|hold| hold.id == id) else {
            return Default::default();
        };
        hold.at_stake -= amount;
        let (released, bought) = (offset(&mut hold.held, &mut amount), hold.bought);
        self.holds.retain(|hold| !hold.at_stake.is_zero());
        (Legs::default().with(Heading::Disputed, -released), vec![(bought, amount)])
    }

    pub(super) fn reject_dispute(&mut self, id: u64) -> Legs {
        let Some(Hold { bought, opened, held, free_until, .. }) =
            self.holds.extract_if(.., |hold| hold.id == id).next()
        else {
            return Legs::default();
        };
        // It is in the balance again of the bills that showed it.
        let others = self.graces.iter_mut().filter(|grace| grace.billed <= bought || grace.billed > opened);
        others.for_each(|grace| grace.later.add(Part::Purchases, held));
        self.record(|book| book.owe_from_today(held, free_until)).with(Heading::Disputed, -held)
    }

    /// Principal that has its own first day of interest. It goes in a sum of its own, just before the next bill's.
    pub(super) fn owe_from_today(&mut self, amount: Decimal, free_until: Option<NaiveDate>) {
        if !amount.is_zero() {
            let (place, yesterday) = (self.next_bill - Days::new(1), self.today - Days::new(1));
            let free_until = free_until.max(self.free_until.get(&place).copied()).unwrap_or(yesterday);
            self.free_until.insert(place, free_until);
            self.principal.add(place, amount);
        }
    }
}
