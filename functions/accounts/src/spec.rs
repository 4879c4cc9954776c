//! The routes' description, for the OpenAPI document.

use cardledger_platform::credit_api::problem::Problem;
use cardledger_platform::http::paging::List;
use cardledger_platform::http::spec::Spec;
use cardledger_platform::http::spec::shape::{
    boolean, date, decimal, integer, like, list, national_id, object, pattern, text, uuid, words,
};
use http::Method;
use serde_json::Value;

use crate::account::AccountView;
use crate::activity::ActivityView;
use crate::applications::ApplicationView;
use crate::bills::BillView;
use crate::caller::CallerView;
use crate::card_payments::CardPaymentView;
use crate::cards::CardView;
use crate::consent::ConsentView;
use crate::customers::CustomerView;
use crate::failed_work::FailedView;
use crate::journal::EntryView;
use crate::ledgers::LedgerView;
use crate::orders::OrderView;
use crate::payments::PaymentView;
use crate::profiles::ProfileView;
use crate::transactions::{ReservationView, TransactionView};
use crate::trial_balance::TrialBalance;
use crate::{CUSTOMER_PATH, SETTINGS};

const GET: &Method = &Method::GET;
const POST: &Method = &Method::POST;
const PUT: &Method = &Method::PUT;
const PATCH: &Method = &Method::PATCH;

pub fn describe(spec: &mut Spec) {
    let mut group = |tag: &str, describe: fn(&mut Spec)| {
        spec.group::<Problem>(tag, "application/problem+json");
        describe(spec);
    };
    group("Ledgers", ledgers);
    group("Accounts", accounts);
    group("Money on an account", money);
    group("Books", books);
}

fn address() -> Value {
    object(&[
        ("addressee?", text(100)),
        ("coAddress?", text(100)),
        ("streetAddress?", text(200)),
        ("zipCode?", text(20)),
        ("city?", text(100)),
        ("countryCode?", like("SE")),
    ])
}

fn customer() -> [(&'static str, Value); 3] {
    [("name?", text(100)), ("nationalConsumerIdentifier?", national_id()), ("address?", address())]
}

fn ledgers(spec: &mut Spec) {
    let charges = ["debtInterest?", "penaltyInterest?", "billFee?", "reminderFee?", "collectionFee?"]
        .map(|name| (name, decimal()));
    let bank = [
        ("bankAccountNo", text(15)),
        ("bankAccountType", words(&["BGSE", "PGSE", "PKSE", "BKSE"])),
        ("bic?", text(11)),
        ("iban?", like("SE4550000000058398257466")),
    ];
    let autogiro = [
        ("customerNo", pattern("[0-9]{1,6}")),
        ("bankgiro", like("991-2346")),
        ("sealKey?", pattern("[0-9A-Fa-f]{32}")),
        ("sealed?", boolean()),
    ];
    let settings = [
        ("currency", like("SEK")),
        ("timeZone", like("Europe/Stockholm")),
        ("name?", text(100)),
        ("address?", address()),
        ("bankPayment?", object(&bank)),
        ("sellers?", list(500, &object(&[("sellerNumber", text(50)), ("name?", text(100))]))),
        ("ceilings?", object(&charges)),
        ("autogiro?", object(&autogiro)),
    ];
    let terms = [
        ("description?", text(200)),
        ("accountAlias?", text(50)),
        ("interestFreeUntilDue?", boolean()),
        ("billingDay?", integer(1, 31)),
        ("daysToPay?", integer(0, 120)),
        ("calendar?", words(&["none", "SE"])),
        ("minimumPercent?", decimal()),
        ("minimumAmount?", decimal()),
        ("reminderDays?", list(3, &integer(1, 365))),
        ("smallestReminder?", decimal()),
        ("donationRoundTo?", decimal()),
    ];
    spec.route(GET, "/ledger/me/v1", "The caller's ledger and roles").answers::<CallerView>(200);
    spec.route(GET, SETTINGS, "The ledger's settings").answers::<LedgerView>(200);
    spec.route(PUT, SETTINGS, "Set up or change the ledger").body(&settings).answers::<LedgerView>(200);
    spec.route(GET, ledger!("/profiles"), "List the profiles").paged().answers::<List<ProfileView>>(200);
    spec.route(GET, ledger!("/profiles/{accountProfileType}"), "A profile's terms").answers::<ProfileView>(200);
    spec.route(PUT, ledger!("/profiles/{accountProfileType}"), "Set the terms that new accounts get")
        .body(&[&terms[..], &charges].concat())
        .answers::<ProfileView>(200);
    spec.route(GET, CUSTOMER_PATH, "A customer").answers::<CustomerView>(200);
    spec.route(PATCH, CUSTOMER_PATH, "Change a customer's details").body(&customer()).answers::<CustomerView>(200);
}

fn accounts(spec: &mut Spec) {
    let opening = [
        ("accountProfileType", text(50)),
        ("customerNo", text(50)),
        ("creditLimit", decimal()),
        ("billingDay?", integer(1, 31)),
        ("customer?", object(&customer())),
    ];
    let filters = [("customerNo", text(50)), ("nationalConsumerIdentifier", text(30)), ("countryCode", text(2))];
    spec.route(POST, ledger!("/accounts"), "Open an account").body(&opening).answers::<AccountView>(201);
    spec.route(GET, ledger!("/accounts"), "Find accounts").query(&filters).paged().answers::<List<AccountView>>(200);
    spec.route(GET, account!(""), "An account").answers::<AccountView>(200);
    for path in [account!(""), onboarding!("")] {
        spec.route(PATCH, path, "Lower the limit, or turn donations on or off")
            .body(&[("creditLimit?", decimal()), ("charityDonation?", boolean())])
            .answers::<AccountView>(200);
    }
    spec.route(POST, account!("/request-close-account"), "Close the account once nothing is left on it")
        .answers::<AccountView>(200);

    let holder = object(&[("name", text(100)), ("number?", text(50)), ("nationalConsumerIdentifier?", national_id())]);
    let card = [
        ("PanTrunc", like("85479*********648")),
        ("cardHolder", holder),
        ("token?", text(100)),
        ("mainCard?", boolean()),
    ];
    spec.route(GET, account!("/cards"), "List the cards").paged().answers::<List<CardView>>(200);
    spec.route(POST, account!("/cards"), "Add a card (an operator); without a body, list the cards")
        .body(&card)
        .or_no_body()
        .answers::<CardView>(201)
        .answers::<List<CardView>>(200);
    spec.route(PATCH, account!("/cards/{cardId}"), "Delete or restore a card")
        .body(&[("deleted", boolean())])
        .answers::<CardView>(200);
    for (method, status) in [(GET, 200), (POST, 201)] {
        spec.route(method, account!("/cards/{cardId}"), "A card").answers::<CardView>(status);
    }

    for path in [account!("/apply-for-raised-credit-limit"), onboarding!("/apply-for-raised-credit-limit")] {
        spec.route(POST, path, "Apply for a raised limit")
            .body(&[("creditLimit", decimal())])
            .answers::<ApplicationView>(201);
    }
    spec.route(GET, account!("/credit-limit-applications"), "List the account's applications")
        .paged()
        .answers::<List<ApplicationView>>(200);
    spec.route(GET, ledger!("/credit-limit-applications"), "List the pending applications")
        .paged()
        .answers::<List<ApplicationView>>(200);
    spec.route(GET, account!("/credit-limit-applications/{applicationId}"), "An application")
        .answers::<ApplicationView>(200);
    for (path, summary) in [
        (account!("/credit-limit-applications/{applicationId}/approve"), "Approve an application"),
        (account!("/credit-limit-applications/{applicationId}/reject"), "Reject an application"),
    ] {
        spec.route(POST, path, summary).body(&[("reason?", text(200))]).answers::<ApplicationView>(200);
    }
}

fn money(spec: &mut Spec) {
    for (method, status) in [(GET, 200), (POST, 201)] {
        spec.route(method, account!("/transactions"), "List the transactions")
            .query(&[("fromDate", date()), ("toDate", date())])
            .paged()
            .answers::<List<TransactionView>>(status);
        spec.route(method, account!("/reservations"), "List the reservations")
            .paged()
            .answers::<List<ReservationView>>(status);
    }
    spec.route(GET, account!("/bills"), "List the bills and reminders")
        .query(&[("status", words(&["open", "closed"]))])
        .paged()
        .answers::<List<BillView>>(200);
    spec.route(GET, account!("/bills/{billId}"), "A bill or a reminder").answers::<BillView>(200);
    spec.route(POST, account!("/payments"), "Register a payment")
        .body(&[("amount", decimal()), ("paymentDate", date()), ("reference", text(100))])
        .answers::<PaymentView>(201);
    spec.route(GET, account!("/payments/{paymentId}"), "A payment").answers::<PaymentView>(200);
    spec.route(POST, account!("/payments/{paymentId}/return"), "Take back a payment that the bank has returned")
        .answers::<PaymentView>(200);
    spec.route(POST, account!("/card-payments"), "Pay with a stored card")
        .body(&[("idcreditcard", uuid()), ("amount", decimal())])
        .answers::<CardPaymentView>(202);
    spec.route(GET, account!("/card-payments/{cardPaymentId}"), "How a card payment went")
        .answers::<CardPaymentView>(200);
    let waiver =
        [("type", words(&["fee", "interest"])), ("amount", decimal()), ("reason", text(200)), ("date?", date())];
    spec.route(POST, account!("/waivers"), "Waive a fee or interest").body(&waiver).answers::<TransactionView>(201);
    spec.route(POST, account!("/payouts"), "Record the payout of a surplus")
        .body(&[("amount?", decimal()), ("reference?", text(100))])
        .answers::<TransactionView>(201);

    let consent = [
        ("recurringPaymentScope?", words(&["billedAmount", "totalDebt", "fixedRecurring", "onDemand"])),
        ("fixedRecurringAmount?", decimal()),
        ("bankAccount?", object(&[("clearingNo", pattern("8?[0-9]{4}")), ("accountNo", pattern("[0-9]{1,12}"))])),
    ];
    for path in [account!("/recurring-payment-consent"), account!("/recurring-payment")] {
        for method in [GET, POST] {
            spec.route(method, path, "The consent to recurring payment").answers::<ConsentView>(200);
        }
        spec.route(PATCH, path, "Give or change the consent").body(&consent).answers::<ConsentView>(200);
        spec.route(&Method::DELETE, path, "Withdraw the consent").answers_nothing(204);
    }
    spec.route(GET, account!("/active-payment-orders"), "List the payment orders")
        .paged()
        .answers::<List<OrderView>>(200);
    spec.route(GET, account!("/active-payment-orders/{orderId}"), "A payment order").answers::<OrderView>(200);
    spec.route(
        &Method::DELETE,
        account!("/active-payment-orders/{orderId}"),
        "Give up an order that the bank has not answered",
    )
    .answers_nothing(204);
}

fn books(spec: &mut Spec) {
    spec.route(GET, ledger!("/journal"), "The journal, by day of booking")
        .query(&[("fromDate", date()), ("toDate", date())])
        .paged()
        .answers::<List<EntryView>>(200)
        .answers_file("text/csv");
    spec.route(GET, ledger!("/trial-balance"), "The trial balance")
        .query(&[("toDate", date())])
        .answers::<TrialBalance>(200)
        .answers_file("text/csv");
    spec.route(GET, ledger!("/overdue-accounts"), "List the overdue accounts, the oldest debt first")
        .paged()
        .answers::<List<AccountView>>(200);
    spec.route(GET, ledger!("/activity"), "List who changed or deleted what, outside the accounts")
        .paged()
        .answers::<List<ActivityView>>(200);
    spec.route(GET, account!("/activity"), "List who did what to the account, where no money moved")
        .paged()
        .answers::<List<ActivityView>>(200);
    spec.route(GET, ledger!("/failed-work"), "List the work that keeps failing")
        .paged()
        .answers::<List<FailedView>>(200);
    spec.route(POST, ledger!("/failed-work/retry"), "Try the failing work again").answers_nothing(202);
}
