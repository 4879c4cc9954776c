//! Profiles: the terms that new accounts get.

use cardledger_domain::credit::terms::{Profile, ReminderDays, Terms};
use cardledger_domain::values::calendar::Calendar;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::Money;
use cardledger_platform::credit_api::{in_ledger, links};
use cardledger_platform::http::form::{
    Reader, amount, amount_or_zero, billing_day, boolean, currency, fields, form, integer, list as list_of, one_of,
    optional, percent, prose, text,
};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Body, Invalid, Json, Number, Request, Route, segment};
use cardledger_platform::steps::activity;
use cardledger_platform::steps::profiles::{check_ceilings, stored_name};
use cardledger_platform::store::Order;
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

const CALENDARS: &[(&str, Calendar)] = &[("none", Calendar::EveryDay), ("SE", Calendar::Sweden)];

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(in_ledger!("/profiles"), OPERATOR, list, "List the profiles"),
        Route::get(in_ledger!("/profiles/{accountProfileType}"), OPERATOR, read, "A profile's terms"),
        Route::put(
            in_ledger!("/profiles/{accountProfileType}"),
            OPERATOR,
            write,
            "Set the terms that new accounts get",
        ),
    ]
}

form! {
    struct NewTerms, given Terms {
        terms: Terms = terms(),
    }.closed(&["@id", "accountProfileType"])
}

async fn list(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<ProfileView>> {
    let (paging, _) = (pages.read()?, tx.ledger().await?);
    let page = tx.page(&keys::profiles(), paging.window(Order::Ascending), |_| true).await?;
    Ok(paging.list(page.map(|profile| ProfileView::new(tx, profile))))
}

async fn read(tx: &mut Tx, request: &Request) -> Result<ProfileView> {
    let name = stored_name(tx, request.param("accountProfileType").trim()).await?;
    let profile = tx.get(&keys::profile(&name)).await?.ok_or(Error::NotFound("Profile"))?;
    Ok(ProfileView::new(tx, profile))
}

async fn write(tx: &mut Tx, request: &Request, body: Body<NewTerms>) -> Result<ProfileView> {
    let name = Json::String(request.param("accountProfileType").to_owned());
    let name = text(50).read(&name, &()).map_err(|bad| bad.at("accountProfileType"))?;
    let ledger = tx.ledger().await?;
    let NewTerms { terms } = body.read(&Terms::standard(ledger.currency))?;
    check_ceilings(&terms, &ledger)?;
    let name = stored_name(tx, &name).await?;
    let (key, profile) = (keys::profile(&name), Profile { name: name.clone(), terms });
    let before = tx.get(&key).await?.map(|before| ProfileView::new(tx, before));
    tx.guard(&keys::ledger());
    tx.put(&key, &profile)?;
    let view = ProfileView::new(tx, profile);
    activity::note_change(tx, &format!("the profile {name}"), before.as_ref(), &view)?;
    Ok(view)
}

/// A term that is left out gets its standard value.
fn terms() -> Reader<Terms, Terms> {
    let currency_of = |standard: &Terms| standard.currency;
    let money = |name: &'static str| optional(name, amount_or_zero().map(Money::amount).given(currency_of));
    let reminder_days = list_of(3, integer(1..=365)).check(|days, _| Ok(ReminderDays::new(days)?));
    let reminder_days = reminder_days.with(|| json!({ "uniqueItems": true, "description": "Rising." }));
    let same_currency = currency().check(|given, standard: &Terms| match given == standard.currency {
        true => Ok(given),
        false => Err(Invalid::new(format!("Must be the ledger's, {}", standard.currency.code()))),
    });
    fields!(Terms {
        description: optional("description", prose(200)),
        alias: optional("accountAlias", prose(50)),
        debt_interest: optional("debtInterest", percent()).or(|usual: &Terms| usual.debt_interest),
        penalty_interest: optional("penaltyInterest", percent()).or(|usual: &Terms| usual.penalty_interest),
        interest_free_until_due: optional("interestFreeUntilDue", boolean())
            .or(|usual: &Terms| usual.interest_free_until_due),
        billing_day: optional("billingDay", billing_day(31)).or(|usual: &Terms| usual.billing_day),
        days_to_pay: optional("daysToPay", integer(0..=Terms::MOST_DAYS_TO_PAY)).or(|usual: &Terms| usual.days_to_pay),
        calendar: optional("calendar", one_of(CALENDARS)).or(|usual: &Terms| usual.calendar),
        reminder_days: optional("reminderDays", reminder_days).or(|usual: &Terms| usual.reminder_days.clone()),
        minimum_percent: optional("minimumPercent", percent()).or(|usual: &Terms| usual.minimum_percent),
        minimum_amount: money("minimumAmount").or(|usual| usual.minimum_amount),
        smallest_reminder: money("smallestReminder"),
        donation_round_to: optional("donationRoundTo", amount().map(Money::amount).given(currency_of))
            .or(|usual| usual.donation_round_to),
        bill_fee: money("billFee").or(|usual| usual.bill_fee),
        reminder_fee: money("reminderFee").or(|usual| usual.reminder_fee),
        collection_fee: money("collectionFee").or(|usual| usual.collection_fee),
        currency: optional("currency", same_currency).or(currency_of),
    })
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Profile")]
pub struct ProfileView {
    #[serde(rename = "@id")]
    id: String,
    account_profile_type: String,
    currency: String,
    description: Option<String>,
    account_alias: Option<String>,
    debt_interest: Number,
    penalty_interest: Number,
    interest_free_until_due: bool,
    billing_day: u32,
    days_to_pay: u32,
    calendar: Calendar,
    minimum_percent: Number,
    minimum_amount: Number,
    bill_fee: Number,
    reminder_fee: Number,
    collection_fee: Number,
    reminder_days: Vec<u32>,
    smallest_reminder: Number,
    donation_round_to: Number,
}

impl ProfileView {
    fn new(tx: &Tx, Profile { name, terms }: Profile) -> Self {
        let money = |amount: Decimal| Number::from(terms.currency.of(amount));
        Self {
            id: format!("{}/profiles/{}", links::base(&tx.ledger_id), segment(&name)),
            account_profile_type: name,
            currency: terms.currency.code().to_lowercase(),
            debt_interest: terms.debt_interest.into(),
            penalty_interest: terms.penalty_interest.into(),
            interest_free_until_due: terms.interest_free_until_due,
            billing_day: terms.billing_day.get(),
            days_to_pay: terms.days_to_pay,
            calendar: terms.calendar,
            minimum_percent: terms.minimum_percent.into(),
            minimum_amount: money(terms.minimum_amount),
            bill_fee: money(terms.bill_fee),
            reminder_fee: money(terms.reminder_fee),
            collection_fee: money(terms.collection_fee),
            reminder_days: terms.reminder_days.get().to_vec(),
            smallest_reminder: money(terms.smallest_reminder()),
            donation_round_to: money(terms.donation_round_to),
            description: terms.description.as_deref().map(masked),
            account_alias: terms.alias.as_deref().map(masked),
        }
    }
}
