//! Terms as they are sent and shown: in a profile, and in a change of them.

use cardledger_domain::credit::term::Term;
use cardledger_domain::credit::term_change::Proposal;
use cardledger_domain::credit::terms::{ReminderDays, Terms};
use cardledger_domain::values::calendar::Calendar;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::{Currency, Money};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use super::reason::reason;
use crate::plumbing::http::form::{
    Reader, amount, amount_or_zero, billing_day, boolean, currency, date, fields, form, integer, list, one_of,
    optional, percent, prose, required,
};
use crate::plumbing::http::{Invalid, Number};

const CALENDARS: &[(&str, Calendar)] = &[("none", Calendar::EveryDay), ("SE", Calendar::Sweden)];

form! {
    pub struct NewChange, given Currency {
        pub proposal: Proposal = fields!(Proposal { from: required("from", date()), terms: required("terms", some_terms()) }),
        pub reason: String = reason(),
    }.closed(&[])
}

fn some_terms() -> Reader<Vec<Term>, Currency> {
    let some = |terms: Vec<Term>, _: &Currency| match terms.is_empty() {
        true => Err(Invalid::new("Must have at least one term")),
        false => Ok(terms),
    };
    terms().closed(&[]).object().check(some).with(|| json!({ "minProperties": 1 }))
}

/// The ones that are given.
pub fn terms() -> Reader<Vec<Term>, Currency> {
    let money = |term: fn(Decimal) -> Term| amount_or_zero().map(move |money| term(money.amount()));
    let reminder_days = list(3, integer(1..=365)).check(|days, _| Ok(ReminderDays::new(days)?));
    let reminder_days = reminder_days.with(|| json!({ "uniqueItems": true, "description": "Rising." }));
    let same_currency = currency().check(|given, own: &Currency| match given == *own {
        true => Ok(()),
        false => Err(Invalid::new(format!("Must be the ledger's, {}", own.code()))),
    });
    Reader::all_of(vec![
        optional("description", prose(200).map(Term::Description)),
        optional("accountAlias", prose(50).map(Term::Alias)),
        optional("debtInterest", percent().map(Term::DebtInterest)),
        optional("penaltyInterest", percent().map(Term::PenaltyInterest)),
        optional("interestFreeUntilDue", boolean().map(Term::InterestFreeUntilDue)),
        optional("billingDay", billing_day(31).map(Term::BillingDay)),
        optional("daysToPay", integer(0..=Terms::MOST_DAYS_TO_PAY).map(Term::DaysToPay)),
        optional("calendar", one_of(CALENDARS).map(Term::Calendar)),
        optional("reminderDays", reminder_days.map(Term::ReminderDays)),
        optional("minimumPercent", percent().map(Term::MinimumPercent)),
        optional("minimumAmount", money(Term::MinimumAmount)),
        optional("smallestReminder", money(Term::SmallestReminder)),
        optional("donationRoundTo", amount().map(Money::amount).map(Term::DonationRoundTo)),
        optional("billFee", money(Term::BillFee)),
        optional("reminderFee", money(Term::ReminderFee)),
        optional("collectionFee", money(Term::CollectionFee)),
        optional("currency", same_currency).map(|_| None),
    ])
    .map(|terms| terms.into_iter().flatten().collect())
}

/// Some of the terms, or all.
#[derive(Default, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Terms")]
pub struct TermsView {
    #[serde(skip_serializing_if = "Option::is_none")]
    description: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    account_alias: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    debt_interest: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    penalty_interest: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    interest_free_until_due: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    billing_day: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    days_to_pay: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    calendar: Option<Calendar>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reminder_days: Option<Vec<u32>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    minimum_percent: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    minimum_amount: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    smallest_reminder: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    donation_round_to: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bill_fee: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reminder_fee: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    collection_fee: Option<Number>,
}

impl TermsView {
    pub fn new(terms: &[Term], currency: Currency) -> Self {
        let (mut view, money) = (Self::default(), |amount: &Decimal| Some(currency.of(*amount).into()));
        for term in terms {
            match term {
                Term::Description(text) => view.description = Some(masked(text)),
                Term::Alias(text) => view.account_alias = Some(masked(text)),
                Term::DebtInterest(rate) => view.debt_interest = Some((*rate).into()),
                Term::PenaltyInterest(rate) => view.penalty_interest = Some((*rate).into()),
                Term::InterestFreeUntilDue(is_free) => view.interest_free_until_due = Some(*is_free),
                Term::BillingDay(day) => view.billing_day = Some(day.get()),
                Term::DaysToPay(days) => view.days_to_pay = Some(*days),
                Term::Calendar(calendar) => view.calendar = Some(*calendar),
                Term::ReminderDays(days) => view.reminder_days = Some(days.get().to_vec()),
                Term::MinimumPercent(share) => view.minimum_percent = Some((*share).into()),
                Term::MinimumAmount(amount) => view.minimum_amount = money(amount),
                Term::SmallestReminder(amount) => view.smallest_reminder = money(amount),
                Term::DonationRoundTo(amount) => view.donation_round_to = money(amount),
                Term::BillFee(amount) => view.bill_fee = money(amount),
                Term::ReminderFee(amount) => view.reminder_fee = money(amount),
                Term::CollectionFee(amount) => view.collection_fee = money(amount),
            }
        }
        view
    }

    /// For a note of what was done, as `debtInterest 12.00, billFee 0.00`.
    pub fn in_words(terms: &[Term], currency: Currency) -> String {
        let one = |term: &Term| {
            let json = serde_json::to_string(&Self::new(std::slice::from_ref(term), currency)).unwrap_or_default();
            format!("{} {}", term.name(), json.split_once(':').map_or("", |(_, value)| value.trim_end_matches('}')))
        };
        terms.iter().map(one).collect::<Vec<_>>().join(", ")
    }
}
