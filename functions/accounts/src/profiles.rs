//! Profiles: the terms that new accounts get.

use cardledger_domain::credit::terms::{Profile, ReminderDays, Terms};
use cardledger_domain::values::calendar::{BillingDay, Calendar};
use cardledger_domain::values::ledger::Ledger;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::Currency;
use cardledger_domain::values::percent::Percent;
use cardledger_domain::values::typed::{tidy, trimmed};
use cardledger_platform::credit_api::links;
use cardledger_platform::http::fields::{
    Checked, amount, amount_or_zero, boolean, decimal, integer, list as list_of, one_of, parsed, prose, text,
};
use cardledger_platform::http::paging::Paging;
use cardledger_platform::http::{All, Invalid, Json, Number, Reply, Request, segment};
use cardledger_platform::steps::activity;
use cardledger_platform::store::Order;
use cardledger_platform::{Error, Result, Tx, keys};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Serialize;

const CALENDARS: &[(&str, Calendar)] = &[("none", Calendar::EveryDay), ("SE", Calendar::Sweden)];

#[rustfmt::skip]
const FIELDS: &[&str] = &[
    "@id", "accountProfileType", "currency", "description", "accountAlias", "debtInterest", "penaltyInterest",
    "interestFreeUntilDue", "billingDay", "daysToPay", "calendar", "minimumPercent", "minimumAmount", "billFee",
    "reminderFee", "collectionFee", "reminderDays", "smallestReminder", "donationRoundTo",
];

pub async fn list(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (paging, _) = (Paging::of(request)?, tx.ledger().await?);
    let page = tx.page(&keys::profiles(), paging.window(Order::Ascending), |_| true).await?;
    Reply::ok(&paging.list(page.map(|profile| ProfileView::new(tx, profile))))
}

pub async fn read(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let name = stored_name(tx, request.param("accountProfileType").trim()).await?;
    let profile = tx.get(&keys::profile(&name)).await?.ok_or(Error::NotFound("Profile"))?;
    Reply::ok(&ProfileView::new(tx, profile))
}

pub async fn write(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let name = text(50)(&Json::String(request.param("accountProfileType").to_owned()))
        .map_err(|bad| bad.at("accountProfileType"))?;
    let ledger = tx.ledger().await?;
    let terms = parse(&request.object()?, ledger.currency)?;
    check_ceilings(&terms, &ledger)?;
    let name = stored_name(tx, &name).await?;
    let (key, profile) = (keys::profile(&name), Profile { name: name.clone(), terms });
    let before = tx.get(&key).await?.map(|before| ProfileView::new(tx, before));
    tx.guard(&keys::ledger());
    tx.put(&key, &profile)?;
    let view = ProfileView::new(tx, profile);
    activity::note_change(tx, &format!("the profile {name}"), before.as_ref(), &view)?;
    Reply::ok(&view)
}

/// The name of the profile that looks like this, or else the name that a new one gets.
pub async fn stored_name(tx: &mut Tx, given: &str) -> Result<String> {
    if tx.get(&keys::profile(given)).await?.is_some() {
        return Ok(given.to_owned());
    }
    let alike = tx.only(&keys::profiles(), |profile| tidy(&profile.name) == tidy(given)).await?;
    Ok(alike.into_iter().next().map_or_else(|| trimmed(given), |profile| profile.name))
}

pub fn check_ceilings(terms: &Terms, ledger: &Ledger) -> Checked<()> {
    let above = |(name, ceiling): (&str, Decimal)| {
        Invalid::new(format!("Must not be above the ledger's ceiling of {ceiling}")).at(name)
    };
    Invalid::gather(terms.above(&ledger.ceilings).into_iter().map(above))
}

/// A term that is left out gets its standard value.
fn parse(body: &Json, currency: Currency) -> Checked<Terms> {
    let mut terms = Terms::standard(currency);
    let money =
        |name: &str, standard: Decimal| body.or(name, standard, |value| Ok(amount_or_zero(currency)(value)?.amount()));
    let same_currency = |value: &Json| match parsed(Currency::parse)(value)? == currency {
        true => Ok(()),
        false => Err(Invalid::new(format!("Must be the ledger's, {}", currency.code()))),
    };
    let reminder_days = |value: &Json| Ok(ReminderDays::new(list_of(3, integer(1..=365))(value)?)?);
    (
        (terms.description, terms.alias),
        (terms.debt_interest, terms.penalty_interest, terms.interest_free_until_due),
        (terms.billing_day, terms.days_to_pay, terms.calendar, terms.reminder_days),
        (terms.minimum_percent, terms.minimum_amount, terms.smallest_reminder, terms.donation_round_to),
        (terms.bill_fee, terms.reminder_fee, terms.collection_fee),
        _,
    ) = (
        (body.optional("description", prose(200)), body.optional("accountAlias", prose(50))).all(),
        (
            body.or("debtInterest", terms.debt_interest, percent),
            body.or("penaltyInterest", terms.penalty_interest, percent),
            body.or("interestFreeUntilDue", terms.interest_free_until_due, boolean),
        )
            .all(),
        (
            body.or("billingDay", terms.billing_day, billing_day),
            body.or("daysToPay", terms.days_to_pay, integer(0..=Terms::MOST_DAYS_TO_PAY)),
            body.or("calendar", terms.calendar, one_of(CALENDARS)),
            body.or("reminderDays", terms.reminder_days.clone(), reminder_days),
        )
            .all(),
        (
            body.or("minimumPercent", terms.minimum_percent, percent),
            money("minimumAmount", terms.minimum_amount),
            body.optional("smallestReminder", |value| Ok(amount_or_zero(currency)(value)?.amount())),
            body.or("donationRoundTo", terms.donation_round_to, |value| Ok(amount(currency)(value)?.amount())),
        )
            .all(),
        (
            money("billFee", terms.bill_fee),
            money("reminderFee", terms.reminder_fee),
            money("collectionFee", terms.collection_fee),
        )
            .all(),
        (body.optional("currency", same_currency), body.only(FIELDS)).all(),
    )
        .all()?;
    Ok(terms)
}

pub fn percent(value: &Json) -> Checked<Percent> {
    Ok(Percent::new(decimal(value)?)?)
}

pub fn billing_day(value: &Json) -> Checked<BillingDay> {
    Ok(BillingDay::new(integer(1..=31)(value)?)?)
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
