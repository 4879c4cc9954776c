//! A name as it is searched: by the start of any word, whatever its case or accents.

use std::collections::BTreeSet;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::values::typed::tidy;

/// Each word is an item, and a change of name rewrites them in one transaction.
pub const MOST_WORDS: usize = 12;

/// The letters that Unicode does not take apart, as people type them without those keys.
const PLAIN: [(char, &str); 10] = [
    ('ø', "o"),
    ('æ', "ae"),
    ('œ', "oe"),
    ('ß', "ss"),
    ('đ', "d"),
    ('ð', "d"),
    ('þ', "th"),
    ('ł', "l"),
    ('ı', "i"),
    ('ς', "σ"),
];

const APOSTROPHES: [char; 4] = ['\'', '’', 'ʼ', '`'];

/// The words to find a name by. `O'Brien` has `o`, `brien` and `obrien`.
pub fn words_of(name: &str) -> BTreeSet<String> {
    let (folded, mut words) = (fold(name), BTreeSet::new());
    for word in split(&folded).chain(split(&folded.replace(APOSTROPHES, ""))) {
        if words.len() < MOST_WORDS {
            words.insert(word);
        }
    }
    words
}

/// The starts of words that somebody has typed. A name must have them all.
pub fn starts_in(typed: &str) -> Vec<String> {
    split(&fold(typed)).collect()
}

/// The first of a name's words that starts so.
pub fn find<'a>(words: &'a BTreeSet<String>, start: &str) -> Option<&'a String> {
    words.iter().find(|word| word.starts_with(start))
}

fn split(folded: &str) -> impl Iterator<Item = String> {
    let is_gap = |symbol: char| !symbol.is_alphanumeric() || APOSTROPHES.contains(&symbol);
    folded.split(is_gap).filter(|word| !word.is_empty()).map(|word| word.chars().take(40).collect())
}

fn fold(text: &str) -> String {
    let bare: String =
        tidy(text).nfkd().flat_map(char::to_lowercase).filter(|mark| !is_combining_mark(*mark)).collect();
    PLAIN.iter().fold(bare, |text, (letter, plain)| text.replace(*letter, plain))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_found_by_the_start_of_any_word_however_it_is_typed() {
        let words = words_of("Åsa-Lena O’Brien Sørensen Straße İlker ΟΔΥΣΣΕΥΣ");
        let is_found = |typed: &str| starts_in(typed).iter().all(|start| find(&words, start).is_some());
        for typed in
            ["asa", "A\u{30a}SA", "len", "o'bri", "obrien", "BRIEN", "soren", "strasse", "ilk", "οδυσσευς", "sør åsa"]
        {
            assert!(is_found(typed), "{typed}");
        }
        for typed in ["sa", "asax", "lena anna"] {
            assert!(!is_found(typed), "{typed}");
        }
    }
}
