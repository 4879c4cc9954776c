//! The interest and fees that stand, by the day that the transactions show for each.

use std::collections::BTreeSet;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use crate::credit::book::{Charged, FinanceCharge, Movement};
use crate::credit::journal::{Entry, Kind, Posting};
use crate::values::sums::Sums;

pub(super) type Charges = Sums<(FinanceCharge, NaiveDate)>;

impl Charges {
    /// What has been charged, and neither given back nor waived.
    pub(super) fn listed(entries: &[Entry]) -> Self {
        let mut charges = Self::default();
        entries.iter().for_each(|entry| charges.note(&entry.posting));
        charges
    }

    /// The same, with what was brought forward from another system.
    pub(super) fn waivable(entries: &[Entry]) -> Self {
        let mut charges = Self::listed(entries);
        for Entry { posting, .. } in entries {
            if let Some(Movement::Opening(opening)) = posting.movement {
                charges.add((FinanceCharge::Interest, posting.value_date), opening.interest);
                charges.add((FinanceCharge::LateFee, posting.value_date), opening.fees);
            }
        }
        charges
    }

    pub(super) fn note(&mut self, posting: &Posting) {
        self.note_charged(posting);
        let waived = posting.movement.iter().flat_map(Movement::waived);
        waived.for_each(|part| self.add((part.charge, part.day), -part.amount));
    }

    /// What a correction adds shows on the day of the correction, whenever it arose.
    pub(super) fn note_charged(&mut self, posting: &Posting) {
        for &Charged { charge, day, amount, .. } in &posting.charges {
            self.add((charge, if amount > Decimal::ZERO { posting.value_date } else { day }), amount);
        }
    }

    /// Takes `wanted` from the chosen charges of a kind. Of one day's, one of just that amount goes first, and
    /// otherwise a late fee goes before a bill fee.
    pub(super) fn take_newest(
        &mut self,
        kind: Kind,
        is_chosen: impl Fn((FinanceCharge, NaiveDate)) -> bool,
        wanted: &mut Decimal,
    ) -> Vec<Charged> {
        let mut chosen: Vec<_> = self.iter().filter(|(key, _)| key.0.kind() == kind && is_chosen(*key)).collect();
        chosen.sort_by_key(|&((charge, day), amount)| (day, amount == *wanted, charge));
        let taken =
            chosen.into_iter().rev().map(|(key @ (charge, day), _)| Charged::new(charge, day, self.take(key, wanted)));
        taken.filter(|part| !part.amount.is_zero()).collect()
    }
}

/// The days that the transactions show for a charge that arose on `day`: that one, and those of corrections that added to it.
pub(super) fn days_listed(entries: &[Entry], charge: FinanceCharge, day: NaiveDate) -> BTreeSet<NaiveDate> {
    let mut days = BTreeSet::from([day]);
    for Entry { posting, .. } in entries {
        let mut added = posting.charges.iter().filter(|part| part.charge == charge && part.amount > Decimal::ZERO);
        if added.any(|part| days.contains(&part.day)) {
            days.insert(posting.value_date);
        }
    }
    days
}
