//! A bill that is paid while a purchase on it is disputed, when the dispute is then lost.

use super::run::Run;
use super::scene::*;
use crate::credit::annuity::Price;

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
fn a_balance_without_its_late_fee_pays_the_whole_purchase_and_less_does_not() {
    for (short, is_free) in [("0", true), ("1", false)] {
        let mut run = usual();
        let balance = run.on("02-16").debt() - run.account.book().late_fees();
        run.dispute(0, None, false).unwrap();
        run.buys("9000").pay(balance - kr(short), day("02-16"));
        run.on("03-16").resolve(0, false).unwrap();
        assert_eq!(run.on("04-01").unbilled().is_zero(), is_free);
    }
}

#[test]
fn what_was_paid_of_a_bill_does_not_pass_to_a_purchase_that_it_did_not_show() {
    let mut run = disputed(standard());
    run.pays("4000");
    run.on("02-01").buys("7650").dispute(1, None, false).unwrap();
    run.on("03-10").resolve(1, false).unwrap();
    // Five days on 3650.00.
    assert_eq!(interest(&mut run, "03-15"), kr("5"));
}

#[test]
fn a_purchase_that_is_disputed_on_a_billing_day_was_on_that_bill() {
    let mut run = opened(standard());
    run.buy_on(kr("6000"), free_for(6)).unwrap();
    run.on("01-15").dispute(0, None, false).unwrap();
    run.pays("5900");
    run.buys("600").resolve(0, false).unwrap();
    run.pays("500");
    assert_eq!(debts(&run), ["200"]);
}

#[test]
fn an_ended_plan_that_a_bill_has_shown_is_paid_with_it_in_a_dispute_too() {
    let mut run = opened(standard());
    run.buy_on(kr("4000"), free_for(6)).unwrap();
    run.end_plan(0).unwrap();
    run.on("01-16").dispute(0, None, false).unwrap();
    run.buys("5000").pays("4000");
    run.on("02-10").resolve(0, false).unwrap();
    assert_eq!(interest(&mut run, "02-15"), kr("0"));
}

#[test]
fn a_plan_that_gets_money_back_in_its_own_dispute_is_still_paid_ahead_by_a_whole_balance() {
    let mut run = disputed(standard());
    run.buy_on(kr("6000"), free_for(6)).unwrap();
    run.pays("4000");
    run.on("02-16").buys("3000").dispute(1, None, false).unwrap();
    [0, 1].into_iter().for_each(|dispute| run.resolve(dispute, false).unwrap());
    run.pay(run.documents[1].debt(), run.today());
    assert_eq!(debts(&run), ["3000", "4000"]);
}

/// February's bill has left out a plan of 1200.00, whose dispute is then lost. It has another with a monthly fee.
fn with_a_plan_that_has_come_back() -> Run {
    let mut run = opened(standard());
    run.buy_on(kr("1200"), free_for(6)).unwrap();
    run.buy_on(kr("3000"), Price { monthly_fee: kr("29"), ..free_for(6) }).unwrap();
    run.on("01-16").dispute(0, None, false).unwrap();
    run.pays("529");
    run.on("02-20").resolve(0, false).unwrap();
    run
}

#[test]
fn a_whole_balance_ends_its_plans_though_another_plans_part_has_come_back_since() {
    let mut run = with_a_plan_that_has_come_back();
    run.pay(run.documents[1].debt(), run.today());
    assert_eq!(debts(&run), ["0", "1000"]);
    assert_eq!(run.on("03-15").sent_bills()[2], "03-15 0.00 400.00 -1200.00");
}

#[test]
fn a_whole_balance_ends_its_plans_though_the_one_that_came_back_is_refunded() {
    let mut run = with_a_plan_that_has_come_back();
    run.buys("700").refund_sale(0, kr("1200"));
    run.pay(run.documents[1].debt(), run.today());
    assert_eq!(debts(&run), ["700"]);
}

#[test]
fn a_plan_that_is_disputed_again_is_still_not_in_the_balance_that_left_it_out() {
    for is_lost_first in [true, false] {
        let mut run = with_a_plan_that_has_come_back();
        run.buys("700").dispute(0, None, true).unwrap();
        _ = is_lost_first.then(|| run.resolve(1, false).unwrap());
        run.pay(run.documents[1].debt(), run.today());
        _ = (!is_lost_first).then(|| run.on("03-10").resolve(1, false).unwrap());
        assert_eq!(debts(&run), ["700", "1000"]);
    }
}

#[test]
fn a_plan_of_which_a_bill_showed_a_part_is_in_its_balance_when_all_of_it_is_disputed() {
    let mut run = opened(standard());
    run.buy_on(kr("1200"), free_for(6)).unwrap();
    run.on("01-16").dispute(0, Some(kr("400")), false).unwrap();
    run.pays("200");
    run.on("02-20").resolve(0, false).unwrap();
    run.buys("700").dispute(0, None, true).unwrap();
    run.pays("200");
    run.on("03-10").resolve(1, false).unwrap();
    assert_eq!(run.on("03-15").sent_bills()[2], "03-15 0.00 300.00 -1500.00");
}
