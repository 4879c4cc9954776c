//! What Autogiro's records mean for payments, orders and mandates.

use cardledger_domain::bank_import::{Answer, Instruction, Outcome, Transfer};
use cardledger_domain::ledger::Ledger;
use cardledger_domain::money::Currency;
use chrono::NaiveDate;

use super::{File, Kind, Order, Record};
use crate::numbering::Numbering;
use crate::{Contents, Refused, bare_number};

impl File {
    pub fn contents(self, ledger: &Ledger) -> Result<Contents, Refused> {
        let own = [
            ledger.autogiro.as_ref().map(|autogiro| &autogiro.bankgiro),
            ledger.bank.as_ref().map(|bank| &bank.account_no),
        ];
        if let Some((line, payee)) =
            self.payees.iter().find(|(_, payee)| !own.iter().flatten().any(|own| bare_number(own) == *payee))
        {
            return Err(Refused::at(
                *line,
                format!("The file is for another bank account, bankgiro {payee}, than the ledger's"),
            ));
        }
        let kronor = Currency::parse("SEK").map_err(|bad| Refused::whole(bad.0))?;
        let (count, mut numbering) = (self.records.len(), Numbering::default());
        let mut instructions: Vec<Instruction> =
            self.records.into_iter().filter_map(|record| record.instruction(kronor)).collect();
        for instruction in &mut instructions {
            match instruction {
                Instruction::Transfer(transfer) => transfer.nth = numbering.next(transfer.likeness()),
                Instruction::Answer(answer) => answer.nth = numbering.next(answer.likeness()),
            }
        }
        Ok(Contents { format: self.format, ignored: count - instructions.len(), pending: 0, instructions })
    }
}

impl Record {
    /// `None` for what does not concern a debit or a mandate.
    fn instruction(self, kronor: Currency) -> Option<Instruction> {
        let Self { reported, payer, kind } = self;
        let answer = |order: Option<&Order>, outcome: Outcome| {
            let order = order.map(|order| (order.date.unwrap_or(reported), order.amount));
            Some(Instruction::Answer(Box::new(Answer { date: reported, payer, order, outcome, nth: 1 })))
        };
        let failed = |order: &Order, why: String, ends_mandate: bool| {
            answer(Some(order), Outcome::OrderFailed { why, ends_mandate })
        };
        let transfer = |order: &Order, date: NaiveDate, takes_back: bool| {
            let transfer = Transfer {
                reference: order.reference.as_str().into(),
                takes_back,
                debit: order.date.map(|date| (payer, date)),
                ..Transfer::new(date, kronor.of(order.amount))
            };
            (!order.amount.is_zero()).then_some(Instruction::Transfer(transfer))
        };
        match &kind {
            Kind::Specified(order, _) | Kind::Rejected(order, _) | Kind::Changed(order, ..)
                if order.debit == Some(false) =>
            {
                None
            }
            Kind::Specified(order, 0) => transfer(order, order.date?, false),
            Kind::Specified(order, 1) => failed(order, "No funds".to_owned(), false),
            Kind::Specified(order, 2) => failed(order, "The bank account is closed or not connected".to_owned(), true),
            Kind::Specified(order, _) => answer(Some(order), Outcome::OrderRetried),
            Kind::Refunded(order, date) => transfer(order, *date, true),
            Kind::Rejected(order, reason) => {
                failed(order, format!("Rejected: {} (code {reason:02})", rejection(*reason)), matches!(reason, 1 | 2))
            }
            Kind::Changed(order, cause, 12) if payer != 0 => {
                failed(order, format!("Cancelled: {}", cancellation(*cause)), *cause == 3)
            }
            Kind::Changed(..) => None,
            Kind::Advice { event, result } => answer(None, advice(*event, *result)?),
        }
    }
}

fn rejection(reason: u8) -> &'static str {
    match reason {
        1 => "there is no mandate",
        2 => "the bank account is closed or not approved",
        3 => "the mandate is stopped",
        12 | 13 => "the date is wrong or has passed",
        24 => "the amount is over the maximum",
        _ => "the order is wrong",
    }
}

fn cancellation(cause: u8) -> &'static str {
    match cause {
        3 => "the mandate is gone",
        11 => "stopped by the payer",
        21 => "the Autogiro agreement has ended",
        _ => "at our request",
    }
}

fn advice(event: u8, result: u8) -> Option<Outcome> {
    let ended = |why: &str| Some(Outcome::MandateEnded(format!("{why} (code {result:02})")));
    match (event, result) {
        // We never renumber; and when a cancellation of ours fails, the mandate has ended here all the same.
        (5, _) => None,
        (3, _) => ended("Ended at our request"),
        // 10 is "exists already", which is as good as created.
        (_, 32 | 10 | 12) => Some(Outcome::MandateActive),
        (_, 11) => Some(Outcome::MandateStopped),
        (_, 1 | 2 | 6 | 33 | 98) => ended("Ended by the payer or the bank"),
        (_, 7) => ended("The payer's bank did not answer"),
        _ => ended("The bank did not accept the account or the identity number"),
    }
}
