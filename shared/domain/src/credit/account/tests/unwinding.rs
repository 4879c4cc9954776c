//! The costs of a plan whose purchase is refunded, when payments are returned or the debt is written off.

use rust_decimal::Decimal;

use super::run::Run;
use super::scene::*;
use super::take_backs::standing;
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
fn a_return_after_a_refund_adds_nothing_though_an_earlier_return_did() {
    let mut run = opened(standard());
    run.buy_on(kr("1200"), dear()).unwrap();
    let first = run.on("01-10").pays("1200");
    run.on("01-17").send_back(first);
    let second = run.on("01-18").pay(kr("1200"), day("01-10"));
    run.on("01-24").refund_sale(0, kr("1200"));
    run.on("01-26").send_back(second);
    assert_eq!((run.debt(), run.faults()), (kr("0"), vec![]));
}

/// The first part would be on 15 March, when nothing is owed and no bill is made. A write-off takes the interest first.
#[test]
fn a_return_and_a_refund_leave_nothing_in_either_order() {
    for (deferred_months, paid, month) in [(2, "1200", "03"), (0, "600", "01")] {
        for is_returned_first in [true, false] {
            let mut run = opened(standard());
            run.buy_on(kr("1200"), Price { deferred_months, ..dear() }).unwrap();
            let payment = run.on("01-10").pays(paid);
            _ = (paid == "600").then(|| run.on("01-20").write_off(Some(kr("300"))).unwrap());
            _ = is_returned_first.then(|| run.on(&format!("{month}-22")).send_back(payment));
            run.on(&format!("{month}-24")).refund_sale(0, kr("1200"));
            _ = (!is_returned_first).then(|| run.on(&format!("{month}-26")).send_back(payment));
            assert_eq!(standing(&run), [Decimal::ZERO; 2], "{paid} {is_returned_first}");
        }
    }
}

#[test]
fn added_interest_that_is_given_back_is_no_part_of_an_open_bills_balance() {
    let mut run = opened(Terms { days_to_pay: 75, ..standard() });
    run.buy_on(kr("1200"), dear()).unwrap();
    let payment = run.on("01-10").pays("1200");
    run.on("01-24").buys("2000").buy_on(kr("2400"), dear()).unwrap();
    run.on("02-20").send_back(payment);
    run.refund_sale(0, kr("1200"));
    let left = |run: &Run| run.account.book().left_of_balance(day("02-15"));
    let before = left(&run);
    assert!(has_given_back(&run) && before > Decimal::ZERO);
    assert_eq!(left(run.on("03-16")), before);
}

#[test]
fn only_the_first_part_is_spared_where_the_second_is_billed_before_it_is_due() {
    let (mut run, mut unpaid) = (opened(overlapping()), opened(overlapping()));
    [&mut run, &mut unpaid].into_iter().for_each(|run| run.buy_on(kr("1200"), dear()).unwrap());
    let payment = run.on("01-10").pays("1200");
    [&mut run, &mut unpaid].into_iter().for_each(|run| run.on("02-20").refund_sale(0, kr("1200")));
    run.send_back(payment);
    assert!(unpaid.debt() > Decimal::ZERO);
    assert_eq!(standing(&run), standing(&unpaid));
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
    let mut run = bought("500", standard());
    run.buy_on(kr("1200"), dear()).unwrap();
    run.on("01-20").write_off(None).unwrap();
    run.refund_sale(1, kr("1200"));
    assert_eq!((has_given_back(&run), run.debt()), (false, kr("0")));
}

/// The late payment ends the first plan before its bill.
#[test]
fn a_late_payment_after_a_refund_gives_back_no_other_plans_interest_and_its_return_adds_no_cost() {
    for (price, [first, second], left) in
        [(dear(), [0, 1], "19.90"), (Price { setup_fee: kr("195"), ..free_for(6) }, [1, 0], "0")]
    {
        let mut run = opened(standard());
        (0..2).for_each(|_| run.buy_on(kr("1200"), price).unwrap());
        run.on("01-16").refund_sale(first, kr("1200"));
        let payment = run.on("01-18").pay(kr("1200"), day("01-10"));
        assert_eq!(standing(&run), [left, "0"].map(kr));
        run.on("01-20").refund_sale(second, kr("1200"));
        run.on("01-22").send_back(payment);
        assert_eq!(standing(&run), [Decimal::ZERO; 2]);
    }
}

#[test]
fn costs_that_were_given_back_stay_so_when_only_later_days_are_played_again() {
    let mut run = bought("3000", standard());
    run.buy_on(kr("1200"), dear()).unwrap();
    run.on("01-24").refund_sale(1, kr("1200"));
    run.on("01-26").pay(kr("100"), day("01-20"));
    assert_eq!(standing(&run), ["2900", "0"].map(kr));
}
