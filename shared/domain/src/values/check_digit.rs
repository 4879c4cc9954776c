//! The Luhn check digit, and the OCR payment references built on it.

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn luhn_digit(payload: &str) -> u32 {
    let digits = payload.chars().rev().filter_map(|digit| digit.to_digit(10));
    let sum: u32 = digits
        .zip([2, 1].into_iter().cycle())
        .map(|(digit, weight)| digit * weight)
        .map(|product| product / 10 + product % 10)
        .sum();
    (10 - sum % 10) % 10
}

/// Whether `number` is all digits and ends in its check digit.
pub fn passes_luhn(number: &str) -> bool {
    is_digits(number) && {
        let (payload, check) = number.split_at(number.len() - 1);
        check.parse() == Ok(luhn_digit(payload))
    }
}

/// `payload` followed by a length digit and a check digit, which suits every OCR check that a
/// Swedish bank offers.
pub fn ocr(payload: &str) -> String {
    let with_length = format!("{payload}{}", (payload.len() + 2) % 10);
    format!("{with_length}{}", luhn_digit(&with_length))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_end_in_a_length_and_a_check_digit() {
        assert_eq!(ocr("123"), "12351");
        assert_eq!(ocr("1234567"), "123456790");
        assert_eq!(ocr("1234567890"), "123456789023");
    }

    #[test]
    fn only_the_right_check_digit_passes() {
        assert!(passes_luhn("12345674"));
        for number in ["12345675", "", "1234567å", "1234 5674"] {
            assert!(!passes_luhn(number), "{number}");
        }
    }
}
