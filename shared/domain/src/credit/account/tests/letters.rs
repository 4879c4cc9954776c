//! Reminders and collection.

use super::run::Run;
use super::scene::*;
use crate::credit::account::Status;
use crate::credit::book::Step;
use crate::credit::journal::{Heading, Kind};
use crate::credit::terms::{ReminderDays, Terms};
use crate::values::calendar::{BillingDay, Calendar};

#[test]
fn collection_blocks_purchases_until_no_bill_is_overdue() {
    let mut run = example_b(standard());
    let mut promised = run.on("03-10").reserves("10", None).unwrap();
    assert!(run.on("03-13").is_blocked());
    run.capture(&mut promised);
    run.pays("391.23");
    assert!(run.is_blocked());
    run.pays("10");
    assert!(run.reserves("1", None).is_ok());
    assert_eq!((run.account.book().overdue(), run.debt()), (kr("0"), kr("3860")));
}

#[test]
fn a_later_bill_waits_for_the_last_letters_due_date_and_its_steps_keep_their_distance() {
    let mut run = example_b(standard());
    run.on("03-13").pays("200");
    let sent = run.on("04-06").documents[4..].iter().map(|sent| (sent.step(), sent.date));
    let expected = [
        (Some(Step::Collection), "03-11"),
        (None, "03-15"),
        (Some(Step::First), "03-22"),
        (Some(Step::Second), "04-06"),
    ];
    assert_eq!(Vec::from_iter(sent), expected.map(|(step, date)| (step, day(date))));
}

#[test]
fn a_payment_settles_the_bills_from_the_oldest_and_then_the_late_fees() {
    let mut run = example_b(standard());
    for (amount, available) in [("200", "6200"), ("11.23", "6200"), ("190", "6390"), ("59", "6390")] {
        run.on("02-16").pays(amount);
        assert_eq!(run.account.available().amount(), kr(available));
    }
    assert_eq!((run.left_to_pay().as_str(), run.account.book().overdue()), ("1.00", kr("0")));
}

#[test]
fn a_trifle_is_asked_for_once_and_written_off() {
    let mut run = example_b(Terms { smallest_reminder: Some(kr("20")), ..standard() });
    run.pays("200");
    run.on("02-14").pays("3790");
    run.account.request_close();

    assert_eq!(run.on("06-01").sent_bills()[1..], ["02-15 9.37 19.37 -19.37", "03-15 0.00 0.00 0.00"]);
    assert_eq!((run.account.status(), run.earned(Heading::CreditLosses)), (Status::Closed, kr("-19.37")));
    run.assert_left_in_peace();
}

#[test]
fn due_dates_move_to_swedish_bank_days() {
    let (billing_day, reminder_days) = (BillingDay::new(6).unwrap(), ReminderDays::new(vec![8]).unwrap());
    let mut run = opened_on("03-01", Terms { calendar: Calendar::Sweden, billing_day, reminder_days, ..standard() });
    let sent = run.buys("1000").on("04-07").documents.iter().map(|sent| [sent.date, sent.due]);

    // 26 March is Good Friday, and 17 April a Saturday.
    let expected = [["03-06", "03-30"], ["04-06", "04-26"], ["04-07", "04-19"]];
    assert_eq!(Vec::from_iter(sent), expected.map(|dates| dates.map(day)));
}

#[test]
fn the_smallest_reminder_stops_at_what_the_letters_cost() {
    let smallest = |minimum: &str| Terms { minimum_amount: kr(minimum), ..standard() }.smallest_reminder();
    assert_eq!(["100", "2000", "99999"].map(smallest), ["10", "200", "240"].map(kr));
}

#[test]
fn a_document_that_a_later_one_takes_over_has_not_been_paid() {
    let mut run = usual();
    let paid = |run: &mut Run, date: &str, payment: &str| {
        let (before, issued) = (run.account.clone(), run.documents.len());
        _ = (payment != "0").then(|| run.pays(payment));
        run.on(date);
        run.account.paid_since(&before, &run.documents[issued..]).iter().map(|one| one.seq).collect::<Vec<_>>()
    };
    run.on("01-20");
    assert_eq!(paid(&mut run, "01-21", "50"), [0; 0]);
    assert_eq!(paid(&mut run.clone(), "02-15", "150"), [1]);
    assert_eq!(paid(&mut run, "02-09", "0"), [0; 0]);
    assert_eq!(paid(&mut run, "02-15", "0"), [0; 0]);
}

#[test]
fn a_late_fee_that_is_left_out_of_a_whole_balance_stays_a_fee_unless_it_has_been_waived() {
    let mut run = usual();
    let mut waived = run.on("03-01").clone();
    run.pays("4011.23");
    assert_eq!([run.account.book().principal(), run.account.book().late_fees()], ["0", "60"].map(kr));

    waived.waives(Kind::Fee, "60", "02-09").unwrap();
    waived.pays("3951.23");
    assert_eq!([waived.account.book().principal(), waived.account.book().late_fees()], ["60", "0"].map(kr));
}
