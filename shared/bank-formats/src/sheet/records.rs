//! A sheet's records with their line numbers, whatever the sheet is about.

use csv::{Reader, ReaderBuilder, StringRecord, Trim};

use crate::Refused;

pub(super) const MOST_COLUMNS: usize = 200;

const SEPARATORS: [u8; 4] = *b";\t,|";

/// How far down the header may stand, under titles and empty rows.
const MOST_LINES_ABOVE: usize = 50;

pub(super) struct Record<'a> {
    pub line: usize,
    pub raw: &'a str,
    pub cells: &'a StringRecord,
}

/// One of the first lines, as one separator parts it.
pub(super) struct Candidate<'a> {
    pub number: usize,
    pub line: &'a str,
    /// Where the line starts in the text.
    pub start: usize,
    pub separator: u8,
    pub cells: StringRecord,
}

fn reader(text: &str, separator: u8) -> Reader<&[u8]> {
    ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(text.as_bytes())
}

/// A cell without the marks that keep a spreadsheet from turning it into a number.
pub(super) fn cell(cells: &StringRecord, column: usize) -> &str {
    cells.get(column).unwrap_or_default().trim_start_matches(['=', '\'']).trim_matches('"').trim()
}

/// Every way in which the text can have its header.
pub(super) fn candidates(text: &str) -> impl Iterator<Item = Candidate<'_>> {
    let lines = text.split_inclusive('\n').scan(0, |end, line| Some((std::mem::replace(end, *end + line.len()), line)));
    lines.zip(1..).take(MOST_LINES_ABOVE).flat_map(|((start, line), number)| {
        SEPARATORS.map(|separator| {
            let cells = reader(line, separator).records().next().and_then(Result::ok).unwrap_or_default();
            Candidate { number, line, start, separator, cells }
        })
    })
}

/// Visits the records from `start` on that are not empty.
pub(super) fn visit(
    text: &str,
    (start, separator): (usize, u8),
    mut visit: impl FnMut(Record<'_>) -> Result<(), Refused>,
) -> Result<(), Refused> {
    let body = &text[start..];
    let (mut reader, mut cells) = (reader(body, separator), StringRecord::new());
    let (mut line, mut counted) = (1 + text[..start].matches('\n').count(), 0);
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
        // One that a later row's quote closes swallows the rows between, and leaves a row that looks whole.
        let is_rows =
            |cell: &str| cell.contains('\n') && cell.matches(char::from(separator)).count() + 1 >= cells.len().max(3);
        if cells.iter().any(is_rows) {
            return Err(Refused::at(first, "A quote is not closed on its line, and takes in the rows after it"));
        }
        if cells.iter().any(|cell| !cell.is_empty()) {
            visit(Record { line: first, raw, cells: &cells })?;
        }
    }
    Ok(())
}
