//! What plans get back when the money that was paid ahead on them turns out to be for a disputed purchase.

use super::scene::*;
use crate::credit::annuity::Price;
use crate::credit::book::MOST_OPEN_PLANS;
use crate::values::percent::Percent;

#[test]
fn a_campaign_gets_back_what_was_paid_ahead_on_it_and_keeps_its_parts() {
    for (lost, left) in [("01-25", "6000"), ("02-20", "5000")] {
        let mut run = disputed(standard());
        run.buy_on(kr("6000"), free_for(6)).unwrap();
        run.pays("4000");
        run.on(lost).resolve(0, false).unwrap();
        assert_eq!(debts(&run), ["0", left]);
        assert_eq!(run.account.coming_parts_of(run.purchase_plans[0].entry).last().unwrap().0, day("07-15"));
    }
}

#[test]
fn a_campaign_that_was_paid_off_comes_back_and_skips_a_bill() {
    let mut run = disputed(standard());
    run.buy_on(kr("3000"), free_for(6)).unwrap();
    run.pays("4000");
    run.on("04-01").resolve(0, false).unwrap();
    assert_eq!(debts(&run), ["0", "3000"]);
    assert_eq!(
        run.on("05-15").sent_bills().last_chunk().unwrap(),
        &["04-15 0.00 0.00 -3000.00", "05-15 0.00 500.00 -3000.00"]
    );
}

#[test]
fn a_campaign_that_is_refunded_or_ended_gets_nothing_back() {
    for is_refunded in [true, false] {
        let mut run = disputed(standard());
        run.buy_on(kr("6000"), free_for(6)).unwrap();
        run.pays("4000");
        if is_refunded {
            run.refund_sale(1, kr("6000"))
        } else {
            run.end_plan(0).unwrap()
        }
        run.buys("5000").on("02-10").resolve(0, false).unwrap();
        assert_eq!(debts(&run), [if is_refunded { "5000" } else { "11000" }]);
        assert_eq!(interest(&mut run, "02-15"), kr("0"));
    }
}

#[test]
fn a_loan_gets_back_what_was_paid_ahead_on_it_less_the_parts_that_this_has_covered() {
    let mut run = disputed(standard());
    run.lend(kr("6000"), 6, day("02-01"));
    run.pays("4000");
    run.on("02-20").resolve(0, false).unwrap();
    let parts = run.plans[0].1.left_to_bill(&run.account, &[]).into_iter().map(|(_, part)| part.principal);
    assert_eq!((debts(&run), Vec::from_iter(parts)), (vec!["1000".to_owned()], vec![kr("1000"); 5]));
}

#[test]
fn a_plan_that_the_bill_showed_stays_paid_if_the_whole_balance_was() {
    for (paid, expected) in [("5200", &["5000"][..]), ("4200", &["5000", "1000"])] {
        let mut run = usual();
        run.buy_on(kr("1200"), free_for(6)).unwrap();
        run.on("01-16").dispute(0, None, false).unwrap();
        run.buys("5000").pays(paid);
        run.on("02-10").resolve(0, false).unwrap();
        assert_eq!(debts(&run), expected);
    }
}

#[test]
fn what_has_waited_as_a_surplus_comes_back_from_the_plans_that_it_has_gone_to() {
    let mut run = disputed(standard());
    run.pays("4000");
    run.on("02-20").lend(kr("1000"), 2, day("06-01"));
    run.buy_on(kr("6000"), free_for(6)).unwrap();
    run.pays("500");
    run.resolve(0, false).unwrap();
    assert_eq!(
        (debts(&run), run.plans[0].1.left_to_bill(&run.account, &[]).len()),
        (vec!["0".into(), "5500".into()], 2)
    );
}

#[test]
fn a_plan_that_would_cost_more_than_a_purchase_keeps_what_was_paid_ahead_on_it() {
    let (free, rate) = (free_for(6), |rate| Price { rate: Percent(kr(rate)), ..free_for(6) });
    for (price, amount, expected) in [
        (rate("10"), "6000", &["0", "6000"][..]),
        (rate("10.01"), "6000", &["4000", "2000"]),
        (Price { monthly_fee: kr("9"), ..free }, "6000", &["4000", "2000"]),
        (Price { setup_fee: kr("95"), ..free }, "6000", &["0", "6000"]),
        (Price { setup_fee: kr("95"), ..free }, "4000", &["4000"]),
        (Price { setup_fee: kr("9"), monthly_fee: kr("9"), ..free }, "4000", &["4000"]),
    ] {
        let mut run = disputed(standard());
        run.buy_on(kr(amount), price).unwrap();
        run.pays("4000");
        run.on("01-25").resolve(0, false).unwrap();
        assert_eq!(debts(&run), expected);
    }
}

#[test]
fn a_disputed_plan_is_paid_ahead_after_later_purchases_and_before_newer_plans() {
    for (paid, expected) in [("400", ["300", "1000", "600"]), ("1100", ["0", "600", "600"])] {
        let mut run = opened(standard());
        run.buy_on(kr("1200"), free_for(6)).unwrap();
        run.on("01-16").dispute(0, None, false).unwrap();
        run.buy_on(kr("600"), free_for(6)).unwrap();
        run.buys("500").pays(paid);
        run.on("02-05").resolve(0, false).unwrap();
        assert_eq!(debts(&run), expected);
    }
}

#[test]
fn the_earliest_advances_are_forgotten_when_there_are_too_many() {
    let mut run = disputed(standard());
    for _ in 0..30 {
        run.buy_on(kr("100"), free_for(2)).unwrap();
        run.pays("100");
    }
    run.resolve(0, false).unwrap();
    assert_eq!((run.account.book().part_payments().len(), run.debt()), (25, kr("4000")));
}

#[test]
fn plans_come_back_up_to_twice_as_many_as_can_be_opened_and_the_rest_is_a_purchase() {
    let mut run = disputed(standard());
    for _ in 0..=MOST_OPEN_PLANS {
        run.buy_on(kr("160"), free_for(2)).unwrap();
        run.pays("160");
    }
    run.on("02-05");
    (0..MOST_OPEN_PLANS).for_each(|_| run.buy_on(kr("100"), free_for(2)).unwrap());
    run.resolve(0, false).unwrap();
    assert_eq!((run.account.book().part_payments().len(), &*debts(&run)[0]), (2 * MOST_OPEN_PLANS, "160"));
}

#[test]
fn plans_come_back_to_their_places() {
    let mut run = disputed(standard());
    for amount in ["1000", "3000"] {
        run.buy_on(kr(amount), free_for(6)).unwrap();
    }
    run.pays("4000");
    run.buy_on(kr("500"), free_for(6)).unwrap();
    run.resolve(0, false).unwrap();
    assert_eq!(debts(&run), ["0", "1000", "3000", "500"]);
}

#[test]
fn a_plan_gets_back_no_more_than_it_had_of_the_surplus() {
    let mut run = bought("4000", overlapping());
    run.lend(kr("1800"), 4, day("06-01"));
    run.on("02-16").dispute(0, None, false).unwrap();
    run.pays("4000");
    run.on("03-05").buy_on(kr("600"), free_for(6)).unwrap();
    run.resolve(0, false).unwrap();
    assert_eq!(debts(&run), ["0", "600"]);
}

#[test]
fn a_disputed_plan_is_paid_by_a_surplus_before_a_newer_plan_is() {
    let mut run = opened(standard());
    run.buy_on(kr("6000"), free_for(6)).unwrap();
    run.on("01-16").dispute(0, None, false).unwrap();
    run.pays("5900");
    run.on("02-10").buy_on(kr("600"), free_for(6)).unwrap();
    run.resolve(0, false).unwrap();
    assert_eq!(debts(&run), ["0", "100", "600"]);
}

#[test]
fn a_plan_gets_nothing_back_that_it_had_before_the_dispute() {
    // It had a surplus, or money that was paid during an earlier dispute.
    for had_a_dispute in [false, true] {
        let mut run = usual();
        _ = had_a_dispute.then(|| run.on("01-16").dispute(0, None, false).unwrap());
        run.on("01-16").pays(if had_a_dispute { "500" } else { "5000" });
        run.buy_on(kr("6000"), free_for(6)).unwrap();
        if had_a_dispute {
            run.pays("4500");
            run.resolve(0, false).unwrap();
        }
        run.buys("2000").on("02-16").dispute(2, None, false).unwrap();
        run.buys("3000").pays("3000");
        let last = run.disputes.len() - 1;
        run.on("03-10").resolve(last, false).unwrap();
        assert_eq!(debts(&run), ["3000", "4000"]);
    }
}

#[test]
fn what_a_dear_plan_keeps_does_not_count_twice_towards_the_balance() {
    // The 365.00 that is short bears interest for ten days.
    let mut run = disputed(standard());
    run.buy_on(kr("6000"), Price { monthly_fee: kr("9"), ..free_for(6) }).unwrap();
    run.pays("3635");
    run.on("02-01").resolve(0, false).unwrap();
    assert_eq!(interest(&mut run, "02-15"), kr("1"));
}

#[test]
fn what_a_newer_loans_part_has_used_up_pays_nothing_ahead_on_the_disputed_plan() {
    let mut run = opened(overlapping());
    run.buy_on(kr("1800"), free_for(6)).unwrap();
    run.on("01-16").dispute(0, None, false).unwrap();
    run.lend(kr("3000"), 4, day("01-20"));
    run.pays("300");
    run.on("03-05").resolve(0, false).unwrap();
    assert_eq!(debts(&run), ["300", "1500"]);
}

#[test]
fn what_is_short_of_a_whole_balance_stays_on_its_plan_through_two_disputes() {
    let mut run = bought("600", overlapping());
    run.buy_on(kr("3000"), free_for(6)).unwrap();
    run.on("01-15").dispute(0, None, false).unwrap();
    run.pays("3500");
    run.on("02-10").dispute(1, None, false).unwrap();
    [0, 1].into_iter().for_each(|dispute| run.on("02-16").resolve(dispute, false).unwrap());
    assert_eq!(debts(&run), ["0", "100"]);
}

#[test]
fn what_a_dear_newer_plan_keeps_is_not_taken_from_the_plan_that_a_whole_balance_ends() {
    let mut run = opened(overlapping());
    run.buy_on(kr("4800"), free_for(6)).unwrap();
    run.buys("600").on("01-15").buy_on(kr("600"), Price { monthly_fee: kr("12"), ..free_for(6) }).unwrap();
    run.on("01-16").dispute(0, None, false).unwrap();
    run.dispute(1, Some(kr("100")), false).unwrap();
    run.pays("1800");
    run.on("02-15").resolve(0, false).unwrap();
    run.on("03-01").pays("3600");
    run.on("03-02").resolve(1, false).unwrap();
    assert_eq!(debts(&run), ["600"]);
}
