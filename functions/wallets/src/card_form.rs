//! The fields of a new card, with the messages that the API's description gives them.

use cardledger_domain::values::calendar::BillingDay;
use cardledger_domain::values::card_number::{CardNumber, ungrouped};
use cardledger_domain::values::money::{Currency, Money};
use cardledger_domain::wallets::tracked::is_name;
use cardledger_domain::wallets::wallet::Wallet;
use cardledger_platform::http::Invalid;
use cardledger_platform::http::form::{Checked, Reader, amount, billing_day, date, form, required, typed};
use chrono::NaiveDate;
use serde_json::json;

use crate::wallet;

/// What a new card is held against.
pub struct Context {
    pub wallet: Wallet,
    pub currency: Currency,
    pub today: NaiveDate,
}

form! {
    pub struct CardForm, given Context {
        _wallet: Wallet = required("wallet", wallet::own().given(|context: &Context| Some(context.wallet.clone()))),
        pub number: CardNumber = number(),
        pub holder: String = required("cardholder_name", holder()),
        /// It is checked, and then left behind.
        _cvv: String = cvv(),
        pub expires_at: NaiveDate = required("expires_at", date().check(expiry)),
        pub billing_day: BillingDay = required("monthly_billing_day", billing_day(20).worded("Must be between days 1 and 20")),
        pub limit: Money = required("limit", amount().given(|context: &Context| context.currency)),
    }
}

form! {
    /// It is needed before the rest, to see whether the wallet has the card.
    pub struct JustNumber {
        pub number: CardNumber = number(),
    }
}

form! {
    /// What the answer repeats.
    pub struct Secrets {
        pub number: CardNumber = number(),
        pub cvv: String = cvv(),
    }
}

fn number<G: 'static>() -> Reader<CardNumber, G> {
    let number = |text: String, _: &G| {
        CardNumber::unchecked(&digits(ungrouped(&text), 16)?).ok_or_else(|| Invalid::new("Must contain 16 digits"))
    };
    required("number", typed().matching("[0-9]{16}").check(number))
}

fn cvv<G: 'static>() -> Reader<String, G> {
    required("cvv", typed().matching("[0-9]{3}").check(|text, _| digits(text, 3)))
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

/// Letters are those of any script.
fn holder() -> Reader<String, Context> {
    let name = typed().like("JOHN DOE").with(|| json!({ "minLength": 7, "maxLength": 26 }));
    name.matching(r"[A-Za-z '.\u00c0-\uffff-]+").check(|name, _| check_name(name))
}

fn check_name(name: String) -> Checked<String> {
    let length = name.chars().count();
    judge([
        (is_name(&name), "Must be letters and/or spaces".to_owned()),
        (length >= 7, "Must contain at least 7 characters".to_owned()),
        (length <= 26, "Ensure this field has no more than 26 characters".to_owned()),
    ])?;
    Ok(name)
}

fn expiry(day: NaiveDate, context: &Context) -> Checked<NaiveDate> {
    Some(day).filter(|day| *day >= context.today).ok_or_else(|| Invalid::new("Card already expired"))
}

/// The message of every rule that does not hold.
fn judge(rules: [(bool, String); 3]) -> Checked<()> {
    Invalid::gather(rules.into_iter().filter(|(holds, _)| !holds).map(|(_, message)| Invalid::new(message)))
}
