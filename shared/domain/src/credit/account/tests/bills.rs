//! Interest and bills.

use super::run::{Run, STAMP};
use super::scene::*;
use crate::credit::book::Statement;
use crate::credit::journal::{Heading, Kind};
use crate::credit::plan::{Outline, Plan};
use crate::credit::terms::{ReminderDays, Terms};
use crate::values::calendar::BillingDay;
use crate::values::percent::Percent;

#[test]
fn example_a_interest_on_the_daily_balance() {
    let (debt_interest, billing_day) = (Percent::new(kr("16.9")).unwrap(), BillingDay::new(1).unwrap());
    let mut run =
        opened_on("2026-11-01", Terms { debt_interest, billing_day, interest_free_until_due: false, ..standard() });
    run.buys("1845.23").on("2026-11-03").buys("78.50").on("2026-11-04").buys("246.09");
    run.on("2026-11-10").pays("300");
    run.on("2026-11-13").buys("193.75").on("2026-11-18").buys("51.75").on("2026-11-28").buys("43.79");

    assert_eq!(run.on("2026-12-01").sent_bills(), ["12-01 28.80 136.76 -2187.91"]);
    let bill = &run.documents[0];
    assert_eq!((statement(bill).accrued.balance_days()[0], bill.due), (kr("62190.95"), day("2026-12-21")));
    assert_eq!([run.left_to_pay(), run.shows()], ["136.76", "-2187.91 7840.89"]);
}

#[test]
fn example_b_paid_in_full_costs_nothing() {
    let mut run = example_b(standard());
    assert_eq!((run.left_to_pay().as_str(), run.documents[0].due), ("200.00", day("02-04")));
    run.pays("4000");

    // With no debt and no activity there is no third bill.
    assert_eq!(run.on("06-01").sent_bills(), ["01-15 0.00 200.00 -4000.00", "02-15 0.00 0.00 0.00"]);
    assert_eq!((run.debt(), run.left_to_pay().as_str(), run.letters().count()), (kr("0"), "-", 0));
}

#[test]
fn billing_day_31_does_not_drift() {
    let mut run = opened_on("01-31", Terms { billing_day: BillingDay::new(31).unwrap(), ..without_letters() });
    run.buys("500").on("05-01");
    assert_eq!(Vec::from_iter(run.documents.iter().map(|bill| bill.date)), ["02-28", "03-31", "04-30"].map(day));
}

#[test]
fn a_purchase_on_the_billing_day_is_on_the_next_bill() {
    let mut run = opened_on("01-10", Terms { bill_fee: kr("29"), ..standard() });
    run.buys("60").on("01-15").buys("1000");

    // The minimum amount is 100.00, but never more than all of it.
    assert_eq!(
        (statement(&run.documents[0]).fees, run.sent_bills()),
        (kr("29"), vec!["01-15 0.00 89.00 -89.00".into()])
    );
    let lines = run.entries.iter().map(|entry| (entry.posting.kind, run.account.has_billed(entry)));
    assert_eq!(Vec::from_iter(lines), [(Kind::Purchase, true), (Kind::Fee, true), (Kind::Purchase, false)]);
    assert_eq!(run.shows(), "-1089.00 8940.00");
}

#[test]
fn a_surplus_settles_later_charges() {
    let mut run = opened_on("01-01", Terms { interest_free_until_due: false, bill_fee: kr("29"), ..standard() });
    run.buys("3650").on("01-11").pays("3750");
    assert_eq!(run.shows(), "100.00 10100.00");
    assert_eq!(run.on("01-15").sent_bills(), ["01-15 10.00 0.00 90.00"]);
    assert_eq!(run.buys("100").shows(), "-10.00 9990.00");
}

#[test]
fn a_credit_reduces_its_own_purchase_and_is_no_payment() {
    let mut run = example_b(standard());
    run.pays("200");
    let mut returned = run.sells("1000");
    run.credit(&mut returned, kr("1000"));
    // Had the credit gone to the oldest purchase, the interest would be less.
    assert_eq!(run.on("02-15").sent_bills()[1], "02-15 10.41 200.41 -3810.41");

    let mut other = run.sells("500");
    run.credit(&mut other, kr("500"));
    assert_eq!(run.left_to_pay(), "200.41");
}

#[test]
fn no_bill_asks_for_more_principal_than_is_left() {
    let mut run = opened_on("01-01", standard());
    let mut purchase = run.sells("4000");
    run.on("01-20").credit(&mut purchase, kr("3950"));
    assert_eq!((run.documents[0].amount, run.left_to_pay().as_str()), (kr("200"), "50.00"));
    run.credit(&mut purchase, kr("50"));
    assert_eq!((run.documents[0].amount, run.left_to_pay().as_str()), (kr("200"), "-"));
}

#[test]
fn a_donation_rounds_up_is_settled_last_and_is_dropped_if_unpaid() {
    for (paid, left, donated) in [("130.00", "-", "6.60"), ("123.40", "6.60", "0")] {
        let mut run = opened_on("01-01", standard());
        run.donate(true);
        assert_eq!(run.buys("2468").on("01-20").sent_bills(), ["01-15 0.00 130.00 -2474.60"]);
        assert_eq!(statement(&run.documents[0]).donation, kr("6.60"));
        run.pays(paid);
        assert_eq!(run.left_to_pay(), left);

        run.on("02-10");
        assert_eq!((run.debt(), run.left_to_pay().as_str(), run.documents.len()), (kr("2344.60"), "-", 1));
        assert_eq!(run.earned(Heading::Charity), kr(donated));
    }
}

#[test]
fn a_loan_paid_ahead_stays_paid() {
    let mut run = opened_on("01-01", Terms { debt_interest: Percent::new(kr("0")).unwrap(), ..without_letters() });
    run.lend(kr("3000"), 3, day("02-01"));
    run.pays("2500");
    assert_eq!(run.on("01-20").buys("3000").on("02-15").sent_bills()[1], "02-15 0.00 150.00 -3500.00");

    run.drop_plan();
    assert_eq!((run.debt(), run.left_to_pay().as_str()), (kr("1500"), "-"));
}

#[test]
fn a_statement_asks_for_all_its_lines_less_what_is_put_off() {
    let [carried, interest, fees, principal, plans, donation, put_off] = [64, 32, 16, 8, 4, 2, 1].map(Into::into);
    let statement = Statement { carried, interest, fees, principal, plans, donation, put_off, ..Statement::default() };
    assert_eq!(statement.asked(), kr("125"));
}

#[test]
fn a_donation_that_lapses_before_the_due_date_leaves_the_balance() {
    let mut run = bought("4005", Terms { days_to_pay: 45, ..standard() });
    run.donate(true);
    let left = |run: &Run| run.account.book().left_of_balance(day("01-15"));
    assert_eq!([left(run.on("02-14")), left(run.on("02-15"))], ["4014.75", "4005"].map(kr));
}

#[test]
fn the_parts_of_a_loan_whose_card_is_gone_are_billed_by_their_dates() {
    let run = opened(standard());
    let outline =
        Outline { card: 1, concept: String::new(), amount: run.money(kr("300")), start: run.today(), count: 3 };
    let plan = Plan::new(1, outline, vec![], &run.account, false).unwrap();
    assert_eq!(["01-14", "01-15", "02-15"].map(|date| plan.billed_parts(None, day(date)).len()), [0, 1, 2]);
}

#[test]
fn ten_years_of_unpaid_bills_are_kept_apart() {
    let mut run = bought("4000", without_letters());
    run.jump_to(day("2040-01-01"));
    assert_eq!(run.account.book().claims().len(), 120);
}

#[test]
fn paying_an_older_bills_balance_leaves_the_newer_ones_donation_open() {
    let mut run = bought("100", Terms { days_to_pay: 45, ..standard() });
    run.donate(true);
    run.on("01-20").buys("4005").on("02-20").pays("100");
    assert_eq!(run.on("02-22").debt(), kr("4014.75"));
}

fn without_letters() -> Terms {
    Terms { reminder_days: ReminderDays::new(vec![]).unwrap(), ..standard() }
}

#[test]
fn catching_up_has_effects_only_when_something_falls_due() {
    let mut run = usual();
    let is_idle = ["01-14", "01-15"].map(|date| run.account.catch_up(day(date), true, &STAMP).unwrap().is_empty());
    assert_eq!(is_idle, [true, false]);
}
