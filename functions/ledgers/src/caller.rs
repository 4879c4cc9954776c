//! What a token amounts to here, for a program that has only the token to go by.

use cardledger_platform::credit_api::EITHER;
use cardledger_platform::http::{Request, Route};
use cardledger_platform::token::Role;
use cardledger_platform::{Result, Tx, keys};
use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::Serialize;

pub fn routes() -> Vec<Route> {
    vec![Route::get("/ledger/me/v1", EITHER, read, "The caller's ledger and roles")]
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Caller")]
pub struct CallerView {
    sub: String,
    ledger: String,
    roles: Vec<Role>,
    /// The ledger's local day; null until the ledger is set up.
    today: Option<NaiveDate>,
}

async fn read(tx: &mut Tx, Request { caller, .. }: &Request) -> Result<CallerView> {
    let today = tx.get(&keys::ledger()).await?.map(|ledger| ledger.time_zone.date_at(tx.now()));
    let roles = Role::ALL.into_iter().filter(|role| caller.is(*role)).collect();
    Ok(CallerView { sub: caller.sub.clone(), ledger: caller.ledger.to_string(), roles, today })
}
