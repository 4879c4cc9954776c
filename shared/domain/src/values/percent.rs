//! Rates and shares.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::BadValue;

/// From 0 to 100, with at most four decimals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Percent(pub(crate) Decimal);

impl Percent {
    pub fn new(value: Decimal) -> Result<Self, BadValue> {
        let value = value.normalize();
        if value < Decimal::ZERO || value > Decimal::ONE_HUNDRED || value.scale() > 4 {
            return Err(BadValue::new("Must be from 0 to 100, with at most 4 decimals"));
        }
        Ok(Self(value))
    }

    /// The figure with two decimals, or more where it has them.
    pub fn get(self) -> Decimal {
        let mut shown = self.0;
        shown.rescale(self.0.scale().max(2));
        shown
    }

    /// A month's share of a yearly rate.
    pub fn monthly(self, amount: Decimal) -> Decimal {
        amount * self.0 / Decimal::from(1200)
    }

    pub fn of(self, amount: Decimal) -> Decimal {
        amount * self.0 / Decimal::ONE_HUNDRED
    }
}
