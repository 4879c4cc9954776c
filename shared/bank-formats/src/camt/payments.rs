//! From a camt file's entries to the payments in them.

use cardledger_domain::account::AccountNo;
use cardledger_domain::bank_import::{BankReference, Instruction, Level, Transfer};
use cardledger_domain::ledger::Ledger;
use cardledger_domain::money::Money;
use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::{Detail, Entry, Message, Remittance, signed};
use crate::numbering::Numbering;
use crate::{Contents, Refused};

/// The family of direct debits that we collect. Autogiro's own files tell them payer by payer.
const DIRECT_DEBIT: &str = "IDDT";

impl Message {
    pub fn contents(self, ledger: &Ledger) -> Result<Contents, Refused> {
        let mut contents = Contents { format: self.format, instructions: Vec::new(), pending: 0, ignored: 0 };
        for report in self.reports {
            report.check_account(ledger)?;
            report.check_totals()?;
            let (name, mut numbering) = (format!("{} {}", report.id, self.page), Numbering::default());
            for entry in report.entries {
                let ours = entry.credit == Some(true) || entry.reversal;
                let told_elsewhere = entry.family == DIRECT_DEBIT && ledger.autogiro.is_some();
                match entry.amount.filter(|amount| ours && !told_elsewhere && !amount.amount().is_zero()) {
                    Some(_) if entry.status != "INFO" && !entry.is_booked() => contents.pending += 1,
                    Some(amount) if entry.is_booked() => {
                        let date = entry
                            .value_date
                            .or(entry.booking_date)
                            .ok_or_else(|| Refused::at(entry.line, "The entry has no value date or booking date"))?;
                        let numbered = entry
                            .transfers(amount, date)
                            .into_iter()
                            .map(|transfer| number(transfer, &name, &mut numbering));
                        contents.instructions.extend(numbered.map(Instruction::Transfer));
                    }
                    _ => contents.ignored += 1,
                }
            }
        }
        Ok(contents)
    }
}

fn number(mut transfer: Transfer, report: &str, numbering: &mut Numbering) -> Transfer {
    transfer.nth = numbering.next(transfer.likeness());
    transfer.report = report.into();
    for reference in transfer.bank_references.iter_mut().filter(|reference| reference.level != Level::Whole) {
        reference.nth = numbering.next((&reference.value, reference.amount, transfer.takes_back));
    }
    transfer
}

impl Entry {
    fn transfers(&self, amount: Money, date: NaiveDate) -> Vec<Transfer> {
        let whole = Transfer { takes_back: self.credit == Some(false), ..Transfer::new(date, amount) };
        let mut transfers: Vec<Transfer> = match self.details.as_slice() {
            [] => vec![Transfer { text: self.text.as_str().into(), ..whole }],
            [only] => only.transfers(whole),
            details if self.is_itemised() => {
                let part = |detail: &Detail| {
                    let takes_back = detail.credit.or(self.credit) == Some(false);
                    let hold = (takes_back && !self.reversal).then(|| "A deduction from a batch of payments".into());
                    detail.transfers(Transfer {
                        amount: detail.amount.unwrap_or(amount),
                        takes_back,
                        hold,
                        ..whole.clone()
                    })
                };
                details.iter().flat_map(part).filter(|transfer| !transfer.amount.amount().is_zero()).collect()
            }
            _ => {
                vec![Transfer { hold: Some("A batch whose payments have no amounts in its currency".into()), ..whole }]
            }
        };
        let is_split = transfers.len() > 1;
        for transfer in &mut transfers {
            if self.reversal && !transfer.takes_back {
                transfer.hold = Some("One of our own payments has come back".into());
            }
            if let Some(value) = &self.bank_reference {
                transfer.refer(value, Level::Entry, is_split.then_some(amount));
            }
        }
        transfers
    }
}

impl Detail {
    /// One payment, or one for each bill that it pays.
    fn transfers(&self, whole: Transfer) -> Vec<Transfer> {
        let (total, whole) = (
            whole.amount,
            Transfer { text: self.text.as_str().into(), payer: self.payer.as_deref().map(Into::into), ..whole },
        );
        let named: Vec<(&str, Option<Money>)> =
            self.remittances.iter().filter_map(|remittance| Some((remittance.name()?, remittance.amount))).collect();
        let adds_up = named.iter().all(|(_, amount)| {
            amount.is_some_and(|amount| amount.currency() == total.currency() && !amount.amount().is_zero())
        }) && named.iter().map(|(_, amount)| signed(*amount, None)).sum::<Decimal>() == total.amount();
        let mut transfers = match named.as_slice() {
            [] => vec![whole],
            [(first, _), rest @ ..] if rest.iter().all(|(other, _)| other == first) => {
                vec![Transfer { reference: (*first).into(), ..whole }]
            }
            _ if adds_up => named
                .iter()
                .map(|(name, amount)| Transfer {
                    reference: (*name).into(),
                    amount: amount.unwrap_or(total),
                    ..whole.clone()
                })
                .collect(),
            [(first, _), ..] => vec![Transfer {
                reference: (*first).into(),
                hold: Some("It has several references, and no amounts for them that add up".into()),
                ..whole
            }],
        };
        let is_split = transfers.len() > 1;
        for transfer in &mut transfers {
            self.bank_references
                .iter()
                .for_each(|value| transfer.refer(value, Level::Payment, is_split.then_some(total)));
        }
        transfers
    }
}

impl Remittance {
    /// The structured reference, unless only the invoice number can be one of ours.
    fn name(&self) -> Option<&str> {
        let (reference, invoice) = (self.reference.as_deref(), self.invoice.as_deref());
        reference.filter(|reference| AccountNo::from_reference(reference).is_some()).or(invoice).or(reference)
    }
}

trait Refer {
    fn refer(&mut self, value: &str, level: Level, part_of: Option<Money>);
}

impl Refer for Transfer {
    fn refer(&mut self, value: &str, level: Level, part_of: Option<Money>) {
        let reference =
            |level: Level, amount: Money| BankReference { value: value.into(), level, amount: amount.amount(), nth: 1 };
        for new in [Some(reference(level, self.amount)), part_of.map(|whole| reference(Level::Whole, whole))]
            .into_iter()
            .flatten()
        {
            if !self.bank_references.iter().any(|known| (&known.value, known.amount) == (&new.value, new.amount)) {
                self.bank_references.reserve_exact(1);
                self.bank_references.push(new);
            }
        }
    }
}
