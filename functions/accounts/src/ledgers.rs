//! A ledger's settings.

use cardledger_domain::BadValue;
use cardledger_domain::values::check_digit::is_digits;
use cardledger_domain::values::ledger::{
    Autogiro, BankDetails, Ceilings, Ledger, LedgerId, Seller, TimeZone, parse_bankgiro, parse_iban, parse_seal_key,
};
use cardledger_domain::values::masking::masked;
use cardledger_domain::values::money::Currency;
use cardledger_platform::http::fields::{
    Checked, amount_or_zero, boolean, integer, list, object, one_of, parsed, prose, text,
};
use cardledger_platform::http::{All, Invalid, Json, Number, Reply, Request};
use cardledger_platform::keys::Counter;
use cardledger_platform::steps::activity;
use cardledger_platform::{Error, Result, Tx, keys};
use schemars::JsonSchema;
use serde::Serialize;

use crate::customers::{AddressView, address};
use crate::profiles::percent;

const ACCOUNT_TYPES: &[(&str, &str)] = &[("BKSE", "BKSE"), ("PKSE", "PKSE"), ("BGSE", "BGSE"), ("PGSE", "PGSE")];

/// Every request reads the ledger, so it is kept small.
const MOST_SELLERS: usize = 500;

pub async fn read(tx: &mut Tx, _: &Request) -> Result<Reply> {
    Reply::ok(&LedgerView::new(&*tx.ledger().await?))
}

pub async fn write(tx: &mut Tx, request: &Request) -> Result<Reply> {
    let (body, old) = (request.object()?, tx.get(&keys::ledger()).await?);
    let (mut ledger, agreement) = (parse(&body, &tx.ledger_id), body.optional("autogiro", object(agreement))).all()?;
    if let Some((mut autogiro, sealed, key)) = agreement {
        if ledger.currency.code() != "SEK" {
            return Err(Invalid::new("Needs a ledger in SEK").at("autogiro").into());
        }
        // The key is never shown, so settings that are read and written back keep it by saying `sealed`.
        let kept = old.as_ref().and_then(|old| old.autogiro.clone()?.seal_key);
        autogiro.seal_key = match (key, sealed) {
            (Some(key), _) => Some(tx.seal(&keys::ledger(), &key).await?),
            (None, true) => Some(kept.ok_or_else(|| Invalid::missing("autogiro.sealKey"))?),
            (None, false) => None,
        };
        ledger.autogiro = Some(autogiro);
    }
    let key_of = |ledger: &Ledger| ledger.autogiro.clone()?.seal_key;
    if old.as_ref().and_then(key_of).zip(key_of(&ledger)).is_some_and(|(old, new)| old != new) {
        activity::note_in_ledger(tx, "Replaced Autogiro's seal key")?;
    }
    let before = old.as_ref().map(LedgerView::new);
    let moves = |old: Ledger| old.currency != ledger.currency || old.time_zone != ledger.time_zone;
    if old.is_some_and(moves) && is_in_use(tx).await? {
        return Err(Error::Conflict(
            "A ledger's currency and time zone are fixed once it has a profile or a wallet".to_owned(),
        ));
    }
    let view = LedgerView::new(&ledger);
    activity::note_change(tx, "the ledger", before.as_ref(), &view)?;
    tx.put(&keys::ledger(), &ledger)?;
    Reply::ok(&view)
}

async fn is_in_use(tx: &mut Tx) -> Result<bool> {
    Ok(tx.last(&keys::profiles()).await?.is_some() || tx.get(&keys::counter(Counter::Wallets)).await?.is_some())
}

fn parse(body: &Json, id: &LedgerId) -> Checked<Ledger> {
    let (currency, time_zone, name, address, bank, sellers, ()) = (
        body.required("currency", parsed(Currency::parse)),
        body.required("timeZone", parsed(TimeZone::parse)),
        body.optional("name", prose(100)),
        body.optional("address", address),
        body.optional("bankPayment", object(bank_details)),
        body.or("sellers", Vec::new(), list(MOST_SELLERS, seller)),
        body.only(&[
            "@id",
            "ledger",
            "currency",
            "timeZone",
            "name",
            "address",
            "bankPayment",
            "sellers",
            "ceilings",
            "autogiro",
        ]),
    )
        .all()?;
    let ceilings = body.or("ceilings", Ceilings::default(), object(|value| ceilings(value, currency)))?;
    Ok(Ledger { id: id.clone(), name, address, currency, time_zone, bank, sellers, ceilings, autogiro: None })
}

fn bank_details(value: &Json) -> Checked<BankDetails> {
    let number = |number: &str| match number.len() <= 15 && is_digits(&number.replace([' ', '-'], "")) {
        true => Ok(number.to_owned()),
        false => Err(BadValue::new("Must be at most 15 digits, spaces and hyphens")),
    };
    let (account_no, account_type, bic, iban, ()) = (
        value.required("bankAccountNo", parsed(number)),
        value.required("bankAccountType", one_of(ACCOUNT_TYPES)),
        value.optional("bic", text(11)),
        value.optional("iban", parsed(parse_iban)),
        value.only(&["bankAccountNo", "bankAccountType", "bic", "iban"]),
    )
        .all()?;
    Ok(BankDetails { account_no, account_type: account_type.to_owned(), bic, iban })
}

/// The agreement, whether its files are sealed, and any new key.
fn agreement(value: &Json) -> Checked<(Autogiro, bool, Option<String>)> {
    let (customer_no, bankgiro, sealed, key, ()) = (
        value.required("customerNo", integer(1..=999_999_u32)),
        value.required("bankgiro", parsed(parse_bankgiro)),
        value.or("sealed", false, boolean),
        value.optional("sealKey", parsed(|key| parse_seal_key(key).map(|_| key.to_owned()))),
        value.only(&["customerNo", "bankgiro", "sealed", "sealKey"]),
    )
        .all()?;
    Ok((Autogiro { customer_no: format!("{customer_no:06}"), bankgiro, seal_key: None }, sealed, key))
}

/// An object, or just the seller's number.
fn seller(value: &Json) -> Checked<Seller> {
    let (number, name) = match value {
        Json::Object(_) => (value.required("sellerNumber", text(50)), value.optional("name", prose(100))).all()?,
        _ => (text(50)(value)?, None),
    };
    Ok(Seller { number, name })
}

fn ceilings(value: &Json, currency: Currency) -> Checked<Ceilings> {
    let rate = |name: &str| value.optional(name, |rate| Ok(percent(rate)?.get()));
    let fee = |name: &str| value.optional(name, |fee| Ok(amount_or_zero(currency)(fee)?.amount()));
    let known = value.only(&["debtInterest", "penaltyInterest", "billFee", "reminderFee", "collectionFee"]);
    let (debt_interest, penalty_interest, bill_fee, reminder_fee, collection_fee, ()) = (
        rate("debtInterest"),
        rate("penaltyInterest"),
        fee("billFee"),
        fee("reminderFee"),
        fee("collectionFee"),
        known,
    )
        .all()?;
    Ok(Ceilings { debt_interest, penalty_interest, bill_fee, reminder_fee, collection_fee })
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
    autogiro: Option<AutogiroView>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Autogiro")]
struct AutogiroView {
    customer_no: String,
    bankgiro: String,
    sealed: bool,
}

/// All null in a ledger without bank details.
#[derive(Default, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Bank")]
pub struct BankView {
    bank_account_no: Option<String>,
    bank_account_type: Option<String>,
    bic: Option<String>,
    iban: Option<String>,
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
}

impl BankView {
    pub fn of(ledger: &Ledger) -> Option<Self> {
        let BankDetails { account_no, account_type, bic, iban } = ledger.bank.clone()?;
        Some(Self { bank_account_no: Some(account_no), bank_account_type: Some(account_type), bic, iban })
    }
}

impl LedgerView {
    fn new(ledger: &Ledger) -> Self {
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
            ceilings: CeilingsView {
                debt_interest: ceilings.debt_interest.map(Number),
                penalty_interest: ceilings.penalty_interest.map(Number),
                bill_fee: ceilings.bill_fee.map(Number),
                reminder_fee: ceilings.reminder_fee.map(Number),
                collection_fee: ceilings.collection_fee.map(Number),
            },
        }
    }
}
