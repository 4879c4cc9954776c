//! Reading a book that was stored in format 1.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Deserializer};

use super::{Book, Charged, Claim, FinanceCharge, Grace, Part, Parts, Step};
use crate::credit::journal::{Heading, Kind, Posting};
use crate::credit::terms::Terms;

/// A waiver named one kind of charge, and made no difference between the fees.
pub(super) fn waived<'de, D: Deserializer<'de>>(stored: D) -> Result<Vec<Charged>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Stored {
        Present(Vec<Charged>),
        Former(FinanceCharge, Vec<(NaiveDate, Decimal)>),
    }
    Ok(match Stored::deserialize(stored)? {
        Stored::Present(parts) => parts,
        Stored::Former(charge, parts) => {
            parts.into_iter().map(|(day, amount)| Charged::new(charge, day, amount)).collect()
        }
    })
}

fn fees_through(terms: &Terms, step: Step) -> Decimal {
    [Step::First, Step::Collection]
        .into_iter()
        .filter(|earlier| *earlier <= step)
        .map(|earlier| earlier.fee(terms))
        .sum()
}

impl Book {
    /// Says the same balances the present way. No letter is to come by `letter_due`.
    pub(crate) fn upgrade(&mut self, terms: &Terms, letter_due: Option<NaiveDate>) {
        let today = self.today;
        // Late fees were among the fees of the oldest claim, the only one that letters were about.
        if let Some(claim) = self.claims.first_mut()
            && let Some((step, day)) = claim.reminded
        {
            self.late_fees = claim.take(Part::BillFees, &mut fees_through(terms, step));
            (claim.borne, self.in_collection) = (Some(step), step == Step::Collection);
            self.letter_due = Some(terms.letter_due_date(day));
        }
        self.letter_due = self.letter_due.max(letter_due).filter(|due| *due >= today);

        self.principal.unmerge(terms, today, &self.claims);
        self.principal.date_by_cycles(terms, today);
        self.trim_claims();
        self.settle();

        let earliest = today - Days::new((Terms::MOST_DAYS_TO_PAY + 31).into());
        let day = terms.billing_day;
        let bills = std::iter::successors(Some(day.first_after(earliest)), |bill| Some(day.first_after(*bill)));
        let running = bills.take_while(|bill| *bill <= today).filter(|bill| terms.due_date(*bill) >= today);
        let graces = running.map(|billed| self.grace_of(terms, billed));
        self.graces = graces.filter(|grace| grace.later.sum() < self.debt()).collect();
    }

    /// Has the late fees that were paid since `bill`, the book of the oldest unpaid bill, count as paid on that bill
    /// instead, from the day after `day`. `bill_fees` are those of the bills since.
    pub(crate) fn note_fees_first(&mut self, terms: &Terms, bill: &Self, bill_fees: Decimal, day: NaiveDate) {
        let Some((step, _)) = self.claims.first().and_then(|claim| claim.reminded) else {
            return;
        };
        let charged = bill.earned.get(Heading::FeeIncome) - self.earned.get(Heading::FeeIncome) - bill_fees;
        let paid = charged.min(fees_through(terms, step)) - self.late_fees;
        self.fees_first = (paid > Decimal::ZERO).then_some((day, paid));
    }

    pub(super) fn put_bill_first(&mut self) -> Option<Posting> {
        let (_, paid) = self.fees_first.take_if(|(day, _)| *day < self.today)?;
        let moved = paid.min(self.claims.first().filter(|claim| claim.reminded.is_some())?.total());
        let legs = self.record(|book| {
            book.surplus += moved;
            book.late_fees += moved;
        });
        Some(Posting::new(
            Kind::Adjustment,
            "Earlier payments counted towards the bill before its fees",
            self.today,
            legs,
        ))
    }

    /// What has been paid of the later charges is not known, so they count from what is left of them.
    fn grace_of(&self, terms: &Terms, billed: NaiveDate) -> Grace {
        let mut since = Claim::empty(billed, billed);
        self.claims.iter().filter(|claim| claim.billed > billed).for_each(|claim| since.absorb(claim));
        let later = Parts::from_iter([
            (Part::Purchases, self.principal.total() - self.principal.shown_by(billed)),
            (Part::BillFees, since.fees),
            (Part::Interest, since.interest),
            (Part::Donation, self.owed(Part::Donation)),
        ]);
        let is_last = terms.billing_day.first_after(billed) == self.next_bill;
        let donation = if is_last { self.owed(Part::Donation) } else { Decimal::ZERO };
        let (coming, late_fees) = (self.coming_parts() + since.plan, self.late_fees);
        Grace { billed, due: terms.due_date(billed), later, donation, coming, late_fees, ..Grace::default() }
    }
}
