//! What cardledger says to customers: in documents, in mail and on their page.
//!
//! A language is one file of `key = text` lines, in which `{name}` is filled in. The lines under `entry` and `refusal`
//! are, in English, what the journal and the API say; they are matched against that, in their order, to reword it.

mod figures;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use cardledger_domain::credit::journal::{Kind, Posting};
use cardledger_domain::values::language::Language;
use cardledger_domain::values::masking::masked;

type Lines = Vec<(&'static str, &'static str)>;

pub fn file(language: Language) -> &'static str {
    match language {
        Language::En => include_str!("../en.txt"),
        Language::Sv => include_str!("../sv.txt"),
    }
}

pub fn lines(language: Language) -> &'static [(&'static str, &'static str)] {
    static ALL: LazyLock<Vec<(Language, Lines)>> = LazyLock::new(|| {
        let read = |language| file(language).lines().filter_map(|line| line.split_once(" = ")).collect();
        Language::ALL.iter().map(|(_, language)| (*language, read(*language))).collect()
    });
    ALL.iter().find(|(own, _)| *own == language).map_or(&[], |(_, lines)| lines)
}

/// A line with its names filled in: `say!(words, "letter.page", page = 1, count = 2)`.
#[macro_export]
macro_rules! say {
    ($words:expr, $key:expr $(, $name:ident = $value:expr)* $(,)?) => {
        $words.fill($key, &[$((stringify!($name), $value.to_string())),*])
    };
}

#[derive(Clone, Copy)]
pub struct Words(pub Language);

impl Words {
    pub fn line(self, key: &str) -> &'static str {
        lines(self.0).iter().find(|(own, _)| *own == key).map_or("?", |(_, text)| text)
    }

    /// Braces in a value stay as they are.
    pub fn fill(self, key: &str, values: &[(&str, String)]) -> String {
        let value = |name: &str| values.iter().find(|(own, _)| *own == name).map_or("?", |(_, value)| value);
        let (start, gaps) = parts(self.line(key));
        gaps.into_iter().fold(start.to_owned(), |text, (name, behind)| text + value(name) + behind)
    }

    /// English from the journal or the API, if a line of that group is the same but for its names.
    pub fn reword(self, group: &str, english: &str) -> Option<String> {
        let mut candidates = lines(Language::En).iter().filter(|(key, _)| key.split('.').next() == Some(group));
        candidates.find_map(|(key, pattern)| Some(self.fill(key, &values_in(english, pattern)?)))
    }

    /// A seller's own words stay as they are.
    pub fn describe(self, posting: &Posting) -> String {
        let description = masked(&posting.description);
        let is_ours = !matches!(posting.kind, Kind::Purchase | Kind::Credit);
        is_ours.then(|| self.reword("entry", &description)).flatten().unwrap_or(description)
    }
}

/// The text before the first name, and each name with the text behind it.
fn parts(line: &str) -> (&str, Vec<(&str, &str)>) {
    let mut pieces = line.split('{');
    (pieces.next().unwrap_or_default(), pieces.filter_map(|piece| piece.split_once('}')).collect())
}

fn values_in<'a>(text: &str, pattern: &'a str) -> Option<Vec<(&'a str, String)>> {
    let (start, gaps) = parts(pattern);
    let (mut rest, mut values) = (text.strip_prefix(start)?, Vec::new());
    for (name, behind) in gaps {
        let value;
        (value, rest) = if behind.is_empty() { (rest, "") } else { rest.split_once(behind)? };
        values.push((name, value.to_owned()));
    }
    rest.is_empty().then_some(values)
}
