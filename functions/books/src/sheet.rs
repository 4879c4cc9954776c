//! CSV for spreadsheets.

use cardledger_platform::http::{Answer, Operation, Reply, Request};
use cardledger_platform::{Error, Result};
use http::header::CONTENT_DISPOSITION;
use rust_decimal::Decimal;

pub fn is_wanted(request: &Request) -> bool {
    request.header("accept").to_ascii_lowercase().contains("text/csv")
}

pub struct Sheet {
    name: String,
    content: Vec<u8>,
}

impl Answer for Sheet {
    fn reply(self, _: &Request) -> Reply {
        let disposition = format!("attachment; filename=\"{}.csv\"", self.name);
        Reply::bytes("text/csv; charset=utf-8", self.content).header(CONTENT_DISPOSITION, &disposition)
    }

    fn describe(operation: &mut Operation<'_>) {
        operation.answers_file("text/csv");
    }
}

/// The byte-order mark is what makes Excel read the file as UTF-8.
pub fn write<const COLUMNS: usize>(
    name: &str,
    header: [&str; COLUMNS],
    rows: impl IntoIterator<Item = [String; COLUMNS]>,
) -> Result<Sheet> {
    let mut writer =
        csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer("\u{feff}".as_bytes().to_vec());
    writer.write_record(header).map_err(Error::internal)?;
    for row in rows {
        writer.write_record(row.map(as_text)).map_err(Error::internal)?;
    }
    Ok(Sheet { name: name.to_owned(), content: writer.into_inner().map_err(Error::internal)? })
}

/// For a column that has only the positive amounts.
pub fn side(amount: Decimal) -> String {
    if amount > Decimal::ZERO { amount.to_string() } else { String::new() }
}

/// An apostrophe keeps a spreadsheet from running a cell as a formula. One goes after a semicolon
/// too, where a Swedish Excel would start a new cell. Amounts are never negative, so they stay numbers.
fn as_text(cell: String) -> String {
    let guard = |part: &str| {
        if part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@', '\t', '\r']) {
            format!("'{part}")
        } else {
            part.to_owned()
        }
    };
    cell.split(';').map(guard).collect::<Vec<_>>().join(";")
}
