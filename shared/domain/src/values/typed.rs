//! Text as people type and paste it.

use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;

/// Soft hyphens, zero-width characters, direction marks and the byte-order mark.
fn is_invisible(symbol: char) -> bool {
    matches!(symbol, '\u{ad}' | '\u{61c}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

pub fn visible(text: &str) -> String {
    text.chars().filter(|symbol| !is_invisible(*symbol)).collect::<String>().trim().to_owned()
}

/// Without what pasting leaves at the ends. Inside a word, a joiner can be part of how it is spelt.
pub fn trimmed(text: &str) -> String {
    text.trim_matches(|symbol: char| symbol.is_whitespace() || is_invisible(symbol)).to_owned()
}

/// What a plain keyboard has for a space, a dash or a full-width character. `None` for one that does not show.
pub fn plain(symbol: char) -> Option<char> {
    Some(match symbol {
        _ if is_invisible(symbol) => return None,
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(symbol) - 0xfee0)?,
        '\u{660}'..='\u{669}' | '\u{6f0}'..='\u{6f9}' => char::from_digit(u32::from(symbol) % 16, 10)?,
        _ if symbol.is_whitespace() && !symbol.is_control() => ' ',
        _ => symbol,
    })
}

/// The one spelling of all that look the same, for parsing and comparing.
pub fn tidy(text: &str) -> String {
    if text.is_ascii() {
        return text.trim().to_owned();
    }
    text.chars().filter_map(plain).nfc().collect::<String>().trim().to_owned()
}

/// The spellings under which the text may have been stored, as it was given first. Plain ASCII has just the one.
pub fn spellings(text: &str) -> Vec<String> {
    if text.is_ascii() && text.trim() == text {
        return vec![text.to_owned()];
    }
    let tidy = tidy(text);
    distinct([text.to_owned(), trimmed(text), visible(text), tidy.nfd().collect(), tidy])
}

/// Those, and the ones that a word processor makes of it.
pub fn pasted_spellings(text: &str) -> Vec<String> {
    let dashed = ["-", "\u{2013}", "\u{2011}"].map(|dash| tidy(text).replace('-', dash));
    let pasted = dashed.iter().flat_map(|text| [text.clone(), text.replace(' ', "\u{a0}")]);
    distinct(spellings(text).into_iter().chain(pasted))
}

/// Each text once, where it first stands.
pub fn distinct(texts: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut seen = BTreeSet::new();
    texts.into_iter().filter(|text| seen.insert(text.clone())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_looks_the_same_gets_one_spelling() {
        for typed in ["Åsa 12-3", "A\u{30a}sa\u{a0}12\u{2011}3", "\u{feff}\u{202a}Åsa\u{202f}１２–3\u{200b} "] {
            assert_eq!(tidy(typed), "Åsa 12-3");
        }
        assert_eq!(spellings("a-1"), ["a-1"]);
        assert_eq!(spellings("Å\u{200b}"), ["Å\u{200b}", "Å", "A\u{30a}"]);
    }
}
