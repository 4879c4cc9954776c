//! One of the terms, with a value for it. A change of terms is a list of these.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::credit::terms::{ReminderDays, Terms};
use crate::values::calendar::{BillingDay, Calendar};
use crate::values::ledger::Ceilings;
use crate::values::percent::Percent;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Term {
    Description(String),
    Alias(String),
    DebtInterest(Percent),
    PenaltyInterest(Percent),
    InterestFreeUntilDue(bool),
    BillingDay(BillingDay),
    DaysToPay(u32),
    Calendar(Calendar),
    ReminderDays(ReminderDays),
    MinimumPercent(Percent),
    MinimumAmount(Decimal),
    SmallestReminder(Decimal),
    DonationRoundTo(Decimal),
    BillFee(Decimal),
    ReminderFee(Decimal),
    CollectionFee(Decimal),
}

impl Term {
    /// As a profile has it in the API.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Description(_) => "description",
            Self::Alias(_) => "accountAlias",
            Self::DebtInterest(_) => "debtInterest",
            Self::PenaltyInterest(_) => "penaltyInterest",
            Self::InterestFreeUntilDue(_) => "interestFreeUntilDue",
            Self::BillingDay(_) => "billingDay",
            Self::DaysToPay(_) => "daysToPay",
            Self::Calendar(_) => "calendar",
            Self::ReminderDays(_) => "reminderDays",
            Self::MinimumPercent(_) => "minimumPercent",
            Self::MinimumAmount(_) => "minimumAmount",
            Self::SmallestReminder(_) => "smallestReminder",
            Self::DonationRoundTo(_) => "donationRoundTo",
            Self::BillFee(_) => "billFee",
            Self::ReminderFee(_) => "reminderFee",
            Self::CollectionFee(_) => "collectionFee",
        }
    }

    /// Whether the customer would pay more or sooner than on those terms, and so must be told in advance. A new
    /// billing day is not, since it only ever puts the next bill off.
    pub fn is_worse_than(&self, terms: &Terms) -> bool {
        match self {
            Self::Description(_) | Self::Alias(_) | Self::BillingDay(_) => false,
            Self::DebtInterest(rate) => rate.0 > terms.debt_interest.0,
            Self::PenaltyInterest(rate) => rate.0 > terms.penalty_interest.0,
            Self::InterestFreeUntilDue(is_free) => terms.interest_free_until_due && !is_free,
            Self::DaysToPay(days) => *days < terms.days_to_pay,
            Self::Calendar(calendar) => *calendar == Calendar::EveryDay && terms.calendar != *calendar,
            Self::ReminderDays(days) => {
                let (new, old) = (days.get(), terms.reminder_days.get());
                new.len() > old.len() || new.iter().zip(old).any(|(new, old)| new < old)
            }
            Self::MinimumPercent(share) => share.0 > terms.minimum_percent.0,
            Self::MinimumAmount(amount) => *amount > terms.minimum_amount,
            Self::SmallestReminder(amount) => *amount < terms.smallest_reminder(),
            Self::DonationRoundTo(step) => *step > terms.donation_round_to,
            Self::BillFee(fee) => *fee > terms.bill_fee,
            Self::ReminderFee(fee) => *fee > terms.reminder_fee,
            Self::CollectionFee(fee) => *fee > terms.collection_fee,
        }
    }

    /// If it is above its ceiling: that, and the term at it.
    pub fn above(&self, ceilings: &Ceilings) -> Option<(Decimal, Self)> {
        let (value, ceiling, lowered): (_, _, fn(Decimal) -> Self) = match self {
            Self::DebtInterest(rate) => (rate.0, ceilings.debt_interest, |rate| Self::DebtInterest(Percent(rate))),
            Self::PenaltyInterest(rate) => {
                (rate.0, ceilings.penalty_interest, |rate| Self::PenaltyInterest(Percent(rate)))
            }
            Self::BillFee(fee) => (*fee, ceilings.bill_fee, Self::BillFee),
            Self::ReminderFee(fee) => (*fee, ceilings.reminder_fee, Self::ReminderFee),
            Self::CollectionFee(fee) => (*fee, ceilings.collection_fee, Self::CollectionFee),
            _ => return None,
        };
        ceiling.filter(|ceiling| value > *ceiling).map(|ceiling| (ceiling, lowered(ceiling)))
    }

    fn set(self, terms: &mut Terms) {
        match self {
            Self::Description(text) => terms.description = Some(text),
            Self::Alias(text) => terms.alias = Some(text),
            Self::DebtInterest(rate) => terms.debt_interest = rate,
            Self::PenaltyInterest(rate) => terms.penalty_interest = rate,
            Self::InterestFreeUntilDue(is_free) => terms.interest_free_until_due = is_free,
            Self::BillingDay(day) => terms.billing_day = day,
            Self::DaysToPay(days) => terms.days_to_pay = days,
            Self::Calendar(calendar) => terms.calendar = calendar,
            Self::ReminderDays(days) => terms.reminder_days = days,
            Self::MinimumPercent(share) => terms.minimum_percent = share,
            Self::MinimumAmount(amount) => terms.minimum_amount = amount,
            Self::SmallestReminder(amount) => terms.smallest_reminder = Some(amount),
            Self::DonationRoundTo(step) => terms.donation_round_to = step,
            Self::BillFee(fee) => terms.bill_fee = fee,
            Self::ReminderFee(fee) => terms.reminder_fee = fee,
            Self::CollectionFee(fee) => terms.collection_fee = fee,
        }
    }
}

impl Terms {
    #[must_use]
    pub fn with<'a>(mut self, changes: impl IntoIterator<Item = &'a Term>) -> Self {
        changes.into_iter().for_each(|term| term.clone().set(&mut self));
        self
    }

    /// Each of them, but for a text that is not set.
    pub fn list(&self) -> Vec<Term> {
        let texts = [self.description.clone().map(Term::Description), self.alias.clone().map(Term::Alias)];
        let rules = [
            Term::DebtInterest(self.debt_interest),
            Term::PenaltyInterest(self.penalty_interest),
            Term::InterestFreeUntilDue(self.interest_free_until_due),
            Term::BillingDay(self.billing_day),
            Term::DaysToPay(self.days_to_pay),
            Term::Calendar(self.calendar),
            Term::ReminderDays(self.reminder_days.clone()),
            Term::MinimumPercent(self.minimum_percent),
            Term::MinimumAmount(self.minimum_amount),
            Term::SmallestReminder(self.smallest_reminder()),
            Term::DonationRoundTo(self.donation_round_to),
            Term::BillFee(self.bill_fee),
            Term::ReminderFee(self.reminder_fee),
            Term::CollectionFee(self.collection_fee),
        ];
        texts.into_iter().flatten().chain(rules).collect()
    }

    /// The change that brings them within the ceilings.
    pub fn lowered_to(&self, ceilings: &Ceilings) -> Vec<Term> {
        self.list().iter().filter_map(|term| Some(term.above(ceilings)?.1)).collect()
    }
}
