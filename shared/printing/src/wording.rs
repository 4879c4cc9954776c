//! What a document says, apart from where it stands on the page.

use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::book::{PlanLine, Reminder, Step};
use cardledger_domain::credit::document::{self, Bill, Content, Document, Parties};
use cardledger_domain::credit::journal::{Entry, Kind};
use cardledger_domain::credit::terms::Terms;
use cardledger_domain::values::customer::Address;
use cardledger_languages::{Words, say};
use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;

/// Labels with their values.
pub type Rows = Vec<(String, String)>;

/// What stands out on the first page, and what a mail repeats.
pub struct Gist {
    pub title: &'static str,
    pub cells: Rows,
    /// A paragraph a line.
    pub advice: String,
}

pub struct Wording<'a> {
    pub account: &'a Account,
    pub document: &'a Document,
    /// As they were on its day.
    pub terms: &'a Terms,
    pub parties: &'a Parties,
    pub words: Words,
    /// A bill's transactions, and the purchases that its plans are of.
    pub lines: &'a [Entry],
    pub planned: &'a [Entry],
}

/// Of the lines with those keys, and the values that are there.
pub fn rows<const N: usize>(words: Words, rows: [(&str, Option<String>); N]) -> Rows {
    rows.into_iter().filter_map(|(key, value)| Some((words.line(key).to_owned(), value?))).collect()
}

pub fn sentences(all: impl IntoIterator<Item = Option<String>>) -> String {
    Vec::from_iter(all.into_iter().flatten()).join(" ")
}

pub fn months(words: Words, count: i32) -> String {
    say!(words, if count == 1 { "note.one-month" } else { "note.months" }, count = count)
}

pub fn address_lines(address: Option<&Address>) -> Vec<String> {
    let Some(Address { addressee, care_of, street, zip_code, city, country_code }) = address.cloned() else {
        return Vec::new();
    };
    let town = [zip_code, city].into_iter().flatten().collect::<Vec<_>>().join(" ");
    [addressee, care_of.map(|name| format!("c/o {name}")), street, Some(town), country_code]
        .into_iter()
        .flatten()
        .filter(|line| !line.is_empty())
        .collect()
}

impl Wording<'_> {
    pub fn figure(&self, amount: Decimal) -> String {
        self.words.figure(self.terms.currency, amount)
    }

    pub fn money(&self, amount: Decimal) -> String {
        self.words.money(self.terms.currency, amount)
    }

    fn unless_zero(&self, amount: Decimal) -> Option<String> {
        (!amount.is_zero()).then(|| self.figure(amount))
    }

    pub fn gist(&self) -> Gist {
        let title = match self.document.step() {
            None => "title.bill",
            Some(Step::First) => "title.reminder",
            Some(Step::Second) => "title.second-reminder",
            Some(Step::Collection) => "title.collection",
        };
        Gist { title: self.words.line(title), cells: self.payment(), advice: self.advice() }
    }

    pub fn number(&self) -> String {
        document::number(self.account.no, self.document.seq)
    }

    fn is_about_several(&self) -> bool {
        matches!(self.document.content, Content::Reminder(Reminder { first_bill: Some(_), .. }))
    }

    pub fn facts(&self) -> Rows {
        let (date, limit) = (self.document.date, self.document.limit);
        let span = |from: NaiveDate, to: NaiveDate| say!(self.words, "fact.span", from = from, to = to);
        let (period, about) = match &self.document.content {
            Content::Bill(bill) => (Some(span(bill.from, date - Days::new(1))), None),
            Content::Reminder(Reminder { claim, first_bill: None, .. }) => (None, Some(claim.billed.to_string())),
            Content::Reminder(Reminder { claim, first_bill: Some(first), .. }) => {
                (None, Some(span(*first, claim.billed)))
            }
        };
        rows(
            self.words,
            [
                ("fact.date", Some(date.to_string())),
                ("fact.period", period),
                (if self.is_about_several() { "fact.about-bills" } else { "fact.about-bill" }, about),
                ("fact.document", Some(self.number())),
                ("fact.account", Some(self.account.no.to_string())),
                ("fact.customer", Some(self.account.customer.clone())),
                ("fact.limit", Some(self.money(limit))),
                ("fact.payoff", Some(self.money(self.document.book.payoff_amount(self.terms)))),
            ],
        )
    }

    /// The four things that a payment needs.
    fn payment(&self) -> Rows {
        let bank = self.parties.bank.as_ref();
        let kind = match bank.map(|bank| bank.account_type.as_str()) {
            Some("BGSE") => "pay.bankgiro",
            Some("PGSE" | "PKSE") => "pay.plusgiro",
            _ => "pay.bank-account",
        };
        rows(
            self.words,
            [
                (
                    if self.document.step().is_some() { "pay.amount" } else { "pay.minimum" },
                    Some(self.money(self.document.amount)),
                ),
                ("pay.due", Some(self.document.due.to_string())),
                (kind, bank.map(|bank| bank.written_no())),
                ("pay.reference", Some(self.account.no.payment_reference())),
            ],
        )
    }

    /// The sentences under the amount.
    fn advice(&self) -> String {
        let (Document { amount, due, debit, earlier_debits, date, book, .. }, words) = (self.document, self.words);
        let key = match (self.document.step(), debit) {
            (None, Some(_)) => "advice.debit",
            (None, None) if amount.is_zero() => "advice.nothing",
            (None, None) if earlier_debits >= amount => "advice.nothing-more",
            (None, None) => "advice.any-amount",
            (Some(Step::Collection), _) => "advice.collection",
            (Some(_), _) => "advice.reminder",
        };
        let earlier = book.claims().first().filter(|claim| self.document.step().is_none() && claim.billed < *date);
        let advice = sentences([
            Some(say!(words, key, amount = self.money(debit.unwrap_or_default()), due = words.day(*due))),
            earlier.map(|claim| say!(words, "advice.earlier", due = words.day(claim.due))),
            (!earlier_debits.is_zero()).then(|| say!(words, "advice.ordered", amount = self.money(*earlier_debits))),
        ]);
        match self.parties.bank.as_ref().and_then(|bank| Some((bank.written_iban()?, bank.bic.as_ref()))) {
            Some((iban, Some(bic))) => format!("{advice}\nIBAN {iban}, BIC {bic}"),
            Some((iban, None)) => format!("{advice}\nIBAN {iban}"),
            None => advice,
        }
    }

    /// Two small tables, each with its heading. The last row is the sum.
    pub fn summaries(&self) -> [(&'static str, Rows); 2] {
        let tables = match &self.document.content {
            Content::Bill(bill) => [("sum.balance", self.balance(bill)), ("sum.minimum", self.minimum(bill))],
            Content::Reminder(reminder) => {
                [("sum.overdue", self.overdue(reminder)), ("sum.whole", self.whole_debt(reminder))]
            }
        };
        tables.map(|(key, rows)| (self.words.line(key), rows))
    }

    fn balance(&self, bill: &Bill) -> Rows {
        let sum = |kinds: &[Kind]| {
            self.lines
                .iter()
                .filter(|line| kinds.contains(&line.posting.kind))
                .map(|line| line.posting.debt_change())
                .sum::<Decimal>()
        };
        let since = bill.previous_bill.map(|date| format!(", {date}")).unwrap_or_default();
        let previous = (say!(self.words, "sum.previous") + &since, self.figure(bill.opening_debt));
        let new = if self.document.debt() < Decimal::ZERO { "sum.new-in-favour" } else { "sum.new" };
        let rest = rows(
            self.words,
            [
                ("sum.brought-forward", self.unless_zero(sum(&[Kind::OpeningBalance]))),
                ("sum.purchases", Some(self.figure(sum(&[Kind::Purchase, Kind::Plan])))),
                ("sum.payments", Some(self.figure(sum(&[Kind::Payment, Kind::ReturnedPayment, Kind::MovedPayment])))),
                ("sum.credits", self.unless_zero(sum(&[Kind::Credit, Kind::Waiver]))),
                ("sum.disputes", self.unless_zero(sum(&[Kind::Dispute]))),
                ("sum.adjustments", self.unless_zero(sum(&[Kind::Adjustment]))),
                ("sum.written-off", self.unless_zero(sum(&[Kind::WriteOff]))),
                ("sum.recovered", self.unless_zero(sum(&[Kind::Recovery]))),
                ("sum.paid-out", self.unless_zero(sum(&[Kind::Payout]))),
                ("sum.interest", Some(self.figure(sum(&[Kind::Interest])))),
                ("sum.fees", Some(self.figure(sum(&[Kind::Fee])))),
                ("sum.donations", self.unless_zero(sum(&[Kind::Donation]))),
                (new, Some(self.figure(self.document.debt()))),
            ],
        );
        [vec![previous], rest].concat()
    }

    fn minimum(&self, Bill { statement, .. }: &Bill) -> Rows {
        rows(
            self.words,
            [
                ("sum.carried", self.unless_zero(statement.carried)),
                ("sum.interest", Some(self.figure(statement.interest))),
                ("sum.bill-fee", self.unless_zero(statement.fees)),
                ("sum.principal", Some(self.figure(statement.principal))),
                ("sum.installments", self.unless_zero(statement.plans)),
                ("plan.title", self.unless_zero(PlanLine::sum(&statement.plan_lines).amount())),
                ("sum.donation", self.unless_zero(statement.donation)),
                ("sum.put-off", self.unless_zero(-statement.put_off)),
                ("sum.paid", self.unless_zero(statement.amount - statement.asked())),
                ("pay.minimum", Some(self.figure(statement.amount))),
            ],
        )
    }

    fn overdue(&self, Reminder { claim, .. }: &Reminder) -> Rows {
        let figure = |amount: Decimal| Some(self.figure(amount));
        rows(
            self.words,
            [
                ("sum.capital", figure(claim.principal + claim.plan)),
                ("sum.interest", figure(claim.interest)),
                ("sum.fees", figure(claim.fees)),
                ("pay.amount", figure(claim.total())),
            ],
        )
    }

    fn whole_debt(&self, Reminder { claim, .. }: &Reminder) -> Rows {
        let (debt, due) = (self.document.debt(), if self.is_about_several() { "sum.due-by" } else { "sum.due-on" });
        let parts = [(due, claim.total()), ("sum.rest", debt - claim.total()), ("sum.total", debt)];
        parts.map(|(key, amount)| (say!(self.words, key, due = claim.due), self.figure(amount))).into()
    }
}
