//! The elements of a camt report that booking needs, by their paths.

use cardledger_domain::bank::transfer::Level;
use cardledger_domain::values::calendar::parse_date;
use cardledger_domain::values::money::{Currency, Money, parse_decimal};
use chrono::NaiveDate;

use super::{Detail, Entry, Report, Total};
use crate::Refused;
use crate::refused::quote;
use crate::text::{add_other, add_references, short};

/// A message stops growing at this length.
const LONGEST_TEXT: usize = 140;

type Read<T = ()> = Result<T, String>;

/// The content of an element.
pub(super) struct Value<'a> {
    pub text: &'a str,
    pub currency: &'a str,
    pub line: usize,
}

impl Value<'_> {
    pub fn short(&self) -> String {
        short(self.text)
    }

    /// Banks fill in a reference that they do not have.
    fn reference(&self) -> Option<String> {
        Some(self.short())
            .filter(|text| !["NOTPROVIDED", "NONREF", "N/A"].contains(&text.replace(' ', "").to_uppercase().as_str()))
    }

    fn money(&self) -> Read<Option<Money>> {
        let money = Currency::parse(self.currency)
            .and_then(|currency| Money::not_negative(parse_decimal(self.text)?, currency));
        money
            .map(Some)
            .map_err(|bad| format!("The amount {} in {} cannot be read. {bad}", quote(self.text), quote(self.currency)))
    }

    fn credit(&self) -> Read<Option<bool>> {
        match self.text {
            "CRDT" | "DBIT" => Ok(Some(self.text == "CRDT")),
            other => Err(format!("The direction {} is neither CRDT nor DBIT", quote(other))),
        }
    }

    /// Of a date and time, the day as the bank wrote it.
    fn date(&self) -> Read<Option<NaiveDate>> {
        parse_date(self.text.get(..10).unwrap_or_default())
            .map(Some)
            .map_err(|_| format!("The date {} is not YYYY-MM-DD", quote(self.text)))
    }

    fn append_to(&self, text: &mut String) {
        if text.len() < LONGEST_TEXT {
            text.extend([if text.is_empty() { "" } else { " " }, &self.short()]);
        }
    }

    /// What the message has no room for goes to the other text.
    fn append_or_keep(&self, text: &mut String, other: &mut String) {
        self.append_to(text);
        if !text.ends_with(self.text) {
            add_references(other, self.text);
        }
    }
}

impl Total {
    fn set(&mut self, name: &str, value: &Value<'_>) -> Read {
        let unreadable = || format!("The control total {} is not a number", quote(value.text));
        match name {
            "NbOfNtries" | "NbOfTxs" => self.count = Some(value.text.parse().map_err(|_| unreadable())?),
            "Sum" | "TtlAmt" => self.sum = Some(parse_decimal(value.text).map_err(|_| unreadable())?),
            _ => return Ok(()),
        }
        self.line = value.line;
        Ok(())
    }
}

impl Report {
    /// What cannot be read is noted where it stands, since it refuses the file only if it concerns us.
    pub(super) fn take(&mut self, path: &str, value: &Value<'_>) {
        let Err(cause) = self.set(path, value) else {
            return;
        };
        let fault = Refused::at(value.line, cause);
        match self.entries.last_mut().filter(|_| path.starts_with("/Ntry/")) {
            Some(entry) => _ = entry.fault.get_or_insert_with(|| Box::new(fault)),
            None => _ = self.fault.get_or_insert(fault),
        }
    }

    fn set(&mut self, path: &str, value: &Value<'_>) -> Read {
        let (first, rest) = path[1.min(path.len())..].split_once('/').unwrap_or((path, ""));
        match (first, rest, self.entries.last_mut(), self.balances.last_mut()) {
            ("Ntry", _, Some(entry), _) => entry.set(rest, value)?,
            ("/Id", ..) | ("NtfctnPgntn" | "StmtPgntn", "PgNb", ..) => {
                value.append_to(&mut self.name);
                *if first == "/Id" { &mut self.id } else { &mut self.page } = value.short();
            }
            ("/CpyDplctInd", ..) => self.is_copy = true,
            ("Acct", "Id/IBAN" | "Id/Othr/Id", ..) => self.account = Some((value.line, value.short())),
            ("Bal", "Tp/CdOrPrtry/Cd", _, Some(balance)) => balance.code = value.short(),
            ("Bal", "Amt", _, Some(balance)) => balance.amount = value.money()?,
            ("Bal", "CdtDbtInd", _, Some(balance)) => balance.credit = value.credit()?,
            ("TxsSummry", ..) => {
                let (group, name) = rest.split_once('/').unwrap_or_default();
                if let Some(index) =
                    ["TtlNtries", "TtlCdtNtries", "TtlDbtNtries"].iter().position(|known| *known == group)
                {
                    self.totals[index].set(name, value)?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}

impl Entry {
    fn set(&mut self, path: &str, value: &Value<'_>) -> Read {
        self.is_return |= path.starts_with("NtryDtls/TxDtls/RtrInf/");
        self.has_charges |= path.starts_with("Chrgs/") || path.starts_with("NtryDtls/TxDtls/Chrgs/");
        if let Some((rest, detail)) = path.strip_prefix("NtryDtls/TxDtls/").zip(self.details.last_mut()) {
            return detail.set(rest, value);
        }
        if let Some((name, batch)) = path.strip_prefix("NtryDtls/Btch/").zip(self.batches.last_mut()) {
            return batch.set(name, value);
        }
        match path {
            "Amt" => self.amount = value.money()?,
            "CdtDbtInd" => self.credit = value.credit()?,
            "RvslInd" => self.reversal = ["true", "1"].contains(&value.text.to_lowercase().as_str()),
            "Sts" | "Sts/Cd" | "Sts/Prtry" => self.status = value.short().to_uppercase(),
            "BookgDt/Dt" | "BookgDt/DtTm" => self.booking_date = value.date()?,
            "ValDt/Dt" | "ValDt/DtTm" => self.value_date = value.date()?,
            "AcctSvcrRef" => self.bank_reference = value.reference(),
            "BkTxCd/Domn/Fmly/Cd" => self.family = value.short(),
            "BkTxCd/Domn/Fmly/SubFmlyCd" => self.subfamily = value.short(),
            "AddtlNtryInf" => value.append_or_keep(&mut self.text, &mut self.more_text),
            _ => {}
        }
        Ok(())
    }
}

impl Detail {
    fn set(&mut self, path: &str, value: &Value<'_>) -> Read {
        match (path, self.remittances.last_mut()) {
            ("Amt", _) => self.amount = value.money()?,
            ("AmtDtls/TxAmt/Amt", _) => self.amount = self.amount.or(value.money()?),
            ("CdtDbtInd", _) => self.credit = value.credit()?,
            ("Refs/AcctSvcrRef" | "Refs/TxId" | "Refs/UETR", _) if self.bank_references.len() < 3 => {
                let level = if path == "Refs/AcctSvcrRef" { Level::Payment } else { Level::Payer };
                self.bank_references.extend(value.reference().map(|reference| (reference, level)));
            }
            ("Refs/EndToEndId", _) => {
                self.end_to_end = value.reference();
                add_references(&mut self.more_text, value.text);
            }
            ("RltdPties/Dbtr/Nm" | "RltdPties/Dbtr/Pty/Nm", _) => self.payer = Some(value.short()),
            ("RmtInf/Ustrd" | "RmtInf/Strd/AddtlRmtInf", _) => {
                value.append_or_keep(&mut self.text, &mut self.more_text)
            }
            ("AddtlTxInf" | "Purp/Prtry", _) => add_other(&mut self.more_text, value.text),
            ("Refs/InstrId" | "Refs/Prtry/Ref", _) => add_references(&mut self.more_text, value.text),
            ("RmtInf/Strd/CdtrRefInf/Ref", Some(remittance)) => remittance.reference = value.reference(),
            ("RmtInf/Strd/RfrdDocInf/Nb", Some(remittance)) => remittance.invoice = value.reference(),
            ("RmtInf/Strd/RfrdDocAmt/RmtdAmt", Some(remittance)) => remittance.amount = value.money()?,
            _ => {}
        }
        Ok(())
    }
}
