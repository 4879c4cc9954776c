//! CSV with a date, an amount and a reference, as an internet bank or a spreadsheet saves it.

mod amounts;
mod columns;
mod dates;

use cardledger_domain::bank_import::{Format, Instruction, Transfer};
use cardledger_domain::money::{Currency, Money};
use chrono::NaiveDate;
use csv::StringRecord;
use rust_decimal::Decimal;

use self::amounts::Amount;
use self::columns::Layout;
pub use self::dates::DateOrder;
use crate::numbering::Numbering;
use crate::refused::{control, quote};
use crate::{Contents, MOST_RECORDS, Refused};

/// What the sender says about a file that would otherwise be ambiguous.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hints {
    pub date_order: Option<DateOrder>,
    pub decimal_mark: Option<char>,
}

struct Row<'a> {
    line: usize,
    /// `None` for a row that gives the total.
    date: Option<&'a str>,
    amount: &'a str,
    cells: &'a StringRecord,
}

/// Reads the rows twice: first to learn how the file writes dates and amounts, then to take them.
pub fn read(text: &str, currency: Currency, today: NaiveDate, hints: Hints) -> Result<Contents, Refused> {
    let layout = Layout::find(text)?;
    let (mut dates, mut marks, mut count) =
        (dates::Evidence::new(today, hints.date_order), amounts::Evidence::new(hints.decimal_mark), 0);
    rows(text, &layout, |row| {
        count += 1;
        if count > MOST_RECORDS {
            return Err(format!("The file has more than {MOST_RECORDS} rows; send it in parts"));
        }
        marks.note(row.amount);
        row.date.map_or(Ok(()), |date| dates.note(date))
    })?;

    let mut contents =
        Contents { format: Format::Csv, instructions: Vec::with_capacity(count), pending: 0, ignored: 0 };
    let (mut numbering, mut sum, mut totals) = (Numbering::default(), Decimal::ZERO, Vec::new());
    rows(text, &layout, |row| {
        let Amount { value, currency: written } = marks.read(row.amount)?;
        let Some(date) = row.date else {
            totals.push((row.line, value, sum));
            return Ok(());
        };
        let date = dates.read(date)?;
        let stated = layout
            .currency(row.cells)
            .map(|code| Currency::parse(code).map_err(|_| format!("{} is not a currency code", quote(code))));
        let amount = Money::new(value, stated.transpose()?.or(written).unwrap_or(currency))
            .map_err(|bad| format!("The amount {} cannot be used. {bad}", quote(row.amount)))?;
        sum += value;
        if value <= Decimal::ZERO {
            contents.ignored += 1;
            return Ok(());
        }
        let (reference, text) = layout.references(row.cells)?;
        let mut transfer = Transfer {
            reference: reference.into(),
            text: text.into(),
            payer: layout.payer(row.cells).map(Into::into),
            ..Transfer::new(date, amount)
        };
        transfer.nth = numbering.next(transfer.likeness());
        contents.instructions.push(Instruction::Transfer(transfer));
        Ok(())
    })?;
    totals.pop().map_or(Ok(()), |(line, stated, found)| control(line, "the amounts", stated, found))?;
    Ok(contents)
}

/// Visits the rows that have something to say.
fn rows(text: &str, layout: &Layout, mut visit: impl FnMut(&Row<'_>) -> Result<(), String>) -> Result<(), Refused> {
    let body = &text[layout.start..];
    let mut reader = columns::reader(body, layout.separator);
    let (mut cells, mut line, mut counted) = (StringRecord::new(), 1 + text[..layout.start].matches('\n').count(), 0);
    while reader.read_record(&mut cells).map_err(|_| Refused::at(line, "The rows after this line cannot be read"))? {
        let end = usize::try_from(reader.position().byte()).unwrap_or(body.len());
        let raw = body.get(counted..end).unwrap_or_default();
        let first = line + raw.bytes().take_while(|byte| *byte == b'\n').count();
        (line, counted) = (line + raw.matches('\n').count(), end);
        // A quote that never closes swallows the rest of the file.
        if end == body.len()
            && raw.matches('"').count() % 2 == 1
            && cells.iter().next_back().is_some_and(|last| !last.contains('"'))
        {
            return Err(Refused::at(first, "A quote is never closed; the file may be cut off"));
        }
        let visited = row(layout, &cells, first).and_then(|row| row.map_or(Ok(()), |row| visit(&row)));
        visited.map_err(|cause| Refused::at(first, cause))?;
    }
    Ok(())
}

fn row<'a>(layout: &Layout, cells: &'a StringRecord, line: usize) -> Result<Option<Row<'a>>, String> {
    let filled = || cells.iter().filter(|cell| !cell.is_empty());
    let (date, amount) = (layout.date(cells), layout.amount(cells));
    let is_note = filled().count() == 1
        && amount.is_empty()
        && filled().all(|cell| cell.starts_with(|symbol: char| !symbol.is_ascii_digit()));
    if filled().next().is_none() || is_note || layout.is_header(cells) {
        return Ok(None);
    }
    let says_total =
        filled().any(|cell| ["total", "summa", "sum"].iter().any(|word| cell.to_lowercase().starts_with(word)));
    if says_total && !date.starts_with(|symbol: char| symbol.is_ascii_digit()) {
        return Ok((!amount.is_empty()).then_some(Row { line, date: None, amount, cells }));
    }
    layout.check_width(cells)?;
    // A file with a column each for money in and out leaves ours empty on an outgoing row.
    let amount = if amount.is_empty() && layout.has_outgoing(cells) { "0" } else { amount };
    Ok(Some(Row { line, date: Some(date), amount, cells }))
}
