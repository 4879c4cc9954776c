//! Only money lowers what is left to pay of a bill's balance, and nothing raises it.

use rust_decimal::Decimal;

use super::run::Run;
use super::scene::*;
use crate::credit::journal::Kind;
use crate::credit::terms::Terms;

/// For each bill, how far it is from the balance without its coming parts.
fn drift(run: &Run) -> Vec<Decimal> {
    let bills = run.bills().map(|bill| (run.account.book().left_of_balance(bill.date), bill));
    bills.map(|(left, bill)| left - bill.debt() + run.parts_after(bill)).collect()
}

#[test]
fn a_dispute_that_is_lost_leaves_it_as_it_was() {
    const DAYS: [&str; 5] = ["01-05", "01-15", "01-20", "02-15", "02-16"];
    let days = DAYS.into_iter().flat_map(|from| DAYS.map(|to| [from, to])).filter(|[from, to]| from <= to);
    for ([bought_on, disputed_on], amount) in days.flat_map(|days| [(days, None), (days, Some(kr("600")))]) {
        for (form, beside) in [("purchase", "9000"), ("plan", "9000"), ("plan", "120"), ("ended plan", "9000")] {
            // What an ended plan had coming is no longer optional for a bill that showed it.
            if form == "ended plan" && bought_on < "02-15" {
                continue;
            }
            let mut run = bought("5000", overlapping());
            run.buy_on(kr(beside), free_for(12)).unwrap();
            run.on(bought_on).buys("1200");
            _ = (form != "purchase").then(|| run.split(2, free_for(6)).unwrap());
            run.on(disputed_on).dispute(2, amount, false).unwrap();
            _ = (form == "ended plan").then(|| run.end_plan(1).unwrap());
            run.on("02-20").resolve(0, false).unwrap();
            assert_eq!(drift(&run), [Decimal::ZERO; 2], "{form} of {bought_on}, {amount:?} on {disputed_on}");
        }
    }
}

#[test]
fn a_dispute_about_something_newer_leaves_it_as_it_was() {
    let forms: [fn(&mut Run); 2] = [|_| {}, |run| run.end_plan(1).unwrap()];
    for (bought_on, form) in ["01-15", "01-20"].into_iter().flat_map(|day| forms.map(|form| (day, form))) {
        let mut run = bought("5000", overlapping());
        run.buy_on(kr("9000"), free_for(12)).unwrap();
        run.on(bought_on).buy_on(kr("1200"), free_for(6)).unwrap();
        form(run.buys("2000").on("02-16"));
        run.dispute(2, None, false).unwrap();
        assert_eq!(drift(&run)[0], Decimal::ZERO, "{bought_on}");
    }
}

#[test]
fn the_refund_of_an_ended_plan_that_the_bill_showed_counts_towards_it() {
    let mut run = opened(standard());
    run.buy_on(kr("1200"), free_for(6)).unwrap();
    run.on("01-20").end_plan(0).unwrap();
    let before = run.account.book().left_of_balance(day("01-15"));
    run.buys("2000").refund_sale(0, kr("500"));
    assert_eq!([before, run.account.book().left_of_balance(day("01-15"))], ["1200", "700"].map(kr));
}

#[test]
fn a_plan_that_is_ended_in_its_dispute_comes_back_once() {
    let mut run = opened(overlapping());
    run.buy_on(kr("600"), free_for(6)).unwrap();
    run.on("01-16").dispute(0, Some(kr("300")), false).unwrap();
    run.on("02-16").end_plan(0).unwrap();
    run.resolve(0, false).unwrap();
    let left = ["01-15", "02-15"].map(|bill| run.account.book().left_of_balance(day(bill)));
    // February's part of 100.00 was still coming in January.
    assert_eq!(left, ["500", "300"].map(kr));
}

#[test]
fn a_purchase_that_is_held_again_on_a_billing_day_adds_nothing_to_that_bill() {
    let mut run = opened(overlapping());
    run.buy_on(kr("3000"), free_for(6)).unwrap();
    run.lend(kr("600"), 4, day("06-01"));
    run.on("01-16").dispute(0, None, false).unwrap();
    run.buys("1200").pays("500");
    run.dispute(1, None, false).unwrap();
    run.on("02-15").pays("500");
    assert_eq!(run.buys("600").account.book().left_of_balance(day("02-15")), Decimal::ZERO);
}

/// Without the first purchase the open dispute holds none of the third, which would then have borne interest.
#[test]
fn interest_that_a_won_dispute_adds_and_waives_is_no_part_of_it() {
    let mut run = bought("100", Terms { days_to_pay: 75, ..standard() });
    run.buys("1200").pays("1200");
    run.on("01-07").buys("1000").dispute(1, None, false).unwrap();
    run.on("05-20").dispute(0, None, false).unwrap();
    run.resolve(1, true).unwrap();
    assert!(run.entries.iter().any(|entry| entry.posting.kind == Kind::Waiver));
    for today in ["05-20", "06-20"] {
        let book = run.on(today).account.book();
        assert_eq!(["04-15", "05-15"].map(|bill| book.left_of_balance(day(bill))), [kr("1000"); 2], "{today}");
    }
}
