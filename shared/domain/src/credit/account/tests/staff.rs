//! What staff can do in a run. What is refused leaves the run as it was.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::run::{Run, STAMP};
use crate::Refusal;
use crate::credit::book::Cause;
use crate::credit::dispute::{Dispute, Objection};
use crate::credit::payment::{Moved, Payment};
use crate::credit::term::Term;
use crate::credit::term_change::{Proposal, TermChange};

pub const NOTICE_DAYS: u32 = 30;

impl Run {
    pub fn adjust(&mut self, amount: Decimal) {
        match self.account.adjust(amount, "", &STAMP) {
            Ok(effects) => self.store(effects),
            Err(refusal) => assert!(matches!(refusal, Refusal::WrittenOff(_)), "{refusal}"),
        }
    }

    /// Blocks the account for that cause, or lifts the block if it has it.
    pub fn turn_block(&mut self, cause: Cause) {
        let effects = match self.account.blocks().iter().copied().find(|block| block.cause == cause) {
            Some(block) => self.account.unblock(block, &STAMP).unwrap(),
            None => self.account.block(cause, &STAMP).unwrap().1,
        };
        self.store(effects);
    }

    pub fn pause(&mut self, until: NaiveDate, stops_interest: bool) -> Result<(), Refusal> {
        self.account.pause(until, stops_interest, &STAMP).map(|(_, effects)| self.store(effects))
    }

    pub fn resume(&mut self) {
        let effects = self.account.resume(&STAMP).unwrap();
        self.store(effects);
    }

    pub fn write_off(&mut self, amount: Option<Decimal>) -> Result<(), Refusal> {
        self.account.write_off(amount.map(|amount| self.money(amount)), &STAMP).map(|effects| self.store(effects))
    }

    pub fn change_terms(&mut self, from: NaiveDate, terms: &[Term]) -> Result<TermChange, Refusal> {
        let proposal = Proposal { from, terms: terms.to_vec() };
        let (change, effects) = self.account.change_terms(proposal, NOTICE_DAYS, "", &STAMP)?;
        self.store(effects);
        Ok(change)
    }

    pub fn dispute(&mut self, sale: usize, amount: Option<Decimal>, by_staff: bool) -> Result<(), Refusal> {
        let objection = Objection { amount: amount.map(|amount| self.money(amount)), reason: String::new(), by_staff };
        let (authorization, purchase) = &mut self.sales[sale];
        let (dispute, effects) = Dispute::open(&mut self.account, authorization, purchase, objection, &STAMP)?;
        self.disputes.push(dispute);
        self.store(effects);
        Ok(())
    }

    pub fn resolve(&mut self, dispute: usize, for_customer: bool) -> Result<(), Refusal> {
        let history = self.history(self.disputes[dispute].reach(&self.account));
        let (dispute, account) = (&mut self.disputes[dispute], &mut self.account);
        let (authorization, _) =
            self.sales.iter_mut().find(|(own, _)| own.id == dispute.purchase.authorization).unwrap();
        let effects = match for_customer {
            true => dispute.uphold(account, authorization, String::new(), &history, &STAMP)?,
            false => dispute.reject(account, authorization, String::new(), &STAMP)?,
        };
        self.store(effects);
        Ok(())
    }

    pub fn move_out(&mut self, payment: usize) -> Result<(), Refusal> {
        let history = self.history(self.account.reach_of_return(&self.payments[payment]));
        let to = Moved { on: self.today(), to: self.account.no, reference: String::new() };
        let effects = self.account.move_payment_out(&mut self.payments[payment], to, &history, &STAMP)?;
        self.store(effects);
        Ok(())
    }

    pub fn move_in(&mut self, amount: Decimal, date: NaiveDate) {
        let (mut payment, history) = (Payment::new("", self.money(amount), date), self.history(date));
        let effects = self.account.move_payment_in(&mut payment, &history, &STAMP).unwrap();
        self.store(effects);
        self.payments.push(payment);
    }
}
