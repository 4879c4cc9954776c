//! The bank's files: camt.054 and camt.053, Autogiro, CSV and workbooks; and other sheets, through the same reader. Nothing here does I/O.
//!
//! [`read`] recognises a file from its content, checks it whole, and says what each row or entry is.

pub mod autogiro;
pub mod camt;
mod numbering;
mod own_account;
mod refused;
pub mod sheet;
pub mod text;
mod workbook;

use std::collections::BTreeSet;

use cardledger_domain::bank::bank_import::{Format, Instruction};
use cardledger_domain::bank::columns::{Choice, Layouts};
use cardledger_domain::values::ledger::Ledger;
use chrono::NaiveDate;

pub use self::refused::Refused;

pub const LARGEST_FILE: usize = 4 << 20;

/// Only a CSV of the shortest rows gets here before it gets to the size limit.
const MOST_RECORDS: usize = 150_000;

#[derive(Debug, PartialEq, Eq)]
pub struct Contents {
    pub format: Format,
    /// In the order in which to book them, and then what is passed over.
    pub instructions: Vec<Instruction>,
    /// For a sheet, how its columns were understood.
    pub reading: Option<sheet::Reading>,
}

/// What a file is read for.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub ledger: &'a Ledger,
    pub today: NaiveDate,
    /// What the sender says about a sheet, and what has been said about headers before.
    pub choice: &'a Choice,
    pub layouts: &'a Layouts,
    /// A sheet's lines that name an account in a way that the file alone does not show.
    pub named_lines: &'a BTreeSet<usize>,
}

pub fn read(file: &[u8], context: Context<'_>) -> Result<Contents, Refused> {
    let mut contents = if workbook::is_one(file) {
        sheet::read_workbook(workbook::sheets(file, "")?, context)?
    } else {
        read_text(&text::decode(file)?, context)?
    };
    numbering::put_in_order(&mut contents.instructions);
    Ok(contents)
}

fn read_text(text: &str, context: Context<'_>) -> Result<Contents, Refused> {
    let starts = || text.lines().map(str::trim_start);
    if text.trim_start().starts_with('<') {
        let top = text.chars().take(2000).collect::<String>().to_lowercase();
        if ["<html", "<table", "office:spreadsheet"].iter().any(|mark| top.contains(mark)) {
            return Err(Refused::whole(
                "This is a web page or XML under a workbook's name. Open it in a spreadsheet, and save it as .xlsx or CSV",
            ));
        }
        camt::read(text)?.contents(context.ledger)
    } else if let Some(line) = starts().position(|line| line.starts_with("01BGMAX")) {
        Err(Refused::at(line + 1, "This is a BgMax file, and BgMax has ended. Ask the bank for camt.054 instead"))
    } else if starts().any(autogiro::is_opening) {
        autogiro::read(text)?.contents(context.ledger)
    } else {
        sheet::read(text, context).map_err(|refused| autogiro::refuse_register(text).unwrap_or(refused))
    }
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
