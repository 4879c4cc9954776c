//! Hiding the card numbers that people type where none belongs.

use crate::values::card_number::CardNumber;
use crate::values::typed::plain;

const SHORTEST: usize = 13;
const LONGEST: usize = 19;

/// The text with all but the last four digits of each card number as `*`.
pub fn masked(text: &str) -> String {
    let mut symbols: Vec<char> = text.chars().collect();
    for run in runs(&symbols) {
        let digits: Vec<char> = run.iter().filter_map(|(place, _)| plain(symbols[*place])).collect();
        let starts = (0..run.len()).filter(|start| run[*start].1);
        for (start, length) in starts.flat_map(|start| (SHORTEST..=LONGEST).map(move |length| (start, length))) {
            // A number starts with a group, and ends with one unless more of the card was typed straight after it.
            let end = start + length;
            let run_on = run.iter().skip(end).take_while(|(_, starts_a_group)| !starts_a_group).count();
            if end <= run.len()
                && is_rest_of_card(&digits[start..end], &digits[end..end + run_on])
                && is_grouped_like_one(&run[start..end])
                && CardNumber::parse(&digits[start..end].iter().collect::<String>()).is_some()
            {
                run[start..end - 4].iter().chain(&run[end..end + run_on]).for_each(|(place, _)| symbols[*place] = '*');
            }
        }
    }
    symbols.into_iter().collect()
}

/// Nothing; or after a number of the usual length, a CVV, an expiry, both, or the number once more.
fn is_rest_of_card(number: &[char], rest: &[char]) -> bool {
    let has_month_at = |place: usize| matches!(rest[place..], ['0', '1'..='9', ..] | ['1', '0'..='2', ..]);
    match (number.len(), rest.len()) {
        (_, 0) | (15 | 16, 3) | (15, 4) => true,
        (15 | 16, 2 | 4) => has_month_at(0),
        (15 | 16, 7 | 8) => has_month_at(0) || has_month_at(rest.len() - 4),
        _ => rest == number,
    }
}

/// As against a date or a telephone number: its groups, but for the last, are long or are all alike.
fn is_grouped_like_one(digits: &[(usize, bool)]) -> bool {
    let mut lengths: Vec<usize> = digits.chunk_by(|_, (_, starts_a_group)| !starts_a_group).map(<[_]>::len).collect();
    lengths.pop();
    lengths.iter().all(|length| *length >= 4) || lengths.windows(2).all(|pair| pair[0] == pair[1])
}

/// The digits that have only gaps between them: each one's place, and whether it starts a group. An IBAN's are left out.
fn runs(symbols: &[char]) -> Vec<Vec<(usize, bool)>> {
    let (mut runs, mut before) = (vec![Vec::new()], ' ');
    for (place, symbol) in symbols.iter().enumerate().filter_map(|(place, symbol)| Some((place, plain(*symbol)?))) {
        match runs.last_mut() {
            Some(run) if symbol.is_ascii_digit() => run.push((place, !before.is_ascii_digit())),
            Some(run) if !run.is_empty() && !" -._/·•".contains(symbol) => runs.push(Vec::new()),
            _ => {}
        }
        before = symbol;
    }
    let is_iban = |run: &Vec<(usize, bool)>| {
        let whole = run.first().zip(run.last()).and_then(|(first, last)| symbols.get(first.0.checked_sub(2)?..=last.0));
        whole.is_some_and(|whole| crate::values::ledger::parse_iban(&whole.iter().collect::<String>()).is_ok())
    };
    runs.retain(|run| run.len() >= SHORTEST && !is_iban(run));
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_card_number_is_hidden_however_it_is_grouped() {
        for (typed, shown) in [
            ("4548812049400004", "************0004"),
            ("Visa4548 8120 4940 0004 12/49 123", "Visa**** **** **** 0004 12/49 123"),
            ("no 7 4548\u{a0}8120–4940.0004, thanks", "no 7 ****\u{a0}****–****.0004, thanks"),
            ("4548812049400004123", "************0004***"),
            ("٤٥٤٨·8120·4940·00041249", "****·****·****·0004****"),
            ("454881204940000412/49", "************0004**/49"),
            ("45488120494000044548812049400004", "************0004****************"),
            ("3782 822463 10005", "**** ****** *0005"),
            ("45488120\u{200b}4940000４", "********\u{200b}****000４"),
        ] {
            assert_eq!(masked(typed), shown);
        }
    }

    #[test]
    fn other_numbers_stay() {
        for text in [
            "4548812049400005",
            "61828838183416267609",
            "19121212-1212",
            "100000199",
            "SE45 5000 0000 0583 9825 7466",
            "2027-01-01 10.00",
            "Faktura 5463 2027-01-17 4238",
            "tel +49 151 85258204",
            "54383, 56660, 43536, 45364",
            "",
        ] {
            assert_eq!(masked(text), text);
        }
    }
}
