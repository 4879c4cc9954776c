//! Faults that only one history in thousands shows, so that the usual 150 would miss them.

use rust_decimal::Decimal;

use super::customer::Customer;
use super::scene::{bought, day, debited, kr, standard};
use super::story::{Act, Post, Story};
use crate::credit::account::Scope;
use crate::credit::annuity::Price;
use crate::credit::journal::Heading;
use crate::credit::terms::Terms;
use crate::values::calendar::BillingDay;
use crate::values::percent::Percent;

fn on_plan(cents: i64, months: u32, rate: u32) -> Act {
    let (rate, free) = (Percent::new(rate.into()).unwrap(), Decimal::ZERO);
    Act::BuyOn(cents, Price { months, rate, setup_fee: free, monthly_fee: free, deferred_months: 0 })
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

/// The money goes first to the second bill's part, which then changes places with what is left of the purchase.
#[test]
fn a_plan_alone_brings_no_bill_fee_after_a_balance_has_been_paid_whole() {
    let terms = Terms { days_to_pay: 40, bill_fee: kr("25"), ..standard() };
    let acts = vec![(0, on_plan(60_000, 6, 0)), (0, Act::Buy(400_000))];
    let customer = Customer::Debited(Scope::TotalDebt, vec![Post::default()]);
    let run = Story { terms, start: day("01-05"), acts, customer }.play();
    assert_eq!((run.fees(), run.debt()), (kr("50"), kr("0")));
}
