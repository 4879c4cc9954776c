//! Turning a purchase into a plan at a campaign's price, and ending one.

use chrono::{Months, NaiveDate};
use rust_decimal::Decimal;

use super::{Account, Effects};
use crate::Refusal;
use crate::credit::annuity::{Annuity, Installment};
use crate::credit::book::{MOST_OPEN_PLANS, Movement, Split};
use crate::credit::campaign::Offer;
use crate::credit::document::{Content, Document};
use crate::credit::journal::Entry;
use crate::values::money::Money;
use crate::values::stamp::Stamp;

impl Account {
    /// The date of the first bill that shows a purchase, while the purchase can become a plan. `documents` are those
    /// since its day.
    pub(crate) fn bill_to_split(&self, purchase: &Entry, documents: &[Document]) -> Result<NaiveDate, Refusal> {
        let shows_it = |document: &&Document| matches!(&document.content, Content::Bill(bill) if bill.entries.contains(&purchase.seq));
        match documents.iter().find(shows_it) {
            Some(bill) if bill.due < self.today() => Err(Refusal::TooLateToSplit { due: bill.due }),
            bill => Ok(bill.map_or(self.book.next_bill(), |bill| bill.date)),
        }
    }

    /// The plan's id in the book is [`Self::next_entry`].
    pub(crate) fn split(
        &mut self,
        purchase: &Entry,
        shown: NaiveDate,
        amount: Money,
        offer: &Offer<'_>,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        offer.quote(amount, self.today())?;
        if self.book.part_payments().len() >= MOST_OPEN_PLANS {
            return Err(Refusal::TooManyPlans(MOST_OPEN_PLANS));
        }
        let split = Split {
            id: self.next_entry(),
            purchase: purchase.seq,
            bought: purchase.posting.value_date,
            shown,
            cycle: self.billing.first_day(),
            annuity: Annuity::new(offer.campaign.price, amount.amount(), self.currency()),
            undone: Decimal::ZERO,
        };
        self.enter(
            Movement::Split(Box::new(split)),
            &format!("Part payment on the campaign {}", offer.campaign.code),
            None,
            stamp,
        )
    }

    /// What is left becomes ordinary debt, with interest from today.
    pub(crate) fn end_plan(&mut self, id: u64, stamp: &Stamp) -> Result<Effects, Refusal> {
        self.book.part_payment(id).ok_or(Refusal::PlanOver)?;
        self.enter(Movement::EndPlan(id), "The plan is ended", None, stamp)
    }

    /// The parts that a plan has left, each with the date of its bill, if nothing more happens.
    pub fn coming_parts_of(&self, id: u64) -> Vec<(NaiveDate, Installment)> {
        let Some(mut plan) = self.book.part_payment(id).copied() else {
            return Vec::new();
        };
        let bills = (0..).map(|months| self.terms.billing_day.in_month_of(self.book.next_bill() + Months::new(months)));
        let mut bills = bills.filter(|bill| self.book.pause().is_none_or(|pause| pause.until < *bill));
        let next =
            || bills.next().filter(|_| !plan.annuity.left.is_zero()).map(|bill| (bill, plan.next_part(&self.terms)));
        std::iter::from_fn(next).filter_map(|(bill, part)| Some((bill, part?))).collect()
    }
}
