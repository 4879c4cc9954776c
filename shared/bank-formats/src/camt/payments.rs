//! From a camt file's entries to the payments in them.

use cardledger_domain::bank::bank_import::{Format, Instruction, Passed};
use cardledger_domain::bank::transfer::{BankReference, Dates, Level, Means, Source, Transfer};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::ledger::Ledger;
use cardledger_domain::values::money::Money;
use rust_decimal::Decimal;

use super::{Detail, Entry, Message, Remittance, Report, signed};
use crate::numbering::{Lumps, Numbering, digest, put_in_source};
use crate::text::{add_other, add_references};
use crate::{Contents, Refused};

/// The family of direct debits that we collect. Autogiro's own files tell them payer by payer.
const DIRECT_DEBIT: &str = "IDDT";

impl Message {
    pub fn contents(mut self, ledger: &Ledger) -> Result<Contents, Refused> {
        let (reports, mut instructions) = (std::mem::take(&mut self.reports), Vec::new());
        let ours = reports.iter().map(|report| report.is_ours(ledger)).collect::<Result<Vec<_>, _>>()?;
        if let Some(first) = reports.first().filter(|_| !ours.contains(&true)) {
            return Err(first.is_anothers());
        }
        for (report, is_ours) in reports.into_iter().zip(ours) {
            if is_ours {
                instructions.append(&mut self.instructions(report, ledger)?);
            } else {
                instructions.extend(report.entries.iter().map(|entry| entry.passed("It is on another bank account")));
            }
        }
        Ok(Contents { format: self.format, instructions, reading: None })
    }

    fn instructions(&self, report: Report, ledger: &Ledger) -> Result<Vec<Instruction>, Refused> {
        report.check_totals()?;
        let (name, mut instructions) = (format!("{} {}", report.name, self.page), Vec::new());
        let (mut numbering, mut lumps) = (Numbering::default(), Lumps::new());
        for entry in report.entries {
            match entry.amount.filter(|amount| !amount.amount().is_zero()) {
                _ if entry.is_our_own() => instructions.push(entry.passed("Outgoing")),
                Some(amount) if entry.is_booked() => {
                    let is_autogiro = entry.family == DIRECT_DEBIT && ledger.autogiro.is_some();
                    for mut transfer in entry.transfers(amount, is_autogiro, &mut lumps)? {
                        if !is_autogiro && (entry.credit == Some(true) || entry.reversal) {
                            number(&mut transfer, &name, &mut numbering);
                        }
                        instructions.push(Instruction::Transfer(Box::new(transfer)));
                    }
                }
                Some(_) if entry.status != "INFO" => {
                    let passed = Passed { is_pending: true, ..entry.describe("The bank has not booked it") };
                    instructions.push(Instruction::Passed(Box::new(passed)));
                }
                _ => instructions.push(entry.passed("It moves no money")),
            }
        }
        // The pages of a statement come in messages of their own, and a notification's id can be the same every time.
        let is_statement = self.format == Format::Camt053;
        let series = digest([report.id.as_str(), if is_statement { "" } else { &self.id }]);
        let page = [&self.page, &report.page].map(String::as_str);
        let page = if page == ["", ""] { 0 } else { digest(page) };
        let names = format!("{is_statement} {series} {page} {}", self.created);
        put_in_source(&mut instructions, Source { series, page, is_copy: report.is_copy, ..Source::default() }, &names);
        Ok(instructions)
    }
}

/// As format 1 did, which kept no end-to-end ids.
fn number(transfer: &mut Transfer, report: &str, numbering: &mut Numbering) {
    transfer.nth = numbering.next(transfer.likeness());
    transfer.report = report.into();
    for reference in transfer.bank_references.iter_mut().filter(|name| name.level != Level::Whole && name.nth > 0) {
        reference.nth = numbering.next((&reference.value, reference.amount, transfer.takes_back));
    }
}

impl Entry {
    fn describe(&self, why: &str) -> Passed {
        let amount = self.amount.map(|amount| amount.currency().of(signed(self.amount, self.credit)));
        let text = self.details.first().filter(|_| self.text.is_empty()).map_or(&self.text, |detail| &detail.text);
        let date = self.value_date.or(self.booking_date);
        Passed { line: self.line, is_pending: false, why: why.into(), date, amount, text: text.as_str().into() }
    }

    fn passed(&self, why: &str) -> Instruction {
        Instruction::Passed(Box::new(self.describe(why)))
    }

    fn transfers(&self, amount: Money, is_autogiro: bool, lumps: &mut Lumps) -> Result<Vec<Transfer>, Refused> {
        let undated = || Refused::at(self.line, "The entry has no value date or booking date");
        let whole = Transfer {
            line: self.line,
            dates: Dates { booking: self.booking_date, value: self.value_date, other: None },
            takes_back: self.credit == Some(false),
            means: if is_autogiro {
                Some(Means::Debit)
            } else {
                ["RCDT", "RRCT"].contains(&self.family.as_str()).then_some(Means::Transfer)
            },
            ..Transfer::new(self.value_date.or(self.booking_date).ok_or_else(undated)?, amount)
        };
        // The entry's own text is about a payment only if it has just the one.
        let mut own_text = self.more_text.clone();
        if !self.details.is_empty() {
            add_other(&mut own_text, &self.text);
        }
        let alone = Transfer { more_text: own_text.into(), ..whole.clone() };
        let held = |why: &str| Transfer { hold: Some(why.into()), ..alone.clone() };
        let mut transfers: Vec<Transfer> = match self.details.as_slice() {
            [] => vec![Transfer { text: self.text.as_str().into(), ..alone }],
            [only] if self.is_itemised() && !self.adds_up() => {
                only.transfers(held("The bank has booked another amount than was paid"), lumps)
            }
            [only] => only.transfers(alone, lumps),
            _ if is_autogiro => vec![alone],
            details if self.adds_up() => {
                let part = |detail: &Detail| {
                    let takes_back = detail.credit.or(self.credit) == Some(false);
                    let hold = (takes_back && !self.undoes()).then(|| "A deduction from a batch of payments".into());
                    let amount = detail.amount.unwrap_or(amount);
                    detail.transfers(Transfer { amount, takes_back, hold, ..whole.clone() }, lumps)
                };
                details.iter().flat_map(part).filter(|transfer| !transfer.amount.amount().is_zero()).collect()
            }
            _ => vec![held("A batch whose payments have no amounts that add up to it")],
        };
        let is_split = transfers.len() > 1;
        let lump = (is_split && self.details.len() > 1).then(|| lumps.next(amount.amount()));
        for transfer in &mut transfers {
            if is_autogiro {
                transfer.hold = Some(crate::autogiro::DEPOSIT.into());
            } else if self.undoes() && !transfer.takes_back {
                transfer.hold = Some("One of our own payments has come back".into());
            }
            if let Some(value) = &self.bank_reference {
                transfer.refer(value, Level::Entry, is_split.then_some(amount));
            }
            transfer.lumps.extend(lump.filter(|_| transfer.takes_back == whole.takes_back));
        }
        Ok(transfers)
    }
}

impl Detail {
    /// One payment, or one for each bill that it pays.
    fn transfers(&self, whole: Transfer, lumps: &mut Lumps) -> Vec<Transfer> {
        let mut more_text = whole.more_text.to_string();
        add_other(&mut more_text, &self.more_text);
        // A reference can stand in either field, among other words.
        for Remittance { reference, invoice, .. } in self.remittances.iter().filter(|one| one.invoice.is_some()) {
            let unused = reference.as_deref().filter(|_| self.remittances.len() == 1 && reference != invoice);
            add_references(&mut more_text, unused.unwrap_or_default());
        }
        let (text, payer) = (self.text.as_str().into(), self.payer.as_deref().map(Into::into));
        let (total, whole) = (whole.amount, Transfer { text, more_text: more_text.into(), payer, ..whole });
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
        let lump = is_split.then(|| lumps.next(total.amount()));
        for transfer in &mut transfers {
            for (value, level) in &self.bank_references {
                transfer.refer(value, *level, is_split.then_some(total));
            }
            transfer.lumps.extend(lump);
            let (level, amount) = (Level::Payer, transfer.amount.amount());
            let end_to_end =
                self.end_to_end.as_deref().map(|id| BankReference { value: id.into(), level, amount, nth: 0 });
            transfer.bank_references.extend(end_to_end);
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
            let is_it =
                |known: &&mut BankReference| known.nth > 0 && (&known.value, known.amount) == (&new.value, new.amount);
            match self.bank_references.iter_mut().find(is_it) {
                // Our bank has made the payer's name its own.
                Some(known) if known.level == Level::Payer && new.level != Level::Whole => known.level = new.level,
                Some(_) => {}
                None => {
                    self.bank_references.reserve_exact(1);
                    self.bank_references.push(new);
                }
            }
        }
    }
}
