//! A bill that is paid while a purchase on it is disputed, when the dispute is then lost.

use rust_decimal::Decimal;

use super::run::Run;
use super::scene::*;
use crate::credit::annuity::Price;
use crate::credit::journal::Heading;
use crate::credit::terms::Terms;
use crate::values::percent::Percent;

/// The 4000.00 of the first bill is disputed on the day after it.
fn disputed(terms: Terms) -> Run {
    let mut run = bought("4000", terms);
    run.on("01-16").dispute(0, None, false).unwrap();
    run
}

/// The ordinary purchases, and what is left of each plan on a campaign.
fn debts(run: &Run) -> Vec<String> {
    let (book, plans) = (run.account.book(), run.account.book().part_payments().iter());
    let all = [book.unasked_principal()].into_iter().chain(plans.map(|plan| plan.annuity.left));
    assert_eq!(run.faults(), Vec::<String>::new());
    all.map(|amount| amount.normalize().to_string()).collect()
}

fn interest(run: &mut Run, date: &str) -> Decimal {
    run.on(date).earned(Heading::InterestIncome)
}

#[test]
fn what_has_gone_to_later_purchases_counts_towards_it() {
    // The third leaves 1000.00 for ten days, as without the dispute. In the last the bill did not show the purchase.
    for (disputed, paid, bought, expected) in [
        ("01-15", "4100", "5000", "0"),
        ("01-16", "4100", "3000", "0"),
        ("01-16", "3100", "5000", "2.74"),
        ("01-14", "4100", "5000", "10.96"),
    ] {
        let mut run = usual();
        run.buys("100").on(disputed).dispute(0, None, false).unwrap();
        run.on("01-17").buys(bought).pays(paid);
        run.on("01-20").resolve(0, false).unwrap();
        assert_eq!((interest(&mut run, "02-15"), run.faults()), (kr(expected), vec![]));
    }
}

#[test]
fn only_what_was_paid_by_the_due_date_counts_however_late_it_is_lost() {
    // Ten days on 4000.00.
    for (paid_on, expected) in [("02-04", "0"), ("02-05", "10.96")] {
        let mut run = disputed(standard());
        run.buys("4000").on(paid_on).pays("4000");
        run.on("06-05").resolve(0, false).unwrap();
        assert_eq!(interest(&mut run, "06-15"), kr(expected));
        run.on("07-05").pays("4000");
        assert_eq!((interest(&mut run, "07-15").is_zero(), run.letters().count()), (expected == "0", 0));
    }
}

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
fn one_payment_counts_towards_the_first_dispute_that_is_lost() {
    let mut run = usual();
    run.buys("4000").on("01-16");
    [0, 1].into_iter().for_each(|sale| run.dispute(sale, None, false).unwrap());
    run.buys("4000").pays("4000");
    run.on("02-06").resolve(1, false).unwrap();
    run.on("03-01").pays("4000");
    run.on("03-05").resolve(0, false).unwrap();
    assert_eq!(interest(&mut run, "03-15"), kr("10.96"));
}

#[test]
fn a_payment_that_comes_back_counts_for_nothing() {
    let mut run = disputed(standard());
    run.buy_on(kr("6000"), free_for(6)).unwrap();
    let payment = run.pays("4000");
    run.on("02-05").resolve(0, false).unwrap();
    run.send_back(payment);
    assert_eq!((debts(&run), interest(&mut run, "02-15")), (vec!["4000".to_owned(), "6000".to_owned()], kr("10.96")));
}

#[test]
fn a_bill_that_left_the_purchase_out_is_cleared_by_its_own_balance() {
    let mut run = disputed(Terms { days_to_pay: 45, ..standard() });
    run.buys("2000").on("02-16").resolve(0, false).unwrap();
    run.on("03-01").pays("4000");
    run.on("04-29").pays("2000");
    assert_eq!([interest(&mut run, "06-15"), run.debt()], [kr("0"); 2]);
}

#[test]
fn to_refund_split_or_dispute_a_purchase_that_a_bill_left_out_pays_nothing_of_that_bill() {
    let acts: [fn(&mut Run); 3] = [
        |run| run.refund_sale(0, kr("4000")),
        |run| run.split(0, free_for(6)).unwrap(),
        |run| run.dispute(0, None, true).unwrap(),
    ];
    for act in acts {
        let mut run = usual();
        run.buys("2000").dispute(0, None, false).unwrap();
        run.on("01-20").resolve(0, false).unwrap();
        act(&mut run);
        assert_eq!((run.left_to_pay(), interest(&mut run, "02-15") > kr("5")), ("100.00".into(), true));
    }
}

/// The money has gone to a purchase of 4000.00 on 21 January, which may be on a campaign.
fn paid_on_a_later_purchase(plan: Option<Price>) -> Run {
    let mut run = disputed(standard());
    run.on("01-21").buys("4000");
    _ = plan.map(|price| run.split(1, price).unwrap());
    run.on("02-04").pays("4000");
    run
}

#[test]
fn a_plan_that_is_paid_off_with_other_money_stays_so() {
    let mut run = paid_on_a_later_purchase(None);
    run.on("02-20").buy_on(kr("4000"), free_for(6)).unwrap();
    run.lend(kr("4000"), 2, day("06-01"));
    run.pays("8000");
    run.on("04-20").resolve(0, false).unwrap();
    assert_eq!((debts(&run), run.plans[0].1.left_to_bill(&run.account, &[])), (vec!["4000".to_owned()], vec![]));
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
fn a_later_purchase_that_is_disputed_too_is_held_and_not_asked_for() {
    for (plan, back) in [(None, &["4000"][..]), (Some(free_for(6)), &["0", "4000"])] {
        let mut run = paid_on_a_later_purchase(plan);
        run.buys("500").on("02-16").dispute(1, None, false).unwrap();
        let (held, asked) = (run.account.book().held_for(run.disputes[1].id), run.left_to_pay());
        run.on("02-20").resolve(0, false).unwrap();
        assert_eq!((run.account.book().held(), run.debt()), (kr("4000"), kr("500") - held));
        assert_eq!(run.left_to_pay(), asked);
        let changes = run.entries.last_chunk::<2>().unwrap().each_ref().map(|entry| entry.posting.debt_change());
        assert_eq!(changes, [kr("4000"), held - kr("4000")]);
        _ = (held < kr("500")).then(|| run.pays("500"));
        run.on("03-20").resolve(1, false).unwrap();
        assert_eq!(
            (debts(&run), interest(&mut run, "04-04") + run.unbilled()),
            (Vec::from_iter(back.iter().map(|own| own.to_string())), kr("0"))
        );
        run.assert_left_in_peace();
    }
}

#[test]
fn a_disputed_purchase_that_changes_places_with_a_paid_balance_is_held() {
    let mut run = opened(standard());
    run.buy_on(kr("1200"), free_for(6)).unwrap();
    run.on("01-20").buys("900").pays("1100");
    run.dispute(1, None, false).unwrap();
    let payment = run.entries.len();
    run.pays("100");
    assert_eq!((debts(&run), run.account.book().held()), (vec!["0".to_owned()], kr("900")));
    let changes = run.entries[payment..].iter().map(|entry| entry.posting.debt_change());
    assert_eq!(Vec::from_iter(changes), ["-100", "-900"].map(kr));
}

#[test]
fn what_was_paid_of_a_purchase_that_is_refunded_passes_to_another_in_dispute() {
    for (refund, expected) in [("4000", "0"), ("1000", "8.22")] {
        let mut run = usual();
        run.buys("4000").on("01-16");
        [0, 1].into_iter().for_each(|sale| run.dispute(sale, None, false).unwrap());
        run.buys("4000").pays("4000");
        run.on("02-06").refund_sale(0, kr(refund));
        run.on("03-05").resolve(1, false).unwrap();
        _ = run.resolve(0, false);
        assert_eq!(interest(&mut run, "03-15"), kr(expected));
    }
}

#[test]
fn costs_stay_costs_when_a_newer_plan_is_disputed_after_a_whole_balance() {
    let mut run = opened(Terms { days_to_pay: 45, ..standard() });
    run.buy_on(kr("6000"), free_for(12)).unwrap();
    run.on("01-20").buy_on(kr("3000"), Price { setup_fee: kr("195"), ..free_for(6) }).unwrap();
    run.on("02-27").pays("6000");
    run.on("03-02").dispute(1, None, false).unwrap();
    assert_eq!([run.account.book().principal(), run.debt()], ["0", "195"].map(kr));
    run.on("07-01").assert_left_in_peace();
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
    ] {
        let mut run = disputed(standard());
        run.buy_on(kr(amount), price).unwrap();
        run.pays("4000");
        run.on("01-25").resolve(0, false).unwrap();
        assert_eq!(debts(&run), expected);
    }
}

#[test]
fn late_fees_need_not_be_paid_with_the_balance() {
    let mut run = usual();
    run.buy_on(kr("1200"), free_for(6)).unwrap();
    let balance = run.on("02-16").debt() - run.account.book().late_fees();
    [0, 1].into_iter().for_each(|sale| run.dispute(sale, None, false).unwrap());
    run.buys("9000").pay(balance, day("02-16"));
    [0, 1].into_iter().for_each(|dispute| run.on("03-08").resolve(dispute, false).unwrap());
    let before = interest(&mut run, "03-15");
    assert_eq!((debts(&run).len(), interest(&mut run, "04-04") + run.unbilled()), (1, before));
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
fn a_purchase_that_has_come_back_is_cleared_with_the_bill_that_showed_it() {
    let mut run = bought("4000", Terms { days_to_pay: 45, interest_free_until_due: false, ..standard() });
    run.on("01-16").dispute(0, None, false).unwrap();
    run.buys("5000").on("02-16").resolve(0, false).unwrap();
    run.pay(run.documents[0].debt(), run.today());
    assert_eq!(run.account.book().left_of_purchase(day("01-05"), day("01-15")), kr("0"));
}

#[test]
fn a_plans_part_on_a_later_bill_is_optional_for_the_earlier_one_after_a_lost_dispute_too() {
    let mut run = bought("4000", Terms { days_to_pay: 45, ..standard() });
    run.buy_on(kr("1200"), free_for(6)).unwrap();
    run.on("02-16").dispute(1, None, false).unwrap();
    run.resolve(0, false).unwrap();
    run.pays("4200");
    assert_eq!((run.account.book().unasked_principal(), interest(&mut run, "03-15")), (kr("0"), kr("0")));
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

/// January's bill is due on 1 March. It has a plan in six parts, and 3000.00 that a dispute keeps off February's.
fn left_off_an_overlapping_bill(plan: &str) -> Run {
    let mut run = bought("3000", Terms { days_to_pay: 45, ..standard() });
    run.buy_on(kr(plan), free_for(6)).unwrap();
    run.on("02-01").dispute(0, None, false).unwrap();
    run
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
        let mut run = bought("1000", Terms { days_to_pay: 45, bill_fee: kr("25"), ..standard() });
        run.buys("3000").on("02-01").dispute(0, None, false).unwrap();
        run.on("03-01").buys("500").pays(paid);
        run.on(lost).resolve(0, false).unwrap();
        assert_eq!(
            (run.account.book().balances().get(Heading::FeesDue), debts(&run)),
            (kr(fees), vec![purchases.to_owned()])
        );
    }
}
