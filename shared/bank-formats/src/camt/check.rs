//! Whether a camt report is the ledger's, and agrees with its own control totals.

use cardledger_domain::ledger::{BankDetails, Ledger};
use rust_decimal::Decimal;

use super::{Entry, Report, Total, signed};
use crate::refused::{control, quote};
use crate::{Refused, bare_number};

impl Report {
    pub fn check_totals(&self) -> Result<(), Refused> {
        self.entries.iter().try_for_each(Entry::check)?;
        for (total, (what, credit)) in
            self.totals.iter().zip([("entries", None), ("credit entries", Some(true)), ("debit entries", Some(false))])
        {
            let of_kind = || self.entries.iter().filter(|entry| credit.is_none_or(|_| entry.credit == credit));
            let amount = |entry: &Entry| signed(entry.amount, None);
            // Banks differ on whether a pending entry counts.
            total
                .check(what, of_kind().filter(|entry| entry.is_booked()).map(amount))
                .or_else(|_| total.check(what, of_kind().map(amount)))?;
        }
        self.check_balance()
    }

    fn check_balance(&self) -> Result<(), Refused> {
        let find = |code: &str| self.balances.iter().find(|balance| balance.code == code);
        let (Some(opening), Some(closing)) = (find("OPBD").or_else(|| find("PRCD")), find("CLBD")) else {
            return Ok(());
        };
        // An entry in another currency does not say what it did to the balance, unless the bank took it at face value.
        let change = |all: bool| -> Decimal {
            let counts = |entry: &&Entry| {
                entry.is_booked()
                    && (all || entry.amount.map(|own| own.currency()) == closing.amount.map(|own| own.currency()))
            };
            self.entries.iter().filter(counts).map(|entry| signed(entry.amount, entry.credit)).sum()
        };
        let check = |all: bool| {
            control(
                closing.line,
                "the closing balance",
                signed(closing.amount, closing.credit),
                signed(opening.amount, opening.credit) + change(all),
            )
        };
        check(false).or_else(|_| check(true))
    }

    pub(super) fn check_account(&self, ledger: &Ledger) -> Result<(), Refused> {
        let (line, account) =
            self.account.as_ref().ok_or_else(|| Refused::at(self.line, "The report names no bank account"))?;
        match &ledger.bank {
            Some(bank) if is_same_account(bank, account) => Ok(()),
            Some(_) => {
                let end: String = account.chars().skip(account.chars().count().saturating_sub(4)).collect();
                Err(Refused::at(
                    *line,
                    format!("The file is for another bank account, ending in {}, than the ledger's", quote(&end)),
                ))
            }
            None => Err(Refused::at(
                *line,
                "The ledger has no bank account to hold the file's against; set its bankPayment",
            )),
        }
    }
}

/// A bank may name the account by its IBAN, by the number inside that, or by its bankgiro number.
fn is_same_account(bank: &BankDetails, account: &str) -> bool {
    let inside = |iban: &String| [4, 7].map(|start| iban.get(start..).unwrap_or_default().to_owned());
    let known = bank
        .iban
        .iter()
        .flat_map(|iban| inside(iban).into_iter().chain([iban.clone()]))
        .chain([bank.account_no.clone()]);
    known.map(|number| bare_number(&number)).any(|number| number == bare_number(account))
}

impl Total {
    fn check(&self, what: &str, amounts: impl Iterator<Item = Decimal>) -> Result<(), Refused> {
        let (count, sum) = amounts.fold((0, Decimal::ZERO), |(count, sum), amount| (count + 1, sum + amount));
        control(self.line, &format!("the number of {what}"), self.count.unwrap_or(count), count)?;
        control(self.line, &format!("the sum of {what}"), self.sum.unwrap_or(sum), sum)
    }
}

impl Entry {
    pub(super) fn is_booked(&self) -> bool {
        self.status == "BOOK"
    }

    /// Whether every detail has an amount in the entry's currency.
    pub(super) fn is_itemised(&self) -> bool {
        let currency = self.amount.map(|amount| amount.currency());
        !self.details.is_empty()
            && self.details.iter().all(|detail| detail.amount.map(|amount| amount.currency()) == currency)
    }

    fn check(&self) -> Result<(), Refused> {
        for (missing, name) in [
            (self.amount.is_none(), "amount (Amt)"),
            (self.credit.is_none(), "direction (CdtDbtInd)"),
            (self.status.is_empty(), "status (Sts)"),
        ] {
            if missing {
                return Err(Refused::at(self.line, format!("The entry has no {name}")));
            }
        }
        if self.is_itemised() {
            let details: Decimal =
                self.details.iter().map(|detail| signed(detail.amount, detail.credit.or(self.credit))).sum();
            control(self.line, "the entry's payments", signed(self.amount, self.credit), details)?;
        }
        // A statement often states a batch and leaves its payments to the notification.
        match self.batches.as_slice() {
            [batch] if self.is_itemised() && (self.details.len() > 1 || !self.details[0].remittances.is_empty()) => {
                batch.check(
                    "payments in the batch",
                    self.details.iter().map(|detail| {
                        signed(detail.amount, Some(detail.credit.is_none_or(|_| detail.credit == self.credit)))
                    }),
                )
            }
            [batch] => control(
                batch.line,
                "the batch",
                batch.sum.unwrap_or(signed(self.amount, None)),
                signed(self.amount, None),
            ),
            _ => Ok(()),
        }
    }
}
