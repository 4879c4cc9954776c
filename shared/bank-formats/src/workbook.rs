//! Excel workbooks. Each visible sheet becomes CSV with the same row numbers, and is then read like any other.

use std::collections::BTreeMap;
use std::io::{Cursor, Read, sink};

use calamine::{Data, Reader, SheetType, SheetVisible, Xls, Xlsx};
use chrono::NaiveDate;
use rust_decimal::Decimal;
use unicode_normalization::UnicodeNormalization;

use crate::{LARGEST_FILE, MOST_RECORDS, Refused};

#[cfg(panic = "abort")]
compile_error!("The workbook readers panic on some damaged files, and that must be caught");

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND: &[u8] = b"\xD0\xCF\x11\xE0";

/// Of all the parts of a workbook, and of the text that its sheets come to.
const LARGEST_UNPACKED: u64 = 64 << 20;
const LARGEST_TEXT: usize = 4 * LARGEST_FILE;
const MOST_PARTS: usize = 1000;
const MOST_COLUMNS: u32 = 200;

/// The older format is held in memory as whole rectangles, empty cells and all.
const MOST_CELLS: u64 = 1_000_000;

pub(crate) fn is_one(file: &[u8]) -> bool {
    file.starts_with(ZIP) || file.starts_with(COMPOUND)
}

/// Each sheet's name and text. A formula whose value is not stored reads as `uncalculated`.
pub(crate) fn sheets(file: &[u8], uncalculated: &str) -> Result<Vec<(String, String)>, Refused> {
    if file.len() > LARGEST_FILE {
        return Err(Refused::whole(format!("The file is larger than {LARGEST_FILE} bytes")));
    }
    // The readers trust a file more than we do.
    std::panic::catch_unwind(|| if file.starts_with(ZIP) { xlsx(file, uncalculated) } else { xls(file) })
        .unwrap_or_else(|_| Err(damaged(())))
}

fn damaged<E>(_: E) -> Refused {
    Refused::whole("This is no Excel workbook, or one that is damaged or has a password. Save it as .xlsx or CSV")
}

fn too_large() -> Refused {
    Refused::whole(format!(
        "The workbook unpacks to more than is read, {} MiB; send it in parts",
        LARGEST_UNPACKED >> 20
    ))
}

fn visible<'a>(workbook: &impl Reader<Cursor<&'a [u8]>>) -> Vec<String> {
    let sheets = workbook.sheets_metadata().iter();
    let shown = sheets.filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet);
    shown.map(|sheet| sheet.name.clone()).collect()
}

fn xlsx(file: &[u8], uncalculated: &str) -> Result<Vec<(String, String)>, Refused> {
    check_unpacked(file)?;
    let (mut workbook, mut sheets, mut room) =
        (Xlsx::new(Cursor::new(file)).map_err(damaged)?, Vec::new(), LARGEST_TEXT);
    for name in visible(&workbook) {
        let (mut cells, mut text) = (workbook.worksheet_cells_reader(&name).map_err(damaged)?, Text::new(room));
        while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
            match cell.value.into() {
                Data::Empty if cell.formula.is_some() => text.add(cell.pos, &Data::String(uncalculated.to_owned())),
                value => text.add(cell.pos, &value),
            }?;
        }
        room = room.saturating_sub(sheets.push_mut((name, text.finish()?)).1.len());
    }
    Ok(sheets)
}

/// What an archive says of its sizes can be false, so it is unpacked once to see.
fn check_unpacked(file: &[u8]) -> Result<(), Refused> {
    let (mut archive, mut room) = (zip::ZipArchive::new(Cursor::new(file)).map_err(damaged)?, LARGEST_UNPACKED);
    if archive.len() > MOST_PARTS {
        return Err(too_large());
    }
    for index in 0..archive.len() {
        let size = std::io::copy(&mut archive.by_index(index).map_err(damaged)?.take(room + 1), &mut sink());
        room = room.checked_sub(size.map_err(damaged)?).ok_or_else(too_large)?;
    }
    Ok(())
}

fn xls(file: &[u8]) -> Result<Vec<(String, String)>, Refused> {
    check_rectangles(file)?;
    let (mut workbook, mut sheets, mut room) =
        (Xls::new(Cursor::new(file)).map_err(damaged)?, Vec::new(), LARGEST_TEXT);
    for name in visible(&workbook) {
        let (range, mut text) = (workbook.worksheet_range(&name).map_err(damaged)?, Text::new(room));
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let [row, column] = [row, column].map(|place| u32::try_from(place).unwrap_or(u32::MAX / 2));
            text.add((top + row, left + column), value)?;
        }
        room = room.saturating_sub(sheets.push_mut((name, text.finish()?)).1.len());
    }
    Ok(sheets)
}

/// Walks the records, each a type, a length and its data, for how far down and across the sheets reach.
fn check_rectangles(file: &[u8]) -> Result<(), Refused> {
    const CELLS: [u16; 8] = [0x0006, 0x00BD, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E];
    const DIMENSIONS: u16 = 0x0200;
    const END_OF_SHEET: u16 = 0x000A;
    let (mut compound, mut stream) = (cfb::CompoundFile::open(Cursor::new(file)).map_err(damaged)?, Vec::new());
    let name = if compound.exists("Workbook") { "Workbook" } else { "Book" };
    compound.open_stream(name).map_err(damaged)?.take(LARGEST_UNPACKED).read_to_end(&mut stream).map_err(damaged)?;
    let word = |bytes: &[u8], at: usize| {
        bytes.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |pair| u16::from_le_bytes(*pair))
    };
    let (mut rest, mut cells, mut corner) = (stream.as_slice(), 0, (0, 0));
    while let Some((data, after)) = rest.get(4..).and_then(|body| body.split_at_checked(word(rest, 2).into())) {
        let at = |place: usize| u64::from(word(data, place));
        let reach = match word(rest, 0) {
            DIMENSIONS if data.len() == 14 => (at(4) + (at(6) << 16), at(10)),
            DIMENSIONS => (at(2), at(6)),
            // A run of numbers ends with its last column.
            0x00BD => (at(0) + 1, at(2).max(at(data.len().saturating_sub(2))) + 1),
            kind if CELLS.contains(&kind) => (at(0) + 1, at(2) + 1),
            _ => (0, 0),
        };
        corner = (corner.0.max(reach.0), corner.1.max(reach.1));
        if cells + corner.0 * corner.1 > MOST_CELLS {
            return Err(Refused::whole(format!(
                "The workbook spans more than {MOST_CELLS} cells; save it as .xlsx or CSV"
            )));
        }
        if word(rest, 0) == END_OF_SHEET {
            (cells, corner) = (cells + corner.0 * corner.1, (0, 0));
        }
        rest = after;
    }
    Ok(())
}

/// A sheet's cells, on their way to CSV.
struct Text {
    rows: BTreeMap<u32, BTreeMap<u32, String>>,
    room: usize,
    size: usize,
}

impl Text {
    fn new(room: usize) -> Self {
        Self { rows: BTreeMap::new(), room, size: 0 }
    }

    fn add(&mut self, (row, column): (u32, u32), value: &Data) -> Result<(), Refused> {
        let text = match value {
            Data::Float(number) => decimal(*number),
            Data::DateTime(time) if time.is_datetime() => {
                let (year, month, day, ..) = time.to_ymd_hms_milli();
                NaiveDate::from_ymd_opt(year.into(), month.into(), day.into())
                    .map(|date| date.to_string())
                    .unwrap_or_default()
            }
            other => other.to_string().replace(char::is_control, " ").nfc().collect(),
        };
        if text.trim().is_empty() || column >= MOST_COLUMNS {
            return Ok(());
        }
        if usize::try_from(row).is_ok_and(|row| row > MOST_RECORDS) {
            return Err(Refused::whole(format!("The file has more than {MOST_RECORDS} rows; send it in parts")));
        }
        // A cell costs memory however short it is.
        self.size += text.len() + 8;
        self.rows.entry(row).or_default().insert(column, text);
        if self.size > self.room { Err(too_large()) } else { Ok(()) }
    }

    fn finish(self) -> Result<String, Refused> {
        let width = self.rows.values().filter_map(|cells| cells.keys().next_back()).max().map_or(0, |last| last + 1);
        let (mut text, mut line) = (String::new(), 0);
        for (row, cells) in self.rows {
            text.extend((line..row).map(|_| '\n'));
            let cell = |column: u32| {
                cells.get(&column).map(|cell| format!("\"{}\"", cell.replace('"', "\"\""))).unwrap_or_default()
            };
            text += &(0..width).map(cell).collect::<Vec<_>>().join(";");
            line = row;
            if text.len() > self.room {
                return Err(too_large());
            }
        }
        Ok(text + "\n")
    }
}

/// A number as Excel shows it, to 15 digits, which drops what its binary arithmetic left over. The format stores
/// amounts this way; from here on they are exact.
fn decimal(number: f64) -> String {
    let shown = Decimal::from_scientific(&format!("{number:.14e}")).map(|number| number.normalize());
    match shown {
        // Three decimals could be taken for thousands.
        Ok(shown) if shown.scale() == 3 => format!("{shown}0"),
        // Excel has lost the digits after the fifteenth, of a reference for one.
        Ok(shown) if shown.abs() < Decimal::from(1_000_000_000_000_000_u64) => shown.to_string(),
        _ => format!("{number:E}").replace('E', "E+"),
    }
}
