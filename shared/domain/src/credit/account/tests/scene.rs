//! Short words for the tests that tell a story.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;

use super::run::Run;
use crate::Refusal;
use crate::credit::account::Scope;
use crate::credit::annuity::Price;
use crate::credit::authorization::{Authorization, Request};
use crate::credit::book::Statement;
use crate::credit::document::{Content, Document};
use crate::credit::journal::{Heading, Kind};
use crate::credit::terms::Terms;
use crate::values::money::Currency;
use crate::values::percent::Percent;

/// `02-04` is in 2027.
pub fn day(text: &str) -> NaiveDate {
    text.parse().or_else(|_| format!("2027-{text}").parse()).unwrap()
}

pub fn kr(text: &str) -> Decimal {
    text.parse().unwrap()
}

pub fn standard() -> Terms {
    Terms::standard(Currency::parse("SEK").unwrap())
}

/// January's bill is due on 1 March, and February's on 1 April.
pub fn overlapping() -> Terms {
    Terms { days_to_pay: 45, ..standard() }
}

pub fn free_for(months: u32) -> Price {
    let free = Decimal::ZERO;
    Price { months, rate: Percent(free), setup_fee: free, monthly_fee: free, deferred_months: 0 }
}

pub fn opened(terms: Terms) -> Run {
    Run::open(terms, kr("100000"), day("01-05"))
}

pub fn bought(amount: &str, terms: Terms) -> Run {
    let mut run = opened(terms);
    run.buy(kr(amount));
    run
}

pub fn usual() -> Run {
    bought("4000", standard())
}

/// The 4000.00 of the first bill is disputed on the day after it.
pub fn disputed(terms: Terms) -> Run {
    let mut run = bought("4000", terms);
    run.on("01-16").dispute(0, None, false).unwrap();
    run
}

/// January's bill is due on 1 March. It has a plan in six parts, and 3000.00 that a dispute keeps off February's.
pub fn left_off_an_overlapping_bill(plan: &str) -> Run {
    let mut run = bought("3000", overlapping());
    run.buy_on(kr(plan), free_for(6)).unwrap();
    run.on("02-01").dispute(0, None, false).unwrap();
    run
}

/// The ordinary purchases, and what is left of each plan on a campaign.
pub fn debts(run: &Run) -> Vec<String> {
    let (book, plans) = (run.account.book(), run.account.book().part_payments().iter());
    let all = [book.unasked_principal()].into_iter().chain(plans.map(|plan| plan.annuity.left));
    assert_eq!(run.faults(), Vec::<String>::new());
    all.map(|amount| amount.normalize().to_string()).collect()
}

pub fn interest(run: &mut Run, date: &str) -> Decimal {
    run.on(date).earned(Heading::InterestIncome)
}

pub fn debited(scope: Scope, amount: &str, terms: Terms) -> Run {
    let mut run = bought(amount, terms);
    run.account.set_consent(Some(scope));
    run
}

/// An account with a limit of 10000.00, from that day.
pub fn opened_on(date: &str, terms: Terms) -> Run {
    Run::open(terms, kr("10000"), day(date))
}

/// Example B of `docs/billing.md`, on its first due date.
pub fn example_b(terms: Terms) -> Run {
    let mut run = opened_on("01-01", terms);
    run.on("01-05").buys("4000").on("02-04");
    run
}

pub fn statement(bill: &Document) -> &Statement {
    let Content::Bill(bill) = &bill.content else { unreachable!("it is a letter") };
    &bill.statement
}

impl Run {
    pub fn on(&mut self, date: &str) -> &mut Self {
        self.go_to(day(date));
        self
    }

    pub fn pays(&mut self, amount: &str) -> usize {
        self.pay(kr(amount), self.today())
    }

    pub fn waives(&mut self, kind: Kind, amount: &str, date: &str) -> Result<(), Refusal> {
        self.waive(kind, kr(amount), day(date), day(date))
    }

    /// Until that day, the bank reports each debit paid on its own day.
    pub fn is_debited_until(&mut self, date: &str) {
        while self.today() < day(date) {
            self.go_to(self.today() + Days::new(1));
            let due: Vec<_> = self.debits.iter().copied().filter(|debit| debit.date == self.today()).collect();
            due.into_iter().for_each(|debit| _ = self.collect(debit));
        }
    }

    pub fn sent_letters(&self) -> Vec<String> {
        let line = |letter: &Document| {
            format!("{:?} {} {}", letter.step().unwrap(), letter.date.format("%m-%d"), self.money(letter.amount))
        };
        self.letters().map(line).collect()
    }

    /// Each bill's date, interest, amount and closing balance.
    pub fn sent_bills(&self) -> Vec<String> {
        let line = |bill: &Document| {
            let [interest, amount, balance] =
                [statement(bill).interest, bill.amount, -bill.debt()].map(|sum| self.money(sum));
            format!("{} {interest} {amount} {balance}", bill.date.format("%m-%d"))
        };
        self.bills().map(line).collect()
    }

    /// The balance, and the credit that is available.
    pub fn shows(&self) -> String {
        format!("{} {}", self.account.total_balance(), self.account.available())
    }

    /// What is left to pay of the document that falls due first, if any is open.
    pub fn left_to_pay(&self) -> String {
        self.account.open_documents().first().map_or("-".to_owned(), |(_, left)| left.to_string())
    }

    pub fn active_orders(&self) -> Vec<String> {
        self.account.active_orders().iter().map(|(_, amount)| amount.to_string()).collect()
    }

    pub fn buys(&mut self, amount: &str) -> &mut Self {
        self.buy(kr(amount));
        self
    }

    /// A purchase that its seller can credit.
    pub fn sells(&mut self, amount: &str) -> Authorization {
        let mut authorization = self.reserves(amount, None).unwrap();
        self.capture(&mut authorization);
        authorization
    }

    pub fn reserves(&mut self, amount: &str, valid_to: Option<NaiveDate>) -> Result<Authorization, Refusal> {
        let [seller, transaction_id, point_of_sale] = Default::default();
        let request = Request {
            id: Default::default(),
            seller,
            transaction_id,
            point_of_sale,
            amount: self.money(kr(amount)),
            valid_to,
        };
        Authorization::grant(&mut self.account, request)
    }

    pub fn sent_debits(&self) -> Vec<String> {
        self.debits.iter().map(|debit| self.money(debit.amount).to_string()).collect()
    }

    pub fn fees(&self) -> Decimal {
        self.earned(Heading::FeeIncome)
    }

    pub fn is_blocked(&self) -> bool {
        self.account.check_credit(Decimal::ONE) == Err(Refusal::AccountBlocked)
    }

    #[track_caller]
    pub fn assert_left_in_peace(&self) {
        assert_eq!((self.sent_letters(), self.is_blocked(), self.faults()), (vec![], false, vec![]));
    }
}
