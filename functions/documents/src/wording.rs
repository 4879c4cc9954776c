//! What a document says, apart from where it stands on the page.

use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::book::{HORIZON_YEARS, Period, PlanLine, Reminder, Step};
use cardledger_domain::credit::document::{self, Bill, Content, Document};
use cardledger_domain::credit::journal::{Entry, Kind};
use cardledger_domain::credit::terms::Terms;
use cardledger_domain::values::customer::Address;
use cardledger_domain::values::money::Currency;
use chrono::Days;
use rust_decimal::Decimal;

/// Labels with their values.
pub type Rows = Vec<(String, String)>;

pub struct Wording<'a> {
    pub account: &'a Account,
    pub document: &'a Document,
    /// As they were on its day.
    pub terms: &'a Terms,
}

pub fn rows<const N: usize>(rows: [(&str, Option<String>); N]) -> Rows {
    rows.into_iter().filter_map(|(label, value)| Some((label.to_owned(), value?))).collect()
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

/// Digits are grouped from five up, as SI has it.
fn figure(currency: Currency, amount: Decimal) -> String {
    let plain = currency.of(amount.abs()).to_string();
    let (whole, fraction) = plain.split_at(plain.find('.').unwrap_or(plain.len()));
    let groups: Vec<_> =
        whole.as_bytes().rchunks(if whole.len() > 4 { 3 } else { 4 }).rev().map(String::from_utf8_lossy).collect();
    format!("{}{}{fraction}", if amount < Decimal::ZERO { "-" } else { "" }, groups.join(" "))
}

pub fn money(currency: Currency, amount: Decimal) -> String {
    format!("{} {}", figure(currency, amount), currency.code())
}

impl Wording<'_> {
    pub fn figure(&self, amount: Decimal) -> String {
        figure(self.terms.currency, amount)
    }

    pub fn money(&self, amount: Decimal) -> String {
        money(self.terms.currency, amount)
    }

    fn unless_zero(&self, amount: Decimal) -> Option<String> {
        (!amount.is_zero()).then(|| self.figure(amount))
    }

    pub fn title(&self) -> &'static str {
        match self.document.step() {
            None => "Bill",
            Some(Step::First) => "Reminder",
            Some(Step::Second) => "Second reminder",
            Some(Step::Collection) => "Collection demand",
        }
    }

    pub fn number(&self) -> String {
        document::number(self.account.no, self.document.seq)
    }

    fn is_about_several(&self) -> bool {
        matches!(self.document.content, Content::Reminder(Reminder { first_bill: Some(_), .. }))
    }

    pub fn facts(&self) -> Rows {
        let (date, limit) = (self.document.date, self.document.limit);
        let (period, about) = match &self.document.content {
            Content::Bill(bill) => (Some(format!("{} to {}", bill.from, date - Days::new(1))), None),
            Content::Reminder(Reminder { claim, first_bill: None, .. }) => (None, Some(claim.billed.to_string())),
            Content::Reminder(Reminder { claim, first_bill: Some(first), .. }) => {
                (None, Some(format!("{first} to {}", claim.billed)))
            }
        };
        rows([
            ("Date", Some(date.to_string())),
            ("Period", period),
            (if self.is_about_several() { "About the bills of" } else { "About the bill of" }, about),
            ("Document number", Some(self.number())),
            ("Account number", Some(self.account.no.to_string())),
            ("Customer number", Some(self.account.customer.clone())),
            ("Credit limit", Some(self.money(limit))),
            ("Payoff amount", Some(self.money(self.document.book.payoff_amount(self.terms)))),
        ])
    }

    /// The four things that a payment needs.
    pub fn payment(&self) -> Rows {
        let bank = self.document.parties.bank.as_ref();
        let kind = match bank.map(|bank| bank.account_type.as_str()) {
            Some("BGSE") => "Bankgiro",
            Some("PGSE" | "PKSE") => "Plusgiro",
            _ => "Bank account",
        };
        rows([
            (
                if self.document.step().is_some() { "Amount to pay" } else { "Minimum to pay" },
                Some(self.money(self.document.amount)),
            ),
            ("Due date", Some(self.document.due.to_string())),
            (kind, bank.map(|bank| bank.account_no.clone())),
            ("OCR reference", Some(self.account.no.payment_reference())),
        ])
    }

    /// The sentences under the amount.
    pub fn advice(&self) -> String {
        let Document { amount, due, debit, earlier_debits, parties, .. } = self.document;
        let main = match (self.document.step(), debit) {
            (None, Some(debit)) => format!(
                "We will debit {} by Autogiro on {due}, or less if you pay some of it first.",
                self.money(*debit)
            ),
            (None, None) if amount.is_zero() => "There is nothing to pay this time.".to_owned(),
            (None, None) if earlier_debits >= amount => "There is nothing more to pay this time.".to_owned(),
            (None, None) => "You can pay any amount from the minimum up to the whole balance.".to_owned(),
            (Some(Step::Collection), _) => format!(
                "Pay, or tell us why you object, by {due}. The account cannot be used for purchases until no bill is overdue."
            ),
            (Some(_), _) => {
                "We have not received your payment. If you have just paid, please disregard this.".to_owned()
            }
        };
        let earlier = self
            .document
            .book
            .claims()
            .first()
            .filter(|claim| self.document.step().is_none() && claim.billed < self.document.date);
        let earlier =
            earlier.map(|claim| format!(" What is unpaid from earlier bills keeps its due date, {}.", claim.due));
        let ordered = (!earlier_debits.is_zero()).then(|| {
            let ordered = self.money(*earlier_debits);
            format!(" Autogiro is to bring {ordered} for earlier bills, which you need not pay another way.")
        });
        let abroad = parties.bank.as_ref().and_then(|bank| Some((bank.iban.as_ref()?, bank.bic.as_ref())));
        let abroad = abroad
            .map(|(iban, bic)| format!("\nIBAN {iban}{}", bic.map(|bic| format!(", BIC {bic}")).unwrap_or_default()));
        main + &earlier.unwrap_or_default() + &ordered.unwrap_or_default() + &abroad.unwrap_or_default()
    }

    /// Two small tables, each with its heading. The last row is the sum.
    pub fn summaries(&self, lines: &[Entry]) -> [(&'static str, Rows); 2] {
        match &self.document.content {
            Content::Bill(bill) => {
                [("Your balance", self.balance(bill, lines)), ("The minimum is made of", self.minimum(bill))]
            }
            Content::Reminder(reminder) => {
                [("What is overdue", self.overdue(reminder)), ("Your whole balance", self.whole_debt(reminder))]
            }
        }
    }

    fn balance(&self, bill: &Bill, lines: &[Entry]) -> Rows {
        let sum = |kinds: &[Kind]| {
            lines
                .iter()
                .filter(|line| kinds.contains(&line.posting.kind))
                .map(|line| line.posting.debt_change())
                .sum::<Decimal>()
        };
        let previous = bill
            .previous_bill
            .map_or_else(|| "Previous balance".to_owned(), |date| format!("Previous balance, {date}"));
        let new = if self.document.debt() < Decimal::ZERO { "New balance, in your favour" } else { "New balance" };
        rows([
            (&previous, Some(self.figure(bill.opening_debt))),
            ("Purchases", Some(self.figure(sum(&[Kind::Purchase, Kind::Plan])))),
            ("Payments", Some(self.figure(sum(&[Kind::Payment, Kind::ReturnedPayment, Kind::MovedPayment])))),
            ("Credits", self.unless_zero(sum(&[Kind::Credit, Kind::Waiver]))),
            ("Disputes", self.unless_zero(sum(&[Kind::Dispute]))),
            ("Adjustments", self.unless_zero(sum(&[Kind::Adjustment]))),
            ("Written off", self.unless_zero(sum(&[Kind::WriteOff]))),
            ("Towards debt that was written off", self.unless_zero(sum(&[Kind::Recovery]))),
            ("Paid out", self.unless_zero(sum(&[Kind::Payout]))),
            ("Interest", Some(self.figure(sum(&[Kind::Interest])))),
            ("Fees", Some(self.figure(sum(&[Kind::Fee])))),
            ("Donations", self.unless_zero(sum(&[Kind::Donation]))),
            (new, Some(self.figure(self.document.debt()))),
        ])
    }

    fn minimum(&self, Bill { statement, .. }: &Bill) -> Rows {
        rows([
            ("Unpaid from earlier bills", self.unless_zero(statement.carried)),
            ("Interest", Some(self.figure(statement.interest))),
            ("Bill fee", self.unless_zero(statement.fees)),
            ("Repayment of purchases", Some(self.figure(statement.principal))),
            ("Installments", self.unless_zero(statement.plans)),
            ("Part payments", self.unless_zero(PlanLine::sum(&statement.plan_lines).amount())),
            ("Charity donation, optional", self.unless_zero(statement.donation)),
            ("Put off by your pause", self.unless_zero(-statement.put_off)),
            ("Already paid", self.unless_zero(statement.amount - statement.asked())),
            ("Minimum to pay", Some(self.figure(statement.amount))),
        ])
    }

    fn overdue(&self, Reminder { claim, .. }: &Reminder) -> Rows {
        let figure = |amount: Decimal| Some(self.figure(amount));
        rows([
            ("Capital", figure(claim.principal + claim.plan)),
            ("Interest", figure(claim.interest)),
            ("Fees", figure(claim.fees)),
            ("Amount to pay", figure(claim.total())),
        ])
    }

    fn whole_debt(&self, Reminder { claim, .. }: &Reminder) -> Rows {
        let by = if self.is_about_several() { "by" } else { "on" };
        let (debt, figure) = (self.document.debt(), |amount: Decimal| Some(self.figure(amount)));
        rows([
            (&format!("Due {by} {}", claim.due), figure(claim.total())),
            ("The rest of your debt", figure(debt - claim.total())),
            ("Balance", figure(debt)),
        ])
    }

    /// Paragraphs, each with its heading.
    pub fn notes(&self) -> Rows {
        rows([
            ("Your pause", self.pause()),
            ("Your dispute", self.disputes()),
            ("Your part payments", self.plans()),
            ("Interest and fees", Some(self.rates())),
            ("If you pay it all", self.payoff_amount()),
            ("If you pay only the minimum", self.payoff()),
        ])
    }

    fn payoff_amount(&self) -> Option<String> {
        let amount = self.document.book.payoff_amount(self.terms);
        (!amount.is_zero()).then(|| {
            format!(
                "The payoff amount, {}, ends the debt if it is paid on {}. It includes all interest until then.",
                self.money(amount),
                self.document.date
            )
        })
    }

    fn rates(&self) -> String {
        let terms = self.terms;
        let (debt, penalty) = (terms.debt_interest.get(), terms.penalty_interest.get());
        let mut sentences =
            vec![format!("Interest is {debt} % a year, and {penalty} % on overdue repayments, counted daily.")];
        match &self.document.content {
            Content::Bill(Bill { statement, .. }) => {
                let accrued = &statement.accrued;
                sentences.extend(self.interest(&accrued.debt_periods(terms), accrued.debt_interest(terms)));
                sentences.extend(self.interest(&accrued.penalty_periods(terms), accrued.penalty_interest(terms)));
                sentences.extend(terms.interest_free_until_due.then(|| "A purchase is free of interest until the due date of the first bill that shows it.".to_owned()));
            }
            Content::Reminder(Reminder { claim, first_bill: Some(_), .. }) => sentences.push(format!(
                "The interest above was charged on those bills, which show its base and period. Since each one's due date, {penalty} % runs on its part of the capital of {}.",
                self.money(claim.principal + claim.plan)
            )),
            Content::Reminder(Reminder { claim, .. }) => sentences.push(format!(
                "The interest above was charged on the bill of {}, which shows its base and period. Since {}, {penalty} % runs on the capital of {}.",
                claim.billed,
                claim.due + Days::new(1),
                self.money(claim.principal + claim.plan)
            )),
        }
        let fees = [
            ("A bill", terms.bill_fee, 0),
            ("A reminder", terms.reminder_fee, 1),
            ("A collection demand", terms.collection_fee, 3),
        ];
        let charged =
            fees.into_iter().filter(|(_, fee, steps)| !fee.is_zero() && terms.reminder_days.get().len() >= *steps);
        sentences.extend(charged.map(|(what, fee, _)| format!("{what} costs {}.", self.money(fee))));
        if self.document.step().is_some() {
            sentences.push(
                "Payments go to the bills before these fees, so an earlier letter's fee may be among them.".to_owned(),
            );
        }
        sentences.join(" ")
    }

    fn interest(&self, periods: &[Period], interest: Decimal) -> Option<String> {
        let ([first, later @ ..], false) = (periods, interest.is_zero()) else {
            return None;
        };
        let more =
            |period: &Period| format!(", and at {} % to {}", period.rate.get(), self.figure(period.balance_days));
        let (rate, days, more) =
            (first.rate.get(), self.figure(first.balance_days), String::from_iter(later.iter().map(more)));
        Some(format!("At {rate} %, the daily balances add up to {days}{more}, which gives {}.", self.money(interest)))
    }

    fn pause(&self) -> Option<String> {
        let pause = self.document.book.pause()?;
        let interest = if pause.stops_interest { "No interest runs meanwhile" } else { "Interest runs meanwhile" };
        Some(format!(
            "Your payments are paused through {}. {interest}. The first bill after that asks for one minimum, not for those that were skipped.",
            pause.until
        ))
    }

    fn disputes(&self) -> Option<String> {
        let disputed = Some(self.document.book.disputed()).filter(|amount| !amount.is_zero())?;
        Some(format!(
            "{} is in dispute. What you had not paid of it is left out of your balance and bears no interest. If the dispute is rejected, that is owed again from that day.",
            self.money(disputed)
        ))
    }

    fn payoff(&self) -> Option<String> {
        (self.document.debt() > Decimal::ZERO).then(|| match self.document.book.payoff(self.terms) {
            None => format!("The debt would not be paid off in {HORIZON_YEARS} years. Paying more than the minimum ends it sooner and costs less."),
            Some(payoff) => format!(
                "Paying off the balance would take {} month{}, until {}, if you buy nothing more and pay on time. You would pay {} in all, of which {} is \
                 interest and fees still to come. Paying more ends it sooner and costs less.",
                payoff.months,
                if payoff.months == 1 { "" } else { "s" },
                payoff.last_payment.format("%B %Y"),
                self.money(payoff.paid),
                self.money(payoff.cost)
            ),
        })
    }
}
