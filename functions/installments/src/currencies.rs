//! Currencies by id: 1 is the ledger's own, and the others go by their ISO 4217 number.

use cardledger_domain::values::money::Currency;
use cardledger_platform::http::{Request, Route};
use cardledger_platform::token::CUSTOMER;
use cardledger_platform::{Result, Tx};
use schemars::JsonSchema;
use serde::Serialize;

const OWN: u64 = 1;

pub fn routes() -> Vec<Route> {
    vec![Route::get("/api/currencies", CUSTOMER, list, "List the currencies")]
}

pub fn by_id(id: u64, own: Currency) -> Option<Currency> {
    if id == OWN { Some(own) } else { Currency::from_number(id.try_into().ok()?).filter(|other| *other != own) }
}

pub fn id_of(currency: Currency, own: Currency) -> u64 {
    if currency == own { OWN } else { currency.number().into() }
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Currency")]
pub struct CurrencyView {
    id: u64,
    code: &'static str,
    name: String,
}

async fn list(tx: &mut Tx, _: &Request) -> Result<Vec<CurrencyView>> {
    let own = tx.ledger().await?.currency;
    let view = |id: u64| {
        by_id(id, own).map(|currency| CurrencyView { id, code: currency.code(), name: currency.name().to_owned() })
    };
    Ok((OWN..1000).filter_map(view).collect())
}
