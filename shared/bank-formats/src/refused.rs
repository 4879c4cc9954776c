//! Why a file cannot be used, and where in it.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct Refused {
    /// From 1. `None` when it is the file as a whole.
    pub line: Option<usize>,
    pub cause: String,
    /// The names in a header that was not understood, for the user to choose among.
    pub header: Vec<String>,
}

impl Refused {
    pub(crate) fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), cause: cause.into(), header: Vec::new() }
    }

    pub(crate) fn whole(cause: impl Into<String>) -> Self {
        Self { line: None, cause: cause.into(), header: Vec::new() }
    }
}

impl fmt::Display for Refused {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(formatter, "Line {line}: {}", self.cause),
            None => formatter.write_str(&self.cause),
        }
    }
}

/// A value from the file, for a message. One with the digits of a card or identity number is cut short.
pub(crate) fn quote(value: &str) -> String {
    let shown = if value.chars().filter(char::is_ascii_digit).count() >= 10 { 4 } else { 30 };
    let start: String = value.chars().filter(|symbol| !symbol.is_control()).take(shown).collect();
    format!("\"{start}{}\"", if value.chars().count() > shown { "…" } else { "" })
}

/// Refuses a control figure that is not what the records add up to.
pub(crate) fn control<T: PartialEq + fmt::Display>(
    line: usize,
    what: &str,
    stated: T,
    found: T,
) -> Result<(), Refused> {
    if stated == found {
        Ok(())
    } else {
        Err(Refused::at(line, format!("The control total for {what} is {stated}, but the file has {found}")))
    }
}
