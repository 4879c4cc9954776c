//! The cases behind each promise in `docs/billing.md`.
//!
//! Unless one says otherwise: the standard terms, 4000.00 bought on 5 January 2027, and a first bill of 200.00
//! that is due on 4 February.

use super::run::{Mandate, Run};
use super::scene::*;
use crate::Refusal;
use crate::credit::account::{Scope, Status};
use crate::credit::document::Content;
use crate::credit::journal::{Heading, Kind};
use crate::credit::terms::Terms;
use crate::values::percent::Percent;

// 1. A fee needs its letter.

#[test]
fn the_first_of_twelve_payments_is_returned() {
    let mut run = usual();
    for _ in 0..12 {
        run.go_to(run.account.book().next_bill());
        let (due, amount) = run.bills().last().map(|bill| (bill.due, bill.amount)).unwrap();
        run.go_to(due);
        run.pay(amount, due);
    }
    run.on("2028-01-05").send_back(0);
    assert_eq!(
        (run.sent_letters(), run.fees(), run.is_blocked()),
        (vec!["First 01-05 260.00".into()], kr("60"), false)
    );

    run.pays("260");
    assert_eq!((run.on("2028-02-04").letters().count(), run.fees()), (1, kr("60")));
}

#[test]
fn no_step_comes_before_the_last_letters_due_date() {
    let mut run = usual();
    let payment = run.on("02-04").pays("4000");
    run.on("03-10").send_back(payment);
    assert_eq!(
        run.on("04-09").sent_letters(),
        ["First 03-10 260.00", "Second 03-25 260.00", "Collection 04-09 440.00"]
    );
}

#[test]
fn after_a_return_the_steps_start_from_the_first() {
    let mut run = usual();
    let payment = run.on("02-04").pays("4000");
    run.on("03-20").send_back(payment);
    assert_eq!((run.sent_letters(), run.fees()), (vec!["First 03-20 260.00".into()], kr("60")));
}

#[test]
fn a_fee_that_was_given_back_does_not_return_with_the_payment() {
    let mut run = usual();
    let payment = run.on("02-10").pay(kr("200"), day("02-04"));
    run.on("02-12").send_back(payment);
    assert_eq!(run.fees(), kr("0"));
    assert_eq!(run.on("02-20").sent_letters(), ["First 02-09 260.00", "First 02-20 260.00"]);
}

#[test]
fn a_bill_bears_one_reminder_fee_however_often_the_steps_start() {
    let mut run = usual();
    let payment = run.on("02-10").pays("260");
    run.on("02-25").send_back(payment);
    assert_eq!((run.sent_letters().pop().unwrap().as_str(), run.fees()), ("First 02-25 260.00", kr("60")));
}

#[test]
fn a_returned_krona_brings_no_new_fees_to_an_account_in_collection() {
    let mut run = usual();
    let payment = run.on("04-10").pays("1");
    run.on("04-11").send_back(payment);
    assert_eq!((run.on("06-01").fees(), run.is_blocked()), (kr("240"), true));
}

// 2. Late fees bring nothing further.

#[test]
fn a_bill_is_paid_on_the_day_of_its_reminder() {
    let mut run = bought("100", Terms { penalty_interest: Percent::new(kr("0")).unwrap(), ..standard() });
    run.on("02-09").pays("100");
    run.on("12-31");
    assert_eq!((run.debt(), run.letters().count(), run.is_blocked()), (kr("60"), 1, false));
    assert_eq!((run.bills().last().unwrap().amount, run.account.book().overdue()), (kr("60"), kr("0")));
}

#[test]
fn a_demand_that_is_paid_is_closed_though_the_money_went_to_a_later_bill() {
    let mut run = usual();
    run.on("03-12").pays("440");
    let open: Vec<_> = run.account.open_documents().iter().map(|(demand, left)| (demand.step, left.amount())).collect();
    assert_eq!((open, run.is_blocked()), (vec![(None, kr("201.23"))], false));
}

// 3. Nobody is chased for a trifle.

#[test]
fn one_ore_short_joins_the_next_bill() {
    let mut run = usual();
    run.on("02-04").pays("199.99");
    run.on("03-07").assert_left_in_peace();
    assert_eq!((run.bills().last().unwrap().amount, run.account.book().overdue()), (kr("200.42"), kr("0")));
}

#[test]
fn a_closing_account_that_pays_every_debit_closes() {
    for scope in [Scope::TotalDebt, Scope::BilledAmount, Scope::Fixed(kr("1000"))] {
        let mut run = debited(scope, "4000", Terms { bill_fee: kr("25"), days_to_pay: 45, ..standard() });
        run.account.request_close();
        run.is_debited_until("2031-01-01");
        assert_eq!(run.account.status(), Status::Closed, "{scope:?}");
        run.assert_left_in_peace();
    }
}

#[test]
fn a_closing_account_pays_the_balance_that_it_is_shown() {
    let mut run = bought("1000", standard());
    run.account.request_close();
    run.on("02-04").pays("100");
    run.on("02-06").pays("900");
    assert_eq!(run.on("02-15").bills().last().unwrap().amount, kr("0.25"));
    assert_eq!((run.on("03-15").account.status(), run.earned(Heading::CreditLosses)), (Status::Closed, kr("-0.25")));
    run.on("12-31").assert_left_in_peace();
}

#[test]
fn a_trifle_that_is_written_off_before_its_due_date_can_still_be_paid() {
    let mut run = bought("9.99", Terms { days_to_pay: 45, bill_fee: kr("25"), ..standard() });
    assert_eq!(run.on("02-15").debt(), kr("0"));
    run.on("03-01").pays("9.99");
    assert_eq!((run.debt(), run.earned(Heading::CreditLosses), run.fees()), (kr("0"), kr("0"), kr("0")));
}

#[test]
fn a_principal_part_is_at_least_one_minor_unit() {
    let mut run = bought("0.09", Terms { minimum_amount: kr("0"), ..standard() });
    assert_eq!(run.on("01-15").bills().last().unwrap().amount, kr("0.01"));
}

#[test]
fn no_more_of_a_trifle_is_paid_after_all_than_was_written_off() {
    let mut run = bought("8", Terms { days_to_pay: 45, ..standard() });
    run.on("02-20").pays("3");
    run.pays("20");
    assert_eq!([run.debt(), run.earned(Heading::CreditLosses)], ["-15", "0"].map(kr));
}

#[test]
fn a_minimum_amount_that_means_all_of_it_makes_no_debt_a_trifle() {
    let mut run = bought("4000", Terms { minimum_amount: kr("50000"), ..standard() });
    assert_eq!((run.on("03-15").letters().count(), run.earned(Heading::CreditLosses)), (3, kr("0")));
}

// 4. Doing what a document says is enough.

#[test]
fn the_balance_less_the_donation_is_enough() {
    for (paid, given) in [("4010", "0"), ("4019.50", "9.50")] {
        let mut run = bought("4010", standard());
        run.donate(true);
        run.on("02-04").pays(paid);
        assert_eq!((run.debt(), run.earned(Heading::Charity)), (kr("0"), kr(given)));
        run.on("06-01").assert_left_in_peace();
    }
}

#[test]
fn the_whole_balance_is_enough_when_another_bill_has_come_since() {
    let mut run = bought("4000", Terms { bill_fee: kr("25"), days_to_pay: 45, ..standard() });
    run.on("03-01").pays("4025");
    assert_eq!((run.account.book().principal(), run.debt()), (kr("0"), kr("25")));
    run.on("04-29").assert_left_in_peace();
    assert_eq!((run.debt(), run.earned(Heading::InterestIncome)), (kr("25"), kr("0")));
}

#[test]
fn the_payoff_amount_ends_the_debt() {
    let mut run = bought("4000", Terms { bill_fee: kr("25"), ..standard() });
    run.on("02-04").pays("225");
    assert_eq!(run.on("02-10").account.payoff_amount().to_string(), "3805.21");
    run.pays("3805.21");
    run.on("12-31").assert_left_in_peace();
    assert_eq!(run.debt(), kr("0"));
}

#[test]
fn a_refund_shrinks_the_bill_that_showed_its_purchase() {
    let mut run = usual();
    run.on("01-20").buy(kr("500"));
    run.on("01-22").refund(day("01-05"), kr("4000"));
    run.on("03-07").assert_left_in_peace();
    assert_eq!(run.debt(), kr("500"));
}

// 5. A waiver takes the charge that it names, and lasts.

#[test]
fn a_reminder_fee_is_waived_by_its_date() {
    let mut run = bought("4000", Terms { bill_fee: kr("25"), ..standard() });
    run.on("02-16").waives(Kind::Fee, "60", "02-09").unwrap();
    run.pays("225");
    assert_eq!((run.account.book().overdue(), run.on("03-07").letters().count()), (kr("0"), 1));
}

#[test]
fn interest_that_a_correction_added_is_waived_by_its_date_and_only_once() {
    let mut run = usual();
    let payment = run.on("02-04").pays("200");
    run.on("02-17").send_back(payment);
    run.waives(Kind::Interest, "0.82", "02-17").unwrap();
    assert!(run.waives(Kind::Interest, "0.01", "02-17").is_err());

    // The money did come, another way. What was waived is not given back again.
    run.on("02-20").pay(kr("200"), day("02-04"));
    assert_eq!((run.debt(), run.faults()), (kr("3810.41"), vec![]));
}

// 6. A direct debit takes what the customer expects, once.

#[test]
fn the_total_debt_leaves_out_the_coming_parts_of_a_loan() {
    let mut run = opened(standard());
    run.account.set_consent(Some(Scope::TotalDebt));
    run.lend(kr("24000"), 24, day("01-05"));
    run.is_debited_until("03-10");
    assert_eq!(run.sent_debits(), ["1000.00", "1000.00"]);
}

#[test]
fn a_debit_is_on_its_way_until_the_bank_answers() {
    let mut run = debited(Scope::TotalDebt, "4000", Terms { days_to_pay: 10, ..standard() });
    run.on("02-26").assert_left_in_peace();
    run.collect(run.debits[0]);
    assert_eq!((run.on("06-01").sent_debits(), run.debt()), (vec!["4000.00".into()], kr("0")));
    assert_eq!(run.account.missed_debit(), None);
}

#[test]
fn a_debit_that_is_given_up_is_reminded_of_without_a_fee() {
    let mut run = debited(Scope::BilledAmount, "4000", standard());
    run.on("02-12").account.give_up_order(1).unwrap();
    assert_eq!(run.on("02-13").sent_letters(), ["First 02-13 200.00"]);
}

#[test]
fn a_bill_that_counted_on_an_earlier_debit_is_reminded_of_without_a_fee() {
    for (has_failed, fees) in [(false, "0"), (true, "60")] {
        let mut run = debited(Scope::TotalDebt, "4000", standard());
        let account = &mut run.on("02-20").account;
        if has_failed {
            account.fail_orders(day("02-04"), kr("4000"))
        } else {
            account.give_up_order(1).unwrap()
        }
        run.on("02-25").pays("200");
        run.is_debited_until("03-14");
        assert_eq!((run.letters().count(), run.fees()), (2, kr(fees)));
    }
}

#[test]
fn one_bills_debit_does_not_shrink_the_next() {
    let mut run = debited(Scope::Fixed(kr("1000")), "10000", Terms { days_to_pay: 30, ..standard() });
    run.is_debited_until("03-20");
    assert_eq!(run.sent_debits(), ["1000.00", "1000.00"]);
}

#[test]
fn an_order_that_is_not_sent_follows_the_debt_both_ways() {
    for (scope, whole) in [(Scope::BilledAmount, "200"), (Scope::TotalDebt, "4000"), (Scope::Fixed(kr("900")), "900")] {
        let mut run = debited(scope, "4000", standard());
        let payment = run.on("01-20").pays("4000");
        assert!(run.account.active_orders().is_empty());
        run.on("01-25").send_back(payment);
        assert_eq!(run.on("02-04").debits[0].amount, kr(whole));
    }
}

#[test]
fn without_a_mandate_the_bill_asks_for_payment() {
    let mut run = debited(Scope::BilledAmount, "4000", standard());
    run.mandate = Mandate::Impossible;
    assert_eq!((run.on("01-15").documents[0].debit, run.account.active_orders().len()), (None, 0));
}

#[test]
fn a_debit_that_cannot_be_sent_shows_and_costs_no_fee() {
    let mut run = debited(Scope::BilledAmount, "4000", standard());
    run.mandate = Mandate::Pending;
    assert_eq!(run.on("02-09").sent_letters(), ["First 02-09 200.00"]);
    assert_eq!(run.account.missed_debit().map(|missed| missed.date), Some(day("02-04")));
}

#[test]
fn a_debit_that_we_could_not_make_by_the_due_date_is_on_time() {
    let mut run = debited(Scope::TotalDebt, "4000", Terms { days_to_pay: 0, ..standard() });
    run.is_debited_until("03-01");
    assert_eq!((run.debits[0].date, run.debt(), run.earned(Heading::InterestIncome)), (day("01-18"), kr("0"), kr("0")));
}

// 7. The lender is protected too.

#[test]
fn a_block_lasts_until_no_bill_is_overdue() {
    let mut run = bought("20000", standard());
    let Content::Reminder(demand) = &run.on("2028-01-20").letters().last().unwrap().content else { panic!() };
    assert_eq!(demand.claim.total(), kr("1240"));
    run.pays("1240");
    assert!(run.is_blocked());
    run.pay(run.account.book().overdue(), run.today());
    assert!(!run.is_blocked());
}

#[test]
fn a_payout_keeps_back_what_reservations_need() {
    let mut run = Run::open(standard(), kr("1000"), day("01-05"));
    run.pays("5000");
    run.account.reserve(day("01-12"), kr("6000"));
    assert_eq!(run.pay_out(None), Err(Refusal::PayoutTooLarge { surplus: run.money(kr("0")) }));
    run.account.reserve(day("01-12"), kr("-2000"));
    run.pay_out(None).unwrap();
    assert_eq!(run.debt(), kr("-3000"));
}

#[test]
fn card_payments_together_are_at_most_the_payoff_amount() {
    let mut run = bought("500", standard());
    let (whole, nothing) = (run.money(kr("500")), run.money(kr("0")));
    assert_eq!(
        run.account.start_card_payment(run.money(kr("5000000"))),
        Err(Refusal::CardPaymentTooLarge { most: whole })
    );
    assert_eq!(run.account.start_card_payment(whole), Ok(()));
    assert_eq!(run.account.start_card_payment(whole), Err(Refusal::CardPaymentTooLarge { most: nothing }));
}
