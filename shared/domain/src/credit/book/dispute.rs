//! What is unpaid of a disputed purchase is held outside the debt, and comes back if the seller is right. Nothing else
//! is settled by it, so a dispute that is lost leaves every other debt as it was.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Part, Refund};
use crate::credit::journal::{Heading, Legs};
use crate::credit::terms::Terms;
use crate::is_default;
use crate::values::money::offset;

/// An open dispute.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Hold {
    id: u64,
    bought: NaiveDate,
    opened: NaiveDate,
    at_stake: Decimal,
    /// What has been taken out of the ordinary purchases for it.
    purchases: Decimal,
    /// The purchase's plan, and what has been taken out of its coming parts and its billed ones.
    #[serde(default, skip_serializing_if = "is_default")]
    plan: Option<u64>,
    #[serde(default, skip_serializing_if = "is_default")]
    parts: [Decimal; 2],
    /// To dispute a purchase costs none of its time free of interest.
    free_until: Option<NaiveDate>,
}

impl Hold {
    fn held(&self) -> Decimal {
        self.purchases + self.parts[0] + self.parts[1]
    }
}

impl Book {
    /// The sum of the open disputes.
    pub fn disputed(&self) -> Decimal {
        self.holds.iter().map(|hold| hold.at_stake).sum()
    }

    /// What they keep out of the debt. It still uses up credit.
    pub fn held(&self) -> Decimal {
        self.holds.iter().map(Hold::held).sum()
    }

    pub fn held_for(&self, dispute: u64) -> Decimal {
        self.holds.iter().filter(|hold| hold.id == dispute).map(Hold::held).sum()
    }

    pub fn open_disputes(&self) -> usize {
        self.holds.len()
    }

    /// Of its coming parts.
    pub(super) fn held_of_plan(&self, plan: u64) -> Decimal {
        self.holds.iter().filter(|hold| hold.plan == Some(plan)).map(|hold| hold.parts[0]).sum()
    }

    pub(super) fn open_dispute(&mut self, terms: &Terms, id: u64, claimed: Refund) -> Legs {
        let Refund { bought, amount: at_stake, plan } = claimed;
        if at_stake.is_zero() {
            return Legs::default();
        }
        let (arrears, mut rest) = (self.arrears(), at_stake);
        let is_ordinary = plan.is_none_or(|plan| self.part_payment(plan).is_none());
        let sum = self.principal.bills().find(|bill| is_ordinary && *bill > bought);
        let free_until = sum.and_then(|bill| self.free_until(terms, bill));
        let legs = self.record(|book| {
            let parts = plan.map(|plan| book.shrink_part_payment(plan, bought, &mut rest)).unwrap_or_default();
            let purchases = sum.map_or(Decimal::ZERO, |bill| book.principal.get(bill).min(rest));
            book.drop_share(terms, bought, purchases);
            book.credit(&[(bought, purchases)]);
            book.holds.push(Hold { id, bought, opened: book.today, at_stake, purchases, plan, parts, free_until });
        });
        if self.arrears() < arrears {
            self.put_on_probation();
        }
        legs.with(Heading::Disputed, self.held_for(id))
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
    pub(super) fn concede(&mut self, id: u64, mut amount: Decimal) -> (Legs, Option<Refund>) {
        let Some(hold) = self.holds.iter_mut().find(|hold| hold.id == id) else {
            return Default::default();
        };
        hold.at_stake -= amount;
        let held = hold.parts.iter_mut().chain([&mut hold.purchases]);
        let released: Decimal = held.map(|held| offset(held, &mut amount)).sum();
        let rest = Refund { bought: hold.bought, amount, plan: hold.plan };
        self.holds.retain(|hold| !hold.at_stake.is_zero());
        (Legs::default().with(Heading::Disputed, -released), Some(rest))
    }

    pub(super) fn reject_dispute(&mut self, id: u64) -> Legs {
        let Some(hold) = self.holds.extract_if(.., |hold| hold.id == id).next() else {
            return Legs::default();
        };
        // It is in the balance again of the bills that showed it.
        let others = self.graces.iter_mut().filter(|grace| grace.billed <= hold.bought || grace.billed > hold.opened);
        others.for_each(|grace| grace.later.add(Part::Purchases, hold.purchases));
        let legs = self.record(|book| {
            let unplanned = hold.plan.map_or(Decimal::ZERO, |plan| book.restore_part_payment(plan, hold.parts));
            book.owe_from_today(hold.purchases + unplanned, hold.free_until);
        });
        legs.with(Heading::Disputed, -hold.held())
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
