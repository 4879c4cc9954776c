//! What a notice of new terms says.

use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::book::HORIZON_YEARS;
use cardledger_domain::credit::term::Term;
use cardledger_domain::credit::term_change::{Notice, TermChange};
use cardledger_domain::values::calendar::Calendar;
use chrono::Days;
use rust_decimal::Decimal;

use crate::wording::{Rows, money, rows};

pub const TITLE: &str = "New terms";

pub struct NoticeWording<'a> {
    pub account: &'a Account,
    pub change: &'a TermChange,
    pub notice: &'a Notice,
}

impl NoticeWording<'_> {
    pub fn number(&self) -> String {
        format!("{}-{}", self.account.no, self.change.id)
    }

    pub fn facts(&self) -> Rows {
        rows([
            ("Date", Some(self.notice.book.today().to_string())),
            ("Notice number", Some(self.number())),
            ("Account number", Some(self.account.no.to_string())),
            ("Customer number", Some(self.account.customer.clone())),
        ])
    }

    pub fn headline(&self) -> (Rows, String) {
        let advice = "This is not a bill. The terms below change on that day, and all others stay as they are.";
        (rows([("Your terms change on", Some(self.change.from.to_string()))]), advice.to_owned())
    }

    /// The terms that change, as they are and as they will be, each under its heading.
    pub fn comparison(&self) -> [(String, Rows); 2] {
        let (before, from) = (self.notice.before.list(), self.change.from);
        let row = |new: &Term| {
            let (label, value) = self.describe(new)?;
            let (_, old) = self.describe(before.iter().find(|old| old.name() == new.name())?)?;
            Some(((label.to_owned(), old), (label.to_owned(), value)))
        };
        let (old, new) = self.change.terms.iter().filter_map(row).unzip();
        [(format!("Through {}", from - Days::new(1)), old), (format!("From {from}"), new)]
    }

    pub fn notes(&self) -> Rows {
        let from = self.change.from;
        let choices = format!(
            "Interest for the days before {from} keeps the old rate, and what you have bought by then keeps its time free of \
             interest. You can pay off the balance and close the account at any time, at no cost. If you object, tell us \
             before {from}. You can also complain to the authority that supervises consumer credit."
        );
        rows([
            ("Why", Some(self.change.reason.clone())),
            ("What it means for your payments", self.payments()),
            ("What you can do", Some(choices)),
        ])
    }

    fn payments(&self) -> Option<String> {
        let Notice { before, book, .. } = self.notice;
        let money = |amount: Decimal| money(before.currency, amount);
        let outcome = match (book.payoff(before), book.payoff(&before.clone().with(&self.change.terms))) {
            (Some(old), Some(new)) => format!(
                "your largest payment would be {} instead of {}. Interest and fees would come to {} over {} months, instead of {} over {}",
                money(new.largest),
                money(old.largest),
                money(new.cost),
                new.months,
                money(old.cost),
                old.months
            ),
            (None, Some(new)) => format!(
                "your largest payment would be {}. Interest and fees would come to {} over {} months",
                money(new.largest),
                money(new.cost),
                new.months
            ),
            (_, None) => format!("it would not be paid off in {HORIZON_YEARS} years"),
        };
        (book.debt() > Decimal::ZERO).then(|| {
            let balance = money(book.debt());
            format!(
                "Your balance is {balance}. If the new terms applied today and you paid only the minimum, {outcome}."
            )
        })
    }

    /// `None` for the texts, which bind nobody.
    fn describe(&self, term: &Term) -> Option<(&'static str, String)> {
        let money = |amount: &Decimal| money(self.account.currency(), *amount);
        let yes_or_no = |is_so: bool| if is_so { "Yes" } else { "No" }.to_owned();
        Some(match term {
            Term::Description(_) | Term::Alias(_) => return None,
            Term::DebtInterest(rate) => ("Interest, a year", format!("{} %", rate.get())),
            Term::PenaltyInterest(rate) => ("Interest on what is overdue", format!("{} %", rate.get())),
            Term::InterestFreeUntilDue(is_free) => ("Free of interest until the due date", yes_or_no(*is_free)),
            Term::BillingDay(day) => ("Day of the month for bills", day.get().to_string()),
            Term::DaysToPay(days) => ("Days to pay a bill", days.to_string()),
            Term::Calendar(calendar) => ("Due on bank days only", yes_or_no(*calendar == Calendar::Sweden)),
            Term::ReminderDays(days) if days.get().is_empty() => {
                ("Letters, days after the due date", "None".to_owned())
            }
            Term::ReminderDays(days) => {
                ("Letters, days after the due date", Vec::from_iter(days.get().iter().map(u32::to_string)).join(", "))
            }
            Term::MinimumPercent(share) => ("Least repayment, of the balance", format!("{} %", share.get())),
            Term::MinimumAmount(amount) => ("Least repayment", money(amount)),
            Term::SmallestReminder(amount) => ("Least amount reminded of", money(amount)),
            Term::DonationRoundTo(amount) => ("Donations round up to", money(amount)),
            Term::BillFee(fee) => ("Fee for a bill", money(fee)),
            Term::ReminderFee(fee) => ("Fee for a reminder", money(fee)),
            Term::CollectionFee(fee) => ("Fee for a collection demand", money(fee)),
        })
    }
}
