//! Money from the bank that is on no account yet.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::Refusal;
use crate::bank::recognition::{Shelf, Twin};
use crate::credit::journal::{Entry, Heading, Kind, Legs, Posting};
use crate::credit::payment::payment_reference;
use crate::values::account_no::AccountNo;
use crate::values::money::{Currency, Money};
use crate::values::sealed::Sealed;
use crate::values::stamp::Stamp;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Unmatched {
    pub id: u64,
    pub import: u64,
    pub date: NaiveDate,
    /// Negative for money that the bank took back.
    pub amount: Money,
    /// The reference, the free text and the payer's name, a line each. People write anything there.
    pub words: Sealed,
    pub why: String,
    /// The account that gets it on its value date.
    pub waits_for: Option<AccountNo>,
    /// Whether a payment order brought it.
    #[serde(default)]
    pub by_debit: bool,
    /// The account that it names, if it is held for another reason than having none.
    #[serde(default)]
    pub account: Option<AccountNo>,
    /// What it may be a second report of.
    #[serde(default)]
    pub twin: Option<Twin>,
    /// Where it is among the known transfers.
    #[serde(default)]
    pub shelf: Option<Shelf>,
    pub resolved: Option<(Stamp, Resolution)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Resolution {
    Assigned(AccountNo),
    /// With the reason.
    Dismissed(String),
    /// It was the same as its twin.
    Same,
}

impl Unmatched {
    /// The entry that puts the money in suspense, or takes it out once it is resolved. The journal is
    /// in the ledger's currency, so money in another has none.
    pub fn entry(&self, currency: Currency, today: NaiveDate, stamp: &Stamp) -> Result<Option<Entry>, Refusal> {
        let (seq, sign, date, description) = match &self.resolved {
            None => (0, Decimal::ONE, self.date, self.why.clone()),
            Some((_, Resolution::Assigned(account))) => {
                (1, Decimal::NEGATIVE_ONE, self.date, format!("Assigned to account {account}"))
            }
            Some((_, Resolution::Dismissed(reason))) => {
                (1, Decimal::NEGATIVE_ONE, today, format!("Taken out of suspense: {reason}"))
            }
            Some((_, Resolution::Same)) => {
                (1, Decimal::NEGATIVE_ONE, self.date, "Taken out of suspense: it had been reported before".to_owned())
            }
        };
        let amount = sign * self.amount.amount();
        let posting = Posting::new(
            Kind::Suspense,
            description,
            date,
            Legs::default().with(Heading::Bank, amount).with(Heading::Suspense, -amount),
        );
        (self.amount.currency() == currency).then(|| Entry::new(None, self.id * 2 + seq, stamp, posting)).transpose()
    }

    pub fn waits_for_a_person(&self) -> bool {
        self.resolved.is_none() && self.waits_for.is_none()
    }

    /// What it books under on an account.
    pub fn reference(&self) -> String {
        payment_reference(self.id)
    }
}

/// A transfer is numbered by its file and its place in it.
pub fn transfer_id(import: u64, index: usize) -> u64 {
    import * 1_000_000 + u64::try_from(index).unwrap_or_default()
}

/// The file of a transfer, and its place in it.
pub fn split_transfer_id(transfer: u64) -> (u64, u64) {
    (transfer / 1_000_000, transfer % 1_000_000)
}
