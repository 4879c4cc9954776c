//! Profiles: the terms that new accounts get.

use cardledger_domain::credit::example::usual_amount;
use cardledger_domain::credit::term::Term;
use cardledger_domain::credit::terms::{Profile, Terms};
use cardledger_domain::values::calendar::Calendar;
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_platform::credit_api::quote::{Example, QuoteView};
use cardledger_platform::credit_api::terms::terms;
use cardledger_platform::credit_api::{in_ledger, links};
use cardledger_platform::http::form::{form, text};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Body, Json, Number, Query, Request, Route, segment};
use cardledger_platform::steps::activity;
use cardledger_platform::steps::profiles::{check_ceilings, stored_name};
use cardledger_platform::store::Order;
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Serialize;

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
    struct NewTerms, given Currency {
        terms: Vec<Term> = terms(),
    }.closed(&["@id", "accountProfileType", "effectiveRate", "example"])
}

async fn list(tx: &mut Tx, _: &Request, pages: Pages) -> Result<List<PricedView>> {
    let (paging, _) = (pages.read()?, tx.ledger().await?);
    let page = tx.page(&keys::profiles(), paging.window(Order::Ascending), |_| true).await?;
    Ok(paging.list(page.map(|profile| PricedView::new(tx, profile, None))))
}

async fn read(tx: &mut Tx, request: &Request, example: Query<Example>) -> Result<PricedView> {
    let profile = in_path(tx, request).await?;
    let amount = example.read(&profile.terms.currency)?.amount;
    Ok(PricedView::new(tx, profile, amount))
}

pub async fn in_path(tx: &mut Tx, request: &Request) -> Result<Profile> {
    let name = stored_name(tx, request.param("accountProfileType").trim()).await?;
    tx.get(&keys::profile(&name)).await?.ok_or(Error::NotFound("Profile"))
}

/// A term that is left out gets its standard value.
async fn write(tx: &mut Tx, request: &Request, body: Body<NewTerms>) -> Result<PricedView> {
    let name = Json::String(request.param("accountProfileType").to_owned());
    let name = text(50).read(&name, &()).map_err(|bad| bad.at("accountProfileType"))?;
    let ledger = tx.ledger().await?;
    let terms = Terms::standard(ledger.currency).with(&body.read(&ledger.currency)?.terms);
    check_ceilings(&terms.list(), &ledger)?;
    let name = stored_name(tx, &name).await?;
    let profile = Profile { name, terms };
    save(tx, profile.clone()).await.map(|()| PricedView::new(tx, profile, None))
}

pub async fn save(tx: &mut Tx, profile: Profile) -> Result<()> {
    let (key, what) = (keys::profile(&profile.name), format!("the profile {}", profile.name));
    let before = tx.get(&key).await?.map(|before| ProfileView::new(tx, before));
    tx.guard(&keys::ledger());
    tx.put(&key, &profile)?;
    let view = ProfileView::new(tx, profile);
    activity::note_change(tx, &what, before.as_ref(), &view)
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Profile")]
pub struct PricedView {
    #[serde(flatten)]
    profile: ProfileView,
    /// The example's annual percentage rate.
    effective_rate: Option<Number>,
    /// For `?amount=` or a usual one, repaid in twelve equal parts. The monthly amount is the first. Null if it has no rate.
    example: Option<QuoteView>,
}

impl PricedView {
    fn new(tx: &Tx, profile: Profile, amount: Option<Money>) -> Self {
        let currency = profile.terms.currency;
        let example = profile.terms.example(amount.unwrap_or(usual_amount(currency)).amount()).ok();
        Self {
            effective_rate: example.as_ref().map(|example| Number(example.apr.get())),
            example: example.map(|example| QuoteView::brief(&example, currency)),
            profile: ProfileView::new(tx, profile),
        }
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct ProfileView {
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
