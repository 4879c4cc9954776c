//! The bank's files: camt.054 and camt.053, Autogiro, and CSV. Nothing here does I/O.
//!
//! [`read`] recognises a file from its content, checks it whole, and says what should be booked.

pub mod autogiro;
pub mod camt;
mod numbering;
mod refused;
pub mod sheet;
pub mod text;

use cardledger_domain::bank_import::{Format, Instruction};
use cardledger_domain::ledger::Ledger;
use chrono::NaiveDate;

pub use self::refused::Refused;

pub const LARGEST_FILE: usize = 4 << 20;

/// Only a CSV of the shortest rows gets here before it gets to the size limit.
const MOST_RECORDS: usize = 150_000;

#[derive(Debug, PartialEq, Eq)]
pub struct Contents {
    pub format: Format,
    /// In the order in which to book them.
    pub instructions: Vec<Instruction>,
    /// Entries that the bank has not booked yet. A later file brings them again.
    pub pending: usize,
    /// What is not a customer's payment, such as the lender's own outgoing ones.
    pub ignored: usize,
}

pub fn read(file: &[u8], ledger: &Ledger, today: NaiveDate, hints: sheet::Hints) -> Result<Contents, Refused> {
    let text = text::decode(file)?;
    let starts = || text.lines().map(str::trim_start);
    let mut contents = if text.trim_start().starts_with('<') {
        camt::read(&text)?.contents(ledger)?
    } else if let Some(line) = starts().position(|line| line.starts_with("01BGMAX")) {
        return Err(Refused::at(
            line + 1,
            "This is a BgMax file, and BgMax has ended. Ask the bank for camt.054 instead",
        ));
    } else if starts().any(autogiro::is_opening) {
        autogiro::read(&text)?.contents(ledger)?
    } else {
        sheet::read(&text, ledger.currency, today, hints)?
    };
    drop(text);
    numbering::put_in_order(&mut contents.instructions);
    Ok(contents)
}

/// Digits without the grouping and the leading zeros that banks differ on.
fn bare_number(number: &str) -> String {
    number
        .chars()
        .filter(char::is_ascii_alphanumeric)
        .skip_while(|digit| *digit == '0')
        .collect::<String>()
        .to_ascii_uppercase()
}
