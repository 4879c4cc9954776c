//! What one bill asked for and has not got, and the order in which money settles it.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Step};
use crate::money::offset;

/// Ten years of unpaid bills. Past that the older ones merge, so that the account stays bounded.
const MOST_CLAIMS: usize = 120;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Claim {
    pub billed: NaiveDate,
    pub due: NaiveDate,
    pub fees: Decimal,
    pub interest: Decimal,
    /// The principal part. It is a share of the book's purchases, not an addition to them.
    pub principal: Decimal,
    /// Parts of plans.
    pub plan: Decimal,
    pub reminded: Option<(Step, NaiveDate)>,
}

impl Claim {
    pub(super) fn empty(billed: NaiveDate, due: NaiveDate) -> Self {
        let zero = Decimal::ZERO;
        Self { billed, due, fees: zero, interest: zero, principal: zero, plan: zero, reminded: None }
    }

    pub fn total(&self) -> Decimal {
        self.fees + self.interest + self.principal + self.plan
    }

    /// Settles fees, interest, principal and plans in that order. Returns how much went to purchases.
    pub(super) fn settle(&mut self, money: &mut Decimal) -> Decimal {
        offset(&mut self.fees, money);
        offset(&mut self.interest, money);
        let principal = offset(&mut self.principal, money);
        offset(&mut self.plan, money);
        principal
    }
}

impl Book {
    /// Spends the surplus: on bills from the oldest, then the donation, then the remaining purchases,
    /// and last the coming parts of plans, which cost no interest. What is left waits for later charges.
    pub(super) fn settle(&mut self) {
        for claim in &mut self.claims {
            let mut repaid = claim.settle(&mut self.surplus);
            self.principal.repay(&mut repaid);
        }
        self.claims.retain(|claim| !claim.total().is_zero());
        if let Some(donation) = &mut self.donation {
            offset(&mut donation.amount, &mut self.surplus);
        }
        self.donation.take_if(|donation| donation.amount.is_zero());
        self.principal.repay(&mut self.surplus);
        self.plans_prepaid += offset(&mut (self.plans.total() - self.plans_prepaid), &mut self.surplus);
    }

    /// No bill asks for more principal than is left. The newest gives way first.
    pub(super) fn trim_claims(&mut self) {
        let mut excess = (-self.unasked_principal()).max(Decimal::ZERO);
        for claim in self.claims.iter_mut().rev() {
            offset(&mut claim.principal, &mut excess);
        }
    }

    /// Adds to what today's bill asks for.
    pub(super) fn ask(&mut self, due: NaiveDate, add: impl FnOnce(&mut Claim)) {
        let today = self.today;
        let mut claim = self.claims.pop_if(|claim| claim.billed == today).unwrap_or(Claim::empty(today, due));
        add(&mut claim);
        self.claims.push(claim);
    }

    /// The oldest claim is left alone: it is the one that the reminders are about.
    pub(super) fn merge_old_claims(&mut self) {
        if self.claims.len() > MOST_CLAIMS {
            let older = self.claims.remove(1);
            let newer = &mut self.claims[1];
            newer.fees += older.fees;
            newer.interest += older.interest;
            newer.principal += older.principal;
            newer.plan += older.plan;
        }
    }
}
