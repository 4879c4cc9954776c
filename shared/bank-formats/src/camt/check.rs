//! Whether a camt report is the ledger's, and agrees with its own control totals.

use cardledger_domain::values::ledger::Ledger;
use rust_decimal::Decimal;

use super::{Entry, Report, Total, signed};
use crate::Refused;
use crate::own_account::{is_another, is_own};
use crate::refused::control;

/// The sub-families for a transfer, a debit or a cheque that has come back.
const RETURNS: [&str; 9] = ["RRTN", "RPCR", "ARET", "AREV", "UPDD", "RCDD", "PRDD", "UPCQ", "CQRV"];

impl Report {
    pub fn check_totals(&self) -> Result<(), Refused> {
        self.fault.clone().map_or(Ok(()), Err)?;
        self.entries.iter().filter(|entry| !entry.is_our_own()).try_for_each(Entry::check)?;
        // The totals cannot be held against an outgoing entry that says too little.
        if self.entries.iter().any(|entry| entry.amount.is_none() || entry.status.is_empty()) {
            return Ok(());
        }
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

    pub(super) fn is_ours(&self, ledger: &Ledger) -> Result<bool, Refused> {
        let (line, account) =
            self.account.as_ref().ok_or_else(|| Refused::at(self.line, "The report names no bank account"))?;
        let unset =
            || Refused::at(*line, "The ledger has no bank account to hold the file's against; set its bankPayment");
        Ok(is_own(ledger.bank.as_ref().ok_or_else(unset)?, account))
    }

    pub(super) fn is_anothers(&self) -> Refused {
        let (line, account) = self.account.clone().unwrap_or_default();
        Refused::at(line, is_another(&account))
    }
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

    /// A payment of the lender's own, as against a customer's or its return.
    pub(super) fn is_our_own(&self) -> bool {
        self.credit == Some(false) && !self.undoes()
    }

    /// Not every bank marks a return as a reversal.
    pub(super) fn undoes(&self) -> bool {
        self.reversal || self.is_return || RETURNS.contains(&self.subfamily.as_str())
    }

    /// Whether the details say how the entry's amount is shared. With charges taken out, they need not.
    pub(super) fn adds_up(&self) -> bool {
        self.is_itemised() && self.sum_of_details() == signed(self.amount, self.credit)
    }

    fn sum_of_details(&self) -> Decimal {
        self.details.iter().map(|detail| signed(detail.amount, detail.credit.or(self.credit))).sum()
    }

    fn check(&self) -> Result<(), Refused> {
        self.fault.as_deref().cloned().map_or(Ok(()), Err)?;
        for (missing, name) in [
            (self.amount.is_none(), "amount (Amt)"),
            (self.credit.is_none(), "direction (CdtDbtInd)"),
            (self.status.is_empty(), "status (Sts)"),
        ] {
            if missing {
                return Err(Refused::at(self.line, format!("The entry has no {name}")));
            }
        }
        if self.is_itemised() && !self.adds_up() {
            let is_explained = self.has_charges || self.details.len() == 1;
            let check =
                || control(self.line, "the entry's payments", signed(self.amount, self.credit), self.sum_of_details());
            return if is_explained { Ok(()) } else { check() };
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
