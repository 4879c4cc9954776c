//! Opening, payment orders, and closing.

use super::run::STAMP;
use super::scene::*;
use crate::Refusal;
use crate::credit::account::{Account, MissedDebit, Scope, Status};
use crate::credit::book::Opening;
use crate::credit::terms::{ReminderDays, Terms};
use crate::values::percent::Percent;

#[test]
fn each_scope_makes_its_order_which_shrinks_as_the_customer_pays() {
    for (scope, expected) in [
        (Scope::BilledAmount, ["200.00", "50.00", ""]),
        (Scope::TotalDebt, ["4000.00", "3850.00", "3750.00"]),
        (Scope::Fixed(kr("1500")), ["1500.00", "1350.00", "1250.00"]),
        (Scope::Fixed(kr("100")), ["200.00", "50.00", ""]),
        (Scope::Fixed(kr("9000")), ["4000.00", "3850.00", "3750.00"]),
        (Scope::OnDemand, ["", "", ""]),
    ] {
        let mut run = debited(scope, "4000", standard());
        let mut amounts = vec![run.on("01-20").buys("500").active_orders().concat()];
        for payment in ["150", "100"] {
            run.pays(payment);
            amounts.push(run.active_orders().concat());
        }
        assert_eq!(amounts, expected, "{scope:?}");
        assert_eq!(run.debt(), kr("4250"), "an order books nothing");
    }
}

#[test]
fn two_waiting_orders_never_ask_for_the_same_money() {
    let mut run = debited(Scope::TotalDebt, "4000", Terms { days_to_pay: 45, ..standard() });
    assert_eq!(run.on("01-20").buys("500").on("02-15").active_orders(), ["4000.00", "500.00"]);
    run.account.set_consent(None);
    assert!(run.active_orders().is_empty());
}

#[test]
fn an_order_shrinks_though_a_later_one_waits() {
    let mut run = debited(Scope::BilledAmount, "4000", Terms { days_to_pay: 45, ..standard() });
    assert_eq!(run.on("02-16").active_orders(), ["200.00", "190.00"]);
    run.pays("199.50");
    assert_eq!(run.active_orders(), ["0.50", "190.00"]);
}

#[test]
fn an_account_closes_once_nothing_is_left() {
    let mut run = example_b(standard());
    run.pays("200");
    run.on("02-10").reserves("5", Some(day("02-20"))).unwrap();
    run.account.request_close();
    assert_eq!(
        (run.account.status(), run.account.check_credit(kr("1"))),
        (Status::PendingClose, Err(Refusal::AccountNotOpen))
    );

    // Five days of interest are not billed yet, so they are kept back from the surplus.
    run.pays("3900");
    assert_eq!(
        run.clone().pay_out(Some(kr("94.80"))),
        Err(Refusal::PayoutTooLarge { surplus: run.money(kr("94.79")) })
    );
    run.pay_out(None).unwrap();
    assert_eq!(run.debt(), kr("94.79") - kr("100"));
    assert_eq!((run.on("02-20").debt(), run.account.status()), (kr("0"), Status::PendingClose));
    assert_eq!(run.on("02-21").account.status(), Status::Closed);

    // Money that comes afterwards is not lost.
    run.pays("10");
    assert_eq!(run.account.status(), Status::PendingClose);
    run.pay_out(None).unwrap();
    assert_eq!(run.account.status(), Status::Closed);
}

#[test]
fn a_new_scope_keeps_the_orders_and_a_withdrawal_keeps_those_at_the_bank() {
    let mut run = debited(Scope::TotalDebt, "4000", standard());
    run.on("01-20").account.set_consent(Some(Scope::BilledAmount));
    assert_eq!(run.active_orders(), ["200.00"]);
    run.on("02-03").account.set_consent(None);
    assert_eq!(run.active_orders(), ["200.00"]);
}

#[test]
fn a_mandate_is_needed_from_the_next_bill_until_it_is_lost() {
    let mut run = debited(Scope::TotalDebt, "4000", standard());
    let asks = |account: &Account| ["02-14", "02-15"].map(|date| account.asks_for_mandate(day(date)));
    assert_eq!(asks(&run.on("01-20").account), [false, true]);

    run.account.lose_mandate("Account closed");
    assert_eq!(run.account.missed_debit(), Some(&MissedDebit { date: day("02-04"), reason: "Account closed".into() }));
    assert_eq!((asks(&run.account), run.active_orders()), ([false; 2], vec![]));
}

#[test]
fn a_balance_is_brought_forward_only_if_there_is_one() {
    let mut run = opened(standard());
    run.bring_forward(Opening::default());
    run.bring_forward(Opening { principal: kr("700"), fees: kr("25"), ..Opening::default() });
    assert_eq!((run.entries.len(), run.debt()), (1, kr("725")));
}

#[test]
fn the_refund_of_a_new_purchase_takes_nothing_off_a_balance_that_was_brought_forward() {
    for bought_on in ["01-05", "01-06"] {
        let mut run = opened(standard());
        run.bring_forward(Opening { principal: kr("3650"), ..Opening::default() });
        run.on(bought_on).buys("1000").refund_sale(0, kr("1000"));
        assert_eq!(interest(&mut run, "01-15"), kr("10"));
    }
}

#[test]
fn a_backlog_is_cut_short_though_its_bills_book_nothing() {
    let free = Percent(kr("0"));
    let terms =
        Terms { debt_interest: free, penalty_interest: free, reminder_days: ReminderDays::default(), ..standard() };
    let effects = bought("4000", terms).account.catch_up(day("2037-01-01"), false, &STAMP).unwrap();
    assert_eq!((effects.entries.len(), effects.documents.len()), (0, 15));
}

#[test]
fn balances_that_are_brought_forward_add_up_by_their_kinds() {
    let opening = |amounts: [&str; 4]| {
        let [principal, interest, fees, surplus] = amounts.map(kr);
        Opening { principal, interest, fees, surplus }
    };
    let mut sum = opening(["700", "12.50", "25", "3"]);
    sum += opening(["300", "0.25", "60", "40"]);
    assert_eq!(sum, opening(["1000", "12.75", "85", "43"]));
}

#[test]
fn a_book_without_debt_has_work_only_while_it_has_interest_to_bill() {
    for (paid_on, work) in [("01-10", None), ("02-06", Some(day("02-15")))] {
        let mut run = usual();
        run.on(paid_on).pays("4000");
        assert_eq!((run.debt(), run.account.book().next_work(run.account.terms())), (kr("0"), work));
    }
}
