//! Simulated customers. They go by their documents and by what they remember paying, and never see the book.

use chrono::{Days, NaiveDate};
use proptest::prelude::*;
use rust_decimal::Decimal;

use super::run::Run;
use super::story::{News, Post, delay, post};
use crate::credit::account::Scope;
use crate::credit::document::{Content, Document};

#[derive(Clone, Debug)]
pub enum Customer {
    Absent,
    /// Each of these pays on a bill's due date.
    Minimum,
    /// Ignores that many bills first.
    MinimumAfter(usize),
    WholeBalance {
        with_donation: bool,
    },
    /// By that many per cent of the most that is a trifle.
    Short(u32),
    /// Pays each minimum that many days late. The payments take turns at the ways to travel.
    Late(u64, Vec<Post>),
    Debited(Scope, Vec<Post>),
}

pub fn scope() -> impl Strategy<Value = Scope> {
    let fixed = prop::sample::select(&[50, 1000, 20_000][..]).prop_map(|amount| Scope::Fixed(amount.into()));
    prop_oneof![Just(Scope::BilledAmount), Just(Scope::TotalDebt), fixed]
}

pub fn slow_posts() -> impl Strategy<Value = Vec<Post>> {
    prop::collection::vec(delay().prop_map(|booked_after| Post { booked_after, returned_after: None }), 1..5)
}

pub fn anyone() -> impl Strategy<Value = Customer> {
    let posts = || prop::collection::vec(post(), 1..5);
    prop_oneof![
        1 => Just(Customer::Absent),
        1 => Just(Customer::Minimum),
        1 => any::<bool>().prop_map(|with_donation| Customer::WholeBalance { with_donation }),
        1 => (1..=100_u32).prop_map(Customer::Short),
        3 => (delay(), posts()).prop_map(|(days, posts)| Customer::Late(days, posts)),
        2 => (scope(), posts()).prop_map(|(scope, posts)| Customer::Debited(scope, posts)),
    ]
}

pub struct Habits<'a> {
    customer: &'a Customer,
    paid: Vec<(NaiveDate, Decimal)>,
}

impl Customer {
    pub fn begin(&self, run: &mut Run) -> Habits<'_> {
        if let Self::Debited(scope, _) = self {
            run.account.set_consent(Some(*scope));
        }
        Habits { customer: self, paid: Vec::new() }
    }
}

fn donation(bill: &Document) -> Decimal {
    if let Content::Bill(bill) = &bill.content { bill.statement.donation } else { Decimal::ZERO }
}

impl Habits<'_> {
    /// The money that leaves the customer's bank account today.
    pub fn act(&mut self, run: &Run) -> Vec<News> {
        let (today, terms) = (run.today(), run.account.terms());
        let (late, posts): (u64, &[Post]) = match self.customer {
            Customer::Absent => return Vec::new(),
            Customer::Debited(_, posts) => {
                let due = run.debits.iter().enumerate().filter(|(_, debit)| debit.date == today);
                return due.map(|(index, _)| News::Debit(index, posts[index % posts.len()])).collect();
            }
            Customer::Late(days, posts) => (*days, posts),
            _ => (0, &[Post::default()]),
        };
        let mut news = Vec::new();
        let ignored = if let Customer::MinimumAfter(count) = self.customer { *count } else { 0 };
        for bill in run.bills().skip(ignored).filter(|bill| bill.due + Days::new(late) == today) {
            let wanted = match *self.customer {
                Customer::WholeBalance { with_donation: true } => bill.debt(),
                Customer::WholeBalance { with_donation: false } => bill.debt() - donation(bill),
                Customer::Short(percent) => {
                    let most = (terms.smallest_reminder() - terms.currency.minor_unit()).max(Decimal::ZERO);
                    bill.amount - terms.currency.round_half_up(most * Decimal::new(percent.into(), 2))
                }
                _ => bill.amount,
            };
            let since: Decimal = self.paid.iter().filter(|(day, _)| *day >= bill.date).map(|(_, amount)| amount).sum();
            if wanted > since {
                news.push(News::Payment(wanted - since, today, posts[self.paid.len() % posts.len()]));
                self.paid.push((today, wanted - since));
            }
        }
        news
    }
}
