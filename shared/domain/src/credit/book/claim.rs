//! What one bill asked for and has not got, and the order in which money settles a debt.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Part, Step};
use crate::is_default;
use crate::values::money::offset;

/// Ten years of unpaid bills. Past that the older ones merge, so that the account stays bounded.
const MOST_CLAIMS: usize = 120;

/// In the order that money settles them.
pub(super) const CLAIMED: [Part; 4] = [Part::BillFees, Part::Interest, Part::Purchases, Part::Plans];

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Claim {
    pub billed: NaiveDate,
    pub due: NaiveDate,
    #[serde(default, skip_serializing_if = "is_default")]
    pub fees: Decimal,
    pub interest: Decimal,
    /// The principal part. It is a share of the book's purchases, not an addition to them.
    pub principal: Decimal,
    /// Parts of plans.
    #[serde(default, skip_serializing_if = "is_default")]
    pub plan: Decimal,
    /// The last letter about it, unless a returned payment has made the steps start again.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reminded: Option<(Step, NaiveDate)>,
    /// The furthest step whose fee it has borne. It bears none twice.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) borne: Option<Step>,
}

impl Claim {
    pub(super) fn empty(billed: NaiveDate, due: NaiveDate) -> Self {
        let zero = Decimal::ZERO;
        Self { billed, due, fees: zero, interest: zero, principal: zero, plan: zero, reminded: None, borne: None }
    }

    pub fn total(&self) -> Decimal {
        self.fees + self.interest + self.principal + self.plan
    }

    pub(super) fn get(&self, part: Part) -> Decimal {
        match part {
            Part::BillFees => self.fees,
            Part::Interest => self.interest,
            Part::Purchases => self.principal,
            Part::Plans => self.plan,
            Part::LateFees | Part::Donation => Decimal::ZERO,
        }
    }

    pub(super) fn add(&mut self, part: Part, amount: Decimal) {
        match part {
            Part::BillFees | Part::LateFees => self.fees += amount,
            Part::Interest => self.interest += amount,
            Part::Purchases => self.principal += amount,
            Part::Plans => self.plan += amount,
            Part::Donation => {}
        }
    }

    pub(super) fn take(&mut self, part: Part, money: &mut Decimal) -> Decimal {
        let taken = offset(&mut self.get(part), money);
        self.add(part, -taken);
        taken
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        CLAIMED.into_iter().for_each(|part| self.add(part, other.get(part)));
    }

    /// Returns how much went to purchases.
    pub(super) fn settle(&mut self, money: &mut Decimal) -> Decimal {
        let principal = self.principal;
        CLAIMED.into_iter().for_each(|part| _ = self.take(part, money));
        principal - self.principal
    }
}

impl Book {
    /// Spends the surplus: on bills from the oldest, then on the rest of what the last one asked for, then on
    /// what the next will ask for. The coming parts of plans are last, since they have a price that was agreed, or none.
    pub(super) fn settle(&mut self) {
        let mut money = std::mem::take(&mut self.surplus);
        if !money.is_zero() {
            for claim in &mut self.claims {
                self.principal.repay(&mut claim.settle(&mut money));
            }
            for part in [Part::LateFees, Part::Donation, Part::BillFees, Part::Interest] {
                self.lower(part, &mut money);
            }
            self.unasked.take(Part::Plans, &mut money);
            self.principal.repay(&mut money);
            self.lower(Part::Plans, &mut money);
        }
        self.surplus = money;
        self.claims.retain(|claim| !claim.total().is_zero());
        self.drop_finished_part_payments();
    }

    /// No bill asks for more principal than is left of the purchases that it showed.
    pub(super) fn trim_claims(&mut self) {
        let mut asked = Decimal::ZERO;
        for claim in &mut self.claims {
            claim.principal = claim.principal.min(self.principal.shown_by(claim.billed) - asked);
            asked += claim.principal;
        }
    }

    /// The most by which the bills up to any one ask for more than they do in `other`.
    pub fn asked_beyond(&self, other: &Self) -> Decimal {
        let beyond = |claim: &Claim| self.claimed_through(claim.billed) - other.claimed_through(claim.billed);
        self.claims.iter().map(beyond).fold(Decimal::ZERO, Decimal::max)
    }

    pub(super) fn unask(&mut self, mut amount: Decimal) {
        for claim in &mut self.claims {
            for part in CLAIMED {
                let taken = claim.take(part, &mut amount);
                self.unasked.add(part, if part == Part::Purchases { Decimal::ZERO } else { taken });
            }
        }
    }

    /// The oldest claim is left alone: it is the one that the reminders are about.
    pub(super) fn merge_old_claims(&mut self) {
        if self.claims.len() > MOST_CLAIMS {
            let older = self.claims.remove(1);
            self.claims[1].absorb(&older);
        }
    }
}
