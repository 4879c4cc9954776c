//! Recurring payment: the customer's consent, and the payment orders that bills create under it.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::payments::payment_posting;
use super::{Account, History};
use crate::credit::book::Book;
use crate::credit::debit_days::{debit_date, first_day_to_send};
use crate::credit::document::Document;
use crate::credit::payment::Payment;
use crate::values::calendar::Calendar;
use crate::values::money::{Money, offset};
use crate::{Refusal, is_default};

/// How far from an order's date the bank's word about it can be. It tries again for some days when funds are short.
const DAYS_OF_LEEWAY: u64 = 14;

/// With this many orders open the bank's answers are not being read, and bills ask for payment instead.
const MOST_ORDERS: usize = 24;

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
    /// What the customer has paid towards it in other ways.
    paid: Decimal,
    /// What has been written off as a trifle for want of the bank's answer. So much of it pays no later bill.
    #[serde(default, skip_serializing_if = "is_default")]
    written_off: Decimal,
    /// The day that the bank was told to debit, which can be after the due date.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    debit_date: Option<NaiveDate>,
    /// The newest later bill that will be paid once this order is, since its own has brought in the rest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    covers: Option<NaiveDate>,
    /// Why it has not been sent.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    obstacle: Option<String>,
}

/// The last debit that a bill announced and that was not made, through no choice of the customer's.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MissedDebit {
    pub date: NaiveDate,
    pub reason: String,
}

impl Order {
    /// Whether the bank's word about that date and amount is about this order.
    fn is_meant(&self, date: NaiveDate, amount: Decimal) -> bool {
        self.sent == Some(amount) && (date - self.date).num_days().unsigned_abs() <= DAYS_OF_LEEWAY
    }

    fn debit_date(&self) -> NaiveDate {
        self.debit_date.unwrap_or_else(|| Calendar::Sweden.bank_day_from(self.date))
    }

    /// By how much the debt falls if it is paid with that amount.
    fn brings(&self, amount: Decimal) -> Decimal {
        amount - self.written_off
    }

    /// What the orders of later bills count on earlier ones for. They cannot grow to make up for it.
    fn counted_on(later: &[&Self], book: &Book) -> Decimal {
        let short = |brought: &mut Decimal, order: &&Self| {
            *brought += order.brings(order.sent.unwrap_or(order.announced));
            Some(book.claimed_through(order.billed) - *brought)
        };
        later.iter().scan(Decimal::ZERO, short).fold(Decimal::ZERO, Decimal::max)
    }

    /// A bill also asks for what earlier ones do, so what their orders will bring in is left out.
    fn amount(&self, consent: Option<Scope>, book: &Book, earlier: &[(&Self, Money)], later: &[&Self]) -> Decimal {
        let ordered: Decimal = earlier.iter().map(|(order, amount)| order.brings(amount.amount())).sum();
        let (asked, whole) = (book.asked_through(self.billed), book.left_of_balance(self.billed) - ordered);
        // What an order from before this bill pays beyond the bills that it knew of goes to the rest of the debt.
        let (mut paid, mut to_bills) = (Decimal::ZERO, Decimal::ZERO);
        for (order, amount) in earlier.iter().filter(|(order, _)| order.date < self.billed) {
            let brought = order.brings(amount.amount());
            paid += brought;
            to_bills = (to_bills + brought).min(book.claimed_through(order.date) + book.late_fees());
        }
        let beyond = paid - to_bills;
        let minimum = (asked - ordered + beyond).min(whole).max(asked.max(Self::counted_on(later, book)) - ordered);
        let wanted = match consent {
            None | Some(Scope::OnDemand) => Decimal::ZERO,
            Some(Scope::BilledAmount) => minimum,
            Some(Scope::TotalDebt) => whole.max(minimum),
            Some(Scope::Fixed(fixed)) => (fixed - self.paid).min(whole).max(minimum),
        };
        wanted.min(self.announced).max(Decimal::ZERO)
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

    /// The bank has ended the mandate, and the consent ends with it.
    pub fn lose_mandate(&mut self, reason: &str) {
        let unsent = self.active_orders().into_iter().rfind(|(order, _)| order.sent.is_none());
        if let Some(date) = unsent.map(|(order, _)| order.date) {
            self.miss(date, reason.to_owned());
        }
        self.set_consent(None);
    }

    pub fn missed_debit(&self) -> Option<&MissedDebit> {
        self.missed_debit.as_ref()
    }

    /// Whether a bill by that day would announce a debit, given a mandate.
    pub fn asks_for_mandate(&self, day: NaiveDate) -> bool {
        self.consent.is_some() && self.book.next_bill() <= day
    }

    /// The orders that will debit something, oldest first, each with its amount as of now.
    pub fn active_orders(&self) -> Vec<(&Order, Money)> {
        self.amounts(self.orders.iter(), &self.book)
    }

    /// Whether a bill's order may yet be sent, even if there is nothing left of it just now.
    pub fn has_unsent_order(&self, bill: u32) -> bool {
        self.orders.iter().any(|order| order.bill == bill && order.sent.is_none())
    }

    /// The date of the oldest order that the bank should have carried out by now, and has not answered.
    pub fn unanswered_since(&self) -> Option<NaiveDate> {
        self.orders.iter().find(|order| self.is_unanswered(order)).map(|order| self.nearest_value_date(order.date))
    }

    /// What a bill's order is to be sent for, and the day to debit it; `None` if nothing is left of it.
    ///
    /// Unanswered orders are taken as paid on their dates, so that the interest and fees which only the lack of
    /// an answer has caused are not debited. `history` reaches back to [`Self::unanswered_since`], if there is one.
    pub fn prepare_order(&self, bill: u32, history: &History) -> Option<(NaiveDate, Money)> {
        let (unanswered, rest): (Vec<_>, Vec<_>) = self.orders.iter().partition(|order| self.is_unanswered(order));
        let paid = |order: &Order| payment_posting(order.sent.unwrap_or_default(), self.nearest_value_date(order.date));
        let payments: Vec<_> = unanswered.into_iter().map(paid).collect();
        let expected = (!payments.is_empty()).then(|| self.replay(history, &payments).book);
        let amounts = self.amounts(rest.into_iter(), expected.as_ref().unwrap_or(&self.book));
        let (order, amount) = amounts.into_iter().find(|(order, _)| order.bill == bill && order.sent.is_none())?;
        Some((debit_date(order.date, self.today()), amount))
    }

    /// Records that a bill's order has gone to the bank, as [`Self::prepare_order`] had it.
    pub fn send_order(&mut self, bill: u32, debit_date: NaiveDate, amount: Money) {
        for order in self.orders.iter_mut().filter(|order| order.bill == bill) {
            (order.sent, order.debit_date, order.obstacle) = (Some(amount.amount()), Some(debit_date), None);
        }
    }

    /// Records why a bill's order cannot be sent today. It is the reason given if the order's date passes.
    pub fn hold_order(&mut self, bill: u32, obstacle: &str) {
        for order in self.orders.iter_mut().filter(|order| order.bill == bill) {
            order.obstacle = Some(obstacle.to_owned());
        }
    }

    /// Ends the order that the bank paid on `date`, and returns the value date to book. If the bank was told
    /// to debit after the due date, the customer is not the one who was late.
    pub fn settle_order(&mut self, date: NaiveDate, amount: Decimal) -> NaiveDate {
        let Some(index) = self.orders.iter().position(|order| order.is_meant(date, amount)) else {
            return date;
        };
        let order = self.take_order(index);
        if date == order.debit_date() { self.nearest_value_date(order.date) } else { date }
    }

    pub fn retry_order(&mut self, date: NaiveDate, amount: Decimal) {
        self.orders.iter_mut().filter(|order| order.is_meant(date, amount)).for_each(|order| order.retrying = true);
    }

    /// An amount of zero means all the orders that the bank had yet to carry out on that day.
    pub fn fail_orders(&mut self, date: NaiveDate, amount: Decimal) {
        let was_waiting = |order: &Order| order.sent.is_some() && (order.retrying || date <= order.debit_date());
        let has_failed = |order: &mut Order| order.is_meant(date, amount) || (amount.is_zero() && was_waiting(order));
        if let Some(billed) = self.orders.extract_if(.., has_failed).map(|order| order.billed).min() {
            self.excuse(billed + Days::new(1));
        }
    }

    /// Stops waiting for the bank's answer about a bill's order. Should the money come after all, it is booked.
    pub fn give_up_order(&mut self, bill: u32) -> Result<(), Refusal> {
        let index = self.orders.iter().position(|order| order.bill == bill && order.sent.is_some());
        let order = self.orders.remove(index.ok_or(Refusal::OrderNotSent)?);
        self.miss(order.date, "Given up, since the bank did not answer".to_owned());
        Ok(())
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
            paid: Decimal::ZERO,
            written_off: Decimal::ZERO,
            debit_date: None,
            covers: None,
            obstacle: None,
        };
        let amount = order.amount(self.consent, &self.book, &self.active_orders(), &[]);
        order.announced = Some(amount).filter(|amount| !amount.is_zero() && self.orders.len() < MOST_ORDERS)?;
        Some(self.orders.push_mut(order).announced)
    }

    /// What the orders will bring in that are at the bank by that day, and so can no longer shrink.
    pub(super) fn ordered_by(&self, day: NaiveDate) -> Decimal {
        self.active_orders()
            .iter()
            .filter(|(order, _)| first_day_to_send(order.date) <= day)
            .map(|(order, amount)| order.brings(amount.amount()))
            .sum()
    }

    /// Whether the orders at the bank will pay the bills up to that one.
    pub(super) fn is_on_its_way(&self, through: NaiveDate) -> bool {
        let sent = || self.orders.iter().filter(|order| order.sent.is_some());
        let coming: Decimal = sent().filter_map(|order| Some(order.brings(order.sent?))).sum();
        let short = self.book.claimed_through(through) - coming;
        !self.terms.is_worth_chasing(short) || sent().any(|order| order.covers.unwrap_or(order.billed) >= through)
    }

    pub(super) fn is_excused(&self, bill: NaiveDate) -> bool {
        self.excused.as_ref().is_some_and(|bills| bills.contains(&bill))
    }

    /// A payment that is made another way after a bill counts towards the fixed amount of one order only. When it is
    /// returned, it no longer does.
    pub(super) fn count_towards_orders(&mut self, payment: &Payment) {
        let mut left = if payment.by_debit { Decimal::ZERO } else { payment.amount };
        let orders = self.orders.iter_mut().filter(|order| order.sent.is_none() && order.billed <= payment.date);
        if !payment.stands() {
            orders.rev().for_each(|order| _ = offset(&mut order.paid, &mut left));
        } else {
            orders.for_each(|order| {
                order.paid += offset(&mut (order.announced - order.paid).max(Decimal::ZERO), &mut left)
            });
        }
    }

    /// A trifle has been written off today. If an order from before has paid it, the answer will take that back.
    pub(super) fn write_off_against_orders(&mut self, mut trifle: Decimal) {
        let today = self.today();
        for order in self.orders.iter_mut().filter(|order| order.date < today) {
            order.written_off += offset(&mut order.brings(order.sent.unwrap_or_default()), &mut trifle);
        }
    }

    /// At the end of its date, an order that has not been sent never will be.
    pub(super) fn lapse_orders(&mut self) {
        let today = self.today();
        while let Some(index) = self.orders.iter().position(|order| order.sent.is_none() && order.date <= today) {
            let was_needed = self.active_orders().iter().any(|(order, _)| order.bill == self.orders[index].bill);
            let Order { obstacle, .. } = &self.orders[index];
            // An earlier one that is still here is unanswered, and may be why nothing was left to send.
            let reason =
                obstacle.as_deref().or((index == 0).then_some("Not sent: no file for Bankgirot was made in time"));
            if let Some(reason) = reason.filter(|_| was_needed).map(str::to_owned) {
                let order = self.orders.remove(index);
                self.miss(order.date, reason);
            } else {
                self.take_order(index);
            }
        }
    }

    fn miss(&mut self, date: NaiveDate, reason: String) {
        self.missed_debit = Some(MissedDebit { date, reason });
        self.excuse(self.start_date);
    }

    /// The bills from that day on have told the customer to count on a debit that has come to nothing.
    pub(super) fn excuse(&mut self, from: NaiveDate) {
        let last = self.billing.last_bill().filter(|last| *last >= from);
        self.excused = last.map(|last| from..=last).or(self.excused.take());
    }

    /// Removes an order that has done its part.
    fn take_order(&mut self, index: usize) -> Order {
        let order = self.orders.remove(index);
        for unanswered in self.orders[..index].iter_mut().filter(|earlier| earlier.sent.is_some()) {
            unanswered.covers = unanswered.covers.max(order.covers).max(Some(order.billed));
        }
        order
    }

    fn is_unanswered(&self, order: &Order) -> bool {
        order.sent.is_some() && order.date <= self.today()
    }

    fn amounts<'a>(&self, orders: impl Iterator<Item = &'a Order>, book: &Book) -> Vec<(&'a Order, Money)> {
        let (orders, mut amounts) = (Vec::from_iter(orders), Vec::new());
        for (index, &order) in orders.iter().enumerate() {
            let amount = order.sent.unwrap_or_else(|| order.amount(self.consent, book, &amounts, &orders[index + 1..]));
            amounts.extend((!amount.is_zero()).then(|| (order, self.currency().of(amount))));
        }
        amounts
    }
}
