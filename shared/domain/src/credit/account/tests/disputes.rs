//! Disputed purchases.

use super::run::Run;
use super::scene::*;
use crate::Refusal;
use crate::credit::account::{Scope, Status};
use crate::credit::annuity::Price;
use crate::credit::dispute::Outcome;
use crate::credit::journal::Heading;
use crate::credit::term::Term;
use crate::credit::terms::Terms;
use crate::values::calendar::BillingDay;
use crate::values::percent::Percent;

#[test]
fn what_is_disputed_is_not_asked_for_earns_nothing_and_frees_no_credit() {
    let mut run = example_b(standard());
    run.dispute(0, None, false).unwrap();
    run.account.request_close();
    assert_eq!((run.shows(), run.left_to_pay()), ("0.00 6000.00".into(), "-".into()));
    assert_eq!((run.on("06-01").debt(), run.account.status()), (kr("0"), Status::PendingClose));
    run.assert_left_in_peace();
}

#[test]
fn a_dispute_that_is_won_is_as_if_never_bought() {
    let mut run = usual();
    run.on("03-20").pays("500");
    run.dispute(0, None, false).unwrap();
    assert!(matches!(run.pay_out(None), Err(Refusal::PayoutTooLarge { .. })));
    run.on("04-20").resolve(0, true).unwrap();

    let lenders = [Heading::InterestIncome, Heading::FeeIncome, Heading::Sellers, Heading::Disputed];
    assert_eq!((run.debt(), lenders.map(|heading| run.earned(heading))), (kr("-500"), [kr("0"); 4]));
    assert_eq!((run.is_blocked(), run.faults()), (false, vec![]));
    let (mut sale, one) = (run.sales[0].0.clone(), run.money(kr("1")));
    let refund = sale.credit(&mut run.account, one, "", &super::run::STAMP);
    assert_eq!(refund.err(), Some(Refusal::CreditTooLarge { creditable: run.money(kr("0")) }));
    assert_eq!(run.resolve(0, false), Err(Refusal::DisputeDecided));
}

#[test]
fn a_dispute_that_is_won_leaves_the_bill_at_what_the_customer_was_told_to_pay() {
    let mut run = bought("1000", standard());
    assert_eq!(run.buys("1000").on("01-20").left_to_pay(), "100.00");
    run.dispute(0, None, false).unwrap();
    assert_eq!(run.left_to_pay(), "50.00");
    run.pays("50");

    // A bill for the other purchase alone would have asked for the smallest minimum, 100.00.
    run.on("02-10").resolve(0, true).unwrap();
    assert_eq!((run.left_to_pay(), run.debt()), ("-".into(), kr("950")));
    run.on("03-01").assert_left_in_peace();
}

#[test]
fn a_dispute_that_is_lost_is_owed_with_interest_from_that_day() {
    let mut run = usual();
    run.on("01-20").dispute(0, None, false).unwrap();
    run.on("04-05").resolve(0, false).unwrap();
    // Ten days on 4000.00.
    assert_eq!(run.on("04-15").sent_bills().last().unwrap(), "04-15 10.96 210.96 -4010.96");
    run.assert_left_in_peace();
    assert_eq!([run.dispute(0, None, false), run.dispute(0, None, true)], [Err(Refusal::DisputedBefore), Ok(())]);
}

#[test]
fn a_dispute_that_is_lost_at_once_costs_none_of_the_time_free_of_interest() {
    let mut run = usual();
    run.dispute(0, None, false).unwrap();
    run.on("01-08").resolve(0, false).unwrap();
    run.on("02-04").pays("4000");
    assert_eq!((run.on("04-01").debt(), run.earned(Heading::InterestIncome)), (kr("0"), kr("0")));
}

#[test]
fn a_refund_goes_to_what_is_disputed_first_and_so_credits_nothing_twice() {
    let mut run = usual();
    run.dispute(0, Some(kr("1000")), false).unwrap();
    assert_eq!(run.dispute(0, None, true), Err(Refusal::AlreadyDisputed));
    run.refund_sale(0, kr("300"));
    assert_eq!((run.debt(), run.disputes[0].at_stake().amount()), (kr("3000"), kr("700")));

    let mut refunded = run.clone();
    refunded.refund_sale(0, kr("800"));
    assert_eq!(refunded.disputes[0].decision.as_ref().map(|decision| decision.outcome), Some(Outcome::Refunded));
    assert_eq!((refunded.debt(), refunded.earned(Heading::Sellers)), (kr("2900"), kr("2900")));

    run.on("01-20").resolve(0, true).unwrap();
    assert_eq!((run.debt(), run.earned(Heading::Sellers), run.faults()), (kr("3000"), kr("3000"), vec![]));
    let most = run.money(kr("3000"));
    assert_eq!(run.dispute(0, Some(kr("3000.01")), false), Err(Refusal::DisputeTooLarge { most }));
}

#[test]
fn a_debit_leaves_out_what_is_disputed() {
    let mut run = debited(Scope::TotalDebt, "4000", standard());
    run.buys("500").on("01-20").dispute(0, None, false).unwrap();
    run.is_debited_until("04-01");
    assert_eq!(run.sent_debits(), ["500.00"]);
}

#[test]
fn a_customer_cannot_lift_a_block_by_disputing_the_debt() {
    let mut run = usual();
    run.on("03-20").dispute(0, None, false).unwrap();
    run.pay(run.account.payoff_amount().amount(), run.today());
    assert!(run.on("05-01").is_blocked());
    run.resolve(0, false).unwrap();
    assert!(run.on("05-15").is_blocked());
    run.pays(&run.left_to_pay());
    assert!(!run.is_blocked());
}

#[test]
fn a_dispute_that_is_lost_in_a_pause_waits_with_the_rest() {
    let mut run = usual();
    run.on("01-20").pause(day("04-30"), true).unwrap();
    run.on("02-10").dispute(0, Some(kr("1000")), false).unwrap();
    run.on("03-10").resolve(0, false).unwrap();
    // Fourteen days of May on 4000.00.
    assert_eq!(run.on("05-15").sent_bills().last().unwrap(), "05-15 15.34 215.34 -4015.34");
    run.assert_left_in_peace();
}

#[test]
fn a_dispute_about_a_paid_purchase_that_is_lost_leaves_other_debt_as_it_was() {
    let mut run = usual();
    run.on("01-06").pays("4000");
    run.lend(kr("4800"), 24, day("01-12"));
    let mut undisputed = run.on("03-01").clone();
    run.dispute(0, None, false).unwrap();
    assert_eq!((run.shows(), run.account.book().disputed()), (undisputed.shows(), kr("4000")));
    for run in [&mut run, &mut undisputed] {
        run.on("03-02").buys("3000").on("03-03");
    }
    run.resolve(0, false).unwrap();
    assert_eq!(run.on("06-01").sent_bills(), undisputed.on("06-01").sent_bills());
    assert_eq!(run.sent_letters(), undisputed.sent_letters());
}

#[test]
fn a_dispute_about_a_purchase_that_is_paid_or_written_off_holds_no_newer_one() {
    let mut run = bought("3000", standard());
    run.on("02-03").pays("3000");
    for date in ["02-10", "02-20"] {
        let mut run = run.clone();
        run.buys("2500").on(date).dispute(0, None, false).unwrap();
        assert_eq!([run.account.book().held(), run.debt()], ["0", "2500"].map(kr));
        run.on("03-07").pays("2500");
        run.on("03-10").resolve(0, false).unwrap();
        assert_eq!([run.on("05-01").debt(), run.earned(Heading::InterestIncome)], [kr("0"); 2]);
    }

    let mut run = usual();
    run.on("01-06").write_off(None).unwrap();
    run.on("06-01").pays("4000");
    run.buys("700").dispute(0, None, true).unwrap();
    assert_eq!([run.account.book().held(), run.debt()], ["0", "700"].map(kr));
}

#[test]
fn a_dispute_about_a_paid_purchase_holds_no_newer_one_whatever_its_bill_and_terms() {
    let later_day = [Term::BillingDay(BillingDay::new(25).unwrap())];
    for (terms, changed_on, bought_on, disputed_on) in [
        (&later_day[..], "02-10", "02-10", "03-01"),
        (&[Term::DaysToPay(10)], "02-23", "02-10", "03-01"),
        (&[], "", "01-12", "01-20"),
        (&[], "", "02-10", "06-01"),
    ] {
        let mut run = bought("3000", standard());
        run.on("01-10").pays("3000");
        _ = (!terms.is_empty()).then(|| run.change_terms(day(changed_on), terms).unwrap());
        run.on(bought_on).buys("2500");
        run.on(disputed_on).dispute(0, None, false).unwrap();
        assert_eq!([run.account.book().held(), run.account.book().principal()], ["0", "2500"].map(kr));
    }
}

#[test]
fn a_dispute_holds_a_newer_purchase_that_has_changed_places_with_a_paid_balance() {
    for (days_to_pay, amount, paid_on) in [(20, "500", "01-25"), (45, "2500", "02-26")] {
        let mut run = opened(Terms { days_to_pay, ..standard() });
        run.buy_on(kr("1200"), free_for(6)).unwrap();
        run.on("01-20").buys(amount).on(paid_on).pays("1200");
        for (sale, held) in [(0, "0"), (1, amount)] {
            run.dispute(sale, None, false).unwrap();
            assert_eq!(run.account.book().held(), kr(held));
        }
    }
}

#[test]
fn a_dispute_holds_a_purchase_whose_bill_a_new_billing_day_has_put_off() {
    let mut run = opened(standard());
    run.on("01-20").buys("3000");
    run.change_terms(day("01-20"), &[Term::BillingDay(BillingDay::new(1).unwrap())]).unwrap();
    run.on("02-20").dispute(0, None, false).unwrap();
    assert_eq!((run.account.book().next_bill(), run.account.book().held()), (day("03-01"), kr("3000")));
}

#[test]
fn a_dispute_holds_the_purchase_once_its_payment_comes_back() {
    let mut run = usual();
    let payment = run.on("01-20").pays("4000");
    run.dispute(0, None, false).unwrap();
    run.on("03-01").send_back(payment);
    assert_eq!((run.debt(), run.earned(Heading::Disputed)), (kr("0"), kr("-4000")));
    run.assert_left_in_peace();
}

#[test]
fn the_minimum_loses_the_disputed_purchases_share() {
    let mut run = bought("2000", standard());
    run.buys("38000").on("01-20").dispute(1, None, false).unwrap();
    assert_eq!(run.left_to_pay(), "100.00");
}

#[test]
fn the_interest_on_a_disputed_purchase_brings_no_letter_until_it_is_decided() {
    let mut run = usual();
    run.on("02-20").dispute(0, None, false).unwrap();
    assert_eq!(run.on("06-01").letters().count(), 1);
    run.resolve(0, false).unwrap();
    assert_eq!([run.on("07-09").letters().count(), run.on("07-10").letters().count()], [1, 2]);
}

#[test]
fn a_dispute_that_is_lost_before_the_due_date_brings_the_debit_back() {
    let mut run = debited(Scope::TotalDebt, "4000", standard());
    run.on("01-20").dispute(0, None, false).unwrap();
    run.on("01-21").resolve(0, false).unwrap();
    run.is_debited_until("04-01");
    assert_eq!((run.sent_debits(), run.debt()), (vec!["4000.00".to_owned()], kr("0")));
}

#[test]
fn each_unpaid_bill_loses_the_share_that_it_had_of_the_purchase() {
    let mut run = bought("4000", Terms { days_to_pay: 60, ..standard() });
    run.buys("38000").on("02-20").dispute(1, None, false).unwrap();
    let asked: Vec<_> = run.account.book().claims().iter().map(|claim| claim.principal).collect();
    assert_eq!(asked, ["200", "190"].map(kr));
}

#[test]
fn a_bill_that_never_showed_the_purchase_loses_nothing() {
    let mut run = usual();
    run.on("01-15").buys("3000").on("01-20").dispute(1, None, false).unwrap();
    assert_eq!(run.left_to_pay(), "200.00");
}

#[test]
fn a_purchase_that_is_disputed_again_leaves_only_the_bills_that_have_shown_it_since() {
    let mut run = usual();
    run.buys("6000").dispute(1, None, false).unwrap();
    run.on("01-20").resolve(0, false).unwrap();
    let mut later = run.clone();
    run.dispute(1, None, true).unwrap();
    assert_eq!(run.left_to_pay(), "200.00");

    later.pays("200");
    later.on("02-16").dispute(1, None, true).unwrap();
    assert_eq!(later.account.book().claims()[0].principal, kr("190"));
}

#[test]
fn a_lost_dispute_is_paid_before_a_newer_purchase_so_that_both_stay_free() {
    let mut run = bought("4000", Terms { days_to_pay: 45, ..standard() });
    run.on("01-20").buys("2000").on("02-17").dispute(0, None, false).unwrap();
    run.on("02-20").resolve(0, false).unwrap();
    run.on("03-01").pays("4000");
    run.on("04-01").pays("2000");
    assert_eq!([run.on("05-01").debt(), run.earned(Heading::InterestIncome)], [kr("0"); 2]);
}

/// January's donation of 2.50 is paid and February's is left out.
#[test]
fn what_is_won_goes_to_no_donation_whatever_news_comes_afterwards() {
    let mut run = bought("4033", standard());
    run.donate(true);
    run.buys("1517").on("02-03").pays("280");
    let mut late = run.on("03-05").clone();
    let payment = run.pays("278.08");
    run.dispute(1, None, false).unwrap();
    run.on("03-06").resolve(0, true).unwrap();
    assert_eq!(run.on("03-10").earned(Heading::Charity), kr("2.50"));
    run.send_back(payment);
    assert_eq!((run.on("03-14").earned(Heading::Charity), run.faults()), (kr("2.50"), vec![]));

    late.dispute(1, None, false).unwrap();
    late.on("03-16").resolve(0, true).unwrap();
    late.pay(kr("278.08"), day("03-04"));
    late.pays("1000");
    assert_eq!((late.earned(Heading::Charity), late.faults()), (kr("2.50"), vec![]));
}

#[test]
fn a_purchase_can_be_disputed_for_36_months() {
    let mut run = usual();
    run.pays("4000");
    let answers = ["2030-01-05", "2030-01-06"].map(|date| run.on(date).clone().dispute(0, None, true));
    assert_eq!(answers, [Ok(()), Err(Refusal::TooOld(36))]);
}

#[test]
fn a_purchase_stays_free_of_interest_through_a_second_dispute() {
    let mut run = usual();
    for dispute in 0..2 {
        run.dispute(0, None, true).unwrap();
        run.resolve(dispute, false).unwrap();
    }
    run.on("02-04").pays("4000");
    assert_eq!([run.on("05-01").debt(), run.earned(Heading::InterestIncome)], [kr("0"); 2]);
}

#[test]
fn a_bills_balance_pays_its_own_purchase_before_an_old_one_that_has_come_back_since() {
    let mut run = usual();
    run.dispute(0, None, false).unwrap();
    run.on("01-20").buys("2000").on("02-20").resolve(0, false).unwrap();
    run.on("03-01").pays("2000");
    let left = |bought, bill| run.account.book().left_of_purchase(day(bought), day(bill));
    assert_eq!([left("01-05", "01-15"), left("01-20", "02-15")], ["4000", "0"].map(kr));
}

#[test]
fn a_won_dispute_leaves_nothing_of_a_plan_that_has_begun_to_be_billed() {
    let mut run = opened(standard());
    let price =
        Price { months: 4, rate: Percent(kr("12")), setup_fee: kr("95"), monthly_fee: kr("9"), deferred_months: 0 };
    run.buy_on(kr("4000"), price).unwrap();
    run.on("01-20").dispute(0, None, false).unwrap();
    run.on("03-20").resolve(0, true).unwrap();
    let earned = run.earned(Heading::InterestIncome) + run.fees();
    assert_eq!((run.debt(), earned, run.faults()), (kr("0"), kr("0"), vec![]));
}

#[test]
fn an_account_has_at_most_two_hundred_open_disputes() {
    let mut run = opened(standard());
    let refusals: Vec<_> = (0..201).filter_map(|sale| run.buys("1").dispute(sale, None, false).err()).collect();
    assert_eq!((refusals, run.account.book().held()), (vec![Refusal::TooManyOpenDisputes(200)], kr("200")));
}

#[test]
fn what_is_not_disputed_is_still_reminded_of() {
    let mut run = usual();
    run.dispute(0, Some(kr("1000")), false).unwrap();
    assert_eq!(run.on("02-09").sent_letters(), ["First 02-09 210.00"]);
}

/// Without the first purchase the payment has cleared the second, whose dispute then holds none of the third.
#[test]
fn a_won_dispute_brings_no_interest_on_what_another_had_held() {
    for won in ["02-14", "03-20"] {
        let mut run = bought("100", standard());
        run.buys("1200").pays("1200");
        run.on("01-07").buys("1000").dispute(1, None, false).unwrap();
        run.on(won).dispute(0, None, false).unwrap();
        run.resolve(1, true).unwrap();
        assert_eq!((run.debt(), run.unbilled(), run.faults()), (kr("1000"), kr("0"), vec![]));
        assert_eq!((run.account.book().overdue(), run.letters().count()), (kr("0"), 0));
    }
}

#[test]
fn a_purchase_on_a_billing_day_that_is_refunded_or_disputed_in_vain_brings_no_interest_sooner() {
    let interest = |run: &mut Run| run.on("02-15").earned(Heading::InterestIncome);
    let mut kept = usual().on("01-15").buys("1000").clone();
    let (mut refunded, mut disputed) = (kept.clone(), kept.clone());
    refunded.refund_sale(1, kr("1000"));
    disputed.dispute(1, None, false).unwrap();
    disputed.resolve(0, false).unwrap();
    assert_eq!([&mut kept, &mut refunded, &mut disputed].map(interest), [interest(&mut usual()); 3]);
}

#[test]
fn a_dispute_about_a_paid_purchase_holds_nothing_of_one_that_came_after_the_payment() {
    let mut run = bought("100", Terms { bill_fee: kr("25"), days_to_pay: 45, ..standard() });
    run.on("01-15").buys("200").on("01-16").pays("325");
    run.buys("100").dispute(1, None, false).unwrap();
    assert_eq!([run.debt(), run.account.book().held()], ["100", "0"].map(kr));
}

#[test]
fn a_won_dispute_forgoes_the_balance_days_that_it_would_add_and_no_others() {
    let mut run = bought("100", standard());
    run.buys("100").on("01-24").dispute(0, None, false).unwrap();
    let before = run.on("02-11").unbilled();
    run.resolve(0, true).unwrap();
    assert_eq!([before, run.unbilled()], ["0.24", "0.23"].map(kr));
}

#[test]
fn a_dispute_about_half_of_a_plan_leaves_the_other_half_running_and_ends_when_it_is_refunded() {
    let mut run = opened(standard());
    run.buy_on(kr("1800"), free_for(6)).unwrap();
    run.dispute(0, Some(kr("900")), false).unwrap();
    assert_eq!(debts(&run), ["0", "900"]);
    run.refund_sale(0, kr("1000"));
    assert_eq!((debts(&run), run.account.book().disputed()), (vec!["0".into(), "800".into()], kr("0")));
}
