//! An account with everything that the store would hold for it, and the things that can happen to it.

use std::collections::BTreeMap;

use chrono::{DateTime, Days, NaiveDate};
use rust_decimal::Decimal;

use crate::Refusal;
use crate::credit::account::{Account, Effects, History};
use crate::credit::authorization::Authorization;
use crate::credit::book::{Book, Movement, Opening};
use crate::credit::debit_days::first_day_to_send;
use crate::credit::dispute::Dispute;
use crate::credit::document::Document;
use crate::credit::journal::{Entry, Heading, Kind};
use crate::credit::payment::Payment;
use crate::credit::plan::{Outline, Plan, Replanning};
use crate::credit::purchase_plan::PurchasePlan;
use crate::credit::terms::Terms;
use crate::values::account_no::AccountNo;
use crate::values::money::Money;
use crate::values::stamp::Stamp;

pub const STAMP: Stamp = Stamp { at: DateTime::UNIX_EPOCH, by: None };

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mandate {
    Active,
    /// Asked for, and never answered.
    Pending,
    Impossible,
}

/// An order that has gone to the bank.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Debit {
    pub bill: u32,
    pub date: NaiveDate,
    pub amount: Decimal,
}

#[derive(Clone)]
pub struct Run {
    pub account: Account,
    pub entries: Vec<Entry>,
    pub documents: Vec<Document>,
    pub payments: Vec<Payment>,
    pub debits: Vec<Debit>,
    /// Each authorization with its purchase.
    pub sales: Vec<(Authorization, Entry)>,
    pub disputes: Vec<Dispute>,
    pub purchase_plans: Vec<PurchasePlan>,
    pub mandate: Mandate,
    checkpoints: BTreeMap<NaiveDate, Book>,
    /// Each with the day that it was made.
    pub plans: Vec<(NaiveDate, Plan)>,
}

impl Run {
    pub fn open(terms: Terms, limit: Decimal, start: NaiveDate) -> Self {
        let limit = terms.currency.of(limit);
        Self {
            account: Account::open(AccountNo::nth(1), String::new(), String::new(), terms, limit, start),
            entries: vec![],
            documents: vec![],
            payments: vec![],
            debits: vec![],
            sales: vec![],
            disputes: vec![],
            purchase_plans: vec![],
            mandate: Mandate::Active,
            checkpoints: [].into(),
            plans: vec![],
        }
    }

    pub fn today(&self) -> NaiveDate {
        self.account.today()
    }

    pub fn money(&self, amount: Decimal) -> Money {
        self.account.currency().of(amount)
    }

    /// Day by day, sending each order when its day comes.
    pub fn go_to(&mut self, date: NaiveDate) {
        while self.today() < date {
            self.jump_to(self.today() + Days::new(1));
            self.send_orders();
        }
    }

    pub fn jump_to(&mut self, date: NaiveDate) {
        while self.today() < date {
            let next_work = self.account.next_work();
            let effects = self.account.catch_up(date, self.mandate != Mandate::Impossible, &STAMP).unwrap();
            assert!(effects.is_empty() || next_work.is_some_and(|day| day <= date), "unscheduled work on {date}");
            self.store(effects);
        }
    }

    fn send_orders(&mut self) {
        let announced = self.bills().rev().take(6).filter(|bill| self.account.has_unsent_order(bill.seq));
        let ready: Vec<u32> =
            announced.filter(|bill| first_day_to_send(bill.due) <= self.today()).map(|bill| bill.seq).collect();
        for bill in ready.into_iter().rev() {
            let history = self.account.unanswered_since().map(|since| self.history(since)).unwrap_or_default();
            match self.account.prepare_order(bill, &history) {
                Some((date, amount)) if self.mandate == Mandate::Active => {
                    self.account.send_order(bill, date, amount);
                    self.debits.push(Debit { bill, date, amount: amount.amount() });
                }
                Some(_) => self.account.hold_order(bill, "No mandate"),
                None => {}
            }
        }
    }

    /// Whatever the limit, and though the account is blocked.
    pub fn buy(&mut self, amount: Decimal) {
        let mut generous = Self::open(self.account.terms().clone(), amount, self.today());
        let mut authorization = generous.reserves(&amount.to_string(), Some(self.today() + Days::new(300))).unwrap();
        authorization.id = uuid::Uuid::from_u128(self.sales.len().try_into().unwrap());
        let purchase = self.entries.len();
        self.capture(&mut authorization);
        self.sales.push((authorization, self.entries[purchase].clone()));
    }

    /// As much of `amount` as the seller can refund of that sale.
    pub fn refund_sale(&mut self, sale: usize, amount: Decimal) {
        let mut authorization = self.sales[sale].0.clone();
        let taken = authorization.credited().amount() + authorization.charged_back().amount();
        self.credit(&mut authorization, amount.min(self.sales[sale].0.captured().amount() - taken));
        self.sales[sale].0 = authorization;
    }

    pub fn capture(&mut self, authorization: &mut Authorization) {
        let effects = authorization.capture(&mut self.account, authorization.amount, "", &STAMP).unwrap();
        self.store(effects);
    }

    pub fn credit(&mut self, authorization: &mut Authorization, amount: Decimal) {
        let amount = self.money(amount);
        let mut effects = authorization.credit(&mut self.account, amount, "", &STAMP).unwrap();
        if let Some(history) = authorization.reach_of_unwinding().map(|since| self.history(since)) {
            authorization.unwind_plans(&mut self.account, &history, &mut effects, &STAMP).unwrap();
        }
        for entry in &effects.entries {
            if let Some(Movement::Concede { dispute, amount }) = entry.posting.movement {
                self.disputes.iter_mut().find(|own| own.id == dispute).unwrap().note_refund(amount, &STAMP).unwrap();
            }
        }
        self.store(effects);
    }

    pub fn refund(&mut self, bought: NaiveDate, amount: Decimal) {
        self.enter(Movement::Credit(vec![(bought, amount)]));
    }

    /// Returns the payment's place among the payments.
    pub fn pay(&mut self, amount: Decimal, date: NaiveDate) -> usize {
        self.book(Payment::new("", self.money(amount), date))
    }

    /// The bank reports the debit paid.
    pub fn collect(&mut self, debit: Debit) -> usize {
        let date = self.account.settle_order(debit.date, debit.amount);
        self.book(Payment { by_debit: true, ..Payment::new("", self.money(debit.amount), date) })
    }

    pub fn send_back(&mut self, payment: usize) {
        let history = self.history(self.account.reach_of_return(&self.payments[payment]));
        let effects = self.account.return_payment(&mut self.payments[payment], &history, &STAMP).unwrap();
        self.store(effects);
    }

    pub fn waive(&mut self, kind: Kind, amount: Decimal, from: NaiveDate, to: NaiveDate) -> Result<(), Refusal> {
        let history = self.history(from - Days::new(1));
        let effects = self.account.waive(kind, self.money(amount), from..=to, "", &history, &STAMP)?;
        self.store(effects);
        Ok(())
    }

    pub fn pay_out(&mut self, amount: Option<Decimal>) -> Result<(), Refusal> {
        let effects = self.account.pay_out(amount.map(|amount| self.money(amount)), "", &STAMP)?;
        self.store(effects);
        Ok(())
    }

    pub fn bring_forward(&mut self, opening: Opening) {
        let effects = self.account.take_over(opening, &STAMP).unwrap();
        self.store(effects);
    }

    pub fn donate(&mut self, donating: bool) {
        let effects = self.account.set_donating(donating, &STAMP).unwrap();
        self.store(effects);
    }

    pub fn lend(&mut self, amount: Decimal, count: u32, start: NaiveDate) {
        let outline = Outline { card: 1, concept: String::new(), amount: self.money(amount), start, count };
        let plan = self.grant(1, outline, false).unwrap();
        assert_eq!(plan.parts().iter().map(|part| part.amount).sum::<Decimal>(), amount);
        self.plans.push((self.today(), plan));
    }

    pub fn grant(&mut self, id: u64, outline: Outline, issued: bool) -> Result<Plan, Refusal> {
        let plan = Plan::new(id, outline, vec![], &self.account, issued)?;
        let effects = Replanning::default().adding(&plan, &self.account).apply(&mut self.account, &plan, &STAMP)?;
        self.store(effects);
        Ok(plan)
    }

    pub fn drop_plan(&mut self) {
        if let Some((_, plan)) = self.plans.pop() {
            self.drop_loan(&plan);
        }
    }

    pub fn drop_loan(&mut self, plan: &Plan) {
        let effects = Replanning::default().dropping(plan, &self.account).apply(&mut self.account, plan, &STAMP);
        self.store(effects.unwrap());
    }

    pub fn write_plan_again(&mut self) {
        self.change_plan(Decimal::ZERO);
    }

    /// Makes the last one so much larger.
    pub fn change_plan(&mut self, more: Decimal) {
        let ((_, old), account) = (self.plans.last_mut().unwrap(), &mut self.account);
        let billed = old.billed_parts(Some(account.book()), account.today());
        let amount = account.currency().of(old.outline.amount.amount() + more);
        let plan =
            Plan::new(1, Outline { amount, ..old.outline.clone() }, billed, account, false).unwrap().replacing(old);
        let effects = Replanning::default().adding(&plan, account).dropping(old, account).apply(account, &plan, &STAMP);
        *old = plan;
        self.store(effects.unwrap());
    }

    /// What a bill had in its balance of the coming parts of plans.
    pub fn parts_after(&self, bill: &Document) -> Decimal {
        let plans = self.plans.iter().filter(|(made, _)| *made < bill.date);
        let priced = bill.book.part_payments().iter().map(|plan| plan.annuity.left);
        plans.flat_map(|(_, plan)| plan.coming(&bill.book)).map(|(_, amount)| amount).chain(priced).sum()
    }

    pub fn terms_of(&self, document: &Document) -> &Terms {
        self.account.terms_of(document, &self.entries)
    }

    pub fn debt(&self) -> Decimal {
        self.account.book().debt()
    }

    pub fn unbilled(&self) -> Decimal {
        self.account.book().unbilled_interest(self.account.terms())
    }

    /// What the journal has credited one of the lender's accounts with.
    pub fn earned(&self, heading: Heading) -> Decimal {
        -self.entries.iter().map(|entry| entry.posting.legs.get(heading)).sum::<Decimal>()
    }

    /// How far the debt can differ by which days count as overdue, since each bill rounds its two sums of interest apart.
    pub fn rounding(&self) -> Decimal {
        self.account.currency().minor_unit() * Decimal::from(self.bills().count())
    }

    pub fn bills(&self) -> impl DoubleEndedIterator<Item = &Document> {
        self.documents.iter().filter(|document| document.step().is_none())
    }

    pub fn letters(&self) -> impl DoubleEndedIterator<Item = &Document> {
        self.documents.iter().filter(|document| document.step().is_some())
    }

    pub fn faults(&self) -> Vec<String> {
        let checkpoint = self.account.replays_from().map(|day| self.checkpoints[&day].clone());
        self.account.audit(checkpoint, self.entries.clone(), self.documents.clone())
    }

    fn enter(&mut self, movement: Movement) {
        let effects = self.account.enter(movement, "", None, &STAMP).unwrap();
        self.store(effects);
    }

    fn book(&mut self, mut payment: Payment) -> usize {
        let history = if payment.date < self.today() { self.history(payment.date) } else { History::default() };
        let effects = self.account.pay(&mut payment, &history, &STAMP).unwrap();
        self.store(effects);
        self.payments.push(payment);
        self.payments.len() - 1
    }

    pub fn store(&mut self, effects: Effects) {
        self.entries.extend(effects.entries);
        self.documents.extend(effects.documents);
        self.checkpoints.extend(effects.checkpoints.into_iter().map(|book| (book.today(), book)));
    }

    pub fn history(&self, since: NaiveDate) -> History {
        let checkpoint = self.checkpoints.range(..=since).next_back().map(|(_, book)| book.clone());
        let from = self.account.first_day_to_read(checkpoint.as_ref());
        let entries = self.entries.iter().filter(|entry| entry.is_fact() && Some(entry.posting.value_date) >= from);
        let mut history = self.account.history(checkpoint, entries.cloned().collect());
        let issued = self.documents.iter().filter(|document| Some(document.date) >= history.first_day());
        history.documents = issued.cloned().collect();
        history.must_reach().map_or(history, |earlier| self.history(earlier))
    }
}
