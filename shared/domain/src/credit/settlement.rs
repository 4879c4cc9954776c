//! Paying a seller or the charity.
//!
//! Each entry that changes what a payee is owed leaves a [`Payable`] beside it, so no purchase updates a sum. A
//! settlement gathers those, in as many transactions as it takes, and then pays what they come to.

use std::ops::Range;

use chrono::{DateTime, NaiveDate, Utc};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Refusal;
use crate::credit::book::Movement;
use crate::credit::journal::{Entry, Heading, Kind, Legs, Payee, Posting};
use crate::values::account_no::AccountNo;
use crate::values::stamp::Stamp;
use crate::values::sums::Sums;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "PayableKind")]
pub enum Ground {
    Purchase,
    Refund,
    LostDispute,
    Donation,
    Loan,
}

/// An entry as its payee has it. It holds no text, so nothing in it is ever erased.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Payable {
    pub account: AccountNo,
    pub value_date: NaiveDate,
    pub entry: u64,
    pub booked_at: DateTime<Utc>,
    /// The ledger's day at that instant.
    pub booked_on: NaiveDate,
    pub ground: Ground,
    /// Negative if the payee is owed less.
    pub amount: Decimal,
}

impl Payable {
    /// `None` for an entry that nobody is known to be owed for.
    pub fn of(entry: &Entry, booked_on: NaiveDate) -> Option<Self> {
        let (posting, payee) = (&entry.posting, entry.posting.payee.as_ref()?);
        let ground = match (payee, &posting.movement) {
            (Payee::Charity, _) => Ground::Donation,
            (Payee::Loans, _) => Ground::Loan,
            (_, Some(Movement::Purchase(_))) => Ground::Purchase,
            (_, Some(Movement::Uphold { .. })) => Ground::LostDispute,
            _ => Ground::Refund,
        };
        let amount = Some(-posting.legs.get(payee.heading())).filter(|amount| !amount.is_zero())?;
        let (account, value_date, booked_at) = (entry.account?, posting.value_date, entry.booked.at);
        Some(Self { account, value_date, entry: entry.seq, booked_at, booked_on, ground, amount })
    }
}

/// Where a payee's settlements have got to. Only a settlement writes it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Standing {
    /// What the payee has been paid too much, as a negative amount.
    pub carried: Decimal,
    /// The places, among all the payee's entries, of those that the next settlement has gathered so far.
    pub gathered: Range<usize>,
    sums: Sums<Ground>,
    latest: Option<NaiveDate>,
}

/// What staff ask for.
#[derive(Clone, Debug)]
pub struct Order {
    pub through: NaiveDate,
    pub reference: Option<String>,
    /// Whether the payee has paid back what they owe, which is otherwise carried forward.
    pub is_repaid: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Settlement {
    pub id: u64,
    pub payee: Payee,
    pub through: NaiveDate,
    pub reference: Option<String>,
    pub made: Stamp,
    pub entries: Range<usize>,
    pub sums: Sums<Ground>,
    pub brought_forward: Decimal,
    /// What went from the bank account.
    pub amount: Decimal,
}

impl Standing {
    /// What is owed, beside the payables that have not been gathered.
    pub fn balance(&self) -> Decimal {
        self.carried + self.sums.sum()
    }

    /// What a request has gathered, and left, goes into the next settlement. That must reach as far.
    pub fn check_reach(&self, through: NaiveDate) -> Result<(), Refusal> {
        self.latest.filter(|latest| *latest > through).map_or(Ok(()), |latest| Err(Refusal::SettlementBegun { latest }))
    }

    pub fn gather(&mut self, payable: &Payable) {
        self.gathered.end += 1;
        self.sums.add(payable.ground, payable.amount);
        self.latest = self.latest.max(Some(payable.booked_on));
    }

    pub fn settle(&mut self, id: u64, payee: Payee, order: Order, stamp: &Stamp) -> Result<Settlement, Refusal> {
        let (Order { through, reference, is_repaid }, owed) = (order, self.balance());
        if is_repaid && owed >= Decimal::ZERO {
            return Err(Refusal::NothingToRepay);
        }
        if self.gathered.is_empty() && !is_repaid {
            return Err(Refusal::NothingToSettle { through });
        }
        let (amount, end) = (if is_repaid { owed } else { owed.max(Decimal::ZERO) }, self.gathered.end);
        let Self { carried: brought_forward, gathered: entries, sums, .. } =
            std::mem::replace(self, Self { carried: owed - amount, gathered: end..end, ..Self::default() });
        Ok(Settlement { id, payee, through, reference, made: stamp.clone(), entries, sums, brought_forward, amount })
    }
}

impl Settlement {
    pub fn carried_forward(&self) -> Decimal {
        self.brought_forward + self.sums.sum() - self.amount
    }

    /// `None` if no money moved.
    pub fn entry(&self, today: NaiveDate) -> Result<Option<Entry>, Refusal> {
        let whom = match &self.payee {
            Payee::Seller(number) => format!("with seller {number}"),
            Payee::Charity => "of donations".to_owned(),
            Payee::Loans => "of loans".to_owned(),
        };
        let reference = self.reference.as_ref().map(|reference| format!(", ref. {reference}")).unwrap_or_default();
        let legs = Legs::default().with(self.payee.heading(), self.amount).with(Heading::Bank, -self.amount);
        let description = format!("Settlement {whom} through {}{reference}", self.through);
        let posting =
            Posting { payee: Some(self.payee.clone()), ..Posting::new(Kind::Settlement, description, today, legs) };
        (!self.amount.is_zero()).then(|| Entry::new(None, self.id, &self.made, posting)).transpose()
    }
}

/// How far the entries from format 1 have been given their payees, in the journal's order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Attribution {
    /// An instant at which the present code was running.
    pub began: DateTime<Utc>,
    pub after: Option<String>,
    /// How many entries are from none of the sellers that are known, and what is owed for them.
    pub unknown: (u64, Decimal),
    pub is_done: bool,
}

impl Attribution {
    pub fn begin(began: DateTime<Utc>) -> Self {
        Self { began, after: None, unknown: Default::default(), is_done: false }
    }
}
