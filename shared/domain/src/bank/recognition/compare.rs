//! Whether a report is of a known transfer of the same amount.

use super::{DAYS_APART, Known, Marks, Seen, overlap};
use crate::bank::bank_import::Format;
use crate::bank::import_record::Disposition;
use crate::bank::transfer::{Dates, Means};

/// How far a booking date, a value date and the day that the payer paid can be from each other, over Easter.
pub const DAYS_OF_SLACK: u64 = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    Different,
    Possible,
    /// The same, because a source that has all of a day's transfers must have this one. Which of several that
    /// look alike is taken for which makes no difference.
    Counted,
    /// The same by our bank's reference.
    Named,
    /// The same place in the same source.
    Repeated,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Agreement {
    Agree,
    Differ,
    /// Some of it agrees and some differs.
    Conflict,
    /// They have nothing to compare.
    Unknown,
}

impl Known {
    /// `report` is of one report, and `is_lump` says that it comes with its parts.
    pub fn compare(&self, report: &Marks, is_lump: bool) -> Likeness {
        let (known, Some(seen)) = (&self.marks, report.seen.first()) else {
            return Likeness::Different;
        };
        if known.takes_back != report.takes_back {
            return Likeness::Different;
        }
        if let Some(own) = known.seen.iter().find(|own| own.source.id == seen.source.id) {
            return if own.position == seen.position { Likeness::Repeated } else { Likeness::Different };
        }
        if gap(known.dates, report.dates) > DAYS_APART {
            return Likeness::Different;
        }
        let is_same_format = self.has(|own| own.format == seen.format);
        let dates = dates(known.dates, report.dates, self.has(|own| own.source.layout == seen.source.layout));
        let names = self.names(report, is_same_format);
        if differ(known.account, report.account) {
            // Two formats can show different texts of one payment.
            let is_named_alike =
                names == Agreement::Agree && known.own_names().any(|own| report.own_names().any(|name| name == own));
            let is_possible = is_named_alike && !is_same_format && dates == Agreement::Agree;
            return if is_possible { Likeness::Possible } else { Likeness::Different };
        }
        match (names, dates) {
            (Agreement::Differ, _) => Likeness::Different,
            (Agreement::Unknown, _) => self.compare_nameless(report, seen, is_lump, dates),
            // A bank can book a payment anew under all its old names.
            (Agreement::Agree, Agreement::Agree)
                if self.reversed && is_same_format && seen.format == Format::Camt054 =>
            {
                Likeness::Possible
            }
            (Agreement::Agree, Agreement::Agree | Agreement::Unknown) => Likeness::Named,
            // A bank that numbers each day's entries from one.
            (_, Agreement::Differ) if is_same_format && differ(known.dates.booking, report.dates.booking) => {
                Likeness::Different
            }
            _ => Likeness::Possible,
        }
    }

    fn names(&self, report: &Marks, is_same_format: bool) -> Agreement {
        let known = &self.marks;
        let of = |own: &[String], other: &[String]| match (own.is_empty() || other.is_empty(), overlap(own, other)) {
            (true, _) => Agreement::Unknown,
            (false, true) => Agreement::Agree,
            (false, false) => Agreement::Differ,
        };
        // One format's name for an entry can be another's for the payment in it.
        let crosswise = overlap(&known.payment, &report.entry) || overlap(&known.entry, &report.payment);
        match (of(&known.payment, &report.payment), of(&known.entry, &report.entry), of(&known.batch, &report.batch)) {
            // A payment that is booked anew may keep its own name.
            (Agreement::Agree, Agreement::Differ, _) if self.reversed || is_same_format => Agreement::Conflict,
            (Agreement::Unknown, ..) if crosswise => Agreement::Agree,
            // A statement may gather in one batch what the notifications had in several.
            (Agreement::Unknown, Agreement::Unknown, Agreement::Differ) if !is_same_format => Agreement::Unknown,
            (Agreement::Unknown, Agreement::Unknown, batch) => batch,
            (Agreement::Unknown, entry, _) => entry,
            (payment, ..) => payment,
        }
    }

    fn compare_nameless(&self, report: &Marks, seen: &Seen, is_lump: bool, dates: Agreement) -> Likeness {
        let known = &self.marks;
        let is_other_page = |own: &Seen| {
            let pages = [own.source.page, seen.source.page];
            own.source.series == seen.source.series && pages[0] != pages[1] && !pages.contains(&0)
        };
        let is_split = self.disposition == Disposition::Split;
        // Not every bank gives a day's debits the code for them.
        let is_bare_sum = is_split != is_lump && known.account.is_none() && report.account.is_none();
        if dates == Agreement::Differ
            || self.has(is_other_page)
            || gap(known.dates, report.dates) > DAYS_OF_SLACK
            || (differ(known.means, report.means) && !is_bare_sum)
        {
            return Likeness::Different;
        }
        let (is_whole_day, is_sheet) = (seen.whole_day || self.has(|own| own.whole_day), is_sheet(seen));
        let is_in_series = self.has(|own| own.source.series == seen.source.series);
        if seen.format == Format::Camt054 && self.has(|own| own.format == Format::Camt054) {
            // Each notification tells of new payments, unless it is sent again or a statement has no room for more.
            let is_suspect = seen.source.is_copy || self.has(|own| own.source.is_copy) || is_in_series || is_whole_day;
            return if is_suspect { Likeness::Possible } else { Likeness::Different };
        }
        let are_debits = [known.means, report.means].map(|means| means == Some(Means::Debit));
        let says_the_same = match (known.account.is_some(), report.account.is_some()) {
            _ if is_split != is_lump => false,
            (false, false) if !is_lump && !overlap(&known.text, &report.text) => {
                if !is_sheet && self.has(|own| own.format == seen.format) {
                    return Likeness::Different;
                }
                false
            }
            (known, reported) => known == reported,
        };
        // A later export has all that an earlier one had; but those that are joined in one file may be its pages.
        let is_joined = |own: &Seen| own.source.series == seen.source.series && own.source.export != seen.source.export;
        let covers = if is_sheet && self.has(self::is_sheet) { !self.has(is_joined) } else { is_whole_day };
        let is_same_layout = |own: &Seen| is_sheet && own.source.layout == seen.source.layout;
        let is_like = match self.has(is_same_layout) {
            true => self.has(|own| is_same_layout(own) && own.particulars == seen.particulars),
            false => !seen.source.is_no_banks && self.has(|own| !own.source.is_no_banks),
        };
        let is_sure = dates == Agreement::Agree && covers && is_like && are_debits[0] == are_debits[1];
        if is_sure && (says_the_same || are_debits[0]) { Likeness::Counted } else { Likeness::Possible }
    }

    fn has(&self, is_such: impl Fn(&Seen) -> bool) -> bool {
        self.marks.seen.iter().any(is_such)
    }
}

fn is_sheet(seen: &Seen) -> bool {
    matches!(seen.format, Format::Csv | Format::Workbook)
}

fn differ<T: PartialEq>(one: Option<T>, other: Option<T>) -> bool {
    one.zip(other).is_some_and(|(one, other)| one != other)
}

/// The fewest days between a date of the one and a date of the other.
fn gap(one: Dates, other: Dates) -> u64 {
    let gaps = one.all().flat_map(|day| other.all().map(move |other| (day - other).num_days().unsigned_abs()));
    gaps.min().unwrap_or(u64::MAX)
}

/// Like is compared with like. A date of no stated kind agrees with a transfer that has one day for both, and can
/// mean something else under another header.
fn dates(one: Dates, other: Dates, is_same_layout: bool) -> Agreement {
    let unstated = one.other.filter(|_| is_same_layout || one.other == other.other);
    let pairs = [(one.booking, other.booking), (one.value, other.value), (unstated, other.other)];
    let equal: Vec<bool> = pairs.into_iter().filter_map(|(one, other)| Some(one? == other?)).collect();
    let is_the_one_day =
        |one: Dates, other: Dates| one.other.is_some() && [other.booking, other.value] == [one.other; 2];
    match (equal.contains(&true), equal.contains(&false)) {
        (true, true) => Agreement::Conflict,
        (true, false) => Agreement::Agree,
        (false, true) => Agreement::Differ,
        _ if is_the_one_day(one, other) || is_the_one_day(other, one) => Agreement::Agree,
        _ => Agreement::Unknown,
    }
}
