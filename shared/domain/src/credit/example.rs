//! The representative example of a revolving account, by the assumptions of Directive (EU) 2023/2225, Annex III: the
//! whole amount is drawn at once and repaid in twelve equal parts, with no time free of interest.

use rust_decimal::Decimal;

use crate::credit::annuity::{Installment, Price, Quote, apr_of};
use crate::credit::terms::Terms;
use crate::values::apr::{Apr, NoRate};
use crate::values::money::{Currency, Money};

const MONTHS: u32 = 12;

/// The directive's figure for euros, and elsewhere the one that Swedish lenders use.
pub fn usual_amount(currency: Currency) -> Money {
    currency.of(if currency.code() == "EUR" { 1500 } else { 10_000 }.into())
}

impl Terms {
    /// Nothing is rounded for it, so without a bill fee it is the same for any amount.
    pub fn apr(&self, amount: Decimal) -> Result<Apr, NoRate> {
        // In twelfths, so that the parts are exact.
        let payment = |left: u32| {
            amount + self.debt_interest.monthly(amount * Decimal::from(left)) + self.bill_fee * Decimal::from(MONTHS)
        };
        apr_of(amount * Decimal::from(MONTHS), 0, (1..=MONTHS).rev().map(payment))
    }

    /// Its monthly amount is the first, which is the largest.
    pub fn example(&self, amount: Decimal) -> Result<Quote, NoRate> {
        let left =
            |paid: u32| self.currency.round_half_up(amount * Decimal::from(MONTHS - paid) / Decimal::from(MONTHS));
        let part = |number: u32| Installment {
            number,
            principal: left(number - 1) - left(number),
            interest: self.currency.round_half_up(self.debt_interest.monthly(left(number - 1))),
            fees: self.bill_fee,
        };
        let (rate, monthly_fee) = (self.debt_interest, self.bill_fee);
        Ok(Quote {
            price: Price { months: MONTHS, rate, setup_fee: Decimal::ZERO, monthly_fee, deferred_months: 0 },
            amount,
            monthly: part(1).amount(),
            schedule: (1..=MONTHS).map(part).collect(),
            apr: self.apr(amount)?,
        })
    }
}
