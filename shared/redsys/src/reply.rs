//! Reading a signed reply or notification.

use cardledger_domain::cards::charge::{CardCharge, News};
use cardledger_domain::cards::stored_card::Expiry;
use cardledger_domain::values::check_digit::is_digits;
use cardledger_domain::values::ledger::{Terminal, TimeZone};
use cardledger_platform::steps::card_outcomes::{OnFile, Word};
use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use percent_encoding::percent_decode_str;
use secrecy::{ExposeSecret, SecretString};

use crate::envelope::is_code;
use crate::{Parameters, codes};

/// The bank's stand-in for a card, with the card scheme's id of the charge that made it.
pub struct Token(SecretString);

impl Token {
    pub fn from_stored(stored: SecretString) -> Self {
        Self(stored)
    }

    pub(crate) fn parts(&self) -> (&str, &str) {
        self.0.expose_secret().split_once(' ').unwrap_or_default()
    }
}

/// No source names the zone of the gateway's dates. They are taken to be Spain's.
fn gateway_zone() -> Option<TimeZone> {
    TimeZone::parse("Europe/Madrid").ok()
}

/// An instant as the gateway's clock shows it.
pub fn gateway_time(instant: DateTime<Utc>) -> Option<NaiveDateTime> {
    Some(gateway_zone()?.clock_at(instant))
}

/// A notification and the query service each have their own way to write it.
pub(crate) fn instant(date: &str, hour: &str) -> Option<DateTime<Utc>> {
    let date = ["%d/%m/%Y", "%Y-%m-%d"].into_iter().find_map(|form| NaiveDate::parse_from_str(date, form).ok())?;
    let time = NaiveTime::parse_from_str(hour.get(..5)?, "%H:%M").ok()?;
    Some(gateway_zone()?.instant_of(date.and_time(time)))
}

/// Its signature has been verified.
pub(crate) struct Signed(pub Parameters);

impl Signed {
    /// Values can come percent-encoded.
    pub fn text(&self, name: &str) -> Option<String> {
        let text = percent_decode_str(&self.0.get(name)?).decode_utf8().ok()?.trim().to_owned();
        (!text.is_empty()).then_some(text)
    }

    pub fn response(&self) -> Option<u32> {
        self.text("Ds_Response")?.parse().ok()
    }

    /// Numbers are compared as numbers, since a terminal comes back as both 1 and 001.
    pub fn is_about(&self, charge: &CardCharge, terminal: &Terminal, kind: &str, minor_units: i128) -> bool {
        let numbers = [
            ("Ds_MerchantCode", terminal.merchant.parse().ok()),
            ("Ds_Terminal", Some(terminal.number.into())),
            ("Ds_TransactionType", kind.parse().ok()),
            ("Ds_Amount", Some(minor_units)),
            ("Ds_Currency", Some(charge.amount.currency().number().into())),
        ];
        let is_same = |(name, ours): (&str, Option<i128>)| {
            ours.is_some() && self.text(name).and_then(|text| text.parse().ok()) == ours
        };
        self.text("Ds_Order").as_ref() == Some(&charge.order) && numbers.into_iter().all(is_same)
    }

    /// Of a payment.
    pub fn word(&self) -> Word {
        let error = self.text("Ds_ErrorCode").filter(|code| is_code(code));
        let news = self.response().map_or(News::Silence, |response| codes::of_response(response, error.as_deref()));
        let at = self.text("Ds_Date").zip(self.text("Ds_Hour")).and_then(|(date, hour)| instant(&date, &hour));
        Word { card: (news == News::Approved).then(|| self.card()), news, at }
    }

    fn card(&self) -> OnFile {
        let first_charge = self.text("Ds_Merchant_Cof_Txnid").unwrap_or_default();
        let number = self.text("Ds_Card_Number").or_else(|| self.text("Ds_CardNumber")).unwrap_or_default();
        let last_four = number.get(number.len().saturating_sub(4)..).filter(|end| end.len() == 4 && is_digits(end));
        let expiry = |text: String| {
            let (year, month) = text.split_at_checked(2)?;
            Some(Expiry {
                year: year.parse().ok()?,
                month: month.parse().ok().filter(|month| (1..=12).contains(month))?,
            })
        };
        OnFile {
            token: self.text("Ds_Merchant_Identifier").map(|identifier| format!("{identifier} {first_charge}").into()),
            last_four: last_four.map(str::to_owned),
            expiry: self.text("Ds_ExpiryDate").and_then(expiry),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_gateways_clock_is_right_on_the_days_that_it_is_changed() {
        for (date, utc) in [("28/03/2027", "2027-03-28T21:40:00Z"), ("31/10/2027", "2027-10-31T22:40:00Z")] {
            let utc = utc.parse().unwrap();
            assert_eq!(instant(date, "23:40"), Some(utc));
            assert_eq!(gateway_time(utc).unwrap().format("%d/%m/%Y %R").to_string(), format!("{date} 23:40"));
        }
    }
}
