//! The bad rows of a file. Neighbours with one cause are told together, so that every row can be named.

use std::ops::RangeInclusive;

use cardledger_platform::Error;
use cardledger_platform::credit_api::problem::Problem;

/// This keeps the answer within what Lambda can return. The lines after these are named without their causes.
const MOST_CAUSES: usize = 5000;

#[derive(Default)]
pub struct Faults(Vec<(RangeInclusive<usize>, String)>);

impl Faults {
    pub fn add(&mut self, line: usize, cause: String) {
        match self.0.last_mut().filter(|(lines, own)| lines.end() + 1 == line && *own == cause) {
            Some((lines, _)) => *lines = *lines.start()..=line,
            None => self.0.push((line..=line, cause)),
        }
    }

    pub fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    pub fn check(mut self, origin: &str) -> Result<(), Error> {
        let why = match self.0.iter().map(|(lines, _)| lines.clone().count()).sum::<usize>() {
            0 => return Ok(()),
            1 => "One row is bad".to_owned(),
            count => format!("{count} rows are bad"),
        };
        self.0.sort_by_key(|(lines, _)| *lines.start());
        let rest = self.0.split_off(self.0.len().min(MOST_CAUSES));
        let place = |lines: &RangeInclusive<usize>| {
            format!("line{} {}", if lines.start() < lines.end() { "s" } else { "" }, span(lines))
        };
        let mut problems: Vec<_> = self.0.into_iter().map(|(lines, cause)| (place(&lines), cause)).collect();
        if !rest.is_empty() {
            problems.push((
                "further lines".to_owned(),
                Vec::from_iter(rest.iter().map(|(lines, _)| span(lines))).join(", "),
            ));
        }
        Err(Problem::bad_rows(origin, why, problems).reply().into())
    }
}

fn span(lines: &RangeInclusive<usize>) -> String {
    if lines.start() < lines.end() { format!("{}-{}", lines.start(), lines.end()) } else { lines.start().to_string() }
}
