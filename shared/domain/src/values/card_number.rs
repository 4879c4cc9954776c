//! A payment card's number and its brand. The number does not print.

use std::ops::RangeInclusive;

use secrecy::{ExposeSecret, SecretString};

use crate::values::check_digit::{is_digits, passes_luhn};

const AMEX: [RangeInclusive<u32>; 2] = [3400..=3499, 3700..=3799];

/// The first four digits and the lengths of each brand's numbers, American Express aside.
const BRANDS: [(RangeInclusive<u32>, &[usize]); 11] = [
    (4000..=4999, &[13, 16, 19]),                     // Visa
    (5100..=5599, &[16]),                             // Mastercard
    (2221..=2720, &[16]),                             // Mastercard
    (3528..=3589, &[16, 17, 18, 19]),                 // JCB
    (3000..=3059, &[14, 15, 16, 17, 18, 19]),         // Diners Club
    (3600..=3699, &[14, 15, 16, 17, 18, 19]),         // Diners Club
    (3800..=3999, &[14, 15, 16, 17, 18, 19]),         // Diners Club
    (5000..=5099, &[12, 13, 14, 15, 16, 17, 18, 19]), // Maestro, Dankort
    (5600..=6999, &[12, 13, 14, 15, 16, 17, 18, 19]), // Maestro, Discover, UnionPay
    (8100..=8299, &[16, 17, 18, 19]),                 // UnionPay, RuPay
    (9000..=9999, &[16, 17, 18, 19]),                 // National schemes, such as Troy
];

#[derive(Clone, Debug)]
pub struct CardNumber(SecretString);

/// A number or a code as it was typed, less the spaces and hyphens that group its digits.
pub fn ungrouped(text: &str) -> String {
    text.chars().filter(|symbol| !symbol.is_whitespace() && *symbol != '-').collect()
}

impl CardNumber {
    /// Checks brand, length and check digit.
    pub fn parse(text: &str) -> Option<Self> {
        let number = Self::unchecked(text).filter(|number| passes_luhn(number.expose()))?;
        let length = number.expose().len();
        let of_a_brand =
            BRANDS.iter().any(|(starts, lengths)| starts.contains(&number.start()) && lengths.contains(&length));
        (of_a_brand || (number.is_amex() && length == 15)).then_some(number)
    }

    /// Any 12 to 19 digits. A wallet's cards never reach a bank, and its API checks no more.
    pub fn unchecked(text: &str) -> Option<Self> {
        let digits = ungrouped(text);
        (is_digits(&digits) && (12..=19).contains(&digits.len())).then(|| Self(digits.into()))
    }

    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }

    pub fn last_four(&self) -> &str {
        &self.expose()[self.expose().len() - 4..]
    }

    pub fn cvv_length(&self) -> usize {
        if self.is_amex() { 4 } else { 3 }
    }

    fn is_amex(&self) -> bool {
        AMEX.iter().any(|starts| starts.contains(&self.start()))
    }

    fn start(&self) -> u32 {
        self.expose()[..4].parse().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_needs_a_brand_its_length_and_its_check_digit() {
        for valid in [
            "4548 8100 0000 0003",
            "5576-4415-6304-5037",
            "2223003122003222",
            "378282246310005",
            "6011111111111117",
            "36227206271667",
        ] {
            assert!(CardNumber::parse(valid).is_some(), "{valid}");
        }
        for invalid in
            ["4548810000000004", "0000000000000000", "411111111111116", "3400000000000000", "JJJJ812049400004", ""]
        {
            assert!(CardNumber::parse(invalid).is_none(), "{invalid}");
        }
        assert!(!format!("{:?}", CardNumber::parse("4548810000000003")).contains("4548"));
    }
}
