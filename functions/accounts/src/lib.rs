//! Accounts and their customers in the credit-account API, for operators and for the owners.

/// The API's description has some of an account's routes under this path too.
macro_rules! in_onboarding {
    ($rest:literal) => {
        concat!("/ledger/credit-account-onboardings/v1/{ledger}/accounts/{accountNo}", $rest)
    };
}

mod account;
mod activity;
mod adjustments;
mod applications;
mod bills;
mod blocks;
mod card_payments;
mod cards;
mod consent;
mod customers;
mod disputes;
mod names;
mod opening;
mod orders;
mod pauses;
mod payments;
mod plans;
mod preview;
mod reservations;
mod search;
mod term_changes;
mod transactions;

use cardledger_platform::credit_api;
use cardledger_platform::http::Api;

pub fn api() -> Api {
    let accounts = [opening::routes, search::routes, account::routes, cards::routes, applications::routes];
    let money = [
        transactions::routes,
        reservations::routes,
        bills::routes,
        payments::routes,
        card_payments::routes,
        consent::routes,
        orders::routes,
    ];
    let servicing = [blocks::routes, pauses::routes, adjustments::routes, disputes::routes, term_changes::routes];
    credit_api::api()
        .group("Accounts", &accounts)
        .group("Money on an account", &money)
        .group("Part payment", &[plans::routes])
        .group("Putting things right", &servicing)
        .group("Ledgers", &[customers::routes])
        .group("Books", &[activity::routes])
}
