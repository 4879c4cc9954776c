//! Faults that only one history in thousands shows, so that the usual 150 would miss them.

use super::customer::Customer;
use super::scene::{bought, day, debited, debts, free_for, kr, opened, overlapping, standard};
use super::story::{Act, Post, Story};
use crate::credit::account::Scope;
use crate::credit::annuity::Price;
use crate::credit::journal::Heading;
use crate::credit::term::Term;
use crate::credit::terms::Terms;
use crate::values::calendar::BillingDay;
use crate::values::percent::Percent;

fn on_plan(cents: i64, months: u32, rate: u32) -> Act {
    Act::BuyOn(cents, Price { rate: Percent(rate.into()), ..free_for(months) })
}

/// The bill was issued while the plan was disputed, so it is no part of that bill's balance when it comes back.
#[test]
fn a_lost_dispute_leaves_nothing_of_a_balance_that_was_paid_whole() {
    let terms = Terms { billing_day: BillingDay::new(8).unwrap(), days_to_pay: 60, ..standard() };
    let acts =
        vec![(60, on_plan(30_000, 3, 0)), (119, on_plan(650_000, 16, 10)), (144, Act::Dispute(0, None, 36, false))];
    let customer = Customer::WholeBalance { with_donation: false };
    let run = Story { terms, start: day("2026-12-10"), acts, customer }.on_day(209);
    assert_eq!(run.account.book().principal(), kr("300"));
}

#[test]
fn an_unanswered_debit_for_a_trifle_that_is_written_off_shrinks_no_later_debit() {
    let mut run = debited(Scope::TotalDebt, "9", standard());
    run.on("02-20").buys("500").on("03-20");
    assert_eq!(run.earned(Heading::CreditLosses), kr("-9"));
    assert_eq!(run.bills().last().map(|bill| (bill.debit, bill.earlier_debits)), Some((Some(kr("500")), kr("0"))));

    run.collect(run.debits[0]);
    run.is_debited_until("06-01");
    assert_eq!(run.sent_debits(), ["9.00", "500.00"]);
    assert_eq!([run.debt(), run.earned(Heading::CreditLosses)], [kr("0"); 2]);
    run.assert_left_in_peace();
}

/// The money goes first to the next bill's fee, and so would have left 25.00 of the purchase to bear interest.
#[test]
fn an_unpaid_late_fee_does_not_spoil_paying_the_rest_of_a_balance() {
    let whole = Percent::new(kr("100")).unwrap();
    let terms = Terms { days_to_pay: 45, bill_fee: kr("25"), minimum_percent: whole, ..standard() };
    let mut run = bought("4000", terms);
    run.on("03-20");
    let bill = run.bills().last().unwrap().clone();
    assert_eq!(bill.book.late_fees(), kr("60"));
    run.on("04-20").pay(bill.debt() - kr("60"), day("04-20"));
    assert_eq!(run.account.book().principal(), kr("0"));
}

/// The money goes to the fee before the plan's coming parts, and so would have left 60.00 of those to be reminded of.
#[test]
fn a_late_fee_that_is_left_out_does_not_become_a_plans_last_part() {
    for price in [free_for(6), Price { rate: Percent(kr("19.9")), monthly_fee: kr("29"), ..free_for(6) }] {
        let mut run = opened(standard());
        run.buy_on(kr("1200"), price).unwrap();
        run.on("02-16");
        run.pay(run.debt() - kr("60"), day("02-16"));
        let (book, fees) = (run.account.book(), run.fees());
        assert_eq!([book.principal(), book.late_fees()], ["0", "60"].map(kr));
        assert_eq!((run.on("07-01").letters().count(), run.fees(), run.is_blocked()), (1, fees, false));
    }
}

/// The money goes first to the second bill's part, which then changes places with what is left of the purchase.
#[test]
fn a_plan_alone_brings_no_bill_fee_after_a_balance_has_been_paid_whole() {
    let terms = Terms { days_to_pay: 40, bill_fee: kr("25"), ..standard() };
    let acts = vec![(0, on_plan(60_000, 6, 0)), (0, Act::Buy(400_000))];
    let customer = Customer::Debited(Scope::TotalDebt, vec![Post::default()]);
    let run = Story { terms, start: day("01-05"), acts, customer }.play();
    assert_eq!((run.fees(), run.debt()), (kr("50"), kr("0")));
}

/// A late answer lowers what is left of one bill's balance, after the next bill has announced a debit for the rest.
#[test]
fn a_debit_does_not_shrink_by_what_a_later_bill_has_counted_on() {
    let terms = Terms {
        debt_interest: Percent::new(kr("0.69")).unwrap(),
        billing_day: BillingDay::new(16).unwrap(),
        days_to_pay: 33,
        minimum_percent: Percent::new(kr("0")).unwrap(),
        minimum_amount: kr("0"),
        interest_free_until_due: false,
        ..standard()
    };
    let acts = vec![(27, Act::Buy(17_651)), (179, Act::Plan { cents: 30_001, count: 1, starts_after: 0 })];
    let posts = [0, 0, 58, 0].map(|booked_after| Post { booked_after, returned_after: None });
    let customer = Customer::Debited(Scope::Fixed(kr("50")), posts.to_vec());
    let run = Story { terms, start: day("2027-12-20"), acts, customer }.play();
    run.assert_left_in_peace();
}

/// Purchases of one day are not told apart, so the second plan is made of what the first one left.
#[test]
fn a_dispute_holds_an_ended_plans_purchase_though_another_of_that_day_has_become_a_plan() {
    let mut run = opened(standard());
    run.buy_on(kr("900"), free_for(12)).unwrap();
    run.end_plan(0).unwrap();
    run.buy_on(kr("2400"), free_for(12)).unwrap();
    run.dispute(0, None, false).unwrap();
    assert_eq!((run.account.book().held(), run.debt()), (kr("900"), kr("2400")));
}

/// Together they are more than the first bill's balance with its loan, which would have been paid ahead of the purchase.
#[test]
fn debits_that_share_a_due_date_pay_no_plan_ahead() {
    let mut run = opened(Terms { days_to_pay: 60, ..standard() });
    run.account.set_consent(Some(Scope::TotalDebt));
    run.lend(kr("1200"), 12, day("01-05"));
    run.change_terms(day("02-10"), &[Term::DaysToPay(5)]).unwrap();
    run.on("01-20").buys("3000").is_debited_until("05-01");
    assert_eq!(run.sent_debits(), ["100.00", "3100.00", "100.00", "100.00"]);
    assert_eq!((run.debt(), run.earned(Heading::InterestIncome)), (kr("800"), kr("0")));
}

#[test]
fn two_cuts_in_the_days_to_pay_make_no_bill_due_before_the_last() {
    let mut run = debited(Scope::BilledAmount, "4000", Terms { days_to_pay: 90, ..standard() });
    for (from, days) in [("02-20", 62), ("02-21", 10)] {
        run.change_terms(day(from), &[Term::DaysToPay(days)]).unwrap();
    }
    run.is_debited_until("07-01");
    assert!(run.bills().map(|bill| bill.due).is_sorted());
    run.assert_left_in_peace();
}

#[test]
fn a_whole_balance_ends_its_plan_though_a_newer_one_keeps_what_was_paid_in_a_dispute() {
    let mut run = opened(standard());
    run.buy_on(kr("1200"), free_for(6)).unwrap();
    run.on("01-15").buy_on(kr("1200"), Price { monthly_fee: kr("12"), ..free_for(6) }).unwrap();
    run.dispute(0, Some(kr("600")), false).unwrap();
    run.pays("700");
    run.on("01-25").resolve(0, false).unwrap();
    run.pays("500");
    assert_eq!(debts(&run), ["100", "1100"]);
}

#[test]
fn a_whole_balance_ends_its_plan_though_a_newer_one_was_paid_in_a_dispute_and_refunded() {
    let mut run = opened(standard());
    run.buy_on(kr("6000"), free_for(6)).unwrap();
    run.on("01-15").buy_on(kr("120"), free_for(6)).unwrap();
    run.buys("120").dispute(0, None, false).unwrap();
    run.pays("300");
    run.refund_sale(1, kr("120"));
    run.resolve(0, false).unwrap();
    run.pays("5700");
    assert_eq!(debts(&run), ["120"]);
}

/// The payment had ended the older plan, so February's only fee was the newer one's.
#[test]
fn a_returned_payment_moves_no_fee_from_one_plan_to_another() {
    let mut run = opened(standard());
    let price = Price { monthly_fee: kr("12"), ..free_for(6) };
    run.buy_on(kr("1200"), price).unwrap();
    let payment = run.on("01-20").pays("1212");
    run.buy_on(kr("600"), price).unwrap();
    run.on("02-16").send_back(payment);
    let before = run.fees();
    run.refund_sale(1, kr("600"));
    assert_eq!((before - run.fees(), run.faults()), (kr("12"), vec![]));
}

#[test]
fn a_newer_plans_part_is_held_after_a_whole_balance_among_loans() {
    let mut run = opened(overlapping());
    run.lend(kr("900"), 3, day("01-05"));
    run.on("01-20").lend(kr("900"), 3, day("02-01"));
    run.buy_on(kr("2400"), free_for(6)).unwrap();
    run.on("02-20").pays("900");
    run.dispute(0, None, false).unwrap();
    assert_eq!([run.account.book().held(), run.debt()], ["2400", "900"].map(kr));
}
