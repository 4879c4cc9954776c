//! Going through a sheet's rows, and telling the transactions from the rest.

use cardledger_domain::bank::columns::Column;
use cardledger_domain::bank::transfer::references_in;
use csv::StringRecord;

use super::columns::Layout;
use super::names::{is_among, simple};
use super::records::Record;
use super::{names, records};
use crate::Refused;

pub(super) struct Row<'a> {
    pub line: usize,
    pub kind: Kind,
    /// Whether it stands under a title such as "Reserverade transaktioner".
    pub is_to_come: bool,
    pub cells: &'a StringRecord,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Transaction,
    /// It starts another export.
    Header,
    Total,
    Balance,
    Note,
}

/// Visits the rows that are not empty.
pub(super) fn visit(
    text: &str,
    layout: &Layout,
    mut visit: impl FnMut(&Row<'_>) -> Result<(), Refused>,
) -> Result<(), Refused> {
    let title = text[..layout.start].lines().rev().filter(|line| line.contains(char::is_alphanumeric)).nth(1);
    let (mut is_to_come, mut is_titled) = (title.is_some_and(is_title_of_the_unbooked), false);
    records::visit(text, (layout.start, layout.separator), |Record { line, raw, cells }| {
        let kind = kind(layout, cells).map_err(|cause| Refused::at(line, cause))?;
        match kind {
            Kind::Note if !raw.contains(|symbol: char| symbol.is_ascii_digit()) => {
                is_to_come = is_title_of_the_unbooked(raw)
            }
            Kind::Header => is_to_come &= is_titled,
            _ => {}
        }
        is_titled = kind == Kind::Note;
        visit(&Row { line, kind, is_to_come, cells })
    })
}

fn is_title_of_the_unbooked(line: &str) -> bool {
    !line.contains(|symbol: char| symbol.is_ascii_digit())
        && names::TO_COME.iter().any(|word| simple(line).starts_with(word))
}

fn kind(layout: &Layout, cells: &StringRecord) -> Result<Kind, String> {
    let filled = || cells.iter().filter(|cell| !cell.is_empty());
    let is_digit = |symbol: char| symbol.is_ascii_digit();
    let (date, amounts) =
        (layout.get(cells, layout.date), [Column::Amount, Column::Outgoing].map(|column| layout.get(cells, column)));
    let (is_dated, has_amount) = (date.starts_with(is_digit), amounts.iter().any(|amount| amount.contains(is_digit)));
    let starts = |words: &[&str]| filled().any(|cell| words.iter().any(|word| simple(cell).starts_with(word)));
    let has_balance =
        || layout.others(cells, |name| names::BALANCES.iter().any(|word| name.contains(word))).next().is_some();
    // A payer can write "Saldo" too.
    let says_balance =
        |cell: &str| is_among(cell, names::BALANCE_ROWS) || (!is_dated && is_among(cell, names::BALANCES));
    let is_balance = || filled().any(says_balance) && !filled().any(|cell| references_in(cell).next().is_some());
    let is_count = || {
        let is_one_phrase =
            |cell: &str| cell.split_once(' ').is_some_and(|(_, rest)| rest.chars().all(char::is_alphabetic));
        (!is_dated && starts(&["antal", "count", "numberof"])) || (filled().count() == 1 && filled().all(is_one_phrase))
    };
    Ok(if layout.is_header(cells)? {
        Kind::Header
    } else if !is_dated && starts(&["total", "summa", "sum"]) {
        if amounts[0].is_empty() { Kind::Note } else { Kind::Total }
    } else if is_balance() || (!has_amount && has_balance()) || (!is_dated && starts(names::BALANCE_ROWS)) {
        Kind::Balance
    } else if is_count() || (!has_amount && !is_dated && !filled().all(|cell| cell.starts_with(is_digit))) {
        Kind::Note
    } else {
        layout.check_width(cells)?;
        Kind::Transaction
    })
}
