//! The bank's terminals: the stack's, a ledger's own, their secrets, and telling the operator of their faults.

use cardledger_domain::cards::charge::CardCharge;
use cardledger_domain::cards::terminal_fault::TerminalFault;
use cardledger_domain::values::ledger::Terminal;
use secrecy::SecretString;

use crate::steps::events;
use crate::{App, Result, Tx, keys};

pub fn of_stack(app: &App) -> Option<Terminal> {
    Terminal::new(&app.optional_setting("POS_MERCHANT_CODE")?, app.optional_setting("POS_TERMINAL")?.parse().ok()?).ok()
}

/// The one that the ledger has been given for it; else the stack's, which signs for the stack's merchant only.
pub async fn secret(tx: &mut Tx, terminal: &Terminal) -> Result<Option<SecretString>> {
    let key = keys::terminal_secret(terminal);
    match tx.get(&key).await? {
        Some(sealed) => tx.open(&key, &sealed).await.map(Some),
        None if is_stacks_merchant(&tx.app, terminal) => tx.app.secret("POS_SECRET").await.map(Some),
        None => Ok(None),
    }
}

pub fn is_stacks_merchant(app: &App, terminal: &Terminal) -> bool {
    of_stack(app).is_some_and(|own| own.merchant == terminal.merchant)
}

/// An alarm watches for this line in the log.
pub async fn report(tx: &mut Tx, charge: &CardCharge, code: &str) -> Result<()> {
    tracing::error!(code, order = charge.order, "terminal fault");
    let fault = TerminalFault { code: code.to_owned(), order: charge.order.clone(), at: tx.now() };
    tx.put(&keys::terminal_fault(), &fault)?.unconditionally();
    events::terminal_fault(tx, &charge.customer, &fault).await
}

pub async fn recent_fault(tx: &mut Tx) -> Result<Option<TerminalFault>> {
    let now = tx.now();
    Ok(tx.get(&keys::terminal_fault()).await?.filter(|fault| fault.is_recent(now)))
}
