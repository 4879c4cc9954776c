//! A ledger's own terminal at the bank. A terminal has one currency, so the stack's cannot serve every ledger.

use cardledger_domain::BadValue;
use cardledger_domain::cards::terminal_fault::TerminalFault;
use cardledger_domain::values::ledger::{Ledger, Terminal};
use cardledger_platform::http::form::{form, integer, optional, parsed, required};
use cardledger_platform::http::{Body, Empty, Invalid, Request, Route};
use cardledger_platform::steps::{activity, terminals};
use cardledger_platform::token::OPERATOR;
use cardledger_platform::{Result, Tx, keys};
use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::Serialize;

const TERMINAL: &str = "/ledger/ledgers/v1/{ledger}/terminal";

pub fn routes() -> Vec<Route> {
    vec![
        Route::get(TERMINAL, OPERATOR, read, "The terminal that cards are charged on, and its last fault"),
        Route::put(TERMINAL, OPERATOR, write, "Give the ledger a terminal of its own"),
        Route::delete(TERMINAL, OPERATOR, remove, "Go back to the stack's terminal"),
    ]
}

form! {
    struct NewTerminal {
        merchant: Option<String> = optional("merchantCode", parsed(merchant_code).matching("[0-9]{9}").like("999008881")),
        number: u16 = required("terminal", integer(1..=999)),
        secret: Option<String> = optional("secret", parsed(secret).matching("[A-Za-z0-9+/]{32}")),
    }.closed(&["@id", "own", "lastFault"])
}

fn merchant_code(text: &str) -> Result<String, BadValue> {
    Terminal::new(text, 1).map(|terminal| terminal.merchant)
}

fn secret(text: &str) -> Result<String, BadValue> {
    let is_whole = text.len() == 32 && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/".contains(&byte));
    is_whole.then(|| text.to_owned()).ok_or_else(|| BadValue::new("Must be the 32 characters that the bank gave"))
}

async fn read(tx: &mut Tx, _: &Request) -> Result<TerminalView> {
    tx.want(&keys::terminal_fault());
    let (ledger, fault) = (tx.ledger().await?, terminals::recent_fault(tx).await?);
    Ok(TerminalView::new(tx, ledger.terminal.clone(), fault))
}

/// An earlier terminal's secret is kept, since its charges are still followed up and refunded there.
async fn write(tx: &mut Tx, _: &Request, body: Body<NewTerminal>) -> Result<TerminalView> {
    tx.ledger().await?;
    let NewTerminal { merchant, number, secret } = body.read(&())?;
    let merchant = merchant.or_else(|| Some(terminals::of_stack(&tx.app)?.merchant));
    let terminal = Terminal { merchant: merchant.ok_or_else(|| Invalid::missing("merchantCode"))?, number };
    let key = keys::terminal_secret(&terminal);
    let is_known = tx.get(&key).await?.is_some() || terminals::is_stacks_merchant(&tx.app, &terminal);
    match &secret {
        Some(secret) => _ = tx.put(&key, &tx.seal(&key, secret).await?)?,
        None if terminals::of_stack(&tx.app).as_ref() == Some(&terminal) => tx.delete(&key),
        None if is_known => {}
        None => return Err(Invalid::missing("secret").into()),
    }
    let with = if secret.is_some() { ", with a new secret" } else { "" };
    set(tx, Some(terminal.clone()), format!("Set the terminal to {number} of merchant {}{with}", terminal.merchant))
        .await?;
    Ok(TerminalView::new(tx, Some(terminal), None))
}

async fn remove(tx: &mut Tx, _: &Request) -> Result<Empty> {
    if let Some(stacks) = terminals::of_stack(&tx.app) {
        tx.delete(&keys::terminal_secret(&stacks));
    }
    set(tx, None, "Went back to the stack's terminal".to_owned()).await.map(|()| Empty)
}

async fn set(tx: &mut Tx, terminal: Option<Terminal>, what: String) -> Result<()> {
    let ledger = Ledger { terminal, ..Ledger::clone(&*tx.ledger().await?) };
    tx.put(&keys::ledger(), &ledger)?;
    tx.delete(&keys::terminal_fault());
    activity::note_in_ledger(tx, what)
}

/// The secret is never shown.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
#[schemars(rename = "Terminal")]
struct TerminalView {
    #[serde(rename = "@id")]
    id: String,
    /// Whether it is the ledger's own, and not the stack's.
    own: bool,
    /// Both are null if neither has one.
    merchant_code: Option<String>,
    terminal: Option<u16>,
    /// For seven days, or until the terminal is set again.
    last_fault: Option<FaultView>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "TerminalFault")]
struct FaultView {
    at: DateTime<Utc>,
    code: String,
    order: String,
    advice: &'static str,
}

impl TerminalView {
    fn new(tx: &Tx, own: Option<Terminal>, fault: Option<TerminalFault>) -> Self {
        let used = own.clone().or_else(|| terminals::of_stack(&tx.app));
        Self {
            id: format!("/ledger/ledgers/v1/{}/terminal", tx.ledger_id),
            own: own.is_some(),
            terminal: used.as_ref().map(|terminal| terminal.number),
            merchant_code: used.map(|terminal| terminal.merchant),
            last_fault: fault.map(|fault| FaultView {
                advice: fault.advice(),
                at: fault.at,
                code: fault.code,
                order: fault.order,
            }),
        }
    }
}
