//! A bill that is paid when the next has been issued, among plans and disputes.

use super::run::Run;
use super::scene::*;
use crate::credit::annuity::Price;
use crate::credit::journal::Heading;
use crate::credit::terms::Terms;

#[test]
fn a_bill_that_left_the_purchase_out_is_cleared_by_its_own_balance() {
    let mut run = disputed(overlapping());
    run.buys("2000").on("02-16").resolve(0, false).unwrap();
    run.on("03-01").pays("4000");
    run.on("04-29").pays("2000");
    assert_eq!([interest(&mut run, "06-15"), run.debt()], [kr("0"); 2]);
}

#[test]
fn costs_stay_costs_when_a_newer_plan_is_disputed_after_a_whole_balance() {
    let mut run = opened(overlapping());
    run.buy_on(kr("6000"), free_for(12)).unwrap();
    run.on("01-20").buy_on(kr("3000"), Price { setup_fee: kr("195"), ..free_for(6) }).unwrap();
    run.on("02-27").pays("6000");
    run.on("03-02").dispute(1, None, false).unwrap();
    assert_eq!([run.account.book().principal(), run.debt()], ["0", "195"].map(kr));
    run.on("07-01").assert_left_in_peace();
}

#[test]
fn a_purchase_that_has_come_back_is_cleared_with_the_bill_that_showed_it() {
    let mut run = bought("4000", Terms { interest_free_until_due: false, ..overlapping() });
    run.on("01-16").dispute(0, None, false).unwrap();
    run.buys("5000").on("02-16").resolve(0, false).unwrap();
    run.pay(run.documents[0].debt(), run.today());
    assert_eq!(run.account.book().left_of_purchase(day("01-05"), day("01-15")), kr("0"));
}

#[test]
fn a_plans_part_on_a_later_bill_is_optional_for_the_earlier_one_after_a_lost_dispute_too() {
    let mut run = bought("4000", overlapping());
    run.buy_on(kr("1200"), free_for(6)).unwrap();
    run.on("02-16").dispute(1, None, false).unwrap();
    run.resolve(0, false).unwrap();
    run.pays("4200");
    assert_eq!((run.account.book().unasked_principal(), interest(&mut run, "03-15")), (kr("0"), kr("0")));
}

#[test]
fn money_for_the_older_bill_leaves_the_plans_of_one_that_left_the_purchase_out() {
    for (plan, paid, left) in [("2400", "3400", "1600"), ("4800", "3800", "3200")] {
        let mut run = left_off_an_overlapping_bill(plan);
        run.on("02-20").resolve(0, false).unwrap();
        run.on("03-01").pays(paid);
        assert_eq!(debts(&run), ["0", left]);
    }
}

#[test]
fn the_later_bill_ends_its_plans_if_just_its_balance_is_paid_or_the_purchase_too() {
    for (paid, expected) in [("4800", &["4000"][..]), ("4900", &["700", "3200"]), ("7800", &["1000"])] {
        let mut run = left_off_an_overlapping_bill("4800");
        run.on("02-20").resolve(0, false).unwrap();
        run.on("03-01").buys("1000").pays(paid);
        assert_eq!(debts(&run), expected);
    }
}

#[test]
fn once_the_older_bill_is_past_due_only_what_was_paid_for_it_is_set_aside() {
    for (on_time, late, expected) in
        [("1", "4900", &["3899"][..]), ("2600", "3200", &["3000"]), ("2600", "3100", &["0", "3100"])]
    {
        let mut run = left_off_an_overlapping_bill("4800");
        run.on("02-20").resolve(0, false).unwrap();
        run.pays(on_time);
        run.on("03-02").buys("1000").pays(late);
        assert_eq!(debts(&run), expected);
    }
}

#[test]
fn a_later_bills_fee_that_the_money_went_to_is_owed_as_a_fee() {
    for (lost, paid, fees, purchases) in [
        ("03-01", "4025", "25", "500"),
        ("03-05", "4025", "25", "500"),
        ("03-05", "4035", "15", "500"),
        ("03-05", "4100", "0", "450"),
    ] {
        let mut run = bought("1000", Terms { bill_fee: kr("25"), ..overlapping() });
        run.buys("3000").on("02-01").dispute(0, None, false).unwrap();
        run.on("03-01").buys("500").pays(paid);
        run.on(lost).resolve(0, false).unwrap();
        assert_eq!(
            (run.account.book().balances().get(Heading::FeesDue), debts(&run)),
            (kr(fees), vec![purchases.to_owned()])
        );
    }
}

#[test]
fn a_later_bills_fee_is_owed_once_however_often_the_payment_is_counted() {
    let mut run = bought("1000", Terms { bill_fee: kr("25"), ..overlapping() });
    run.on("02-01").dispute(0, None, false).unwrap();
    run.buys("3000").on("03-01").pays("1025");
    run.buys("500").on("03-01").dispute(1, Some(kr("100")), false).unwrap();
    run.resolve(1, false).unwrap();
    run.on("03-05").resolve(0, false).unwrap();
    assert_eq!(run.account.book().balances().get(Heading::FeesDue), kr("25"));
}

#[test]
fn a_later_bills_fee_that_is_unpaid_stays_on_that_bill() {
    let mut run = opened(overlapping());
    run.buy_on(kr("2400"), free_for(6)).unwrap();
    run.on("01-16").dispute(0, None, false).unwrap();
    run.pays("400");
    run.on("02-10").buy_on(kr("600"), Price { monthly_fee: kr("12"), ..free_for(6) }).unwrap();
    run.on("02-15").resolve(0, false).unwrap();
    assert_eq!(run.left_to_pay(), "112.00");
}

#[test]
fn interest_that_is_owed_again_pays_nothing_of_the_later_bill() {
    let mut run = bought("1200", Terms { interest_free_until_due: false, ..overlapping() });
    run.on("02-01").dispute(0, None, false).unwrap();
    let balance = run.on("02-16").documents[1].debt();
    run.pay(balance - kr("1"), run.today());
    run.on("03-05").resolve(0, false).unwrap();
    assert_eq!(run.left_to_pay(), "1.00");
}

#[test]
fn money_for_the_older_bill_is_set_aside_though_the_dispute_is_lost_after_its_due_date() {
    let mut run = left_off_an_overlapping_bill("4800");
    run.on("03-01").pays("3800");
    run.on("03-05").resolve(0, false).unwrap();
    run.buys("2000").pays("1100");
    assert_eq!(debts(&run), ["1700", "3200"]);
}

#[test]
fn nothing_is_set_aside_for_a_purchase_that_has_been_refunded() {
    let mut run = left_off_an_overlapping_bill("4800");
    run.on("02-20").resolve(0, false).unwrap();
    run.refund_sale(0, kr("3000"));
    run.on("03-02").buys("1000").pays("4900");
    assert_eq!(debts(&run), ["900"]);
}

#[test]
fn what_is_set_aside_stays_so_though_a_newer_purchase_has_come_back_too() {
    let mut run = left_off_an_overlapping_bill("4800");
    run.on("02-20").buys("3000").dispute(2, None, false).unwrap();
    [0, 1].into_iter().for_each(|dispute| run.resolve(dispute, false).unwrap());
    run.pays("4600");
    run.on("03-02").pays("1000");
    assert_eq!(debts(&run), ["2000", "3200"]);
}

#[test]
fn the_later_bill_and_the_purchase_end_the_plan_without_the_late_fees() {
    let mut run = bought("3000", overlapping());
    run.buy_on(kr("4800"), free_for(12)).unwrap();
    run.on("03-16").dispute(0, None, false).unwrap();
    run.on("04-16").resolve(0, false).unwrap();
    let rest = run.debt() - run.account.book().late_fees() - kr("5000");
    run.pays("5000");
    run.on("04-30").buys("1000").pay(rest, day("04-30"));
    assert_eq!(run.account.book().part_payments(), []);
}

#[test]
fn a_lost_dispute_about_a_plan_takes_nothing_off_the_later_bill() {
    let mut run = opened(overlapping());
    run.buy_on(kr("600"), Price { setup_fee: kr("95"), ..free_for(6) }).unwrap();
    run.buy_on(kr("1800"), free_for(6)).unwrap();
    run.on("02-10").dispute(0, None, false).unwrap();
    run.on("02-20").pays("495");
    run.resolve(0, false).unwrap();
    assert_eq!((debts(&run), run.left_to_pay()), (["0", "500", "1200"].map(String::from).into(), "200.00".into()));
}

#[test]
fn a_later_late_fee_makes_up_for_nothing_of_a_balance() {
    let mut run = bought("600", overlapping());
    run.on("03-21").pays("599");
    assert_eq!(run.account.book().late_fees(), kr("0"));
}

/// January's bill has 1200.00 on a plan in six parts.
fn with_a_plan() -> Run {
    let mut run = opened(overlapping());
    run.buy_on(kr("1200"), free_for(6)).unwrap();
    run.on("01-20");
    run
}

#[test]
fn just_the_later_minimum_leaves_the_plan_its_parts() {
    let mut run = with_a_plan();
    let minimum = run.buys("30000").on("02-20").documents[1].amount;
    run.pay(minimum, run.today());
    assert_eq!((minimum, debts(&run)), (kr("1900"), vec!["28500".into(), "800".into()]));
}

#[test]
fn a_later_minimum_that_equals_the_whole_balance_does_not_keep_its_plan() {
    let mut run = with_a_plan();
    run.buy_on(kr("4800"), free_for(6)).unwrap();
    assert_eq!(run.on("02-20").documents[1].amount, kr("1200"));
    run.pays("1300");
    assert_eq!(debts(&run), ["0", "4000"]);
}

#[test]
fn a_dispute_holds_only_what_is_unpaid_of_a_newer_purchase() {
    let mut run = with_a_plan();
    run.buys("2400").pays("300");
    run.on("02-15").buys("3000").dispute(1, None, false).unwrap();
    assert_eq!(run.account.book().held(), kr("2300"));
}

#[test]
fn a_newer_plans_part_that_is_owed_again_is_held_whenever_it_is_disputed() {
    for is_disputed_first in [true, false] {
        let mut run = bought("1800", overlapping());
        run.on("01-20").buy_on(kr("1800"), free_for(2)).unwrap();
        run.buy_on(kr("1800"), free_for(6)).unwrap();
        if is_disputed_first {
            run.on("02-20").pays("1700");
            run.dispute(1, None, false).unwrap();
            run.pays("100");
        } else {
            run.on("02-20").pays("1800");
            run.on("03-16").dispute(1, None, false).unwrap();
        }
        assert_eq!([run.account.book().held(), run.debt()], [kr("1800"); 2]);
    }
}

#[test]
fn a_dispute_holds_no_part_that_has_been_paid() {
    let mut run = opened(Terms { days_to_pay: 75, ..standard() });
    run.buy_on(kr("1800"), free_for(6)).unwrap();
    run.on("03-01").pays("700");
    run.lend(kr("1200"), 4, run.today());
    run.on("03-16").dispute(0, None, false).unwrap();
    assert_eq!(run.account.book().held(), kr("1100"));
}

#[test]
fn a_newer_purchase_that_is_held_again_pays_nothing_ahead_on_the_older_plan() {
    let mut run = opened(Terms { days_to_pay: 75, ..standard() });
    run.buy_on(kr("2400"), free_for(6)).unwrap();
    run.on("02-01").dispute(0, None, false).unwrap();
    run.buys("3000").on("02-15").pays("2300");
    run.dispute(1, None, false).unwrap();
    run.on("03-16").resolve(0, false).unwrap();
    assert_eq!((debts(&run), run.account.book().held()), (vec!["0".into(), "2000".into()], kr("1100")));
}

#[test]
fn once_the_older_bill_is_past_due_only_what_was_paid_of_its_plan_is_set_aside() {
    // February's balance is 4000.00.
    for (on_time, late, expected) in [
        ("1", "4100", &["899", "2000"][..]),
        ("1000", "4000", &["0", "2000"]),
        ("1500", "3100", &["0", "2000", "1400"]),
    ] {
        let mut run = opened(overlapping());
        run.buy_on(kr("3000"), free_for(3)).unwrap();
        run.buy_on(kr("4800"), free_for(6)).unwrap();
        run.on("02-01").dispute(0, None, false).unwrap();
        run.pays("800");
        run.on("02-20").resolve(0, false).unwrap();
        run.pays(on_time);
        run.on("03-03").buys("1000").pays(late);
        assert_eq!(debts(&run), expected);
    }
}

#[test]
fn a_later_minimum_that_is_paid_as_printed_leaves_the_other_plan_its_parts() {
    let mut run = opened(overlapping());
    run.buy_on(kr("3000"), free_for(2)).unwrap();
    run.buy_on(kr("1200"), free_for(6)).unwrap();
    run.on("01-23").pays("1700");
    run.on("02-18").dispute(0, None, false).unwrap();
    run.pays("1700");
    run.on("02-26").resolve(0, false).unwrap();
    assert_eq!(debts(&run), ["0", "800"]);
}

#[test]
fn a_later_bills_fee_is_owed_as_a_fee_after_a_whole_balance_with_a_plan() {
    for (paid, fees) in [("7825", "25"), ("7835", "15")] {
        let mut run = bought("3000", Terms { bill_fee: kr("25"), ..overlapping() });
        run.buy_on(kr("2400"), free_for(6)).unwrap();
        run.buy_on(kr("2400"), free_for(12)).unwrap();
        run.on("02-18");
        [0, 1].into_iter().for_each(|sale| run.dispute(sale, None, false).unwrap());
        run.on("03-01").pays(paid);
        [0, 1].into_iter().for_each(|dispute| run.on("03-05").resolve(dispute, false).unwrap());
        assert_eq!([run.account.book().balances().get(Heading::FeesDue), run.debt()], [kr(fees); 2]);
    }
}

#[test]
fn nothing_is_set_aside_for_what_was_paid_before_the_later_bill() {
    let mut run = bought("3000", Terms { days_to_pay: 75, ..standard() });
    run.on("03-20").dispute(0, None, false).unwrap();
    run.buy_on(kr("4800"), Price { monthly_fee: kr("29"), ..free_for(12) }).unwrap();
    run.on("03-31").pays("3000");
    run.on("04-16").resolve(0, false).unwrap();
    run.on("06-01").buys("1000").pay(kr("1929"), day("06-01"));
    assert_eq!(run.account.book().part_payments(), []);
}

#[test]
fn a_later_bills_part_of_a_disputed_plan_is_paid_as_without_the_dispute() {
    for is_disputed in [true, false] {
        let mut run = opened(overlapping());
        run.buy_on(kr("1800"), free_for(6)).unwrap();
        run.on("01-20").lend(kr("1800"), 4, day("01-20"));
        _ = is_disputed.then(|| run.on("02-15").dispute(0, None, false).unwrap());
        run.on("02-16").pays("1200");
        _ = is_disputed.then(|| run.on("03-05").resolve(0, false).unwrap());
        assert_eq!(debts(&run), ["0", "1050"]);
    }
}

#[test]
fn the_later_bill_ends_its_half_of_a_plan_when_nothing_was_paid_of_the_other() {
    let mut run = opened(overlapping());
    run.buy_on(kr("3000"), free_for(6)).unwrap();
    run.on("02-01").lend(kr("1200"), 4, day("07-01"));
    run.dispute(0, Some(kr("1500")), false).unwrap();
    run.on("02-20").resolve(0, false).unwrap();
    run.buys("1800").on("03-05").pays("3000");
    assert_eq!(debts(&run), ["1500", "1500"]);
}

#[test]
fn a_plan_from_the_older_bills_own_day_takes_nothing_from_what_is_set_aside() {
    let mut run = bought("3000", overlapping());
    run.buy_on(kr("4800"), free_for(6)).unwrap();
    run.on("01-15").buy_on(kr("3000"), free_for(6)).unwrap();
    [0, 2].into_iter().for_each(|sale| run.on("02-01").dispute(sale, None, false).unwrap());
    [0, 1].into_iter().for_each(|dispute| run.on("02-20").resolve(dispute, false).unwrap());
    run.pays("4600");
    run.on("03-02").buys("1000").pays("1000");
    assert_eq!(debts(&run), ["0", "3200", "3000"]);
}

#[test]
fn a_newer_plans_unpaid_part_does_not_make_an_ended_plan_fall_due() {
    let mut run = bought("6000", overlapping());
    run.buy_on(kr("2400"), free_for(6)).unwrap();
    run.on("01-15").buy_on(kr("6000"), free_for(6)).unwrap();
    run.dispute(1, Some(kr("1200")), false).unwrap();
    run.pays("8400");
    run.buy_on(kr("1200"), free_for(6)).unwrap();
    run.end_plan(1).unwrap();
    run.on("02-15").resolve(0, false).unwrap();
    // February's bill asks for 240.00 of it.
    assert_eq!(debts(&run), ["5760", "1000"]);
}

/// The money for January's balance pays February's too, and for a moment the purchase after that.
#[test]
fn a_dispute_on_a_purchase_that_has_been_paid_holds_no_newer_one() {
    let mut run = opened(overlapping());
    run.buy_on(kr("5880"), free_for(6)).unwrap();
    run.on("01-15").buys("2880").refund_sale(0, kr("2880"));
    run.on("02-15").buys("120").on("03-01").pays("5880");
    run.dispute(1, None, false).unwrap();
    assert_eq!([run.account.book().held(), run.debt()], ["0", "120"].map(kr));
}

/// The second dispute holds a part of the loan, as billed parts are not told apart.
#[test]
fn a_dispute_from_after_the_due_date_takes_nothing_of_what_was_paid_towards_an_earlier_one() {
    let mut run = bought("1200", overlapping());
    run.buy_on(kr("1200"), free_for(6)).unwrap();
    run.buys("1200").on("01-15").buys("2400").lend(kr("1200"), 4, day("01-15"));
    run.dispute(2, None, false).unwrap();
    run.on("03-01").pays("3600");
    run.on("03-02").dispute(1, None, false).unwrap();
    [1, 0].into_iter().for_each(|dispute| run.resolve(dispute, false).unwrap());
    assert_eq!(interest(&mut run, "03-15"), kr("0"));
}

/// February's balance is paid, so its plan stays paid, and is owed as a purchase when January's comes back.
#[test]
fn a_plan_that_stays_paid_leaves_no_room_for_an_older_bills_plan() {
    let mut run = opened(Terms { days_to_pay: 75, ..standard() });
    run.buy_on(kr("3000"), free_for(6)).unwrap();
    run.on("01-15").dispute(0, None, false).unwrap();
    run.buy_on(kr("720"), free_for(6)).unwrap();
    run.on("02-15").pays("720");
    run.on("02-26").dispute(1, None, false).unwrap();
    [0, 1].into_iter().for_each(|dispute| run.resolve(dispute, false).unwrap());
    run.on("03-31").pays("2280");
    assert_eq!((run.account.book().part_payments(), run.debt()), (&[][..], kr("720")));
}
