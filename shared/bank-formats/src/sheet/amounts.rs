//! Amounts as people write them: `1234.50`, `1 234,50 kr`, `1.234,50`, `-200:-`.

use cardledger_domain::values::check_digit::is_digits;
use cardledger_domain::values::money::{Currency, parse_decimal};
use rust_decimal::Decimal;

use crate::refused::quote;

pub(super) struct Amount {
    pub value: Decimal,
    pub currency: Option<Currency>,
}

/// Which decimal marks the file has shown. `1.234` is read only if that is one of them alone.
pub(super) struct Evidence {
    marks: Vec<char>,
    told: bool,
}

struct Written {
    negative: bool,
    /// With any points and commas, and no other grouping.
    digits: String,
    unit: String,
}

impl Evidence {
    pub fn new(mark: Option<char>) -> Self {
        Self { marks: mark.into_iter().collect(), told: mark.is_some() }
    }

    /// A workbook's numbers have a point whatever the sender says about its texts.
    pub fn let_amounts_speak(&mut self) {
        self.told = false;
    }

    pub fn only(&self) -> Option<char> {
        if let [mark] = self.marks[..] { Some(mark) } else { None }
    }

    /// For a mark that is known some other way, if the amounts have not shown it.
    pub fn assume(&mut self, mark: Option<char>) {
        if self.marks.is_empty() {
            self.marks.extend(mark);
        }
    }

    pub fn note(&mut self, text: &str) {
        if let Some(mark) = Written::split(text)
            .and_then(|written| written.evident_mark())
            .filter(|mark| !self.told && !self.marks.contains(mark))
        {
            self.marks.push(mark);
        }
    }

    pub fn read(&self, text: &str) -> Result<Amount, String> {
        let unreadable = || {
            if text.is_empty() {
                "The row has no amount".to_owned()
            } else {
                format!("{} is not an amount", quote(text))
            }
        };
        let written = Written::split(text).ok_or_else(unreadable)?;
        let mark = match (written.evident_mark().filter(|_| !self.told), self.marks.as_slice()) {
            (Some(mark), _) | (None, &[mark]) => mark,
            _ if is_digits(&written.digits) => '.',
            _ => {
                return Err(format!(
                    "The amount {} is ambiguous: its mark could be for thousands or for decimals. Say which with decimalMark",
                    quote(text)
                ));
            }
        };
        let (whole, decimals) = written.digits.split_once(mark).unwrap_or((&written.digits, "0"));
        let groups: Vec<&str> = whole.split(['.', ',']).collect();
        let grouped = groups.len() == 1
            || ((1..=3).contains(&groups[0].len()) && groups[1..].iter().all(|group| group.len() == 3));
        let value = parse_decimal(&format!("0{}.{decimals}0", groups.concat()))
            .ok()
            .filter(|_| grouped)
            .ok_or_else(unreadable)?;
        let currency = match written.unit.to_uppercase().as_str() {
            "" | "KR" | "KRONOR" => None,
            code => Some(
                Currency::parse(&code.replace('€', "EUR").replace('£', "GBP").replace('$', "USD"))
                    .map_err(|_| unreadable())?,
            ),
        };
        Ok(Amount { value: if written.negative { -value } else { value }, currency })
    }
}

pub(super) fn is_negative(text: &str) -> bool {
    Written::split(text).is_some_and(|written| written.negative)
}

impl Written {
    fn split(text: &str) -> Option<Self> {
        let text = text.strip_suffix(":-").or(text.strip_suffix(",-")).unwrap_or(text);
        let (start, end) =
            (text.find(|symbol: char| symbol.is_ascii_digit())?, text.rfind(|symbol: char| symbol.is_ascii_digit())?);
        let start = start - usize::from(text[..start].ends_with(['.', ',']) && !text[..start].ends_with("r."));
        let (number, around) = (&text[start..=end], [&text[..start], &text[end + 1..]].concat());
        let is_gap = |symbol: char| symbol.is_whitespace() || "'’".contains(symbol);
        // A gap stands only between thousands.
        let mut groups = number.split(is_gap).skip(1).map(|group| group.split(['.', ',']).next().unwrap_or_default());
        if !groups.all(|group| group.len() == 3) {
            return None;
        }
        let digits: String = number.chars().filter(|symbol| !is_gap(*symbol)).collect();
        let unit = around.chars().filter(|symbol| !symbol.is_whitespace() && !"+-−–().".contains(*symbol)).collect();
        digits.chars().all(|symbol| symbol.is_ascii_digit() || ".,".contains(symbol)).then(|| Self {
            negative: around.contains(['-', '−', '–', '(']),
            digits,
            unit,
        })
    }

    /// The decimal mark, where this amount alone shows it.
    fn evident_mark(&self) -> Option<char> {
        let last = self.digits.rfind(['.', ','])?;
        let (before, after) = (&self.digits[..last], &self.digits[last + 1..]);
        let (mark, other) = if self.digits[last..].starts_with('.') { ('.', ',') } else { (',', '.') };
        match before.contains(mark) {
            true => Some(other),
            false => (before.contains(other)
                || after.len() != 3
                || !(1..=3).contains(&before.len())
                || before.starts_with('0'))
            .then_some(mark),
        }
    }
}
