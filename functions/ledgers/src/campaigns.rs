//! Campaigns, and what an amount costs on one.

use cardledger_domain::credit::annuity::Price;
use cardledger_domain::credit::campaign::{Campaign, Offer};
use cardledger_domain::credit::example::usual_amount;
use cardledger_domain::values::ledger::Ledger;
use cardledger_domain::values::money::{Currency, Money};
use cardledger_platform::credit_api::quote::{Example, PriceView, QuoteView};
use cardledger_platform::credit_api::{Trial, in_ledger, links};
use cardledger_platform::http::form::{
    Reader, amount, amount_or_zero, date, fields, form, integer, optional, percent, prose, required,
};
use cardledger_platform::http::paging::{List, Pages};
use cardledger_platform::http::{Body, Invalid, Number, Query, Request, Route};
use cardledger_platform::steps::profiles::above_ceiling;
use cardledger_platform::steps::{activity, plans};
use cardledger_platform::store::Order;
use cardledger_platform::token::{OPERATOR, Role};
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::NaiveDate;
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::Serialize;

const ANY_PARTY: &[Role] = &[Role::Operator, Role::Seller, Role::Customer];

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(in_ledger!("/campaigns"), ANY_PARTY, list, "List the campaigns"),
        Route::get(in_ledger!("/campaigns/{code}"), ANY_PARTY, read, "A campaign, with a representative example"),
        Route::put(in_ledger!("/campaigns/{code}"), OPERATOR, write, "Make or change a campaign"),
        Route::get(in_ledger!("/campaigns/{code}/quote"), ANY_PARTY, quote, "What an amount costs on it"),
    ]
}

form! {
    struct NewCampaign, given Currency {
        description: Option<String> = optional("description", prose(200)),
        price: Price = price(),
        least: Option<Money> = optional("minAmount", amount()),
        most: Option<Money> = optional("maxAmount", amount()),
        from: Option<NaiveDate> = optional("from", date()),
        until: Option<NaiveDate> = optional("until", date()),
    }.closed(&["@id", "code", "notOffered", "example"])
}

fn price() -> Reader<Price, Currency> {
    let fee = |name: &'static str| optional(name, amount_or_zero().map(Money::amount)).or(|_| Decimal::ZERO);
    fields!(Price {
        months: required("months", integer(1..=Price::MOST_MONTHS)),
        rate: required("rate", percent()),
        setup_fee: fee("setupFee"),
        monthly_fee: fee("monthlyFee"),
        deferred_months: optional("deferredMonths", integer(0..=Price::MOST_DEFERRED_MONTHS)).or(|_| 0),
    })
}

form! {
    struct Asked, given Currency {
        amount: Money = required("amount", amount()),
    }
}

/// Sellers and customers get those that are offered today.
async fn list(tx: &mut Tx, request: &Request, pages: Pages) -> Result<List<CampaignView>> {
    let (paging, ledger, today) = (pages.read()?, tx.ledger().await?, tx.today().await?);
    let is_shown = |campaign: &Campaign| {
        request.caller.is(Role::Operator) || campaign.check_offered(today, &ledger.ceilings).is_ok()
    };
    let page = tx.page(&keys::campaigns(), paging.window(Order::Ascending), is_shown).await?;
    Ok(paging.list(page.map(|campaign| CampaignView::new(&ledger, today, campaign, None))))
}

async fn read(tx: &mut Tx, request: &Request, example: Query<Example>) -> Result<CampaignView> {
    let (campaign, ledger, today) = (in_path(tx, request).await?, tx.ledger().await?, tx.today().await?);
    Ok(CampaignView::new(&ledger, today, campaign, example.read(&ledger.currency)?.amount))
}

async fn quote(tx: &mut Tx, request: &Request, asked: Query<Asked>) -> Result<QuoteView> {
    let (campaign, ledger, today) = (in_path(tx, request).await?, tx.ledger().await?, tx.today().await?);
    let offer = Offer { campaign: &campaign, ceilings: &ledger.ceilings, quoted: None };
    Ok(QuoteView::whole(&offer.quote(asked.read(&ledger.currency)?.amount, today)?, ledger.currency))
}

async fn in_path(tx: &mut Tx, request: &Request) -> Result<Campaign> {
    let code = plans::parse_code(request.param("code")).map_err(|_| Error::NotFound("Campaign"))?;
    tx.want_settings();
    tx.get(&keys::campaign(&code)).await?.ok_or(Error::NotFound("Campaign"))
}

/// The plans that have begun keep their price.
async fn write(
    tx: &mut Tx,
    request: &Request,
    body: Body<NewCampaign>,
    example: Query<Example>,
    trial: Query<Trial>,
) -> Result<CampaignView> {
    let code = plans::parse_code(request.param("code")).map_err(|bad| Invalid::from(bad).at("code"))?;
    let (key, ledger, today) = (keys::campaign(&code), tx.ledger().await?, tx.today().await?);
    let NewCampaign { description, price, least, most, from, until } = body.read(&ledger.currency)?;
    let old = tx.get(&key).await?;
    let code = old.as_ref().map_or(code, |old| old.code.clone());
    let campaign = Campaign { code, description, price, least, most, from, until };
    check(&campaign, old.as_ref(), &ledger)?;
    if !trial.read(&())?.is_preview {
        let [old, new] = [old, Some(campaign.clone())].map(|own| own.map(|own| Settings::new(own, ledger.currency)));
        activity::note_change(tx, &format!("the campaign {}", campaign.code), old.is_some().then_some(&old), &new)?;
        tx.guard(&keys::ledger());
        tx.put(&key, &campaign)?;
    }
    Ok(CampaignView::new(&ledger, today, campaign, example.read(&ledger.currency)?.amount))
}

/// One that a lowered ceiling has overtaken is offered to nobody, and can be ended without a new price.
fn check(campaign: &Campaign, old: Option<&Campaign>, ledger: &Ledger) -> Result<(), Invalid> {
    let is_new_price = old.is_none_or(|old| old.price != campaign.price);
    let above = campaign.above(&ledger.ceilings).filter(|_| is_new_price);
    let amounts = campaign.least.zip(campaign.most).filter(|(least, most)| least.amount() > most.amount());
    let days = campaign.from.zip(campaign.until).filter(|(from, until)| from > until);
    Invalid::gather(
        above
            .map(|(name, ceiling)| above_ceiling(name, ceiling))
            .chain(amounts.map(|_| Invalid::new("Must not be below minAmount").at("maxAmount")))
            .chain(days.map(|_| Invalid::new("Must not be before from").at("until"))),
    )
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Campaign")]
pub struct CampaignView {
    #[serde(rename = "@id")]
    id: String,
    #[serde(flatten)]
    settings: Settings,
    /// Why it cannot be taken up today, if it cannot.
    not_offered: Option<String>,
    /// For `?amount=` or a usual one, brought within its range. Null if that has no annual percentage rate.
    example: Option<QuoteView>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Settings {
    code: String,
    description: Option<String>,
    #[serde(flatten)]
    price: PriceView,
    min_amount: Option<Number>,
    max_amount: Option<Number>,
    from: Option<NaiveDate>,
    until: Option<NaiveDate>,
}

impl Settings {
    fn new(Campaign { code, description, price, least, most, from, until }: Campaign, currency: Currency) -> Self {
        let (min_amount, max_amount) = (least.map(Number::from), most.map(Number::from));
        Self { code, description, price: PriceView::new(price, currency), min_amount, max_amount, from, until }
    }
}

impl CampaignView {
    fn new(ledger: &Ledger, today: NaiveDate, campaign: Campaign, amount: Option<Money>) -> Self {
        let example = campaign.quote(campaign.nearest(amount.unwrap_or(usual_amount(ledger.currency))));
        Self {
            id: links::campaign(&ledger.id, &campaign.code),
            not_offered: campaign.check_offered(today, &ledger.ceilings).err().map(|why| why.to_string()),
            example: example.ok().map(|quote| QuoteView::brief(&quote, ledger.currency)),
            settings: Settings::new(campaign, ledger.currency),
        }
    }
}
