//! Money that a bank's file says came in or went back, and whose it says that it is.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::is_default;
use crate::values::account_no::{AccountNo, plain_reference};
use crate::values::card_number::ungrouped;
use crate::values::money::Money;

/// Its texts are boxed because a file can hold very many.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Transfer {
    #[serde(default)]
    pub line: usize,
    /// The day that it counts from: the value date, or the nearest thing that the file has.
    pub date: NaiveDate,
    #[serde(default)]
    pub dates: Dates,
    pub amount: Money,
    pub takes_back: bool,
    /// For money that went out, where the file does not say that it was a customer's payment going back.
    #[serde(default)]
    pub unclear: Option<Unclear>,
    /// The structured reference or invoice number, the payer's message, and all the other text.
    pub reference: Box<str>,
    pub text: Box<str>,
    #[serde(default)]
    pub more_text: Box<str>,
    pub payer: Option<Box<str>>,
    /// Why it must not be matched without a person looking at it.
    pub hold: Option<Box<str>>,
    /// For Autogiro: the payer number, and the day of the debit.
    pub debit: Option<(u64, NaiveDate)>,
    #[serde(default)]
    pub means: Option<Means>,
    pub bank_references: Vec<BankReference>,
    /// The lump sums that it is a part of.
    #[serde(default)]
    pub lumps: Vec<Lump>,
    /// The accounts that the first parts of those name.
    #[serde(default)]
    pub fellows: Vec<AccountNo>,
    /// The imported account whose old reference it has.
    #[serde(default, skip_serializing_if = "is_default")]
    pub imported: Option<AccountNo>,
    /// For a sheet's row, a short digest of what else tells it from a look-alike.
    #[serde(default)]
    pub particulars: u16,
    #[serde(default)]
    pub source: Source,
    /// Its place in the source, from 1.
    #[serde(default)]
    pub position: u32,
    /// Format 1 knew a transfer by its camt report, and by its place among those that looked the same there. That
    /// place is 0 for one that it did not read.
    pub report: Box<str>,
    pub nth: u32,
}

/// The days that a file gives for a transfer. `other` is a date that does not say which it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Dates {
    #[serde(default, skip_serializing_if = "is_default")]
    pub booking: Option<NaiveDate>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub value: Option<NaiveDate>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub other: Option<NaiveDate>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Unclear {
    /// It may as well be a payment of the lender's own.
    Outgoing,
    /// The row is of a payment that has been undone. An earlier export may have shown it as made.
    Undone,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Means {
    Transfer,
    Debit,
}

/// A name that a transfer has in a camt file. Names are reused, so none proves anything without the amount.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BankReference {
    pub value: Box<str>,
    pub level: Level,
    pub amount: Decimal,
    pub nth: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Level {
    /// Our bank's name for the payment, and for the entry that it is in.
    Payment,
    Entry,
    /// The lump sum that the transfer is one part of.
    Whole,
    /// Chosen on the payer's side, and so no proof that two reports are of one payment.
    Payer,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lump {
    pub amount: Decimal,
    /// Its place in the source. No transfer has the same.
    pub position: u32,
}

/// One notification, statement, export or Autogiro report, as digests. All its transfers are different ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    /// Of its names and all that it says.
    pub id: u64,
    /// Of what it has in common with its other pages, or with the other exports that were joined in its file.
    pub series: u64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub page: u64,
    /// Which of the exports in one file it is, from 0.
    #[serde(default, skip_serializing_if = "is_default")]
    pub export: u32,
    /// Of a sheet's header.
    #[serde(default, skip_serializing_if = "is_default")]
    pub layout: u64,
    /// Whether the bank says that it has sent it before.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_copy: bool,
    /// Whether it is from a payment service, and so may be of another account than a bank's files.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_no_banks: bool,
}

/// Whose money a transfer says that it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lead {
    pub account: AccountNo,
    /// A bill's number has no check digit, so it counts only if the account has this document.
    pub document: Option<u32>,
}

impl Dates {
    pub fn all(self) -> impl Iterator<Item = NaiveDate> {
        [self.booking, self.value, self.other].into_iter().flatten()
    }

    /// The day on which the bank moved the money, as near as is known.
    pub fn happened(self) -> NaiveDate {
        self.booking.or_else(|| self.all().min()).unwrap_or_default()
    }
}

impl Transfer {
    pub fn new(date: NaiveDate, amount: Money) -> Self {
        let (reference, text, more_text, report) = Default::default();
        Self {
            line: 0,
            date,
            dates: Dates::default(),
            amount,
            takes_back: false,
            unclear: None,
            reference,
            text,
            more_text,
            payer: None,
            hold: None,
            debit: None,
            means: None,
            bank_references: Vec::new(),
            lumps: Vec::new(),
            fellows: Vec::new(),
            imported: None,
            particulars: 0,
            source: Source::default(),
            position: 0,
            report,
            nth: 0,
        }
    }

    /// The accounts that it may be for, the likeliest first: by its reference, by its message, and by the rest.
    pub fn leads(&self) -> Vec<Lead> {
        let imported = self.imported.map(|account| Lead { account, document: None });
        let named =
            imported.into_iter().chain([&self.reference, &self.text].into_iter().flat_map(|text| leads_in(text)));
        // A message that names two accounts is not settled by something else naming one.
        let all = [&*self.text, &self.more_text].join(" | ");
        let by_bill = only(all.split(|symbol: char| !symbol.is_ascii_digit()).filter_map(by_bill));
        named.chain(only(references_in(&all))).chain(by_bill).collect()
    }

    /// Negative for money that went out.
    pub fn signed_amount(&self) -> Money {
        if self.takes_back { self.amount.currency().of(-self.amount.amount()) } else { self.amount }
    }

    /// The message and the other text, for a person to read.
    pub fn message(&self) -> String {
        let texts = [&*self.text, &self.more_text];
        texts.into_iter().filter(|text| !text.is_empty()).collect::<Vec<_>>().join(" | ")
    }

    /// What stands in place of a reference, however a format pads and spells it.
    pub fn plain_reference(&self) -> String {
        plain_reference(if self.reference.is_empty() { &self.text } else { &self.reference })
    }
}

/// By the reference that the text is or the one that it holds, and by the bill number that it is.
pub(crate) fn leads_in(text: &str) -> impl Iterator<Item = Lead> {
    [by_reference(text).or_else(|| only(references_in(text))), by_bill(text)].into_iter().flatten()
}

/// Every payment reference that stands in the text, in groups or not.
pub fn references_in(text: &str) -> impl Iterator<Item = Lead> {
    let runs = text.split(|symbol: char| !symbol.is_ascii_digit() && !symbol.is_whitespace());
    runs.chain(text.split(|symbol: char| !symbol.is_ascii_digit())).filter_map(by_reference)
}

fn by_reference(text: &str) -> Option<Lead> {
    AccountNo::from_reference(text).map(|account| Lead { account, document: None })
}

fn by_bill(text: &str) -> Option<Lead> {
    crate::credit::document::split_number(&ungrouped(text)).map(|(account, seq)| Lead { account, document: Some(seq) })
}

fn only(mut leads: impl Iterator<Item = Lead>) -> Option<Lead> {
    leads.next().filter(|first| leads.all(|other| other.account == first.account))
}
