//! The fields of a new card, with the messages that the API's description gives them.

use cardledger_domain::values::calendar::BillingDay;
use cardledger_domain::values::card_number::{CardNumber, ungrouped};
use cardledger_domain::values::money::{Currency, Money};
use cardledger_domain::values::typed::tidy;
use cardledger_domain::wallets::tracked::is_name;
use cardledger_domain::wallets::wallet::Wallet;
use cardledger_platform::http::fields::{Checked, amount, date, integer};
use cardledger_platform::http::{All, Invalid, Json};
use chrono::NaiveDate;

use crate::wallet;

/// The CVV is checked and then left behind.
pub struct CardForm {
    pub number: CardNumber,
    pub holder: String,
    pub expires_at: NaiveDate,
    pub billing_day: BillingDay,
    pub limit: Money,
}

impl CardForm {
    pub fn parse(body: &Json, wallet: &Wallet, currency: Currency, today: NaiveDate) -> Checked<Self> {
        let (_, number, holder, _, expires_at, billing_day, limit) = (
            body.required("wallet", wallet::in_body(Some(wallet))),
            body.required("number", number),
            body.required("cardholder_name", holder),
            body.required("cvv", cvv),
            body.required("expires_at", |value| expiry(value, today)),
            body.required("monthly_billing_day", billing_day),
            body.required("limit", amount(currency)),
        )
            .all()?;
        Ok(Self { number, holder, expires_at, billing_day, limit })
    }
}

pub fn number(value: &Json) -> Checked<CardNumber> {
    CardNumber::unchecked(&digits(ungrouped(&text(value)?), 16)?).ok_or_else(|| Invalid::new("Must contain 16 digits"))
}

pub fn cvv(value: &Json) -> Checked<String> {
    digits(text(value)?, 3)
}

fn digits(text: String, count: usize) -> Checked<String> {
    let length = text.chars().count();
    judge([
        (text.bytes().all(|byte| byte.is_ascii_digit()), "Must contain only numbers".to_owned()),
        (length >= count, format!("Must contain {count} digits")),
        (length <= count, format!("Ensure this field has no more than {count} characters")),
    ])?;
    Ok(text)
}

fn holder(value: &Json) -> Checked<String> {
    let name = text(value)?;
    let length = name.chars().count();
    judge([
        (is_name(&name), "Must be letters and/or spaces".to_owned()),
        (length >= 7, "Must contain at least 7 characters".to_owned()),
        (length <= 26, "Ensure this field has no more than 26 characters".to_owned()),
    ])?;
    Ok(name)
}

fn expiry(value: &Json, today: NaiveDate) -> Checked<NaiveDate> {
    Some(date(value)?).filter(|date| *date >= today).ok_or_else(|| Invalid::new("Card already expired"))
}

fn billing_day(value: &Json) -> Checked<BillingDay> {
    let day = integer(1..=20)(value).map_err(|_| Invalid::new("Must be between days 1 and 20"))?;
    Ok(BillingDay::new(day)?)
}

fn text(value: &Json) -> Checked<String> {
    value.as_text().map(tidy).ok_or_else(|| Invalid::new("Must be a string"))
}

/// The message of every rule that does not hold.
fn judge(rules: [(bool, String); 3]) -> Checked<()> {
    Invalid::gather(rules.into_iter().filter(|(holds, _)| !holds).map(|(_, message)| Invalid::new(message)))
}
