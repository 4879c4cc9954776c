//! Taking a write-off back when the debt behind it is undone, so that nobody gets money that they never paid.
//!
//! What is undone first settles what is still owed from before the write-off. The rest takes the write-off back, and
//! only then goes to what has been lent since, or is left to pay out.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Book, Hold};
use crate::credit::journal::{Heading, Kind, Posting};

pub(crate) const TAKEN_BACK: &str = "Write-off taken back, as the debt is cancelled";

/// One day's write-offs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Forgiven {
    /// As far as it has not been taken back.
    principal: Decimal,
    /// On later days, as far as it has not been undone.
    lent_since: Decimal,
}

impl Book {
    pub(crate) fn has_write_offs(&self) -> bool {
        !self.forgiven.is_empty()
    }

    /// What write-offs have let go of under that heading, if any of them came on or after that day.
    pub(crate) fn lost_since(&self, day: NaiveDate, loss: Heading) -> Decimal {
        if self.forgiven.range(day..).next().is_some() { self.lost.get(loss) } else { Decimal::ZERO }
    }

    /// The principal that write-offs on or after that day have let go of, as far as it has not been recovered.
    pub(crate) fn forgiven_since(&self, day: NaiveDate) -> Decimal {
        self.forgiven.range(day..).map(|(_, forgiven)| forgiven.principal).sum::<Decimal>().min(self.lost.sum())
    }

    /// How much more is owed than `before`, in dispute or not, because less is written off.
    pub(crate) fn revived_since(&self, before: &Self) -> Decimal {
        (self.debt() + self.held() - before.debt() - before.held()).min(before.written_off() - self.written_off())
    }

    pub(super) fn note_forgiven(&mut self, principal: Decimal) {
        self.forgiven.entry(self.today).or_default().principal += principal;
    }

    /// Counts a change in what was lent on `day`, for the write-offs before then.
    pub(super) fn note_lent(&mut self, day: NaiveDate, amount: Decimal) {
        self.forgiven.range_mut(..day).for_each(|(_, forgiven)| forgiven.lent_since += amount);
    }

    /// Before a refund, which then repays just what this adds.
    pub(super) fn unforgive_purchase(&mut self, bought: NaiveDate, refunded: Decimal) -> Option<Posting> {
        let place = self.principal.bills().find(|bill| *bill > bought).unwrap_or(self.next_bill);
        let amount = self.give_way(bought, refunded, self.unpaid() - refunded);
        self.take_back(amount, |book| book.principal.add(place, Some(book.today), amount))
    }

    /// Before loans shrink by `dropped`, of which `undone` was lent on that day. Parts that count as paid ahead are then
    /// owed again. It leaves in `undone` what was not needed.
    pub(super) fn unforgive_loan(
        &mut self,
        lent: NaiveDate,
        undone: &mut Decimal,
        dropped: Decimal,
    ) -> Option<Posting> {
        let amount = self.give_way(lent, self.plans_prepaid.min(*undone), self.unpaid() - dropped);
        *undone -= amount;
        self.take_back(amount, |book| book.plans_prepaid -= amount)
    }

    /// After so much has left a plan or a dispute, or has been won. It may have settled later debt by now, which is not
    /// asked for anew. The write-off passes to that debt instead, and is taken back if that is undone as well.
    pub(super) fn unforgive_undone(&mut self, lent: NaiveDate, undone: Decimal) -> Option<Posting> {
        let due = self.give_way(lent, undone, self.unpaid());
        let amount = due.min(self.surplus);
        if due > amount {
            self.note_forgiven(due - amount);
        }
        self.take_back(amount, |book| book.surplus -= amount)
    }

    /// Of all that has been lent and is not in dispute. It is negative when more has been paid.
    fn unpaid(&self) -> Decimal {
        self.principal() - self.surplus
    }

    /// So much of what was lent on `day` is undone, with `left` unpaid afterwards. Each write-off since then gives
    /// way by as much as that is short of what has been lent after it, and is not in dispute. Returns their sum.
    fn give_way(&mut self, day: NaiveDate, undone: Decimal, left: Decimal) -> Decimal {
        let (most, mut sum) = (undone.min(self.lost.sum()), Decimal::ZERO);
        for (day, Forgiven { principal, lent_since }) in self.forgiven.range_mut(day..) {
            let held: Decimal = self.holds.iter().filter(|hold| hold.bought > *day).map(Hold::held).sum();
            let more = ((*lent_since - held - left).min(most) - sum).min(*principal).max(Decimal::ZERO);
            *principal -= more;
            sum += more;
        }
        sum
    }

    fn take_back(&mut self, amount: Decimal, owe: impl FnOnce(&mut Self)) -> Option<Posting> {
        (amount > Decimal::ZERO).then(|| {
            self.lost.add(Heading::CreditLosses, -amount);
            let legs = self.record(owe).with(Heading::CreditLosses, -amount);
            Posting::new(Kind::WriteOff, TAKEN_BACK, self.today, legs)
        })
    }
}
