//! From a file's bytes to its text. This is the one place that knows about encodings and line ends.

use cardledger_domain::bank::transfer::references_in;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::{LARGEST_FILE, Refused};

const NOT_TEXT: [(&[u8], &str); 2] = [(b"%PDF", "a PDF"), (b"\x1F\x8B", "a gzip archive")];

const LONGEST_TEXT: usize = 140;
const LONGEST_OTHER_TEXT: usize = 300;

/// Composed text whose lines end in `\n`. What an XML file declares is not trusted, since editors
/// change the encoding and leave the declaration.
pub fn decode(file: &[u8]) -> Result<String, Refused> {
    if file.len() > LARGEST_FILE {
        return Err(Refused::whole(format!("The file is larger than {LARGEST_FILE} bytes")));
    }
    if let Some((_, what)) = NOT_TEXT.iter().find(|(magic, _)| file.starts_with(magic)) {
        return Err(Refused::whole(format!("This is {what}. Send the file itself")));
    }
    let text = match Encoding::for_bom(file).or_else(|| unmarked_utf16(file).map(|encoding| (encoding, 0))) {
        Some((encoding, mark)) => {
            encoding.decode_without_bom_handling_and_without_replacement(&file[mark..]).ok_or_else(|| {
                Refused::whole(format!("The file starts as {} and then is not; it may be cut off", encoding.name()))
            })?
        }
        None => std::str::from_utf8(file).map_or_else(|_| not_quite_utf8(file).into(), Into::into),
    };
    let text = text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\u{1a}', '\0'])
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    if let Some(line) = text.lines().position(|line| line.contains('\0')) {
        return Err(Refused::at(line + 1, "The file is not text in UTF-8, UTF-16 or Latin-1"));
    }
    if text.trim().is_empty() {
        return Err(Refused::whole("The file is empty"));
    }
    Ok(if is_nfc(&text) { text } else { text.nfc().collect() })
}

/// As much of a value as is kept, on one line.
pub(crate) fn short(text: &str) -> String {
    text.chars().map(|symbol| if symbol.is_control() { ' ' } else { symbol }).take(LONGEST_TEXT).collect()
}

/// Adds to a transfer's other text. Of what there is no room for, the payment references are kept.
pub(crate) fn add_other(other: &mut String, text: &str) {
    let kept = if other.len() < LONGEST_OTHER_TEXT { short(text) } else { String::new() };
    if !kept.is_empty() && !other.split(" | ").any(|known| known == kept) {
        other.extend([if other.is_empty() { "" } else { " | " }, &kept]);
    }
    add_references(other, text);
}

/// Two are enough to show that the text names no single account.
pub(crate) fn add_references(other: &mut String, text: &str) {
    for lead in references_in(text).take(20) {
        let known: Vec<_> = references_in(other).collect();
        if !known.contains(&lead) && known.iter().all(|one| *one == known[0]) {
            other.extend([if other.is_empty() { "" } else { " | " }, &lead.account.payment_reference()]);
        }
    }
}

/// Latin-1 with å, ä or ö in it is next to never valid UTF-8. So if at least as many letters are valid as
/// bytes are not, this is UTF-8 with strays in it, which must not spoil the rest.
fn not_quite_utf8(file: &[u8]) -> String {
    let latin = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let valid = file.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|letter| !letter.is_ascii()).count();
    if valid < file.utf8_chunks().map(|chunk| chunk.invalid().len()).sum() {
        return latin(file).into_owned();
    }
    file.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), latin(chunk.invalid())]).collect()
}

/// These files start with Latin letters, which in UTF-16 have a zero in every other byte.
fn unmarked_utf16(file: &[u8]) -> Option<&'static Encoding> {
    match file {
        [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}
