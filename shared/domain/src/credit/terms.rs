//! The terms of credit: what a profile holds, and an account copies when it opens.

use chrono::{Days, NaiveDate};
use rust_decimal::{Decimal, RoundingStrategy};
use serde::{Deserialize, Serialize};

use crate::BadValue;
use crate::values::calendar::{BillingDay, Calendar};
use crate::values::money::Currency;
use crate::values::percent::Percent;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Profile {
    pub name: String,
    pub terms: Terms,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    pub currency: Currency,
    pub description: Option<String>,
    pub alias: Option<String>,
    pub debt_interest: Percent,
    pub penalty_interest: Percent,
    pub interest_free_until_due: bool,
    pub billing_day: BillingDay,
    pub days_to_pay: u32,
    pub calendar: Calendar,
    pub minimum_percent: Percent,
    pub minimum_amount: Decimal,
    pub bill_fee: Decimal,
    pub reminder_fee: Decimal,
    pub collection_fee: Decimal,
    pub reminder_days: ReminderDays,
    /// `None` follows the minimum amount: see [`Self::smallest_reminder`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub smallest_reminder: Option<Decimal>,
    pub donation_round_to: Decimal,
}

impl Terms {
    /// Keeps the number of interest-free cycles, and so the account's size, bounded.
    pub const MOST_DAYS_TO_PAY: u32 = 120;

    const DAYS_TO_PAY_LETTER: u64 = 10;

    pub fn standard(currency: Currency) -> Self {
        Self {
            currency,
            description: None,
            alias: None,
            debt_interest: Percent(10.into()),
            penalty_interest: Percent(15.into()),
            interest_free_until_due: true,
            billing_day: BillingDay::FIFTEENTH,
            days_to_pay: 20,
            calendar: Calendar::EveryDay,
            minimum_percent: Percent(5.into()),
            minimum_amount: 100.into(),
            bill_fee: Decimal::ZERO,
            reminder_fee: 60.into(),
            collection_fee: 180.into(),
            reminder_days: ReminderDays(vec![5, 20, 35]),
            smallest_reminder: None,
            donation_round_to: 10.into(),
        }
    }

    /// For a card in a wallet: everything is due on the billing day, lateness costs nothing, and nothing
    /// is written off.
    pub(crate) fn tracked(currency: Currency, billing_day: BillingDay) -> Self {
        Self {
            billing_day,
            days_to_pay: 0,
            debt_interest: Percent(Decimal::ZERO),
            penalty_interest: Percent(Decimal::ZERO),
            minimum_percent: Percent(Decimal::ONE_HUNDRED),
            reminder_days: ReminderDays::default(),
            smallest_reminder: Some(Decimal::ZERO),
            ..Self::standard(currency)
        }
    }

    pub fn due_date(&self, bill_date: NaiveDate) -> NaiveDate {
        self.calendar.bank_day_from(bill_date + Days::new(self.days_to_pay.into()))
    }

    /// The last day to pay a reminder or a collection demand.
    pub fn letter_due_date(&self, letter_date: NaiveDate) -> NaiveDate {
        self.calendar.bank_day_from(letter_date + Days::new(Self::DAYS_TO_PAY_LETTER))
    }

    /// A tenth of the minimum amount, unless it is set. A minimum amount can be a way to say "all of it", so that
    /// tenth stops at what the letters would cost, or at 100 if that is more.
    pub fn smallest_reminder(&self) -> Decimal {
        self.smallest_reminder.unwrap_or_else(|| {
            let most = (self.reminder_fee + self.collection_fee).max(Decimal::ONE_HUNDRED);
            let tenth = self.minimum_amount / Decimal::TEN;
            tenth.round_dp_with_strategy(self.currency.decimals(), RoundingStrategy::AwayFromZero).min(most)
        })
    }

    /// Whether an amount is something, and no trifle.
    pub fn is_worth_chasing(&self, amount: Decimal) -> bool {
        amount > Decimal::ZERO && amount >= self.smallest_reminder()
    }
}

/// How many days after a due date come reminder 1, reminder 2 and collection. A shorter list leaves
/// the later steps out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReminderDays(Vec<u32>);

impl ReminderDays {
    pub fn new(days: Vec<u32>) -> Result<Self, BadValue> {
        let rising = days.is_sorted_by(|earlier, later| earlier < later);
        if days.len() > 3 || !rising || !days.iter().all(|day| (1..=365).contains(day)) {
            return Err(BadValue::new("Must be up to three rising numbers of days, from 1 to 365"));
        }
        Ok(Self(days))
    }

    pub fn get(&self) -> &[u32] {
        &self.0
    }
}
