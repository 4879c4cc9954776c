//! The costs of a plan whose purchase is refunded, when payments are returned or the debt is written off.

use rust_decimal::Decimal;

use super::run::Run;
use super::scene::*;
use crate::credit::annuity::Price;
use crate::credit::book::Movement;
use crate::credit::journal::Heading;
use crate::credit::terms::Terms;
use crate::values::percent::Percent;

/// The first part of 1200.00 has 19.90 of interest.
fn dear() -> Price {
    Price { rate: Percent(kr("19.9")), ..free_for(12) }
}

fn has_given_back(run: &Run) -> bool {
    assert_eq!(run.faults(), Vec::<String>::new());
    run.entries.iter().any(|entry| matches!(entry.posting.movement, Some(Movement::GiveBack(_))))
}

/// A plan is paid off before its first bill, and then refunded. Returns the payment too.
fn paid_and_refunded(terms: Terms) -> (Run, usize) {
    let mut run = opened(terms);
    run.buy_on(kr("1200"), dear()).unwrap();
    let payment = run.on("01-10").pays("1200");
    run.on("01-24").refund_sale(0, kr("1200"));
    (run, payment)
}

#[test]
fn a_refund_gives_back_the_first_parts_interest_that_returned_payments_had_added() {
    for returns in [&[["01-10", "01-20"]][..], &[["01-10", "01-20"], ["01-21", "01-22"]]] {
        let mut run = opened(standard());
        run.buy_on(kr("1200"), dear()).unwrap();
        for [booked, returned] in returns {
            let payment = run.on(booked).pay(kr("1200"), day("01-10"));
            run.on(returned).send_back(payment);
        }
        assert_eq!(run.debt(), kr("1219.90"));
        run.on("01-24").refund_sale(0, kr("1200"));
        assert_eq!((run.debt(), run.faults()), (kr("0"), vec![]));
    }
}

/// The bill is due on 4 February. The other plan's first part has 9.95 of interest.
#[test]
fn a_payment_that_is_returned_after_a_refund_adds_no_interest_that_the_refund_would_have_given_back() {
    for (paid, refunded, interest) in [("1800", "02-04", "9.95"), ("600", "02-04", "9.95"), ("1800", "02-05", "29.85")]
    {
        let mut run =
            opened(Terms { debt_interest: Percent(kr("0")), penalty_interest: Percent(kr("0")), ..standard() });
        for amount in ["1200", "600"] {
            run.buy_on(kr(amount), dear()).unwrap();
        }
        let payment = run.on("01-10").pays(paid);
        run.on(refunded).refund_sale(0, kr("1200"));
        run.on("02-06").send_back(payment);
        assert_eq!((run.earned(Heading::InterestIncome), run.faults()), (kr(interest), vec![]), "{paid} {refunded}");
    }
}

#[test]
fn what_a_return_adds_and_gives_back_is_no_part_of_an_open_bills_balance() {
    let (mut run, payment) = paid_and_refunded(Terms { days_to_pay: 75, ..standard() });
    run.buys("2000").buy_on(kr("2400"), dear()).unwrap();
    run.on("02-20").send_back(payment);
    let left = |run: &Run| run.account.book().left_of_balance(day("02-15"));
    let before = left(&run);
    assert!(has_given_back(&run) && before > Decimal::ZERO);
    assert_eq!(left(run.on("03-16")), before);
}

#[test]
fn nothing_is_given_back_where_nothing_was_charged() {
    let mut run = opened(standard());
    run.buy_on(kr("1200"), free_for(12)).unwrap();
    run.on("01-24").refund_sale(0, kr("1200"));
    assert!(!has_given_back(&run));
}

#[test]
fn nothing_is_given_back_after_a_whole_write_off() {
    let mut refunded = bought("500", standard());
    refunded.buy_on(kr("1200"), dear()).unwrap();
    refunded.on("01-20").write_off(None).unwrap();
    refunded.refund_sale(1, kr("1200"));

    let (mut returned, payment) = paid_and_refunded(standard());
    returned.buys("2000").write_off(None).unwrap();
    returned.send_back(payment);

    for run in [refunded, returned] {
        assert_eq!((has_given_back(&run), run.debt(), run.earned(Heading::InterestIncome)), (false, kr("0"), kr("0")));
    }
}
