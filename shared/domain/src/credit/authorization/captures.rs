//! What becomes of an authorization's purchases: refunds, disputes and plans.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::{Authorization, BEFORE_INVOICE};
use crate::credit::account::{Account, Effects, History};
use crate::credit::book::{Movement, Refund};
use crate::credit::journal::{Heading, Posting};
use crate::values::masking::masked;
use crate::values::money::{Money, offset};
use crate::values::stamp::Stamp;
use crate::{Refusal, is_default};

/// One refund can end them all, in one transaction.
const MOST_DISPUTES: usize = 15;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Capture {
    pub invoice: String,
    date: NaiveDate,
    pub amount: Decimal,
    uncredited: Decimal,
    /// The open dispute about it, and how much that is about.
    #[serde(default, skip_serializing_if = "is_default")]
    dispute: Option<(u64, Decimal)>,
    /// What disputes have taken back. The seller cannot refund it again.
    #[serde(default, skip_serializing_if = "is_default")]
    charged_back: Decimal,
    /// Whether a dispute about it has gone the seller's way.
    #[serde(default, skip_serializing_if = "is_default")]
    defended: bool,
    /// The plan that it has become: its id in the book, and its first day.
    #[serde(default, skip_serializing_if = "is_default")]
    plan: Option<(u64, NaiveDate)>,
    /// Whether that plan's costs have been given back.
    #[serde(default, skip_serializing_if = "is_default")]
    is_unwound: bool,
}

impl Capture {
    pub fn new(invoice: &str, date: NaiveDate, amount: Decimal) -> Self {
        Self { invoice: invoice.to_owned(), date, amount, uncredited: amount, ..Self::default() }
    }

    fn plan_id(&self) -> Option<u64> {
        self.plan.map(|(id, _)| id)
    }

    /// Its plan, if nothing is left of the purchase and the costs have yet to be given back.
    fn plan_to_unwind(&self) -> Option<(u64, NaiveDate)> {
        self.plan.filter(|_| self.refundable().is_zero() && !self.is_unwound)
    }

    fn refundable(&self) -> Decimal {
        self.uncredited - self.charged_back
    }

    /// Refunds what is disputed, as far as `money` goes, and returns the fact of it.
    fn concede(&mut self, money: &mut Decimal) -> Option<Movement> {
        let (dispute, disputed) = self.dispute.as_mut().filter(|_| !money.is_zero())?;
        let (dispute, amount) = (*dispute, offset(disputed, money));
        self.uncredited -= amount;
        self.dispute.take_if(|(_, left)| left.is_zero());
        Some(Movement::Concede { dispute, amount })
    }
}

impl Authorization {
    pub fn credited(&self) -> Money {
        self.sum(|capture| capture.amount - capture.uncredited)
    }

    pub fn disputed(&self) -> Money {
        self.sum(|capture| capture.dispute.map_or(Decimal::ZERO, |(_, amount)| amount))
    }

    pub fn charged_back(&self) -> Money {
        self.sum(|capture| capture.charged_back)
    }

    /// Refunds the capture that `invoice` names, if it names one, then any that is disputed, and then the oldest. Of
    /// each, what is disputed goes first: the customer has been credited with that already.
    pub fn credit(
        &mut self,
        account: &mut Account,
        amount: Money,
        invoice: &str,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        let (creditable, mut left) = (self.sum(Capture::refundable), amount.amount());
        if left > creditable.amount() {
            return Err(Refusal::CreditTooLarge { creditable });
        }
        let mut captures: Vec<&mut Capture> = self.captures.iter_mut().collect();
        captures.sort_by_key(|capture| (capture.invoice != invoice, capture.dispute.is_none()));
        let (mut parts, mut conceded) = (Vec::new(), Vec::new());
        for capture in captures {
            conceded.extend(capture.concede(&mut left));
            let part = offset(&mut capture.refundable(), &mut left);
            capture.uncredited -= part;
            parts.extend((!part.is_zero()).then_some(Refund {
                bought: capture.date,
                amount: part,
                plan: capture.plan_id(),
            }));
        }
        let refund = match parts.iter().any(|part| part.plan.is_some()) {
            true => Movement::Refund(parts),
            false => Movement::Credit(parts.into_iter().map(|part| (part.bought, part.amount)).collect()),
        };
        let mut effects = self.book(account, refund, invoice, stamp)?;
        for movement in conceded {
            effects.entries.extend(self.book(account, movement, invoice, stamp)?.entries);
        }
        Ok(effects)
    }

    /// After a refund or a won dispute: the day that a history must reach back to for [`Self::unwind_plans`], if there
    /// is anything for that to do.
    pub fn reach_of_unwinding(&self) -> Option<NaiveDate> {
        self.captures.iter().filter_map(Capture::plan_to_unwind).map(|(_, began)| began).min()
    }

    /// Gives back the costs of the plans whose purchases are wholly undone, and adds that to `effects`.
    pub fn unwind_plans(
        &mut self,
        account: &mut Account,
        history: &History,
        effects: &mut Effects,
        stamp: &Stamp,
    ) -> Result<(), Refusal> {
        let mut plans = Vec::new();
        for capture in &mut self.captures {
            if let Some((id, _)) = capture.plan_to_unwind() {
                capture.is_unwound = true;
                plans.push(id);
            }
        }
        account.give_back_costs(&plans, history, effects, stamp)
    }

    /// What has not been refunded of a purchase that can become a plan.
    pub(crate) fn left_to_split(&self, purchase: &Posting) -> Result<Money, Refusal> {
        match &self.captures[self.place_of(purchase).ok_or(Refusal::NotAPurchase)?] {
            Capture { plan: Some(_), .. } => Err(Refusal::AlreadySplit),
            Capture { dispute: Some(_), .. } => Err(Refusal::AlreadyDisputed),
            capture => Ok(self.amount.currency().of(capture.refundable())),
        }
    }

    pub(crate) fn note_plan(&mut self, purchase: &Posting, id: u64, began: NaiveDate) {
        if let Some(place) = self.place_of(purchase) {
            self.captures[place].plan = Some((id, began));
        }
    }

    /// The plan of the purchase that a dispute is about.
    pub(crate) fn plan_in_dispute(&self, id: u64) -> Option<u64> {
        self.captures.iter().find(|capture| capture.dispute.is_some_and(|(own, _)| own == id))?.plan_id()
    }

    /// The invoice numbers that a purchase may have been captured under, for one that does not name its authorization.
    pub fn invoices_in(description: &str) -> impl Iterator<Item = &str> {
        description.match_indices(BEFORE_INVOICE).map(|(at, _)| &description[at + BEFORE_INVOICE.len()..])
    }

    pub fn has_purchase(&self, purchase: &Posting) -> bool {
        self.place_of(purchase).is_some()
    }

    /// The same for a refund. No amount of one is kept here, only their sum.
    pub fn may_have_refund(&self, refund: &Posting) -> bool {
        let is_its =
            |point_of_sale: &String| refund.description.starts_with(&format!("{point_of_sale}{BEFORE_INVOICE}"));
        refund.reserve_date == Some(self.date)
            && refund.legs.get(Heading::Sellers) <= self.credited().amount()
            && [self.point_of_sale.clone(), masked(&self.point_of_sale)].iter().any(is_its)
    }

    /// The invoice's or the credit note's number, in an entry of this sale.
    pub fn invoice_of<'a>(&self, posting: &'a Posting) -> Option<&'a str> {
        Self::invoices_in(&posting.description).nth(Self::invoices_in(&self.point_of_sale).count())
    }

    /// Holds a purchase, or `amount` of it, for the dispute with that id. Returns how much.
    pub(crate) fn dispute(
        &mut self,
        purchase: &Posting,
        id: u64,
        amount: Option<Money>,
        by_staff: bool,
    ) -> Result<Money, Refusal> {
        let open = self.captures.iter().filter(|capture| capture.dispute.is_some()).count();
        let (place, currency) = (self.place_of(purchase).ok_or(Refusal::NotAPurchase)?, self.amount.currency());
        let capture = &mut self.captures[place];
        let most = currency.of(capture.refundable());
        let amount = amount.unwrap_or(most);
        match capture.dispute {
            Some(_) => return Err(Refusal::AlreadyDisputed),
            None if capture.defended && !by_staff => return Err(Refusal::DisputedBefore),
            None if amount.amount().is_zero() || amount.amount() > most.amount() => {
                return Err(Refusal::DisputeTooLarge { most });
            }
            None if open == MOST_DISPUTES => return Err(Refusal::TooManyDisputes(MOST_DISPUTES)),
            None => capture.dispute = Some((id, amount.amount())),
        }
        Ok(amount)
    }

    pub(crate) fn end_dispute(&mut self, id: u64, is_upheld: bool) {
        for capture in &mut self.captures {
            match capture.dispute.take_if(|(own, _)| *own == id) {
                Some((_, amount)) if is_upheld => capture.charged_back += amount,
                Some(_) => capture.defended = true,
                None => {}
            }
        }
    }

    fn place_of(&self, purchase: &Posting) -> Option<usize> {
        self.captures.iter().position(|capture| {
            let as_given = format!("{}{BEFORE_INVOICE}{}", self.point_of_sale, capture.invoice);
            (Some(Movement::Purchase(capture.amount)), capture.date) == (purchase.movement.clone(), purchase.value_date)
                && [self.describe(&capture.invoice), as_given].contains(&purchase.description)
        })
    }
}
