//! The credit-account API, for operators and for the owners of accounts.

macro_rules! ledger {
    ($rest:literal) => {
        concat!("/ledger/credit-account/v1/{ledger}", $rest)
    };
}

macro_rules! account {
    ($rest:literal) => {
        concat!("/ledger/credit-account/v1/{ledger}/accounts/{accountNo}", $rest)
    };
}

macro_rules! onboarding {
    ($rest:literal) => {
        concat!("/ledger/credit-account-onboardings/v1/{ledger}/accounts/{accountNo}", $rest)
    };
}

mod account;
mod activity;
mod adjustments;
mod applications;
mod bills;
mod caller;
mod card_payments;
mod cards;
mod consent;
mod customers;
mod failed_work;
mod journal;
mod ledgers;
mod opening;
mod orders;
mod payments;
mod profiles;
mod sheet;
mod spec;
mod transactions;
mod trial_balance;

use cardledger_platform::credit_api::problem;
use cardledger_platform::http::{Api, Route};
use cardledger_platform::token::{CUSTOMER, OPERATOR, Role};
use http::Method;

pub use self::spec::describe;

/// A customer gets only as far as their own account: see `accounts::in_path`.
const EITHER: &[Role] = &[Role::Operator, Role::Customer];

const SETTINGS: &str = "/ledger/ledgers/v1/{ledger}";
const CUSTOMER_PATH: &str = "/ledger/customers/v1/{ledger}/customer/{customerNo}";

/// The API's description shows some reads as a POST without a body, so those have both methods.
pub fn api() -> Api {
    let mut routes = vec![
        Route::new(Method::GET, "/ledger/me/v1", EITHER, caller::read),
        Route::new(Method::GET, SETTINGS, OPERATOR, ledgers::read),
        Route::new(Method::PUT, SETTINGS, OPERATOR, ledgers::write),
        Route::new(Method::GET, ledger!("/profiles"), OPERATOR, profiles::list),
        Route::new(Method::GET, ledger!("/profiles/{accountProfileType}"), OPERATOR, profiles::read),
        Route::new(Method::PUT, ledger!("/profiles/{accountProfileType}"), OPERATOR, profiles::write),
        Route::new(Method::GET, CUSTOMER_PATH, EITHER, customers::read),
        Route::new(Method::PATCH, CUSTOMER_PATH, OPERATOR, customers::update),
        Route::new(Method::POST, ledger!("/accounts"), OPERATOR, opening::open),
        Route::new(Method::GET, ledger!("/accounts"), EITHER, opening::search),
        Route::new(Method::GET, ledger!("/overdue-accounts"), OPERATOR, opening::overdue),
        Route::new(Method::GET, account!(""), EITHER, account::read),
        Route::new(Method::GET, account!("/activity"), OPERATOR, activity::list),
        Route::new(Method::PATCH, account!(""), EITHER, account::update),
        Route::new(Method::PATCH, onboarding!(""), EITHER, account::update),
        Route::new(Method::POST, account!("/request-close-account"), EITHER, account::request_close),
        Route::new(Method::GET, account!("/cards"), EITHER, cards::list),
        Route::new(Method::POST, account!("/cards"), EITHER, cards::add_or_list),
        Route::new(Method::GET, account!("/cards/{cardId}"), EITHER, cards::read),
        Route::new(Method::POST, account!("/cards/{cardId}"), EITHER, cards::read),
        Route::new(Method::PATCH, account!("/cards/{cardId}"), EITHER, cards::update),
        Route::new(Method::GET, account!("/transactions"), EITHER, transactions::list),
        Route::new(Method::POST, account!("/transactions"), EITHER, transactions::list),
        Route::new(Method::GET, account!("/reservations"), EITHER, transactions::reservations),
        Route::new(Method::POST, account!("/reservations"), EITHER, transactions::reservations),
        Route::new(Method::POST, account!("/payments"), OPERATOR, payments::register),
        Route::new(Method::GET, account!("/payments/{paymentId}"), EITHER, payments::read),
        Route::new(Method::GET, account!("/bills"), EITHER, bills::list),
        Route::new(Method::GET, account!("/bills/{billId}"), EITHER, bills::read),
        Route::new(Method::POST, account!("/payments/{paymentId}/return"), OPERATOR, payments::take_back),
        Route::new(Method::POST, account!("/card-payments"), CUSTOMER, card_payments::start),
        Route::new(Method::GET, account!("/card-payments/{cardPaymentId}"), EITHER, card_payments::read),
        Route::new(Method::POST, account!("/waivers"), OPERATOR, adjustments::waive),
        Route::new(Method::POST, account!("/payouts"), OPERATOR, adjustments::pay_out),
        Route::new(Method::GET, account!("/active-payment-orders"), EITHER, orders::list),
        Route::new(Method::GET, account!("/active-payment-orders/{orderId}"), EITHER, orders::read),
        Route::new(Method::DELETE, account!("/active-payment-orders/{orderId}"), OPERATOR, orders::give_up),
        Route::new(Method::POST, account!("/apply-for-raised-credit-limit"), CUSTOMER, applications::apply),
        Route::new(Method::POST, onboarding!("/apply-for-raised-credit-limit"), CUSTOMER, applications::apply),
        Route::new(Method::GET, account!("/credit-limit-applications"), EITHER, applications::list),
        Route::new(Method::GET, account!("/credit-limit-applications/{applicationId}"), EITHER, applications::read),
        Route::new(
            Method::POST,
            account!("/credit-limit-applications/{applicationId}/approve"),
            OPERATOR,
            applications::approve,
        ),
        Route::new(
            Method::POST,
            account!("/credit-limit-applications/{applicationId}/reject"),
            OPERATOR,
            applications::reject,
        ),
        Route::new(Method::GET, ledger!("/credit-limit-applications"), OPERATOR, applications::pending),
        Route::new(Method::GET, ledger!("/failed-work"), OPERATOR, failed_work::list),
        Route::new(Method::POST, ledger!("/failed-work/retry"), OPERATOR, failed_work::retry).in_steps(),
        Route::new(Method::GET, ledger!("/activity"), OPERATOR, activity::of_ledger),
        Route::new(Method::GET, ledger!("/journal"), OPERATOR, journal::export),
        Route::new(Method::GET, ledger!("/trial-balance"), OPERATOR, trial_balance::read),
    ];
    for path in [account!("/recurring-payment-consent"), account!("/recurring-payment")] {
        routes.extend([
            Route::new(Method::GET, path, EITHER, consent::read),
            Route::new(Method::POST, path, EITHER, consent::read),
            Route::new(Method::PATCH, path, EITHER, consent::update),
            Route::new(Method::DELETE, path, EITHER, consent::withdraw),
        ]);
    }
    Api { routes, dialect: problem::dialect }
}
