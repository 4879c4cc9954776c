//! Mail addresses, in the form that SES takes: plain ASCII, with no name or comment.

use std::fmt;

use email_address::{EmailAddress, Options};
use serde::{Deserialize, Serialize};

use crate::BadValue;
use crate::values::masking::masked;

const LONGEST: usize = 254;

/// It does not print.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct MailAddress(String);

impl MailAddress {
    /// A domain such as `räksmörgås.se` is kept in its ASCII form.
    pub fn parse(text: &str) -> Result<Self, BadValue> {
        let bad = || BadValue::new("Must be one mail address and nothing else, such as name@example.com");
        let (name, domain) = text.trim().split_once('@').ok_or_else(bad)?;
        if !name.is_ascii() {
            return Err(BadValue::new("Must have only the letters a to z before the @, or it cannot be mailed"));
        }
        let address = format!("{name}@{}", idna::domain_to_ascii_strict(domain).map_err(|_| bad())?);
        let plain = Options::default().with_required_tld().without_display_text().without_domain_literal();
        EmailAddress::parse_with_options(&address, plain).map_err(|_| bad())?;
        if masked(&address) != address {
            return Err(BadValue::new("Must not have a card number in it"));
        }
        (address.len() <= LONGEST && !name.contains('"')).then_some(Self(address)).ok_or_else(bad)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Debug for MailAddress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("MailAddress(..)")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_gets_the_spelling_that_can_be_mailed() {
        for (typed, kept) in [
            (" Anna.Berg+bills@Example.COM ", "Anna.Berg+bills@example.com"),
            ("o'neil@räksmörgås.se", "o'neil@xn--rksmrgs-5wao1o.se"),
        ] {
            assert_eq!(MailAddress::parse(typed).unwrap().as_str(), kept);
        }
    }

    #[test]
    fn what_is_more_or_less_than_one_address_is_refused() {
        let others =
            ["Anna <a@example.com>", "a@example.com, b@example.com", "a@example.com\r\nBcc: b", "\"a b\"@example.com"];
        let broken =
            ["", "a", "a@", "@example.com", "a@example", "a..b@example.com", "a@[127.0.0.1]", "a b@example.com"];
        for typed in others.iter().chain(&broken).chain(&["åsa@example.com", "4548812049400004@example.com"]) {
            assert!(MailAddress::parse(typed).is_err(), "{typed}");
        }
    }
}
