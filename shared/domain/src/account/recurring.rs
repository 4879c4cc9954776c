//! Recurring payment: the customer's consent, and the payment orders that bills create under it.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::Account;
use crate::book::Movement;
use crate::calendar::Calendar;
use crate::document::Document;
use crate::journal::Entry;
use crate::money::Money;

/// How long after its date an order waits for the bank's word. The money books whenever that comes.
const DAYS_TO_ANSWER: u64 = 14;

/// How much to debit for each bill.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Scope {
    BilledAmount,
    TotalDebt,
    Fixed(Decimal),
    OnDemand,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Order {
    /// The bill's place among the account's documents, which also names the order.
    pub bill: u32,
    pub date: NaiveDate,
    /// The amount that went to the bank.
    pub sent: Option<Decimal>,
    /// Whether the bank found no funds, and will try again.
    pub retrying: bool,
    billed: NaiveDate,
    /// What the bill said would be debited. The order never grows past it.
    announced: Decimal,
    /// What is left of the bill's closing debt.
    closing: Decimal,
    /// What the customer has paid in other ways since the bill.
    paid: Decimal,
}

impl Order {
    /// Whether the bank's word about that date and amount is about this order.
    fn is_meant(&self, date: NaiveDate, amount: Decimal) -> bool {
        self.sent == Some(amount) && (date - self.date).num_days().unsigned_abs() <= DAYS_TO_ANSWER
    }
}

impl Account {
    pub fn consent(&self) -> Option<Scope> {
        self.consent
    }

    /// `None` withdraws the consent. An order that has been sent can no longer be stopped here.
    pub fn set_consent(&mut self, consent: Option<Scope>) {
        self.consent = consent;
        self.orders.retain(|order| order.sent.is_some() || consent.is_some());
    }

    /// The orders that will debit something, oldest first, each with its amount as of now.
    pub fn active_orders(&self) -> Vec<(&Order, Money)> {
        let mut earlier = Decimal::ZERO;
        let amounts = self.orders.iter().map(|order| {
            let amount = order.sent.unwrap_or_else(|| self.amount_of(order, earlier));
            earlier += amount;
            (order, self.currency().of(amount))
        });
        amounts.filter(|(_, amount)| !amount.amount().is_zero()).collect()
    }

    /// Fixes the amount of a bill's order, and returns it with the order's date; `None` if it has lapsed or gone.
    pub fn send_order(&mut self, bill: u32) -> Option<(NaiveDate, Money)> {
        let (_, amount) =
            self.active_orders().into_iter().find(|(order, _)| order.bill == bill && order.sent.is_none())?;
        let order = self.orders.iter_mut().find(|order| order.bill == bill)?;
        order.sent = Some(amount.amount());
        Some((order.date, amount))
    }

    /// Ends the order that the bank paid on `date`, and returns the value date to book. A due date that
    /// is no bank day is debited on the next, and the customer is not the one who was late.
    pub fn settle_order(&mut self, date: NaiveDate, amount: Decimal) -> NaiveDate {
        let index = self.orders.iter().position(|order| order.is_meant(date, amount));
        let due = index.map(|index| self.orders.remove(index).date);
        due.filter(|due| date == Calendar::Sweden.bank_day_from(*due)).unwrap_or(date)
    }

    pub fn retry_order(&mut self, date: NaiveDate, amount: Decimal) {
        self.orders.iter_mut().filter(|order| order.is_meant(date, amount)).for_each(|order| order.retrying = true);
    }

    /// An amount of zero means all the orders that have been sent.
    pub fn fail_orders(&mut self, date: NaiveDate, amount: Decimal) {
        self.orders.retain(|order| !(order.is_meant(date, amount) || (amount.is_zero() && order.sent.is_some())));
    }

    /// A bill also asks for what earlier ones do, so what their orders will bring in is left out.
    fn amount_of(&self, order: &Order, earlier: Decimal) -> Decimal {
        let minimum = self.book.asked_through(order.billed) - earlier;
        let whole = order.closing.min(self.book.debt()) - earlier;
        let wanted = match self.consent {
            None | Some(Scope::OnDemand) => Decimal::ZERO,
            Some(Scope::BilledAmount) => minimum,
            Some(Scope::TotalDebt) => whole.max(minimum),
            Some(Scope::Fixed(fixed)) => (fixed - order.paid).min(whole).max(minimum),
        };
        wanted.min(order.announced).max(Decimal::ZERO)
    }

    /// Creates a bill's order, and returns its amount.
    pub(super) fn order_for(&mut self, bill: &Document) -> Option<Decimal> {
        let mut order = Order {
            bill: bill.seq,
            date: bill.due,
            sent: None,
            retrying: false,
            billed: bill.date,
            announced: Decimal::MAX,
            closing: bill.debt(),
            paid: Decimal::ZERO,
        };
        let earlier = self.active_orders().iter().map(|(_, amount)| amount.amount()).sum();
        order.announced = Some(self.amount_of(&order, earlier)).filter(|amount| !amount.is_zero())?;
        Some(self.orders.push_mut(order).announced)
    }

    pub(super) fn shrink_orders(&mut self, entry: &Entry) {
        let lowered = (-entry.posting.debt_change()).max(Decimal::ZERO);
        for order in &mut self.orders {
            match &entry.posting.movement {
                Some(Movement::Payment(amount)) => {
                    (order.closing, order.paid) = (order.closing - amount, order.paid + amount)
                }
                // A refund of something bought after the bill leaves the bill's debt as it was.
                Some(Movement::Credit(parts)) => {
                    order.closing -= parts
                        .iter()
                        .filter(|(bought, _)| *bought < order.billed)
                        .map(|(_, amount)| amount)
                        .sum::<Decimal>();
                }
                _ => order.closing -= lowered,
            }
        }
    }

    pub(super) fn drop_old_orders(&mut self) {
        let today = self.today();
        self.orders
            .retain(|order| today <= order.date + Days::new(if order.sent.is_some() { DAYS_TO_ANSWER } else { 0 }));
    }
}
