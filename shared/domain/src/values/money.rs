//! Currencies and exact amounts.

use std::fmt;

use rust_decimal::{Decimal, RoundingStrategy};
use serde::{Deserialize, Serialize};

use crate::BadValue;

/// Amounts stay below this, so that no sum or product in the rules can overflow a `Decimal`.
pub const AMOUNT_LIMIT: i64 = 1_000_000_000_000;

/// An ISO 4217 currency that has a minor unit (gold, for one, has none).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Currency(iso_currency::Currency);

impl Currency {
    pub fn parse(code: &str) -> Result<Self, BadValue> {
        iso_currency::Currency::from_code(&code.trim().to_ascii_uppercase())
            .and_then(Self::payable)
            .ok_or_else(|| BadValue::new("Must be an ISO 4217 currency code"))
    }

    pub fn from_number(number: u16) -> Option<Self> {
        iso_currency::Currency::from_numeric(number).and_then(Self::payable)
    }

    fn payable(currency: iso_currency::Currency) -> Option<Self> {
        currency.exponent().map(|_| Self(currency))
    }

    pub fn code(self) -> &'static str {
        self.0.code()
    }

    pub fn number(self) -> u16 {
        self.0.numeric()
    }

    pub fn name(&self) -> &str {
        self.0.name()
    }

    pub fn decimals(self) -> u32 {
        self.0.exponent().map_or(0, u32::from)
    }

    /// The smallest amount there is: 0.01 for SEK, 1 for JPY.
    pub fn minor_unit(self) -> Decimal {
        Decimal::new(1, self.decimals())
    }

    pub fn round_half_up(self, amount: Decimal) -> Decimal {
        amount.round_dp_with_strategy(self.decimals(), RoundingStrategy::MidpointAwayFromZero)
    }

    /// Labels an amount that the rules worked out. An amount from outside goes through [`Money::new`].
    pub fn of(self, amount: Decimal) -> Money {
        // Normalising first also turns a negative zero into zero.
        let mut amount = amount.normalize();
        amount.rescale(self.decimals());
        Money { amount, currency: self }
    }
}

impl TryFrom<String> for Currency {
    type Error = BadValue;

    fn try_from(code: String) -> Result<Self, BadValue> {
        Self::parse(&code)
    }
}

impl From<Currency> for String {
    fn from(currency: Currency) -> Self {
        currency.code().to_owned()
    }
}

/// An amount with exactly the decimals of its currency.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Money {
    amount: Decimal,
    currency: Currency,
}

impl Money {
    /// Refuses an amount with too many decimals; it is never rounded.
    pub fn new(amount: Decimal, currency: Currency) -> Result<Self, BadValue> {
        if amount.abs() >= Decimal::from(AMOUNT_LIMIT) {
            return Err(BadValue(format!("Must be less than {AMOUNT_LIMIT}")));
        }
        if amount.normalize().scale() > currency.decimals() {
            let (decimals, code) = (currency.decimals(), currency.code());
            return Err(BadValue(format!("Must have at most {decimals} decimals in {code}")));
        }
        Ok(currency.of(amount))
    }

    pub fn positive(amount: Decimal, currency: Currency) -> Result<Self, BadValue> {
        if amount <= Decimal::ZERO {
            return Err(BadValue::new("Must be greater than 0"));
        }
        Self::new(amount, currency)
    }

    pub fn not_negative(amount: Decimal, currency: Currency) -> Result<Self, BadValue> {
        if amount < Decimal::ZERO {
            return Err(BadValue::new("Must not be negative"));
        }
        Self::new(amount, currency)
    }

    pub fn amount(self) -> Decimal {
        self.amount
    }

    pub fn currency(self) -> Currency {
        self.currency
    }

    /// The amount in öre, cents or the like.
    pub fn minor_units(self) -> i128 {
        self.amount.mantissa()
    }
}

impl fmt::Display for Money {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.amount.fmt(formatter)
    }
}

/// Reads a number as JSON writes it, exponent included, without ever rounding.
pub fn parse_decimal(text: &str) -> Result<Decimal, BadValue> {
    exact(text.trim()).ok_or_else(|| BadValue::new("Must be a decimal number"))
}

fn exact(text: &str) -> Option<Decimal> {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    // `Decimal` itself would let `1_000` through.
    if digits.contains('_') || !digits.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let number = Decimal::from_str_exact(digits).ok()?.normalize();
    let scale = i64::from(number.scale()) - i64::from(exponent.parse::<i32>().ok()?);
    let shift = 10_i128.checked_pow(u32::try_from((-scale).max(0)).ok()?)?;
    let mantissa = number.mantissa().checked_mul(shift)?;
    Decimal::try_from_i128_with_scale(mantissa, u32::try_from(scale.max(0)).ok()?).ok()
}

/// Takes as much as `balance` holds, up to `wanted`, off both, and returns what it took.
pub(crate) fn offset(balance: &mut Decimal, wanted: &mut Decimal) -> Decimal {
    let taken = (*balance).min(*wanted);
    *balance -= taken;
    *wanted -= taken;
    taken
}

#[cfg(test)]
mod tests {
    use super::*;

    fn money(text: &str, code: &str) -> Result<String, BadValue> {
        Ok(Money::new(parse_decimal(text)?, Currency::parse(code)?)?.to_string())
    }

    #[test]
    fn amounts_take_the_decimals_of_their_currency() {
        for (text, code, shown) in [
            ("10", "sek", "10.00"),
            ("10.500", "SEK", "10.50"),
            ("1.25e2", "JPY", "125"),
            ("1E-3", "KWD", "0.001"),
            ("-0.0", "EUR", "0.00"),
            ("999999999999.99", "EUR", "999999999999.99"),
        ] {
            assert_eq!(money(text, code).unwrap(), shown);
        }
    }

    #[test]
    fn minor_units_follow_the_currency() {
        let units = |code| Currency::parse(code).unwrap().of(Decimal::TEN).minor_units();
        assert_eq!(["JPY", "SEK", "KWD"].map(units), [10, 1000, 10_000]);
    }

    #[test]
    fn a_currency_has_its_iso_number() {
        assert_eq!(["SEK", "EUR"].map(|code| Currency::parse(code).unwrap().number()), [752, 978]);
    }

    #[test]
    fn zero_is_neither_negative_nor_positive() {
        let (amounts, sek) = ([-1, 0, 1].map(Decimal::from), Currency::parse("SEK").unwrap());
        assert_eq!(amounts.map(|amount| Money::not_negative(amount, sek).is_ok()), [false, true, true]);
        assert_eq!(amounts.map(|amount| Money::positive(amount, sek).is_ok()), [false, false, true]);
    }

    #[test]
    fn an_amount_is_refused_rather_than_rounded() {
        let long = "0.1000000000000000000000000000000001";
        for text in ["0.001", long, "1e-40", "1e40", "1e12", "1_0", "", ".", "NaN", "1,5", "1e"] {
            assert!(money(text, "SEK").is_err(), "{text}");
        }
        assert!(money("1.5", "JPY").is_err());
        assert!(money("1", "XAU").is_err());
    }
}
