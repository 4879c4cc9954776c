//! A ledger's settings.

use std::collections::BTreeMap;

use cardledger_domain::credit::chart::{Chart, USUAL};
use cardledger_domain::values::language::Language;
use cardledger_domain::values::ledger::{Autogiro, Ledger, Seller, Sender};
use cardledger_domain::values::masking::masked;
use cardledger_platform::credit_api::address::AddressView;
use cardledger_platform::credit_api::bank_details::BankView;
use cardledger_platform::http::{Body, Invalid, Number, Request, Route};
use cardledger_platform::keys::Counter;
use cardledger_platform::steps::{activity, payees};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Error, Result, Tx, keys};
use schemars::JsonSchema;
use serde::Serialize;

use crate::settings_form::{Agreement, Settings};

const SETTINGS: &str = "/ledger/ledgers/v1/{ledger}";

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(SETTINGS, OPERATOR, read, "The ledger's settings"),
        Route::put(SETTINGS, OPERATOR, write, "Set up or change the ledger"),
    ]
}

async fn read(tx: &mut Tx, _: &Request) -> Result<LedgerView> {
    tx.want(&keys::chart());
    Ok(LedgerView::new(&*tx.ledger().await?, &tx.get(&keys::chart()).await?.unwrap_or_default().present))
}

async fn write(tx: &mut Tx, _: &Request, body: Body<Settings>) -> Result<LedgerView> {
    tx.want(&keys::chart());
    let (old, mut charts) = (tx.get(&keys::ledger()).await?, tx.get(&keys::chart()).await?.unwrap_or_default());
    let settings = body.read(&())?;
    let chart = settings.chart.clone().unwrap_or_else(|| charts.present.clone());
    let (mut ledger, agreement) = settings.of_ledger(tx.ledger_id.clone(), old.as_ref());
    if let Some(Agreement { customer_no, bankgiro, sealed, key }) = agreement {
        if ledger.currency.code() != "SEK" {
            return Err(Invalid::new("Needs a ledger in SEK").at("autogiro").into());
        }
        // The key is never shown, so settings that are read and written back keep it by saying `sealed`.
        let kept = old.as_ref().and_then(|old| old.autogiro.clone()?.seal_key);
        let seal_key = match (key, sealed) {
            (Some(key), _) => Some(tx.seal(&keys::ledger(), &key).await?),
            (None, true) => Some(kept.ok_or_else(|| Invalid::missing("autogiro.sealKey"))?),
            (None, false) => None,
        };
        ledger.autogiro = Some(Autogiro { customer_no, bankgiro, seal_key });
    }
    let key_of = |ledger: &Ledger| ledger.autogiro.clone()?.seal_key;
    if old.as_ref().and_then(key_of).zip(key_of(&ledger)).is_some_and(|(old, new)| old != new) {
        activity::note_in_ledger(tx, "Replaced Autogiro's seal key")?;
    }
    if let Some(old) = &old {
        payees::note_sellers(tx, &old.sellers, &ledger.sellers).await?;
    }
    let before = old.as_ref().map(|old| LedgerView::new(old, &charts.present));
    let moves = |old: Ledger| old.currency != ledger.currency || old.time_zone != ledger.time_zone;
    if old.is_some_and(moves) && is_in_use(tx).await? {
        return Err(Error::Conflict(
            "A ledger's currency and time zone are fixed once it has a profile, a campaign or a wallet".to_owned(),
        ));
    }
    let view = LedgerView::new(&ledger, &chart);
    activity::note_change(tx, "the ledger", before.as_ref(), &view)?;
    tx.put(&keys::ledger(), &ledger)?;
    if chart != charts.present {
        charts.change_to(chart);
        tx.put(&keys::chart(), &charts)?;
    }
    Ok(view)
}

async fn is_in_use(tx: &mut Tx) -> Result<bool> {
    Ok(tx.last(&keys::profiles()).await?.is_some()
        || tx.last(&keys::campaigns()).await?.is_some()
        || tx.get(&keys::counter(Counter::Wallets)).await?.is_some())
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Ledger")]
pub struct LedgerView {
    #[serde(rename = "@id")]
    id: String,
    ledger: String,
    name: Option<String>,
    address: Option<AddressView>,
    currency: String,
    time_zone: String,
    bank_payment: Option<BankView>,
    sellers: Vec<SellerView>,
    ceilings: CeilingsView,
    notice_days: u32,
    accepts_card_numbers: bool,
    autogiro: Option<AutogiroView>,
    language: Language,
    organisation_no: Option<String>,
    mail: Option<SenderView>,
    retention_years: u16,
    /// The account in the accountant's books for each heading of the trial balance.
    chart_of_accounts: BTreeMap<&'static str, String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "MailSender")]
struct SenderView {
    from: String,
    reply_to: Option<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Autogiro")]
struct AutogiroView {
    customer_no: String,
    bankgiro: String,
    sealed: bool,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Seller")]
struct SellerView {
    seller_number: String,
    name: Option<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Ceilings")]
struct CeilingsView {
    debt_interest: Option<Number>,
    penalty_interest: Option<Number>,
    bill_fee: Option<Number>,
    reminder_fee: Option<Number>,
    collection_fee: Option<Number>,
    setup_fee: Option<Number>,
}

impl LedgerView {
    fn new(ledger: &Ledger, chart: &Chart) -> Self {
        let ceilings = &ledger.ceilings;
        Self {
            id: format!("/ledger/ledgers/v1/{}", ledger.id),
            ledger: ledger.id.to_string(),
            name: ledger.name.as_deref().map(masked),
            address: ledger.address.clone().map(|address| address.masked().into()),
            currency: ledger.currency.code().to_lowercase(),
            time_zone: ledger.time_zone.name().to_owned(),
            bank_payment: BankView::of(ledger),
            sellers: ledger
                .sellers
                .iter()
                .cloned()
                .map(|Seller { number, name }| SellerView { seller_number: number, name: name.as_deref().map(masked) })
                .collect(),
            autogiro: ledger.autogiro.clone().map(|Autogiro { customer_no, bankgiro, seal_key }| AutogiroView {
                customer_no,
                bankgiro,
                sealed: seal_key.is_some(),
            }),
            language: ledger.language,
            organisation_no: ledger.organisation_no.clone(),
            mail: ledger.mail.as_ref().map(|Sender { from, reply_to }| SenderView {
                from: from.as_str().to_owned(),
                reply_to: reply_to.as_ref().map(|address| address.as_str().to_owned()),
            }),
            retention_years: ledger.retention_years,
            chart_of_accounts: USUAL.map(|(heading, name, _)| (name, chart.account(heading).to_string())).into(),
            notice_days: ledger.notice_days,
            accepts_card_numbers: !ledger.refuses_card_numbers,
            ceilings: CeilingsView {
                debt_interest: ceilings.debt_interest.map(Number),
                penalty_interest: ceilings.penalty_interest.map(Number),
                bill_fee: ceilings.bill_fee.map(Number),
                reminder_fee: ceilings.reminder_fee.map(Number),
                collection_fee: ceilings.collection_fee.map(Number),
                setup_fee: ceilings.setup_fee.map(Number),
            },
        }
    }
}
