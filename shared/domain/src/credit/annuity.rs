//! The arithmetic of a plan with a price. A quote and a bill both take their parts from here, so they cannot differ.

use rust_decimal::{Decimal, MathematicalOps};
use serde::{Deserialize, Serialize};

use crate::is_default;
use crate::values::apr::{Apr, Flow, NoRate};
use crate::values::money::Currency;
use crate::values::percent::Percent;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Price {
    pub months: u32,
    pub rate: Percent,
    #[serde(default, skip_serializing_if = "is_default")]
    pub setup_fee: Decimal,
    #[serde(default, skip_serializing_if = "is_default")]
    pub monthly_fee: Decimal,
    /// So many bills pass before the first part, at no cost.
    #[serde(default, skip_serializing_if = "is_default")]
    pub deferred_months: u32,
}

impl Price {
    pub const MOST_MONTHS: u32 = 120;
    pub const MOST_DEFERRED_MONTHS: u32 = 36;
}

/// What one bill takes of a plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Installment {
    /// From 1.
    pub number: u32,
    pub principal: Decimal,
    pub interest: Decimal,
    pub fees: Decimal,
}

impl Installment {
    pub fn amount(&self) -> Decimal {
        self.principal + self.interest + self.fees
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Annuity {
    pub price: Price,
    /// A month's interest and principal. It stays when the principal shrinks, so the plan then ends sooner.
    part: Decimal,
    /// The principal that has been neither billed nor paid ahead.
    pub left: Decimal,
    #[serde(default, skip_serializing_if = "is_default")]
    pub billed: u32,
    /// Whether a dispute has set it back. It then gets more parts, and not a large last one.
    #[serde(default, skip_serializing_if = "is_default")]
    is_behind: bool,
}

impl Annuity {
    pub fn new(price: Price, amount: Decimal, currency: Currency) -> Self {
        let rate = price.rate.monthly(Decimal::ONE);
        let growth = (Decimal::ONE + rate).powu(price.months.into());
        let part = (amount * rate * growth).checked_div(growth - Decimal::ONE);
        // A twelfth is not exact, so a half would otherwise be taken for a little less.
        let part = part.map_or(amount / Decimal::from(price.months), |part| part.round_dp(12));
        Self { price, part: currency.round_half_up(part), left: amount, billed: 0, is_behind: false }
    }

    /// Takes back principal that was held.
    pub fn restore(&mut self, amount: Decimal) {
        self.left += amount;
        self.is_behind |= !amount.is_zero() && self.billed > 0;
    }

    /// Takes the next part, if anything is left. The last takes the remainder.
    pub fn take(&mut self, currency: Currency) -> Option<Installment> {
        let left = Some(self.left).filter(|left| !left.is_zero())?;
        let (number, interest) = (self.billed + 1, currency.round_half_up(self.price.rate.monthly(left)));
        let usual = (self.part - interest).clamp(Decimal::ZERO, left);
        let goes_on = self.is_behind && !usual.is_zero() && (left - usual) * Decimal::TEN > usual;
        let principal = if number >= self.price.months && !goes_on { left } else { usual };
        // A dispute that is lost can add a part, but not a fee.
        let monthly_fee = if number > self.price.months { Decimal::ZERO } else { self.price.monthly_fee };
        let fees = monthly_fee + if number == 1 { self.price.setup_fee } else { Decimal::ZERO };
        (self.left, self.billed) = (left - principal, number);
        Some(Installment { number, principal, interest, fees })
    }

    pub fn coming(mut self, currency: Currency) -> impl Iterator<Item = Installment> {
        std::iter::from_fn(move || self.take(currency))
    }
}

/// What an amount costs at a price, for a customer who pays each bill on time.
#[derive(Clone, Debug)]
pub struct Quote {
    pub price: Price,
    pub amount: Decimal,
    /// With the monthly fee, and without the set-up fee.
    pub monthly: Decimal,
    pub schedule: Vec<Installment>,
    pub apr: Apr,
}

impl Quote {
    pub fn new(price: Price, amount: Decimal, currency: Currency) -> Result<Self, NoRate> {
        let annuity = Annuity::new(price, amount, currency);
        let schedule: Vec<Installment> = annuity.coming(currency).collect();
        let apr = apr_of(amount, price.deferred_months, schedule.iter().map(Installment::amount))?;
        Ok(Self { price, amount, monthly: annuity.part + price.monthly_fee, schedule, apr })
    }

    pub fn total(&self) -> Decimal {
        self.schedule.iter().map(Installment::amount).sum()
    }
}

/// Of an amount that is repaid monthly, from a month after those that are deferred.
pub(super) fn apr_of(lent: Decimal, deferred: u32, payments: impl Iterator<Item = Decimal>) -> Result<Apr, NoRate> {
    let payments = (deferred + 1..).zip(payments).map(|(months, amount)| Flow::after(months, -amount));
    Apr::of(&Vec::from_iter(std::iter::once(Flow::after(0, lent)).chain(payments)))
}
