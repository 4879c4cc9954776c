//! What a token amounts to here, for a program that has only the token to go by.

use cardledger_domain::values::language::Language;
use cardledger_domain::values::ledger::{Ledger, LedgerId};
use cardledger_domain::values::masking::masked;
use cardledger_platform::credit_api::EITHER;
use cardledger_platform::http::form::{form, optional, parsed};
use cardledger_platform::http::{Query, Request, Route};
use cardledger_platform::steps::terminals;
use cardledger_platform::token::Role;
use cardledger_platform::{Error, Result, Tx, keys};
use chrono::NaiveDate;
use schemars::JsonSchema;
use serde::Serialize;

const WRONG_CURRENCY: &str = "SIS0027";

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/ledger/me/v1", EITHER, read, "The caller's ledger and roles"),
        Route::get("/ledger/me/v1/lender", &[], nameplate, "The lender's name, for a page before its sign-in"),
    ]
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Caller")]
pub struct CallerView {
    sub: String,
    ledger: String,
    roles: Vec<Role>,
    /// The ledger's local day; null until the ledger is set up.
    today: Option<NaiveDate>,
    lender: Option<LenderView>,
}

/// What a customer may know of the ledger's settings.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Lender")]
struct LenderView {
    name: Option<String>,
    language: Language,
    currency: String,
    /// Where an answer to its mail goes.
    email: Option<String>,
    takes_cards: bool,
    takes_direct_debit: bool,
}

impl LenderView {
    async fn new(tx: &mut Tx, ledger: Ledger) -> Result<Self> {
        // Only the bank knows a terminal's currency, and it says so when the first payment is tried.
        let is_unfit = terminals::recent_fault(tx).await?.is_some_and(|fault| fault.code == WRONG_CURRENCY);
        Ok(Self {
            name: ledger.name.as_deref().map(masked),
            language: ledger.language,
            currency: ledger.currency.code().to_lowercase(),
            email: ledger.mail.map(|sender| sender.reply_to.unwrap_or(sender.from).as_str().to_owned()),
            takes_cards: (ledger.terminal.is_some() || terminals::of_stack(&tx.app).is_some()) && !is_unfit,
            takes_direct_debit: ledger.autogiro.is_some(),
        })
    }
}

async fn read(tx: &mut Tx, Request { caller, .. }: &Request) -> Result<CallerView> {
    tx.want(&keys::terminal_fault());
    let ledger = tx.get(&keys::ledger()).await?;
    let today = ledger.as_ref().map(|ledger| ledger.time_zone.date_at(tx.now()));
    let lender = match ledger {
        Some(ledger) => Some(LenderView::new(tx, ledger).await?),
        None => None,
    };
    let roles = Role::ALL.into_iter().filter(|role| caller.is(*role)).collect();
    Ok(CallerView { sub: caller.sub.clone(), ledger: caller.ledger.to_string(), roles, today, lender })
}

form! {
    struct Which {
        ledger: Option<LedgerId> = optional("ledger", parsed(LedgerId::parse)),
    }
}

#[derive(Serialize, JsonSchema)]
pub struct Nameplate {
    name: Option<String>,
    language: Language,
}

async fn nameplate(tx: &mut Tx, _: &Request, which: Query<Which>) -> Result<Nameplate> {
    let id = which.read(&())?.ledger.unwrap_or_else(|| tx.ledger_id.clone());
    let ledger = Tx::new(&tx.app, &id).get(&keys::ledger()).await?.ok_or(Error::NotFound("Ledger"))?;
    Ok(Nameplate { name: ledger.name.as_deref().map(masked), language: ledger.language })
}
