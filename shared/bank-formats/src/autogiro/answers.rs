//! What Autogiro's records mean for payments, orders and mandates.

use std::collections::BTreeMap;

use cardledger_domain::bank::bank_import::{Answer, Instruction, Outcome, Passed};
use cardledger_domain::bank::transfer::{Dates, Means, Source, Transfer};
use cardledger_domain::values::ledger::Ledger;
use cardledger_domain::values::money::Currency;
use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::{File, Kind, Order, Record};
use crate::numbering::{Lumps, Numbering, put_in_source};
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
        let (mut instructions, mut numbering) = (Vec::new(), Numbering::default());
        for section in self.records.chunk_by(|one, next| one.section == next.section) {
            let (start, mut lumps) = (instructions.len(), Lumps::new());
            // The bank account shows each deposit or refund as one sum. The old layout has one a day.
            let mut sums: BTreeMap<_, Decimal> = BTreeMap::new();
            let sum_of = |record: &Record, transfer: &Transfer| (record.group, transfer.takes_back, transfer.date);
            let read: Vec<Instruction> = section.iter().map(|record| record.instruction(kronor)).collect();
            for (record, instruction) in section.iter().zip(&read) {
                if let Instruction::Transfer(transfer) = instruction {
                    *sums.entry(sum_of(record, transfer)).or_default() += transfer.amount.amount();
                }
            }
            let sums: BTreeMap<_, _> = sums.into_iter().map(|(key, sum)| (key, lumps.next(sum))).collect();
            for (record, mut instruction) in section.iter().zip(read) {
                match &mut instruction {
                    Instruction::Transfer(transfer) => {
                        transfer.nth = numbering.next(transfer.likeness());
                        transfer.lumps.extend(sums.get(&sum_of(record, transfer)));
                    }
                    Instruction::Answer(answer) => answer.nth = numbering.next(answer.likeness()),
                    Instruction::Passed(_) => {}
                }
                instructions.push(instruction);
            }
            let payers: Vec<String> = section.iter().map(|record| record.payer.to_string()).collect();
            put_in_source(&mut instructions[start..], Source::default(), &format!("autogiro {}", payers.join(" ")));
        }
        Ok(Contents { format: self.format, instructions, reading: None })
    }
}

impl Record {
    fn instruction(&self, kronor: Currency) -> Instruction {
        self.news(kronor).unwrap_or_else(|| {
            let why = "It changes no debit or mandate".into();
            Instruction::Passed(Box::new(Passed {
                line: self.line,
                why,
                date: Some(self.reported),
                ..Passed::default()
            }))
        })
    }

    fn news(&self, kronor: Currency) -> Option<Instruction> {
        let &Self { line, reported, payer, ref kind, .. } = self;
        let answer = |order: Option<&Order>, outcome: Outcome| {
            let order = order.map(|order| (order.date.unwrap_or(reported), order.amount));
            Some(Instruction::Answer(Box::new(Answer { line, date: reported, payer, order, outcome, nth: 1 })))
        };
        let failed = |order: &Order, why: String, ends_mandate: bool| {
            answer(Some(order), Outcome::OrderFailed { why, ends_mandate })
        };
        let transfer = |order: &Order, date: NaiveDate, takes_back: bool| {
            let transfer = Transfer {
                line,
                dates: Dates { booking: Some(date), value: Some(date), other: None },
                means: Some(Means::Debit),
                reference: order.reference.as_str().into(),
                takes_back,
                debit: order.date.map(|date| (payer, date)),
                ..Transfer::new(date, kronor.of(order.amount))
            };
            (!order.amount.is_zero()).then_some(Instruction::Transfer(Box::new(transfer)))
        };
        match kind {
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
        // It exists already or is still under inquiry. Either way, the answer to our first request is the one that counts.
        (_, 10) => None,
        (_, 32 | 12) => Some(Outcome::MandateActive),
        (_, 11) => Some(Outcome::MandateStopped),
        (_, 1 | 2 | 6 | 33 | 98) => ended("Ended by the payer or the bank"),
        (_, 7) => ended("The payer's bank did not answer"),
        (_, 3 | 5 | 20 | 23) => ended("The bank did not accept the account or the identity number"),
        (_, 21) => ended("Bankgirot did not accept the payer number"),
        (_, 24) => ended("Bankgirot does not allow a maximum amount"),
        (_, 29 | 30) => ended("The ledger's bankgiro number is wrong or closed"),
        _ => ended("Bankgirot did not accept the mandate"),
    }
}
