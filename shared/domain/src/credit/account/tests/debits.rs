//! Payment orders, while the bank is silent or says no.

use super::scene::*;
use crate::credit::account::Scope;

#[test]
fn an_unanswered_debit_for_a_late_fee_leaves_the_next_bill_its_own_minimum() {
    let mut run = usual();
    run.on("02-10").account.set_consent(Some(Scope::BilledAmount));
    run.on("03-15");
    assert_eq!((run.account.book().late_fees(), run.debits.len()), (kr("60"), 1));
    let asked = run.account.book().asked_through(day("03-15"));
    assert_eq!(run.bills().last().unwrap().debit, Some(asked - run.debits[0].amount));
}

#[test]
fn with_24_debits_unanswered_a_bill_asks_to_be_paid() {
    let mut run = debited(Scope::BilledAmount, "90000", standard());
    let announced: Vec<_> = run.on("2029-01-15").bills().map(|bill| bill.debit.is_some()).collect();
    assert_eq!(announced, [[true; 24].as_slice(), &[false]].concat());
}

#[test]
fn a_debit_that_the_bank_is_trying_again_can_still_be_stopped() {
    for (is_tried_again, left) in [(true, vec![]), (false, vec!["200.00"])] {
        let mut run = debited(Scope::BilledAmount, "4000", standard());
        run.on("02-08");
        if is_tried_again {
            run.account.retry_order(day("02-04"), kr("200"));
        }
        run.account.fail_orders(day("02-08"), kr("0"));
        assert_eq!(run.active_orders(), left);
    }
}
