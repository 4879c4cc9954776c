//! Properties of the arithmetic over random histories.

use chrono::{Days, NaiveDate};
use proptest::prelude::*;
use rust_decimal::Decimal;

use super::customer::{Customer, anyone};
use super::run::Run;
use super::story::{Act, BUSY_DAYS, Post, Story, config, story};
use crate::credit::book::Claim;
use crate::credit::document::{Content, Document};
use crate::credit::journal::{Entry, Heading, Kind, Legs};
use crate::credit::term::Term;
use crate::credit::terms::{ReminderDays, Terms};
use crate::values::money::{Currency, Money};

/// The same story with no payment returned, and each booked so many times as late.
fn retimed(mut story: Story, times: u64) -> Story {
    for (_, act) in &mut story.acts {
        if let Act::Pay(_, post) = act {
            *post = Post { booked_after: post.booked_after * times, returned_after: None };
        }
    }
    story
}

/// Without what depends on what was known at the time: letters, donations, other late news, and what can be refused.
fn comparable(mut story: Story) -> Story {
    story.terms.reminder_days = ReminderDays::default();
    // A plan that has shrunk to a trifle is billed at once only if that is known.
    let has_plans = story.acts.iter().any(|(_, act)| matches!(act, Act::BuyOn(..)));
    story.terms.smallest_reminder = if has_plans { Some(Decimal::ZERO) } else { story.terms.smallest_reminder };
    let story = story.keeping(|term| matches!(term, Term::ReminderDays(_) | Term::DaysToPay(_)));
    let story = story.keeping(|term| has_plans && matches!(term, Term::SmallestReminder(_)));
    story.without(|act| {
        matches!(
            act,
            Act::Waive(..)
                | Act::Donate(_)
                | Act::MoveOut(_)
                | Act::MoveIn(_, 1..)
                | Act::WriteOff(_)
                | Act::Dispute(.., true)
                | Act::Split(..)
                | Act::EndPlan(_)
        )
    })
}

/// By how much the purchases and the parts of plans that a run's bills ask for fall short of the same bills' in another.
fn asked_less(run: &Run, other: &Run) -> Decimal {
    let own = |bill: &Document| bill.book.claims().iter().find(|claim| claim.billed == bill.date).cloned();
    let short = |wanted: Claim| {
        let asked = run.bills().find(|bill| bill.date == wanted.billed).and_then(own);
        let (principal, plan) = asked.map(|claim| (claim.principal, claim.plan)).unwrap_or_default();
        (wanted.principal - principal).max(Decimal::ZERO) + (wanted.plan - plan).max(Decimal::ZERO)
    };
    other.bills().filter_map(own).map(short).sum()
}

/// What it can cost or save that the rest falls due later, and so is settled in another order.
pub fn worth_of_asking_less(run: &Run, other: &Run) -> Decimal {
    // The share that the highest rate adds in a story's time.
    asked_less(run, other) * Decimal::new(4, 1)
}

/// A trifle is not written off before a bill has asked for all of it, and meanwhile it can grow into a debt.
fn trifles_kept(run: &Run, other: &Run) -> Decimal {
    (run.earned(Heading::CreditLosses) - other.earned(Heading::CreditLosses)).max(Decimal::ZERO)
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn legs_sum_to_zero_and_the_journal_gives_the_balances(story in story(anyone())) {
        let run = story.play();
        let mut total = Legs::default();
        for Entry { posting, .. } in &run.entries {
            prop_assert_eq!(posting.legs.sum(), Decimal::ZERO);
            prop_assert!(posting.legs.iter().all(|(_, amount)| Money::new(amount, run.account.currency()).is_ok()));
            if matches!(posting.kind, Kind::Interest | Kind::Fee) {
                prop_assert_eq!(posting.charges.iter().map(|part| part.amount).sum::<Decimal>(), posting.debt_change());
            }
            total = total.plus(&posting.legs);
        }
        prop_assert_eq!(total.customers(), run.account.book().balances());
        prop_assert_eq!(run.faults(), Vec::<String>::new());
    }

    #[test]
    fn a_bills_opening_balance_and_its_lines_make_its_closing_balance(story in story(anyone())) {
        let run = story.play();
        let (mut debt, mut next_entry) = (Decimal::ZERO, 1);
        for document in &run.documents {
            let Content::Bill(bill) = &document.content else { continue };
            let lines = || run.entries.iter().filter(|entry| bill.entries.contains(&entry.seq) && entry.is_transaction());
            prop_assert_eq!((bill.opening_debt, *bill.entries.start()), (debt, next_entry));
            prop_assert!(lines().all(|line| (bill.earliest..=document.date).contains(&line.posting.value_date)));
            debt += lines().map(|line| line.posting.debt_change()).sum::<Decimal>();
            prop_assert_eq!(document.debt(), debt);
            prop_assert!(document.amount >= Decimal::ZERO && document.amount <= debt.max(Decimal::ZERO));
            let s = bill.statement.summed();
            let sum = s.carried + s.interest + s.fees + s.principal + s.plans + s.donation - s.put_off;
            prop_assert!(document.amount == sum || (document.amount < sum && document.amount == debt.max(Decimal::ZERO)));
            prop_assert_eq!(document.date, run.terms_of(document).billing_day.in_month_of(document.date));
            next_entry = bill.entries.end() + 1;
        }
    }

    #[test]
    fn due_dates_come_in_order_and_stand_as_printed(mut story in story(anyone()), changes in prop::collection::vec((0..BUSY_DAYS, 0..=120_u32), 0..8)) {
        story.acts.extend(changes.into_iter().map(|(day, days)| (day, Act::Terms(0, vec![Term::DaysToPay(days)]))));
        let run = story.watch(|run| {
            for claim in run.account.book().claims() {
                assert!(run.bills().all(|bill| bill.date != claim.billed || bill.due == claim.due), "on {}", run.today());
            }
        });
        prop_assert!(run.bills().map(|bill| bill.due).is_sorted());
    }

    #[test]
    fn a_payment_booked_late_ends_in_the_same_debt_as_one_booked_on_time(story in story(Just(Customer::Absent))) {
        let story = comparable(story);
        let (late, on_time) = (retimed(story.clone(), 1).play(), retimed(story.clone(), 0).play());
        // A bill that was issued before the news may have asked for less, as when bills overlap. That stands.
        let worth = worth_of_asking_less(&late, &on_time);
        if worth.is_zero() {
            prop_assert!(late.debt() <= on_time.debt());
            prop_assert!(story.terms.days_to_pay > 22 || !late.purchase_plans.is_empty() || late.account.book().balances() == on_time.account.book().balances());
        }
        prop_assert!(late.debt() <= on_time.debt() + worth + late.rounding() + trifles_kept(&late, &on_time));
    }

    #[test]
    fn a_returned_payment_never_costs_more_than_not_paying(story in story(Just(Customer::Absent))) {
        let story = comparable(story);
        let unpaid = story.clone().without(|act| matches!(act, Act::Pay(_, Post { returned_after: Some(_), .. })));
        let (returned, unpaid) = (story.play(), unpaid.play());
        let has_kept_a_trifle = !asked_less(&returned, &unpaid).is_zero() && !trifles_kept(&returned, &unpaid).is_zero();
        prop_assert!(returned.earned(Heading::FeeIncome) <= unpaid.earned(Heading::FeeIncome) || has_kept_a_trifle);
    }

    #[test]
    fn one_jump_gives_the_same_bills_as_day_by_day(story in story(Just(Customer::Late(8, vec![Post::default()]))), day in 0..300_u64) {
        let (mut jumping, end) = (story.on_day(day), story.start + Days::new(700));
        let mut stepping = jumping.clone();
        jumping.jump_to(end);
        stepping.go_to(end);
        prop_assert_eq!(jumping.documents, stepping.documents);
        prop_assert_eq!(jumping.entries, stepping.entries);
    }
}

#[test]
fn an_account_that_is_never_paid_stays_bounded() {
    let start: NaiveDate = "2027-01-01".parse().unwrap();
    let mut run = Run::open(Terms::standard(Currency::parse("SEK").unwrap()), Decimal::ZERO, start);
    let sizes = ["2040-01-01", "2060-01-01"].map(|date| {
        while run.today() < date.parse().unwrap() {
            run.buy(9000.into());
            run.jump_to(run.today() + Days::new(30));
        }
        serde_json::to_string(&run.account).unwrap().len()
    });
    assert!(sizes[1] < sizes[0] + 500, "{sizes:?}");
    assert_eq!(run.faults(), Vec::<String>::new());
}
