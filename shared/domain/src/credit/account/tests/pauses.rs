//! A pause in paying.

use super::run::Run;
use super::scene::*;
use crate::Refusal;
use crate::credit::account::Scope;
use crate::credit::journal::Heading;
use crate::credit::term::Term;
use crate::credit::terms::Terms;
use crate::values::calendar::BillingDay;

#[test]
fn nothing_is_asked_for_in_a_pause_and_then_a_bill_asks_for_one_minimum() {
    let mut run = bought("4000", Terms { bill_fee: kr("29"), ..standard() });
    run.on("01-20").pause(day("04-30"), false).unwrap();
    assert_eq!(run.left_to_pay(), "-");
    // Interest runs from 5 February at 10 %, and none of it is penalty interest. The last minimum is that month's
    // interest and fee, and 5 % of 4000.00 + 104.62 that was put off.
    let bills = [
        "01-15 0.00 229.00 -4029.00",
        "02-15 10.96 0.00 -4039.96",
        "03-15 30.68 0.00 -4070.64",
        "04-15 33.97 0.00 -4104.61",
        "05-15 32.88 267.11 -4166.49",
    ];
    assert_eq!(run.on("06-08").sent_bills(), bills);
    assert_eq!(run.fees(), kr("58"));
    run.assert_left_in_peace();
    assert_eq!(run.on("06-09").sent_letters(), ["First 06-09 327.11"]);
}

#[test]
fn a_pause_can_stop_the_interest_through_its_last_day() {
    let mut run = usual();
    run.on("02-01").pause(day("03-31"), true).unwrap();
    // 1 to 14 April: 4000.00 × 14 × 10 % / 365.
    assert_eq!(run.on("04-15").sent_bills()[3], "04-15 15.34 215.34 -4015.34");
    assert_eq!(run.earned(Heading::InterestIncome), kr("15.34"));
}

#[test]
fn what_was_overdue_is_put_off_too_but_a_block_from_collection_stays_until_a_bill_is_paid() {
    let mut run = usual();
    run.on("03-20").pause(day("04-20"), true).unwrap();
    assert_eq!((run.account.book().overdue(), run.left_to_pay(), run.is_blocked()), (kr("0"), "-".into(), true));

    // The late fees, the days of interest outside the pause, and 5 % of 4000.00 + 48.62.
    assert_eq!(run.on("05-15").sent_bills()[4], "05-15 26.30 468.73 -4314.92");
    assert!(run.is_blocked() && run.letters().count() == 3);
    run.pays("228.73");
    assert_eq!((run.is_blocked(), run.faults()), (false, vec![]));
}

#[test]
fn the_parts_of_a_plan_move_on_and_it_can_still_be_dropped() {
    let mut run = opened(standard());
    run.lend(kr("3000"), 3, day("01-05"));
    run.on("02-04").pays("1000");
    run.pause(day("03-31"), false).unwrap();
    let amounts: Vec<_> = run.on("04-20").bills().map(|bill| bill.amount).collect();
    assert_eq!(amounts, ["1000", "0", "0", "1000"].map(kr));

    run.drop_plan();
    run.pays("1000");
    assert_eq!((run.on("08-01").debt(), run.earned(Heading::Sellers)), (kr("0"), kr("2000")));
    run.assert_left_in_peace();
}

#[test]
fn a_pause_drops_a_debit_unless_it_is_at_the_bank() {
    for (paused, debits) in [("01-20", vec![]), ("02-03", vec!["4000.00".to_owned()])] {
        let mut run = debited(Scope::TotalDebt, "4000", standard());
        run.on(paused).pause(day("04-30"), true).unwrap();
        run.is_debited_until("05-14");
        assert_eq!((run.sent_debits(), run.account.missed_debit()), (debits, None));
        run.is_debited_until("06-30");
        assert_eq!(run.debits.len(), 1);
        run.assert_left_in_peace();
    }
}

#[test]
fn a_payment_that_is_returned_in_a_pause_or_after_it_brings_no_letter_before_the_next_bill() {
    for returned in ["03-01", "04-10"] {
        let mut run = usual();
        let payment = run.on("02-04").pays("200");
        run.on("02-20").pause(day("03-31"), false).unwrap();
        run.on(returned).send_back(payment);
        run.on("05-09").assert_left_in_peace();
    }
}

#[test]
fn one_pause_runs_at_a_time_and_can_be_ended() {
    let mut run = usual();
    let range = Refusal::PauseOutOfRange { earliest: day("01-05"), latest: day("2028-01-06") };
    assert_eq!([run.pause(day("01-04"), true), run.pause(day("2028-01-07"), true)], [Err(range.clone()), Err(range)]);
    run.pause(day("12-31"), true).unwrap();
    assert_eq!(run.pause(day("02-01"), true), Err(Refusal::AlreadyPaused { until: day("12-31") }));

    run.on("03-10").resume();
    assert_eq!(run.on("03-15").sent_bills()[2], "03-15 5.48 205.48 -4005.48");
}

#[test]
fn a_plan_that_is_written_again_keeps_the_time_that_it_has_been_given() {
    let ways: [fn(&mut Run); 2] = [
        |run| _ = run.change_terms(run.today(), &[Term::BillingDay(BillingDay::new(10).unwrap())]).unwrap(),
        |run| run.pause(day("04-20"), false).unwrap(),
    ];
    for give_time in ways {
        let mut run = opened(standard());
        run.lend(kr("1200"), 6, day("01-12"));
        give_time(run.on("01-20"));
        let mut untouched = run.clone();
        for date in ["03-16", "04-16"] {
            run.on(date).write_plan_again();
        }
        assert_eq!(run.on("12-01").sent_bills(), untouched.on("12-01").sent_bills());
    }
}

#[test]
fn a_debit_from_before_a_pause_that_is_answered_late_shrinks_none_after_it() {
    let mut run = debited(Scope::BilledAmount, "4000", standard());
    run.on("02-10").pause(day("02-28"), true).unwrap();
    let bill = run.on("04-15").bills().last().unwrap().clone();
    // The bank has answered for neither, and only the second pays a bill that asks for anything now.
    assert_eq!((run.debits.len(), bill.debit), (2, Some(bill.amount - run.debits[1].amount)));
}

#[test]
fn a_pause_calls_off_the_last_letter() {
    let mut run = usual();
    assert_eq!(run.on("02-10").left_to_pay(), "260.00");
    run.pause(day("04-30"), false).unwrap();
    assert_eq!(run.left_to_pay(), "-");
}

#[test]
fn a_pause_can_last_366_days() {
    let refusal = Refusal::PauseOutOfRange { earliest: day("01-05"), latest: day("2028-01-06") };
    assert_eq!(["2028-01-06", "2028-01-07"].map(|until| usual().pause(day(until), false)), [Ok(()), Err(refusal)]);
}
