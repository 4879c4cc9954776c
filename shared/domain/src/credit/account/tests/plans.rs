//! What a plan tells of its parts, and which plan the money goes to.

use rust_decimal::Decimal;

use super::run::{Run, STAMP};
use super::scene::*;
use crate::Refusal;
use crate::credit::annuity::Price;
use crate::credit::book::Cause;
use crate::credit::journal::Heading;
use crate::credit::plan::{Outline, Plan, Replanning};
use crate::credit::term::Term;
use crate::credit::terms::Terms;

/// In three parts, on a card of the lender's.
fn grant(run: &mut Run, id: u64, amount: &str) -> Result<Plan, Refusal> {
    let amount = run.money(kr(amount));
    run.grant(id, Outline { card: 1, concept: String::new(), amount, start: day("01-05"), count: 3 }, true)
}

#[test]
fn a_loan_lists_the_parts_that_are_to_come_less_what_is_paid_ahead() {
    let mut run = opened(standard());
    let plan = grant(&mut run, 1, "100").unwrap();
    let coming = plan.coming_on(&run.on("01-20").account).into_iter().map(|(bill, part)| (bill, part.principal));
    assert_eq!(Vec::from_iter(coming), [(day("02-15"), kr("33.33")), (day("03-15"), kr("33.33"))]);

    for (paid, left) in
        [("33.34", &["33.33", "33.33"][..]), ("10", &["23.33", "33.33"]), ("26.66", &["30"]), ("30", &[])]
    {
        run.pays(paid);
        let parts = plan.left_to_bill(&run.account, &[]).into_iter().map(|(_, part)| part.principal);
        assert_eq!(Vec::from_iter(parts), Vec::from_iter(left.iter().copied().map(kr)));
    }
}

#[test]
fn what_is_paid_ahead_covers_the_older_loans_part_first() {
    let mut run = opened(standard());
    let loans = [1, 2].map(|id| grant(&mut run, id, "300").unwrap());
    run.pays("130");
    let left =
        |loan: &Plan| Vec::from_iter(loan.left_to_bill(&run.account, &loans).iter().map(|(_, part)| part.principal));
    assert_eq!(left(&loans[0]), ["100", "100"].map(kr));
    assert_eq!(left(&loans[1]), ["70", "100", "100"].map(kr));
}

#[test]
fn a_loan_needs_credit_to_be_granted_and_none_to_be_put_off_or_dropped() {
    let mut run = opened_on("01-05", standard());
    assert!(grant(&mut run, 1, "10000.01").is_err());
    let loan = grant(&mut run, 1, "10000").unwrap();
    run.turn_block(Cause::Deceased);

    let later = Outline { start: day("03-05"), ..loan.outline.clone() };
    let later = Plan::new(1, later, vec![], &run.account, true).unwrap().replacing(&loan);
    let change = Replanning::default().adding(&later, &run.account).dropping(&loan, &run.account);
    let effects = change.apply(&mut run.account, &later, &STAMP).unwrap();
    run.store(effects);
    run.drop_loan(&later);
    assert_eq!((run.debt(), run.faults()), (kr("0"), vec![]));
}

#[test]
fn a_loan_cannot_leave_its_account_once_a_write_off_rests_on_it() {
    let mut run = bought("100", standard());
    let loan = grant(&mut run, 1, "300").unwrap();
    run.write_off(Some(kr("100"))).unwrap();
    assert_eq!(loan.check_can_leave(&run.account, &STAMP), Ok(()));
    run.write_off(Some(kr("1"))).unwrap();
    assert!(matches!(loan.check_can_leave(&run.account, &STAMP), Err(Refusal::WrittenOff(_))));
}

/// What is left of the ordinary purchases, and of the first plan on a campaign.
fn purchases_and_plan(run: &Run) -> [Decimal; 2] {
    [run.account.book().unasked_principal(), run.account.book().part_payments()[0].annuity.left]
}

#[test]
fn a_loan_that_is_dropped_after_a_bill_takes_nothing_from_a_newer_plan() {
    for is_dropped_first in [true, false] {
        let mut run = opened(standard());
        run.lend(kr("800"), 4, day("06-01"));
        for (date, drops) in [("01-16", is_dropped_first), ("01-17", !is_dropped_first)] {
            if drops { run.on(date).drop_plan() } else { run.on(date).buy_on(kr("1200"), free_for(6)).unwrap() }
        }
        run.buys("1000").pays("800");
        assert_eq!(purchases_and_plan(&run), ["200", "1200"].map(kr));
    }
}

#[test]
fn a_whole_balance_pays_off_its_loan_and_leaves_a_newer_plan_alone() {
    for (payments, later) in [(&["1800"][..], None), (&["1500", "300"], None), (&["1800"], Some("1000"))] {
        let mut run = bought("1000", standard());
        run.lend(kr("800"), 4, day("01-05"));
        run.on("01-15").buy_on(kr("1200"), free_for(6)).unwrap();
        assert_eq!(run.account.book().left_of_balance(day("01-15")), kr("1200"));
        _ = later.map(|amount| run.buys(amount));
        payments.iter().for_each(|amount| _ = run.pays(amount));
        assert_eq!(purchases_and_plan(&run), [later.unwrap_or("0"), "1200"].map(kr));
        assert_eq!(run.plans[0].1.left_to_bill(&run.account, &[]), []);
    }
}

#[test]
fn money_beyond_a_whole_balance_goes_to_a_newer_campaign_before_a_newer_loan() {
    let mut run = opened(standard());
    run.lend(kr("800"), 4, day("06-01"));
    run.on("01-17").lend(kr("900"), 3, day("06-01"));
    run.buy_on(kr("1200"), free_for(6)).unwrap();
    run.pays("900");
    assert_eq!(purchases_and_plan(&run), ["0", "1100"].map(kr));
}

#[test]
fn what_was_paid_ahead_on_a_dropped_loan_clears_a_balance_and_hastens_no_newer_loan() {
    for is_dropped_first in [true, false] {
        let mut run = opened(standard());
        run.lend(kr("800"), 4, day("06-01"));
        run.pays("800");
        run.on("01-07").buys("1000").on("01-17").lend(kr("900"), 3, day("02-01"));
        let old = run.plans.remove(0).1;
        for (date, drops) in [("01-18", is_dropped_first), ("01-19", !is_dropped_first)] {
            if drops { run.on(date).drop_loan(&old) } else { _ = run.on(date).pays("200") }
        }
        assert_eq!(run.on("02-15").sent_bills()[1], "02-15 0.00 300.00 -900.00");
        run.assert_left_in_peace();
    }
}

#[test]
fn a_loan_that_is_paid_off_does_not_come_back_when_a_balance_is_paid_after_the_next_bill() {
    let mut run = opened(Terms { bill_fee: kr("25"), days_to_pay: 45, ..standard() });
    run.lend(kr("800"), 4, day("06-01"));
    run.pays("800");
    run.on("01-07").buys("1000").on("01-17").buy_on(kr("1200"), free_for(6)).unwrap();
    run.on("02-16").pays("1025");
    assert_eq!(run.plans[0].1.left_to_bill(&run.account, &[]), []);
    assert_eq!(purchases_and_plan(&run), ["0", "1000"].map(kr));
}

#[test]
fn a_whole_balance_ends_its_loan_though_a_later_bill_asks_for_a_newer_plans_part() {
    for payments in [&["800"][..], &["225", "575"]] {
        let mut run = opened(Terms { days_to_pay: 45, ..standard() });
        run.lend(kr("800"), 4, day("06-01"));
        run.change_terms(day("03-02"), &[Term::BillFee(kr("25"))]).unwrap();
        run.on("01-17").buy_on(kr("1200"), free_for(6)).unwrap();
        payments.iter().for_each(|amount| _ = run.on("02-16").pays(amount));
        assert_eq!((run.plans[0].1.left_to_bill(&run.account, &[]), run.left_to_pay()), (vec![], "-".into()));
        // Two parts, and no bill fee.
        assert_eq!(run.on("03-15").sent_bills()[2], "03-15 0.00 400.00 -1200.00");
    }
}

#[test]
fn the_refund_of_a_purchase_since_the_bill_leaves_a_plans_part_to_pay() {
    let mut run = opened(standard());
    run.buy_on(kr("600"), free_for(6)).unwrap();
    run.on("01-16").buys("600").refund_sale(1, kr("600"));
    assert_eq!((run.left_to_pay().as_str(), run.account.book().part_payments()[0].annuity.left), ("100.00", kr("500")));
}

#[test]
fn to_split_the_rest_of_a_balance_clears_it_and_drops_its_donation() {
    let mut run = bought("3333", standard());
    run.donate(true);
    assert_eq!(run.on("01-16").account.book().donation(), kr("3.35"));
    run.split(0, free_for(6)).unwrap();
    assert_eq!((run.debt(), run.faults()), (kr("3333"), vec![]));
}

#[test]
fn a_purchases_plan_lists_its_own_parts_and_no_others() {
    let (mut run, price) = (opened(standard()), free_for(2));
    for amount in ["600", "2000"] {
        run.buy_on(kr(amount), price).unwrap();
    }
    run.on("01-20");
    let parts = run.purchase_plans[1].parts(&run.account, &run.documents);
    let listed = parts.iter().map(|dated| (dated.bill, dated.is_billed, dated.part.principal));
    assert_eq!(Vec::from_iter(listed), [(day("01-15"), true, kr("1000")), (day("02-15"), false, kr("1000"))]);
}

#[test]
fn a_purchase_that_is_back_from_a_dispute_can_be_split_whole() {
    let mut run = usual();
    run.dispute(0, None, false).unwrap();
    run.resolve(0, false).unwrap();
    run.split(0, free_for(4)).unwrap();
    assert_eq!(run.on("01-15").sent_bills(), ["01-15 0.00 1000.00 -4000.00"]);
}

/// 300.00 for ten days at 15 %.
#[test]
fn an_overdue_part_and_an_overdue_purchase_both_bear_penalty_interest() {
    let mut run = bought("100", standard());
    run.lend(kr("400"), 2, day("01-05"));
    assert_eq!(run.on("02-15").earned(Heading::InterestIncome), kr("1.23"));
}

#[test]
fn a_later_minimum_that_is_more_than_a_whole_balance_ends_no_plan() {
    // The second bill asks for 3400.00, and the first one's balance is 2400.00.
    for (paid, runs_on) in [("3400", true), ("3395", true), ("3500", true), ("3390", false), ("2400", false)] {
        let mut run = opened(Terms { days_to_pay: 45, ..standard() });
        run.buy_on(kr("2400"), free_for(12)).unwrap();
        run.on("01-20").buy_on(kr("12000"), free_for(4)).unwrap();
        run.on("02-27").pays(paid);
        assert_eq!(run.account.book().part_payments().len() == 2, runs_on, "{paid}");
    }
}

#[test]
fn to_refund_or_dispute_a_plan_that_is_on_two_open_bills_pays_nothing_else_of_them() {
    for (is_refunded, paid, bought) in [(true, None, "5000"), (false, None, "5000"), (true, Some("12000"), "17000")] {
        let mut run = bought_beside_a_plan(bought);
        _ = paid.map(|amount| run.pays(amount));
        if is_refunded {
            run.refund_sale(1, kr("24000"))
        } else {
            run.dispute(1, None, false).unwrap()
        }
        // Thirteen days from the first due date, on 5000.00.
        assert!(run.on("03-15").earned(Heading::InterestIncome) >= kr("17.81"));
        assert!(run.bills().last().unwrap().amount < kr("800"));
    }
}

fn bought_beside_a_plan(amount: &str) -> Run {
    let mut run = bought(amount, Terms { days_to_pay: 45, ..standard() });
    run.buy_on(kr("24000"), free_for(4)).unwrap();
    run.on("02-20");
    run
}

#[test]
fn a_plans_fee_stays_a_fee_when_the_plan_is_disputed_on_two_open_bills() {
    let mut run = opened(Terms { days_to_pay: 45, ..standard() });
    run.buy_on(kr("3000"), Price { setup_fee: kr("195"), ..free_for(6) }).unwrap();
    run.on("02-16").dispute(0, None, false).unwrap();
    assert_eq!([run.account.book().principal(), run.account.book().held(), run.debt()], ["0", "3000", "195"].map(kr));
    run.on("07-01").assert_left_in_peace();
}

#[test]
fn a_whole_balance_ends_its_plan_though_a_later_bill_asks_for_more_on_purchases() {
    for payments in [&["700", "600"][..], &["5000"]] {
        let mut run = opened(Terms { days_to_pay: 45, ..standard() });
        run.buy_on(kr("600"), free_for(12)).unwrap();
        run.on("01-20").buys("12000");
        payments.iter().for_each(|amount| _ = run.on("02-27").pays(amount));
        assert_eq!(run.account.book().part_payments(), []);
    }
}

/// The second bill asks for 2377.00, and the first one's balance is 2378.00 with a donation of 2.00.
#[test]
fn a_whole_balance_with_a_lapsed_donation_is_not_taken_for_a_later_minimum() {
    let mut run = opened(Terms { days_to_pay: 45, ..standard() });
    run.donate(true);
    run.buy_on(kr("2376"), free_for(12)).unwrap();
    run.on("01-20").donate(false);
    run.buy_on(kr("7924"), free_for(4)).unwrap();
    assert_eq!([run.documents[0].debt(), run.clone().on("02-15").documents[1].amount], ["2378", "2377"].map(kr));
    run.on("02-27").pays("2378");
    assert_eq!(run.account.book().part_payments().len(), 1);
}

#[test]
fn to_end_a_plan_makes_no_paid_late_fee_owed_again() {
    let mut run = opened(standard());
    run.buy_on(kr("6000"), free_for(6)).unwrap();
    run.on("02-10").buy_on(kr("1200"), free_for(6)).unwrap();
    run.on("03-05").dispute(1, Some(kr("600")), false).unwrap();
    let short = run.on("03-21").account.book().late_fees() + kr("1");
    run.pay(run.debt() - short, run.today());
    run.end_plan(0).unwrap();
    assert_eq!((run.debt(), run.account.book().late_fees()), (short, kr("0")));
}
