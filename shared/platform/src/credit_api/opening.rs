//! A new account and its customer, as a request or a file's row gives them.

use cardledger_domain::credit::account_import::NewAccount;
use cardledger_domain::values::customer::Details;
use cardledger_domain::values::money::Currency;
use chrono::NaiveDate;

use super::address::address;
use crate::plumbing::http::form::{
    Reader, amount_or_zero, billing_day, fields, language, mail_address, national_id, optional, prose, removable,
    required, text,
};

/// It is given the ledger's currency and day.
pub fn new_account() -> Reader<NewAccount, (Currency, NaiveDate)> {
    fields!(NewAccount {
        profile: required("accountProfileType", text(50)),
        customer: required("customerNo", text(50)),
        limit: required("creditLimit", amount_or_zero().given(|(currency, _)| *currency)),
        billing_day: optional("billingDay", billing_day(31)),
        details: optional("customer", details().object().given(|(_, today)| *today)).or(|_| Details::default()),
    })
}

pub fn details() -> Reader<Details, NaiveDate> {
    fields!(Details {
        name: optional("name", prose(100)),
        national_id: optional("nationalConsumerIdentifier", national_id()),
        address: optional("address", address()),
        email: removable("email", mail_address()),
        language: removable("language", language()),
    })
}
