//! The two ledgers that a new data folder holds.

use anyhow::Result;
use cardledger_domain::values::customer::Address;
use cardledger_domain::values::language::Language;
use cardledger_domain::values::ledger::{
    Autogiro, BankDetails, Ceilings, Ledger, LedgerId, Seller, Terminal, TimeZone,
};
use cardledger_domain::values::money::Currency;
use cardledger_platform::{App, Tx, keys};

use crate::bank::MERCHANT;

pub const DEFAULT_LEDGER: &str = "501";

/// Returns whether the default ledger was missing, which is what makes a folder new.
pub async fn create_ledgers(app: &App) -> Result<bool> {
    let second = ledger("502", "EUR", "UTC")?;
    create(app, &second).await?;
    give_terminal(app, &second.id).await?;
    create(app, &swedish()?).await
}

/// The stack's is in kronor. A folder from an earlier release gets it too.
async fn give_terminal(app: &App, id: &LedgerId) -> Result<()> {
    let mut tx = Tx::new(app, id);
    let ledger = tx.ledger().await?;
    if ledger.terminal.is_none() {
        let terminal = Some(Terminal::new(MERCHANT, ledger.currency.number())?);
        tx.put(&keys::ledger(), &Ledger { terminal, ..Ledger::clone(&ledger) })?;
    }
    Ok(tx.commit().await?)
}

async fn create(app: &App, ledger: &Ledger) -> Result<bool> {
    let mut tx = Tx::new(app, &ledger.id);
    if tx.get(&keys::ledger()).await?.is_some() {
        return Ok(false);
    }
    tx.put(&keys::ledger(), ledger)?;
    tx.commit().await?;
    Ok(true)
}

fn ledger(id: &str, currency: &str, time_zone: &str) -> Result<Ledger> {
    Ok(Ledger {
        id: LedgerId::parse(id)?,
        name: Some("Sandbox Credit".to_owned()),
        address: None,
        currency: Currency::parse(currency)?,
        time_zone: TimeZone::parse(time_zone)?,
        bank: None,
        sellers: vec![Seller { number: "1".to_owned(), name: Some("Sandbox Store".to_owned()) }],
        ceilings: Ceilings::default(),
        autogiro: None,
        notice_days: Ledger::usual_notice_days(),
        terminal: None,
        refuses_card_numbers: false,
        language: Language::default(),
        organisation_no: None,
        mail: None,
        retention_years: Ledger::usual_retention_years(),
    })
}

/// The bankgiro number, the IBAN and the organisation number are ones that are in common use as examples.
pub fn swedish() -> Result<Ledger> {
    let line = |text: &str| Some(text.to_owned());
    Ok(Ledger {
        address: Some(Address {
            street: line("Exempelgatan 1"),
            zip_code: line("111 22"),
            city: line("Stockholm"),
            ..Address::default()
        }),
        bank: Some(BankDetails {
            account_no: "9912346".to_owned(),
            account_type: "BGSE".to_owned(),
            bic: line("ESSESESS"),
            iban: line("SE4550000000058398257466"),
        }),
        organisation_no: line("556677-8899"),
        autogiro: Some(Autogiro { customer_no: "471117".to_owned(), bankgiro: "9912346".to_owned(), seal_key: None }),
        ..ledger(DEFAULT_LEDGER, "SEK", "Europe/Stockholm")?
    })
}
