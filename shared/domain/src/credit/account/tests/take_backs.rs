//! Write-offs that give way when what they took is undone.

use chrono::Days;
use rust_decimal::Decimal;

use super::run::Run;
use super::scene::*;
use super::write_offs::results;
use crate::credit::annuity::Price;
use crate::credit::book::Movement;
use crate::credit::journal::{Heading, Kind};
use crate::credit::terms::Terms;

pub fn standing(run: &Run) -> [Decimal; 2] {
    assert_eq!(run.faults(), Vec::<String>::new());
    [run.debt(), run.account.book().written_off()]
}

fn win(run: &mut Run, sale: usize) {
    run.dispute(sale, None, false).unwrap();
    run.resolve(run.disputes.len() - 1, true).unwrap();
}

#[test]
fn a_refund_or_a_dropped_plan_takes_a_write_off_back_and_pays_out_only_what_was_paid() {
    for amount in [Some(kr("3000")), None] {
        let (mut sold, mut lent) = (usual(), opened(standard()));
        lent.lend(kr("4000"), 4, day("02-01"));
        for run in [&mut sold, &mut lent] {
            run.pays("100");
            run.on("01-10").write_off(amount).unwrap();
        }
        sold.refund_sale(0, kr("4000"));
        lent.drop_plan();
        for run in [sold, lent] {
            assert_eq!((run.debt(), results(&run), run.faults()), (kr("-100"), [kr("0"); 4], vec![]));
        }
    }
}

#[test]
fn a_won_dispute_takes_a_write_off_back_and_pays_out_only_what_was_paid_for_the_purchase() {
    for (written_off, paid, left) in [("3000", "2500", "0"), ("2000", "3500", "-1000"), ("3000", "2600", "-100")] {
        let mut run = bought("3000", standard());
        run.on("01-20").buys("2500").write_off(Some(kr(written_off))).unwrap();
        let payment = run.on("02-01").pays(paid);
        run.on("02-20").dispute(0, None, false).unwrap();
        run.on("03-01").resolve(0, true).unwrap();
        assert_eq!((run.debt(), results(&run), run.faults()), (kr(left), [kr("0"); 4], vec![]));
        run.send_back(payment);
        assert_eq!((run.debt(), run.faults()), (kr("2500") - run.account.book().written_off(), vec![]));
    }
}

#[test]
fn a_write_off_gives_way_to_a_won_dispute_whenever_the_money_is_booked_and_whatever_is_won_first() {
    let mut run = bought("3000", standard());
    run.buys("2500").on("01-07").write_off(Some(kr("3000"))).unwrap();
    let mut late = run.clone();
    late.on("01-12").dispute(0, None, false).unwrap();
    late.resolve(0, true).unwrap();
    late.on("01-14").pay(kr("2500"), day("01-10"));
    assert_eq!((late.debt(), results(&late), late.faults()), (kr("0"), [kr("0"); 4], vec![]));

    run.pays("2500");
    run.on("01-10").buys("2500");
    for sales in [[0, 2], [2, 0]] {
        let mut run = run.clone();
        for (dispute, sale) in sales.into_iter().enumerate() {
            run.dispute(sale, None, false).unwrap();
            run.resolve(dispute, true).unwrap();
        }
        assert_eq!((run.debt(), results(&run), run.faults()), (kr("0"), [kr("0"); 4], vec![]));
    }
}

#[test]
fn a_write_off_from_before_a_purchase_stands_though_another_has_followed() {
    let mut run = bought("2100", standard());
    run.write_off(Some(kr("2000"))).unwrap();
    run.pays("100");
    let mut same_day = run.clone();
    same_day.buys("3000").pays("3000");
    run.on("03-26").buys("3000").pays("3000");
    run.on("05-20").buys("100").write_off(Some(kr("10"))).unwrap();
    run.pays("90");
    let mut refunded = run.clone();
    refunded.refund_sale(1, kr("3000"));
    for run in [&mut run, &mut same_day] {
        run.dispute(1, None, false).unwrap();
        run.resolve(0, true).unwrap();
    }
    for (run, debt) in [(run, "-2990"), (refunded, "-2990"), (same_day, "-3000")] {
        assert_eq!((run.debt(), run.account.book().written_off(), run.faults()), (kr(debt), kr("2000"), vec![]));
    }
}

#[test]
fn a_won_dispute_about_a_later_purchase_is_the_customers() {
    let mut run = usual();
    run.write_off(Some(kr("3000"))).unwrap();
    run.on("01-10").buys("500").pays("1500");
    run.dispute(1, None, false).unwrap();
    run.resolve(0, true).unwrap();
    assert_eq!([run.debt(), run.account.book().written_off()], ["-500", "3000"].map(kr));
}

#[test]
fn the_refund_of_a_later_purchase_is_the_customers() {
    let mut run = usual();
    run.write_off(Some(kr("3000"))).unwrap();
    run.on("01-10").buys("500").pays("1500");
    run.refund_sale(1, kr("500"));
    assert_eq!(run.debt(), kr("-500"));
}

#[test]
fn a_refund_settles_a_later_purchase_first_and_that_cannot_be_cashed_in() {
    let mut run = bought("1000", standard());
    run.on("01-06").write_off(Some(kr("900"))).unwrap();
    run.on("01-07").buys("1000");
    let mut twice = run.clone();
    twice.on("01-08").write_off(Some(kr("900"))).unwrap();
    for (mut run, between) in [(run, ["100", "900"]), (twice, ["0", "1000"])] {
        for (sale, left) in [(0, between), (1, ["0", "0"])] {
            run.on("01-09").refund_sale(sale, kr("1000"));
            assert_eq!(standing(&run), left.map(kr));
        }
    }
}

/// The write-off has passed to the last purchase.
fn assert_passed_on(run: &mut Run, amount: &str) {
    assert_eq!(standing(run), ["0", amount].map(kr));
    run.refund_sale(run.sales.len() - 1, kr(amount));
    assert_eq!(standing(run), [Decimal::ZERO; 2]);
}

#[test]
fn a_write_off_passes_to_a_later_purchase_from_a_dispute_or_a_plan() {
    let mut run = bought("1300", standard());
    run.write_off(Some(kr("100"))).unwrap();
    let mut split = run.on("01-06").buys("100").clone();
    run.dispute(0, None, false).unwrap();
    split.split(0, free_for(6)).unwrap();
    for mut run in [run, split] {
        run.refund_sale(0, kr("1300"));
        assert_passed_on(&mut run, "100");
    }
}

#[test]
fn a_won_dispute_asks_for_no_later_purchase_anew_and_leaves_none_to_cash_in() {
    let mut run = bought("1000", standard());
    run.buys("1000").on("01-06").write_off(Some(kr("1000"))).unwrap();
    run.on("01-07").pays("1000");
    run.buy_on(kr("1000"), free_for(6)).unwrap();
    win(run.on("01-08"), 0);
    assert_passed_on(&mut run, "1000");
}

#[test]
fn what_a_write_off_has_passed_to_stays_forgiven_when_a_dispute_is_won() {
    let mut run = opened(standard());
    run.buy_on(kr("600"), free_for(6)).unwrap();
    run.buys("100").buy_on(kr("1200"), free_for(6)).unwrap();
    run.write_off(Some(kr("1300"))).unwrap();
    run.on("01-06").buys("600").refund_sale(0, kr("600"));
    run.refund_sale(2, kr("1200"));
    assert_eq!(standing(&run), ["0", "700"].map(kr));
    win(&mut run, 1);
    assert_passed_on(&mut run, "600");
}

/// A refund has let a write-off pass to the third purchase.
fn passed() -> Run {
    let mut run = bought("100", standard());
    run.buys("1200").on("01-06").write_off(Some(kr("1200"))).unwrap();
    run.on("01-07").buys("1000").on("01-08").dispute(1, None, false).unwrap();
    run.refund_sale(1, kr("1200"));
    assert_eq!(standing(&run), ["0", "1100"].map(kr));
    run
}

#[test]
fn a_dispute_that_is_won_months_after_a_write_off_has_passed_on_brings_no_interest() {
    let mut run = passed();
    win(run.on("03-17"), 0);
    assert_eq!((standing(run.on("05-01")), run.earned(Heading::InterestIncome)), (["0", "1000"].map(kr), kr("0")));
}

#[test]
fn what_the_customer_pays_after_a_write_off_has_passed_on_stays_theirs_when_a_dispute_is_won() {
    for is_refunded_first in [true, false] {
        let mut run = passed();
        run.on("01-09").buys("500").pays("500");
        for (date, refunds) in [("01-10", is_refunded_first), ("01-11", !is_refunded_first)] {
            if refunds { run.on(date).refund_sale(3, kr("500")) } else { win(run.on(date), 0) }
        }
        assert_eq!(standing(&run), ["-500", "1000"].map(kr));
    }
}

#[test]
fn a_write_off_waits_for_an_open_dispute_and_is_not_paid_out_meanwhile() {
    let mut run = bought("1000", standard());
    run.buys("1000").on("01-06").write_off(Some(kr("1000"))).unwrap();
    let mut later = run.clone();
    run.on("01-07").dispute(1, None, false).unwrap();
    run.refund_sale(0, kr("1000"));
    assert!(run.pay_out(None).is_err());
    for (is_won, written_off) in [(true, "0"), (false, "1000")] {
        let mut run = run.clone();
        run.resolve(0, is_won).unwrap();
        assert_eq!(standing(&run), ["0", written_off].map(kr));
    }

    later.on("01-07").buys("500").dispute(2, None, false).unwrap();
    later.refund_sale(0, kr("1000"));
    assert_eq!(standing(&later), ["0", "1000"].map(kr));
}

#[test]
fn a_write_off_passes_to_a_later_purchase_when_an_unpaid_loan_is_dropped() {
    let mut run = bought("100", standard());
    run.lend(kr("700"), 3, day("01-05"));
    run.write_off(Some(kr("100"))).unwrap();
    run.on("01-06").buys("100").refund_sale(0, kr("100"));
    run.drop_plan();
    assert_passed_on(&mut run, "100");
}

#[test]
fn a_write_off_becomes_no_cash_by_way_of_a_waived_fee() {
    let mut run = opened(standard());
    run.lend(kr("1200"), 6, day("12-01"));
    run.on("01-06").write_off(Some(kr("1100"))).unwrap();
    run.on("01-07").buys("500").on("02-12").drop_plan();
    assert_eq!(standing(&run), ["0", "560"].map(kr));
    run.waives(Kind::Fee, "60", "02-09").unwrap();
    assert_passed_on(&mut run, "500");
}

#[test]
fn a_paid_fee_that_is_waived_ends_as_if_never_charged_in_whatever_order() {
    let [mut charged, mut uncharged] = [standard(), Terms { reminder_fee: kr("0"), ..standard() }].map(|terms| {
        let mut run = bought("1000", terms);
        run.on("01-06").write_off(Some(kr("900"))).unwrap();
        run.on("02-11").pays("160");
        run.on("02-12").buys("500");
        run
    });
    let mut waived_first = charged.clone();
    waived_first.waives(Kind::Fee, "60", "02-09").unwrap();
    for run in [&mut charged, &mut uncharged, &mut waived_first] {
        run.refund_sale(0, kr("500"));
    }
    charged.waives(Kind::Fee, "60", "02-09").unwrap();
    for run in [charged, uncharged, waived_first] {
        assert_eq!(standing(&run), ["0", "840"].map(kr));
    }
}

#[test]
fn a_write_off_passes_to_billed_charges_as_a_credit_loss_and_not_to_interest_that_is_yet_to_be_billed() {
    let mut run = bought("1000", standard());
    run.on("01-06").write_off(Some(kr("900"))).unwrap();
    run.on("02-12").refund_sale(0, kr("1000"));
    assert_eq!((standing(&run), run.fees()), (["0", "60"].map(kr), kr("60")));
    assert_eq!(run.earned(Heading::CreditLosses), kr("-60"));

    let mut run = bought("20000", standard());
    run.on("01-06").write_off(Some(kr("5000"))).unwrap();
    run.on("02-08").refund_sale(0, kr("20000"));
    assert_eq!(standing(run.on("02-15")), ["12.63", "0"].map(kr));
}

#[test]
fn a_write_off_that_has_passed_to_a_purchase_ends_with_a_won_dispute_about_it() {
    let mut run = bought("1000", standard());
    run.on("01-06").write_off(Some(kr("900"))).unwrap();
    run.on("01-07").buys("500").on("01-08").refund_sale(0, kr("1000"));
    let mut refunded = run.on("01-10").buys("400").on("01-12").clone();
    refunded.refund_sale(1, kr("500"));
    win(&mut run, 1);
    assert_eq!([standing(&refunded), standing(&run)], [["0", "400"].map(kr), ["400", "0"].map(kr)]);
}

#[test]
fn what_is_added_to_a_loan_later_is_a_later_loan() {
    let mut run = bought("1000", standard());
    run.lend(kr("100"), 6, day("01-05"));
    run.on("01-06").write_off(Some(kr("900"))).unwrap();
    run.on("01-07").change_plan(kr("1200"));
    run.pays("1400");
    run.on("01-08").change_plan(kr("-1200"));
    assert_eq!(standing(&run), ["-1200", "900"].map(kr));
    run.drop_plan();
    assert_eq!(standing(&run), ["-1200", "800"].map(kr));
}

#[test]
fn what_was_paid_on_a_later_loan_is_the_customers() {
    let mut run = opened(standard());
    run.lend(kr("1200"), 6, day("01-05"));
    run.on("01-06").write_off(Some(kr("1100"))).unwrap();
    run.pays("100");
    run.on("01-07").lend(kr("600"), 6, day("01-07"));
    run.pays("600");
    run.on("01-08").write_plan_again();
    for left in [["-600", "1100"], ["-700", "0"]] {
        run.drop_plan();
        assert_eq!(standing(&run), left.map(kr));
    }
}

#[test]
fn a_write_off_passes_no_further_than_to_the_debt_that_it_settles() {
    let mut run = bought("1000", standard());
    run.write_off(Some(kr("900"))).unwrap();
    run.on("01-06").buys("900").on("01-07").buys("500");
    for _ in 0..25 {
        run.go_to(run.today() + Days::new(1));
        run.buys("10");
    }
    run.refund_sale(0, kr("1000"));
    run.pays("750");
    run.refund_sale(2, kr("500"));
    assert_eq!(standing(&run), ["-500", "900"].map(kr));
}

#[test]
fn years_of_purchases_after_a_write_off_do_not_make_the_account_grow() {
    for (unpaid, most_days) in [("0", 2), ("50000", 61)] {
        let mut run = bought("1000", standard());
        run.write_off(Some(kr("900"))).unwrap();
        while run.today() < day("2029-03-01") {
            run.go_to(run.today() + Days::new(1));
            if run.buys("100").debt() > kr(unpaid) {
                run.pay(run.debt() - kr(unpaid), run.today());
            }
        }
        let book = serde_json::to_value(run.account.book()).unwrap();
        assert_eq!(book["forgiven"].as_object().unwrap().len(), most_days);
    }
}

#[test]
fn a_write_off_does_not_pass_to_a_donation() {
    let mut run = bought("3333", standard());
    run.donate(true);
    run.write_off(Some(kr("900"))).unwrap();
    let mut in_part = run.on("01-16").clone();
    run.refund_sale(0, kr("3333"));
    assert_eq!((standing(&run), run.earned(Heading::Charity)), ([Decimal::ZERO; 2], kr("0")));
    in_part.refund_sale(0, kr("100"));
    assert_eq!(in_part.account.book().donation(), kr("8.35"));
}

#[test]
fn a_payout_whose_payment_has_come_back_is_a_debt_like_any_other() {
    let mut run = bought("1000", standard());
    run.write_off(Some(kr("900"))).unwrap();
    let payment = run.on("01-06").pays("600");
    run.pay_out(None).unwrap();
    run.on("01-07").send_back(payment);
    run.refund_sale(0, kr("1000"));
    assert_eq!(standing(&run), ["0", "500"].map(kr));
}

#[test]
fn a_won_dispute_that_does_away_with_a_trifle_leaves_the_customers_money_alone() {
    let mut run = bought("1000", standard());
    run.buys("100").write_off(Some(kr("1095"))).unwrap();
    assert_eq!((run.on("04-01").debt(), run.earned(Heading::CreditLosses)), (kr("0"), kr("-1100")));
    run.pays("50");
    win(&mut run, 1);
    assert_eq!(standing(&run), ["-50", "1000"].map(kr));
}

#[test]
fn a_purchase_after_a_write_off_leaves_the_donation_alone() {
    let mut run = opened(standard());
    run.donate(true);
    run.buy_on(kr("1000"), free_for(6)).unwrap();
    run.write_off(Some(kr("100"))).unwrap();
    assert_eq!(run.on("01-15").buys("100").account.book().donation(), kr("3.33"));
}

/// 3000.00 is written off, and the bill asks for 116.65 and a donation of 3.35. Then 100.00 is bought.
fn donating() -> Run {
    let mut run = bought("5333", standard());
    run.donate(true);
    run.write_off(Some(kr("3000"))).unwrap();
    assert_eq!(run.on("01-16").buys("100").left_to_pay(), "120.00");
    run
}

#[test]
fn a_paid_donation_lets_no_write_off_pass_to_a_purchase_that_the_customer_pays() {
    let mut run = donating();
    run.pays("120");
    run.refund_sale(0, kr("2216.35"));
    run.pays("100");
    run.refund_sale(1, kr("100"));
    assert_eq!(standing(&run), ["-100", "3000"].map(kr));
}

#[test]
fn an_unpaid_donation_keeps_no_write_off_from_passing() {
    let mut run = donating();
    run.refund_sale(0, kr("2383"));
    run.refund_sale(1, kr("100"));
    assert_eq!(standing(&run), ["0", "2950"].map(kr));
}

#[test]
fn a_later_write_off_draws_no_earlier_one_to_its_day() {
    let mut run = bought("1000", standard());
    run.write_off(Some(kr("900"))).unwrap();
    run.on("01-06").buys("500").on("01-07").buys("500").write_off(Some(kr("300"))).unwrap();
    run.pays("300");
    run.on("01-08").buys("100").refund_sale(0, kr("200"));
    run.pays("400");
    run.refund_sale(2, kr("500"));
    assert_eq!(standing(&run), ["-200", "900"].map(kr));
}

#[test]
fn the_refund_of_a_later_purchase_in_dispute_is_the_customers() {
    let mut run = usual();
    run.write_off(Some(kr("3000"))).unwrap();
    run.on("01-10").buys("500").pays("1500");
    run.dispute(1, None, false).unwrap();
    run.refund_sale(1, kr("500"));
    assert_eq!(standing(&run), ["-500", "3000"].map(kr));
}

#[test]
fn a_plans_costs_that_are_written_off_are_not_given_back_as_well() {
    let mut run = opened(standard());
    run.buy_on(kr("600"), Price { setup_fee: kr("95"), ..free_for(6) }).unwrap();
    run.on("01-16").write_off(Some(kr("300"))).unwrap();
    run.refund_sale(0, kr("600"));
    assert_eq!((standing(&run), results(&run)), ([Decimal::ZERO; 2], [Decimal::ZERO; 4]));
}

#[test]
fn a_won_dispute_adds_no_empty_entry_when_it_leaves_nothing_to_take_back_or_forgo() {
    let mut run = bought("1000", standard());
    run.write_off(Some(kr("900"))).unwrap();
    win(&mut run, 0);
    let mut movements = run.entries.iter().flat_map(|entry| &entry.posting.movement);
    assert!(!movements.any(|movement| matches!(movement, Movement::Unforgive { .. } | Movement::Forgo(_))));
    assert_eq!(standing(&run), [Decimal::ZERO; 2]);
}

#[test]
fn an_account_without_a_write_off_keeps_no_days_for_one() {
    assert!(!usual().on("03-01").buys("100").account.book().has_write_offs());
}

/// To keep the debt from rising, more would have to stay written off than has a debt behind it in the end.
#[test]
fn a_write_off_that_a_second_won_dispute_has_shrunk_by_more_than_was_won_leaves_just_what_was_paid() {
    let mut run = bought("100", standard());
    run.on("01-06").buys("500").on("01-07").buys("600").buys("500").write_off(Some(kr("900"))).unwrap();
    let payment = run.pays("300");
    win(run.on("01-08").buys("200").on("01-09").buys("900").on("01-10"), 2);
    run.pays("500");
    run.on("01-11").refund_sale(5, kr("900"));
    assert_eq!(standing(&run), ["-400", "900"].map(kr));
    win(run.on("01-12"), 0);
    assert_eq!(standing(&run), ["-300", "700"].map(kr));

    win(run.on("01-16"), 3);
    run.refund_sale(1, kr("500"));
    win(run.on("01-17"), 4);
    run.send_back(payment);
    assert_eq!(standing(&run), ["-500", "0"].map(kr));
}
