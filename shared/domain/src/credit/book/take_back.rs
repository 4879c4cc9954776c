//! Taking a write-off back when the debt behind it is undone, so that nobody gets money that they never paid.
//!
//! A write-off forgives an amount, as a payment would that cannot be paid out. What is undone settles other debt like
//! any refund, and the write-off passes to that debt. Only what is left over takes it back. So the outcome follows from
//! the sum that is owed. A replay can change the form of that sum, as by what a dispute holds, and the outcome stays.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, FinanceCharge, Movement, Part};
use crate::credit::journal::{Heading, Kind, Legs, Posting};
use crate::is_default;

pub(crate) const TAKEN_BACK: &str = "Write-off taken back, as the debt is cancelled";

/// How many days with unpaid debt are kept for a write-off to pass to. Past that the oldest counts as the next.
const MOST_UNPAID_DAYS: usize = 60;

/// What is forgiven of the debt up to the end of one day.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Forgiven {
    /// The lender's side of that day's write-offs, with the principal that has passed to it or from it.
    #[serde(default, skip_serializing_if = "is_default")]
    lost: Legs,
    /// What has been lent or charged on later days and not undone. A donation is neither.
    lent_since: Decimal,
}

impl Book {
    pub(crate) fn has_write_offs(&self) -> bool {
        !self.forgiven.is_empty()
    }

    /// The principal that is forgiven on or after that day, as far as it has not been recovered.
    pub(crate) fn forgiven_since(&self, day: NaiveDate) -> Decimal {
        self.principal_forgiven(day).min(self.lost.sum())
    }

    /// After a write-off. Earlier ones that had passed to the charges that it takes are not needed there any more.
    pub(super) fn note_forgiven(&mut self, lost: &Legs) {
        let today = self.forgiven_today();
        lost.iter().for_each(|(loss, amount)| today.add(loss, amount));
        let charges = lost.sum() - lost.get(Heading::CreditLosses);
        self.pass_on(NaiveDate::MIN, charges);
    }

    /// Before a change in what was lent or charged on `day`. It counts for the days before then.
    pub(super) fn note_lent(&mut self, day: NaiveDate, amount: Decimal) {
        if amount > Decimal::ZERO && !self.forgiven_since(NaiveDate::MIN).is_zero() {
            self.forget_paid_days();
            self.forgiven_today();
        }
        self.forgiven.range_mut(..day).for_each(|(_, forgiven)| forgiven.lent_since += amount);
    }

    /// Before a movement. Returns how much it undoes of each day's debt. A loan that grows is negative.
    pub(super) fn begin_undoing(
        &mut self,
        movement: &Movement,
        consequences: &mut Vec<Posting>,
    ) -> Vec<(NaiveDate, Decimal)> {
        let mut undone: Vec<_> = match movement {
            _ if !self.has_write_offs() => return Vec::new(),
            Movement::Credit(parts) => parts.clone(),
            Movement::Refund(refunds) => refunds.iter().map(|refund| (refund.bought, refund.amount)).collect(),
            Movement::Concede { dispute, amount } => Vec::from_iter(self.day_in_dispute(*dispute).zip(Some(*amount))),
            Movement::Replan { lent, .. } => lent.iter().map(|(day, more)| (*day, -more)).collect(),
            other => other.waived().iter().map(|part| (part.owed_since(), part.amount)).collect(),
        };
        undone.iter().for_each(|(day, amount)| self.note_lent(*day, -amount));
        // What the purchases have no room for would go to the donation, at the lender's cost.
        let forgiven = undone.iter().filter(|(day, _)| !self.forgiven_since(*day).is_zero());
        if forgiven.map(|(_, amount)| amount).sum::<Decimal>() > self.owed(Part::Purchases) {
            consequences.extend(self.drop_donation());
        }
        if let Movement::GiveBack(costs) = movement {
            for (cost, (day, amount)) in costs.iter().zip(&mut undone) {
                consequences.extend(self.unforgive_charge(cost.charge, *day, amount));
            }
        }
        undone
    }

    /// After so much of that day's debt has been undone.
    pub(super) fn unforgive(&mut self, day: NaiveDate, undone: Decimal) -> Option<Posting> {
        let sum = Some(self.pass_on(day, undone.min(self.lost.sum()))).filter(|sum| !sum.is_zero())?;
        self.lost.add(Heading::CreditLosses, -sum);
        let legs = self.record(|book| book.surplus -= sum).with(Heading::CreditLosses, -sum);
        Some(Posting::new(Kind::WriteOff, TAKEN_BACK, self.today, legs))
    }

    /// What has been written off of a charge does not come back as well. It leaves the rest in `amount`.
    fn unforgive_charge(&mut self, charge: FinanceCharge, day: NaiveDate, amount: &mut Decimal) -> Option<Posting> {
        let taken = self.forgiven.range_mut(day..).map(|(_, forgiven)| forgiven.lost.take(charge.income(), amount));
        let sum = Some(taken.sum::<Decimal>()).filter(|sum| !sum.is_zero())?;
        self.lost.add(charge.income(), -sum);
        self.note_later(day.pred_opt().unwrap_or(day), charge.part(), sum);
        let legs = self.record(|book| book.raise(charge.part(), sum)).with(charge.income(), -sum);
        Some(Posting::new(Kind::WriteOff, TAKEN_BACK, self.today, legs))
    }

    /// Nothing can pass to them any more.
    fn forget_paid_days(&mut self) {
        let owed = self.owed_in_all();
        let (mut forgiven_later, mut unpaid) = (Decimal::ZERO, 0);
        for (day, forgiven) in std::mem::take(&mut self.forgiven).into_iter().rev() {
            let is_paid = forgiven.lent_since - forgiven_later >= owed;
            forgiven_later += forgiven.lost.get(Heading::CreditLosses);
            unpaid += usize::from(forgiven.lost.is_empty());
            if !forgiven.lost.is_empty() || (!is_paid && unpaid < MOST_UNPAID_DAYS) {
                self.forgiven.insert(day, forgiven);
            }
        }
    }

    fn forgiven_today(&mut self) -> &mut Legs {
        &mut self.forgiven.entry(self.today).or_default().lost
    }

    /// From `day` on, each day passes to the next as much as all that is owed falls short of what has come after it and is
    /// not forgiven, up to `most`. Returns what the last day has no use for.
    fn pass_on(&mut self, day: NaiveDate, most: Decimal) -> Decimal {
        let (owed, mut forgiven_later, mut passed) = (self.owed_in_all(), self.principal_forgiven(day), Decimal::ZERO);
        let mut days = self.forgiven.range_mut(day..).map(|(_, forgiven)| forgiven).peekable();
        while let Some(Forgiven { lost, lent_since }) = days.next() {
            forgiven_later -= lost.get(Heading::CreditLosses);
            let later = days.peek().map_or(Decimal::ZERO, |_| (*lent_since).max(Decimal::ZERO));
            lost.add(Heading::CreditLosses, passed);
            let short = later - forgiven_later - owed;
            passed = lost.take(Heading::CreditLosses, &mut short.min(most).max(Decimal::ZERO));
        }
        passed
    }

    /// In dispute or not.
    fn owed_in_all(&self) -> Decimal {
        self.debt_without_donation() + self.held()
    }

    fn principal_forgiven(&self, since: NaiveDate) -> Decimal {
        self.forgiven.range(since..).map(|(_, forgiven)| forgiven.lost.get(Heading::CreditLosses)).sum()
    }
}
