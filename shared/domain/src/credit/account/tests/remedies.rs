//! What blocks, pauses, disputes and write-offs promise, as properties over random histories.

use chrono::Days;
use proptest::prelude::*;
use rust_decimal::Decimal;

use super::customer::{Customer, anyone};
use super::histories::worth_of_asking_less;
use super::run::Run;
use super::story::{Act, BUSY_DAYS, Post, config, delay, story};
use crate::credit::account::Status;
use crate::credit::book::{Cause, Movement, PlanLine};
use crate::credit::document::Content;
use crate::credit::journal::{Entry, Heading, Kind};
use crate::credit::terms::ReminderDays;

const ZERO: Decimal = Decimal::ZERO;

/// How many letters, fees and debits there have been.
fn pressure(run: &Run) -> [usize; 3] {
    let is_fee = |entry: &&Entry| entry.posting.kind == Kind::Fee && entry.posting.debt_change() > ZERO;
    [run.letters().count(), run.entries.iter().filter(is_fee).count(), run.debits.len()]
}

fn interest(run: &Run) -> Decimal {
    run.earned(Heading::InterestIncome) + run.unbilled()
}

/// The interest that a won dispute would have added for other debt, where there is one rate and no other waiver.
fn forgone(run: &Run) -> Decimal {
    let worth = |movement: &Movement| match movement {
        Movement::Forgo([debt, penalty]) => run.account.terms().debt_interest.of(debt + penalty) / Decimal::from(365),
        other => other.waived().iter().map(|charged| charged.amount).sum(),
    };
    run.entries.iter().filter_map(|entry| entry.posting.movement.as_ref()).map(worth).sum()
}

proptest! {
    #![proptest_config(config())]

    /// On the day of the block, what the schedule does has come before it.
    #[test]
    fn a_death_stops_letters_fees_and_debits_and_any_block_stops_purchases(story in story(anyone())) {
        let mut before = None;
        story.watch(|run| {
            let death = run.account.blocks().iter().find(|block| block.cause == Cause::Deceased).copied();
            assert!(death.is_none() || before.is_none_or(|(then, had)| then != death || had == pressure(run)), "on {}", run.today());
            assert!(run.account.blocks().is_empty() || run.account.check_credit(ZERO).is_err());
            before = Some((death, pressure(run)));
        });
    }

    #[test]
    fn in_a_pause_nothing_is_due_and_a_bill_comes_before_any_letter(story in story(anyone())) {
        let (mut before, mut last_day) = (None, None);
        let run = story.watch(|run| {
            let (book, today) = (run.account.book(), run.today());
            if book.pause().is_some() {
                assert!(book.overdue().is_zero() && run.account.open_documents().is_empty(), "on {today}");
                assert!(before.is_none_or(|(then, had)| then != book.pause() || had == pressure(run)), "on {today}");
                last_day = Some(today);
            } else if let Some(paused) = last_day.filter(|_| run.letters().any(|letter| letter.date == today)) {
                assert!(run.bills().any(|bill| bill.date > paused && bill.due < today), "on {today}");
            }
            before = Some((book.pause(), pressure(run)));
        });
        prop_assert!(run.bills().all(|bill| bill.book.pause().is_none() || (bill.amount, bill.debit) == (ZERO, None)));
    }

    #[test]
    fn after_a_pause_one_minimum_is_asked_for(story in story(anyone()), day in 0..BUSY_DAYS, days in 0..200_u64, stops in any::<bool>()) {
        let mut run = story.without(|act| matches!(act, Act::Pause(..))).on_day(day);
        prop_assume!(run.pause(run.today() + Days::new(days), stops).is_ok());
        let (before, until) = (interest(&run), run.today() + Days::new(days));
        run.go_to(until + Days::new(1));
        let next_parts: Decimal = run.bills().filter(|bill| bill.date > until).map(|bill| PlanLine::sum(bill.plan_lines()).interest).sum();
        // A plan can take the place of a purchase's earlier interest.
        let less = before + next_parts - interest(&run);
        prop_assert!(!stops || less.is_zero() || (less > ZERO && !run.purchase_plans.is_empty()));

        run.go_to(until + Days::new(63));
        let Some(first) = run.bills().find(|bill| bill.date > until) else { return Ok(()) };
        let (Content::Bill(bill), terms) = (&first.content, run.terms_of(first)) else { unreachable!() };
        let share = terms.currency.round_half_up(terms.minimum_percent.of(first.debt().max(ZERO)));
        let repayment = share.max(terms.minimum_amount).max(terms.smallest_reminder()).max(terms.currency.minor_unit());
        let own = &bill.statement;
        prop_assert!(own.carried + own.principal <= repayment + first.book.late_fees());
    }

    /// With one rate and no fees, what the bills asked for meanwhile changes only the order in which payments settle it.
    #[test]
    fn a_dispute_that_is_won_leaves_the_debt_of_a_purchase_never_made(mut story in story(Just(Customer::Absent)), day in 0..BUSY_DAYS, amount in 1..5000_u32, waits in (delay(), delay())) {
        let terms = &mut story.terms;
        (terms.reminder_days, terms.penalty_interest, terms.bill_fee, terms.smallest_reminder) = (ReminderDays::default(), terms.debt_interest, ZERO, Some(ZERO));
        // A dispute can take a bill below the minimum amount, and payments then settle interest a little sooner.
        terms.minimum_amount = ZERO;
        // After a returned payment the bills ask for all that they said, which they did with the purchase among the rest.
        let story = story.without(|act| !matches!(act, Act::Buy(_) | Act::Pay(_, Post { returned_after: None, .. }) | Act::Adjust(_) | Act::MoveIn(..)));
        let ([bought, disputed, won], mut sale) = ([day, day + waits.0, day + waits.0 + waits.1].map(|day| story.start + Days::new(day)), 0);
        let run = story.watch(|run| {
            if run.today() == bought {
                sale = run.sales.len();
                run.buy(amount.into());
            }
            _ = (run.today() == disputed).then(|| run.dispute(sale, None, false).unwrap());
            _ = (run.today() == won).then(|| run.resolve(0, true).unwrap());
        });
        let never = story.play();
        let slack = run.rounding() + worth_of_asking_less(&run, &never);
        prop_assert!((run.debt() + forgone(&run) - never.debt()).abs() <= slack, "{} and {}", run.debt(), never.debt());
        prop_assert_eq!([Heading::Sellers, Heading::Disputed].map(|own| run.earned(own)), [never.earned(Heading::Sellers), ZERO]);
    }

    #[test]
    fn after_a_whole_write_off_no_news_makes_debt(story in story(anyone()), day in 0..BUSY_DAYS, picks in prop::collection::vec(any::<u16>(), 0..4)) {
        let mut run = story.on_day(day);
        prop_assume!(run.write_off(None).is_ok());
        let letters = run.letters().count();
        prop_assert_eq!(run.account.status(), Status::Closed);
        for pick in picks {
            run.go_to(run.today() + Days::new((pick % 50).into()));
            match usize::from(pick).checked_rem(run.payments.len()).filter(|payment| run.payments[*payment].stands()) {
                Some(payment) => run.send_back(payment),
                None => _ = run.pay(Decimal::from(pick % 900 + 1), run.account.nearest_value_date(run.today() - Days::new((pick % 90).into()))),
            }
            let book = run.account.book();
            prop_assert!(run.debt() <= ZERO && book.recovered() <= book.written_off());
        }
        prop_assert_eq!((run.letters().count(), run.faults()), (letters, vec![]));
    }
}
