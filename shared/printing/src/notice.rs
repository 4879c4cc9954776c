//! What a notice of new terms says.

use cardledger_domain::credit::account::Account;
use cardledger_domain::credit::book::HORIZON_YEARS;
use cardledger_domain::credit::document::Parties;
use cardledger_domain::credit::term::Term;
use cardledger_domain::credit::term_change::{Notice, TermChange};
use cardledger_domain::values::calendar::Calendar;
use cardledger_languages::{Words, say};
use chrono::Days;
use rust_decimal::Decimal;

use crate::wording::{Gist, Rows, months, rows};

pub struct NoticeWording<'a> {
    pub account: &'a Account,
    pub change: &'a TermChange,
    pub notice: &'a Notice,
    pub parties: &'a Parties,
    pub words: Words,
}

impl NoticeWording<'_> {
    pub fn number(&self) -> String {
        format!("{}-{}", self.account.no, self.change.id)
    }

    pub fn facts(&self) -> Rows {
        rows(
            self.words,
            [
                ("fact.date", Some(self.notice.book.today().to_string())),
                ("fact.notice", Some(self.number())),
                ("fact.account", Some(self.account.no.to_string())),
                ("fact.customer", Some(self.account.customer.clone())),
            ],
        )
    }

    pub fn gist(&self) -> Gist {
        let cells = rows(self.words, [("notice.day", Some(self.change.from.to_string()))]);
        Gist { title: self.words.line("title.notice"), cells, advice: say!(self.words, "notice.advice") }
    }

    /// The terms that change, as they are and as they will be, each under its heading.
    pub fn comparison(&self) -> [(String, Rows); 2] {
        let (before, from) = (self.notice.before.list(), self.change.from);
        let row = |new: &Term| {
            let (label, value) = self.describe(new)?;
            let (_, old) = self.describe(before.iter().find(|old| old.name() == new.name())?)?;
            Some(((say!(self.words, label), old), (say!(self.words, label), value)))
        };
        let (old, new) = self.change.terms.iter().filter_map(row).unzip();
        [
            (say!(self.words, "notice.through", date = from - Days::new(1)), old),
            (say!(self.words, "notice.from", date = from), new),
        ]
    }

    pub fn notes(&self) -> Rows {
        rows(
            self.words,
            [
                ("notice.why", Some(self.change.reason.clone())),
                ("notice.effect-heading", self.payments()),
                (
                    "notice.choices-heading",
                    Some(say!(self.words, "notice.choices", date = self.words.day(self.change.from))),
                ),
            ],
        )
    }

    fn payments(&self) -> Option<String> {
        let (Notice { before, book, .. }, words) = (self.notice, self.words);
        let money = |amount: Decimal| words.money(before.currency, amount);
        let outcome = match (book.payoff(before), book.payoff(&before.clone().with(&self.change.terms))) {
            (Some(old), Some(new)) => say!(
                words,
                "notice.compared",
                largest = money(new.largest),
                old_largest = money(old.largest),
                cost = money(new.cost),
                old_cost = money(old.cost),
                months = months(words, new.months),
                old_months = months(words, old.months),
            ),
            (None, Some(new)) => say!(
                words,
                "notice.alone",
                largest = money(new.largest),
                cost = money(new.cost),
                months = months(words, new.months)
            ),
            (_, None) => say!(words, "notice.never", years = HORIZON_YEARS),
        };
        (book.debt() > Decimal::ZERO)
            .then(|| say!(words, "notice.effect", balance = money(book.debt()), outcome = outcome))
    }

    /// The key of its name, and its value. `None` for the texts, which bind nobody.
    fn describe(&self, term: &Term) -> Option<(&'static str, String)> {
        let money = |amount: &Decimal| self.words.money(self.account.currency(), *amount);
        let yes_or_no = |is_so: bool| say!(self.words, if is_so { "term.yes" } else { "term.no" });
        Some(match term {
            Term::Description(_) | Term::Alias(_) => return None,
            Term::DebtInterest(rate) => ("term.interest", self.words.percent(rate.get())),
            Term::PenaltyInterest(rate) => ("term.penalty", self.words.percent(rate.get())),
            Term::InterestFreeUntilDue(is_free) => ("term.interest-free", yes_or_no(*is_free)),
            Term::BillingDay(day) => ("term.billing-day", day.get().to_string()),
            Term::DaysToPay(days) => ("term.days-to-pay", days.to_string()),
            Term::Calendar(calendar) => ("term.bank-days", yes_or_no(*calendar == Calendar::Sweden)),
            Term::ReminderDays(days) if days.get().is_empty() => ("term.reminder-days", say!(self.words, "term.none")),
            Term::ReminderDays(days) => {
                ("term.reminder-days", Vec::from_iter(days.get().iter().map(u32::to_string)).join(", "))
            }
            Term::MinimumPercent(share) => ("term.minimum-percent", self.words.percent(share.get())),
            Term::MinimumAmount(amount) => ("term.minimum-amount", money(amount)),
            Term::SmallestReminder(amount) => ("term.smallest-reminder", money(amount)),
            Term::DonationRoundTo(amount) => ("term.donation", money(amount)),
            Term::BillFee(fee) => ("term.bill-fee", money(fee)),
            Term::ReminderFee(fee) => ("term.reminder-fee", money(fee)),
            Term::CollectionFee(fee) => ("term.collection-fee", money(fee)),
        })
    }
}
