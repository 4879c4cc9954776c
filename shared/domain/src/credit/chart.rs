//! Which account in the accountant's books each heading goes to.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::credit::journal::Heading;

/// Each heading that the lender's journal has: its name in the API, and the BAS account that is proposed for it.
pub const USUAL: [(Heading, &str, u32); 17] = [
    (Heading::Principal, "principal", 1510),
    (Heading::InterestDue, "interestDue", 1510),
    (Heading::FeesDue, "feesDue", 1510),
    (Heading::DonationDue, "donationDue", 1680),
    (Heading::Surplus, "surplus", 2420),
    (Heading::Bank, "bank", 1930),
    (Heading::Sellers, "sellers", 2440),
    (Heading::InterestIncome, "interestIncome", 8313),
    (Heading::FeeIncome, "feeIncome", 3540),
    (Heading::Charity, "charity", 2890),
    (Heading::Suspense, "suspense", UNSORTED),
    (Heading::CreditLosses, "creditLosses", 6351),
    (Heading::Adjustments, "adjustments", 3790),
    (Heading::Disputed, "disputed", 1516),
    (Heading::Recoveries, "recoveries", 3950),
    (Heading::MovedPayments, "movedPayments", UNSORTED),
    (Heading::OpeningBalances, "openingBalances", UNSORTED),
];

/// For what an accountant is to look at.
const UNSORTED: u32 = 2999;

/// Only what differs from [`USUAL`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Chart(BTreeMap<Heading, u32>);

impl Chart {
    pub fn new(accounts: impl IntoIterator<Item = (Heading, u32)>) -> Self {
        Self(accounts.into_iter().filter(|(heading, account)| *account != usual(*heading)).collect())
    }

    pub fn account(&self, heading: Heading) -> u32 {
        self.0.get(&heading).copied().unwrap_or_else(|| usual(heading))
    }
}

/// The ledger's chart, and those that earlier files were made by, so that a voucher which has been handed out stays as it is.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Charts {
    pub present: Chart,
    /// Each under the last day that it holds for.
    earlier: BTreeMap<NaiveDate, Chart>,
    exported_through: Option<NaiveDate>,
}

impl Charts {
    pub fn on(&self, day: NaiveDate) -> &Chart {
        self.earlier.range(day..).next().map_or(&self.present, |(_, chart)| chart)
    }

    pub fn change_to(&mut self, chart: Chart) {
        let old = std::mem::replace(&mut self.present, chart);
        if let Some(day) = self.exported_through {
            self.earlier.entry(day).or_insert(old);
        }
    }

    /// Returns whether that is later than any before.
    pub fn note_export(&mut self, through: Option<NaiveDate>) -> bool {
        let before = self.exported_through;
        self.exported_through = before.max(through);
        through > before
    }
}

fn usual(heading: Heading) -> u32 {
    USUAL.iter().find(|(own, ..)| *own == heading).map_or(UNSORTED, |(.., account)| *account)
}
