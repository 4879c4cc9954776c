//! What is unpaid of a disputed purchase is held outside the debt, and comes back if the seller is right. Nothing else
//! is settled by it, so a dispute that is lost makes no other debt older.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::principal::{Lot, is_shown_on};
use super::{Book, Paid, Part, Refund};
use crate::credit::journal::{Heading, Kind, Legs, Posting};
use crate::credit::terms::Terms;
use crate::is_default;
use crate::values::money::offset;

/// An open dispute.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Hold {
    id: u64,
    pub bought: NaiveDate,
    /// The day that it began, unless an earlier dispute has kept the purchase off the bills since then.
    #[serde(rename = "opened")]
    pub shown_until: NaiveDate,
    pub at_stake: Decimal,
    /// What has been taken out of the ordinary purchases for it.
    purchases: Decimal,
    /// The purchase's plan, and what has been taken out of its coming parts and its billed ones.
    #[serde(default, skip_serializing_if = "is_default")]
    pub plan: Option<u64>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub parts: [Decimal; 2],
    /// To dispute a purchase costs none of its time free of interest.
    free_until: Option<NaiveDate>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub paid: Option<Paid>,
    /// What had been paid of it, and has since become owed in the place of something older.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reopened: Decimal,
}

impl Hold {
    pub fn held(&self) -> Decimal {
        self.coming() + self.billed() + self.reopened
    }

    /// What a balance without the coming parts of plans has of it.
    pub fn billed(&self) -> Decimal {
        self.purchases + self.parts[1]
    }

    pub fn coming(&self) -> Decimal {
        self.parts[0]
    }

    /// Whether it was in the balance of that bill.
    pub fn is_on(&self, bill: NaiveDate) -> bool {
        is_shown_on(bill, [self.bought, self.shown_until])
    }

    /// The coming parts are last. Returns what it took of the money.
    pub fn pay(&mut self, mut money: Decimal) -> Decimal {
        self.parts.iter_mut().chain([&mut self.purchases]).rev().map(|held| offset(held, &mut money)).sum()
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

    /// The day of its purchase.
    pub(super) fn day_in_dispute(&self, dispute: u64) -> Option<NaiveDate> {
        self.holds.iter().find(|hold| hold.id == dispute).map(|hold| hold.bought)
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
        let running = plan.and_then(|plan| self.part_payment(plan));
        let sums = Vec::from_iter(self.principal.sums_with(bought).filter(|_| running.is_none()));
        let left =
            self.principal.in_lots(|lot| lot.bought == bought) + self.principal.sum_of(|bill| sums.contains(&bill));
        let free_until = match (running, self.principal.first_lot(bought)) {
            (Some(plan), _) => plan.free_until,
            (None, Some(lot)) => lot.free_until,
            (None, None) => sums.first().and_then(|bill| self.free_until(terms, *bill)),
        };
        let unbilled = self.principal.first_lot(bought).filter(|lot| lot.bill == self.next_bill);
        let shown_until = match (running, unbilled) {
            (_, Some(lot)) => lot.shown.unwrap_or(bought),
            (Some(plan), None) => self.plan_shown_until(plan.id, at_stake),
            (None, None) => self.today,
        };
        let legs = self.record(|book| {
            let parts = plan.map(|plan| book.shrink_part_payment(plan, bought, &mut rest)).unwrap_or_default();
            let purchases = left.min(rest);
            book.drop_share(terms, bought, purchases);
            book.credit(bought, purchases);
            book.holds.push(Hold {
                id,
                bought,
                shown_until,
                at_stake,
                purchases,
                plan,
                parts,
                free_until,
                paid: None,
                reopened: Decimal::ZERO,
            });
        });
        if self.arrears() < arrears {
            self.put_on_probation();
        }
        legs.with(Heading::Disputed, self.held_for(id))
    }

    /// Takes from each bill the share of its principal part that `amount` of a purchase brought.
    pub(super) fn drop_share(&mut self, terms: &Terms, bought: NaiveDate, amount: Decimal) {
        let mut gone = Decimal::ZERO;
        for claim in self.claims.iter_mut().filter(|claim| claim.billed > bought) {
            let unshown = self.principal.in_lots(|lot| lot.bought == bought && lot.bill > claim.billed);
            let share =
                terms.currency.round_half_up(terms.minimum_percent.of((amount - unshown - gone).max(Decimal::ZERO)));
            claim.principal -= share.min(claim.principal);
            gone += share;
        }
    }

    /// The seller refunds so much of it. Returns the legs of what was held, and the rest, which is a refund like any other.
    pub(super) fn concede(&mut self, terms: &Terms, id: u64, mut amount: Decimal) -> (Legs, Option<Refund>) {
        self.ask_anew(terms);
        let Some(place) = self.holds.iter().position(|hold| hold.id == id) else {
            return Default::default();
        };
        let hold = &mut self.holds[place];
        hold.at_stake -= amount;
        let held = hold.parts.iter_mut().chain([&mut hold.reopened, &mut hold.purchases]);
        let released: Decimal = held.map(|held| offset(held, &mut amount)).sum();
        let rest = Refund { bought: hold.bought, amount, plan: hold.plan };
        self.pass_on_paid(place);
        self.holds.retain(|hold| !hold.at_stake.is_zero());
        (Legs::default().with(Heading::Disputed, -released), Some(rest))
    }

    pub(super) fn reject_dispute(&mut self, terms: &Terms, id: u64) -> Legs {
        self.ask_anew(terms);
        self.graces.clone().iter().for_each(|grace| self.count_paid_in_dispute(terms, grace));
        let Some(mut hold) = self.holds.extract_if(.., |hold| hold.id == id).next() else {
            return Legs::default();
        };
        let held = hold.held();
        self.note_for_older(terms, &hold);
        let legs = self.record(|book| {
            book.owe_in_place_of(terms, &mut hold);
            book.note_later(book.today, Part::Purchases, hold.reopened);
            book.raise_as_of(hold.bought, Part::Purchases, hold.reopened);
            let unplanned =
                hold.plan.map_or(Decimal::ZERO, |plan| book.restore_part_payment(plan, hold.bought, hold.parts));
            let (back, coming) = (hold.purchases + unplanned, hold.parts[0] - unplanned);
            book.owe_again([hold.bought, hold.shown_until], back, hold.free_until);
            // It is in the balance again of the bills that showed it, and new to the others.
            for grace in book.graces.iter_mut().filter(|grace| !hold.is_on(grace.billed)) {
                grace.later.add(Part::Purchases, back);
                grace.later.add(Part::Plans, hold.parts[1]);
                if grace.billed > hold.shown_until {
                    grace.count_as_newer(hold.plan, coming);
                    hold.plan.into_iter().for_each(|plan| grace.plans.add_returned_part(plan, hold.parts[1]));
                }
            }
        });
        self.forget_advances();
        legs.with(Heading::Disputed, -held)
    }

    /// What no letter has asked for because of a dispute waits for the next bill, so that there is time to pay it.
    fn ask_anew(&mut self, terms: &Terms) {
        if self.asks_only_for_what_may_be_disputed(terms) {
            self.unask(self.arrears());
            self.claims.retain(|claim| !claim.total().is_zero());
        }
    }

    /// Bills have shown it from its purchase until the second day. It bears interest from today, unless it is still free.
    pub(super) fn owe_again(
        &mut self,
        [bought, shown_until]: [NaiveDate; 2],
        left: Decimal,
        free_until: Option<NaiveDate>,
    ) {
        let shown =
            self.graces.iter().map(|grace| grace.billed).rfind(|bill| is_shown_on(*bill, [bought, shown_until]));
        self.principal.add_lot(Lot { bought, bill: self.next_bill, shown, left, free_until });
    }
}

/// A dispute holds what was unpaid on its day. Late news can change that, and so can a payment that turns out to be for something else.
pub(crate) fn corrected_holds(more: Decimal, today: NaiveDate) -> Option<Posting> {
    let legs = Legs::default().with(Heading::Principal, -more).with(Heading::Disputed, more);
    (!more.is_zero())
        .then(|| Posting::new(Kind::Dispute, "What is unpaid of a disputed purchase is corrected", today, legs))
}
