//! An authorization's time, and what it knows of its purchases.

use super::run::STAMP;
use super::scene::*;
use crate::Refusal;
use crate::credit::authorization::Status;
use crate::credit::journal::Posting;

#[test]
fn an_authorization_is_open_through_its_last_day() {
    let authorization = opened(standard()).reserves("5", Some(day("01-10"))).unwrap();
    let statuses = ["01-09", "01-10", "01-11"].map(|date| authorization.status(day(date)));
    assert_eq!(statuses, [Status::Open, Status::Open, Status::Expired]);
}

#[test]
fn a_refund_is_known_by_the_day_the_shop_and_the_sum() {
    let mut run = opened(standard());
    let (mut sale, unrefunded) = (run.sells("500"), run.sells("500"));
    run.credit(&mut sale, kr("200"));
    let refund = run.entries.last().unwrap().posting.clone();
    assert!(sale.may_have_refund(&refund) && !unrefunded.may_have_refund(&refund));
    assert!(!sale.may_have_refund(&Posting { reserve_date: Some(day("01-06")), ..refund.clone() }));
    assert!(!sale.may_have_refund(&Posting { description: "Another shop, ref. 1".into(), ..refund }));
}

#[test]
fn a_refund_without_a_plan_needs_no_history() {
    let mut run = usual();
    run.refund_sale(0, kr("4000"));
    assert_eq!(run.sales[0].0.reach_of_unwinding(), None);
}

#[test]
fn fifteen_purchases_of_one_authorization_can_be_disputed_at_a_time() {
    let mut run = opened(standard());
    let (mut sale, one) = (run.reserves("16", None).unwrap(), run.money(kr("1")));
    let dispute = |id: u64| {
        let effects = sale.capture(&mut run.account, one, &id.to_string(), &STAMP).unwrap();
        sale.dispute(&effects.entries[0].posting, id, None, false)
    };
    let answers: Vec<_> = (1..=16).map(dispute).collect();
    assert_eq!(answers[14..], [Ok(one), Err(Refusal::TooManyDisputes(15))]);
}

#[test]
fn an_authorization_can_last_366_days_and_has_its_place_among_the_accounts() {
    let (mut run, latest) = (opened(standard()), day("2028-01-06"));
    let places = [day("01-05"), latest].map(|valid_to| run.reserves("5", Some(valid_to)).unwrap().seq);
    let refusal = Refusal::ValidityOutOfRange { earliest: day("01-05"), latest };
    assert_eq!(run.reserves("5", Some(day("2028-01-07"))).err(), Some(refusal));
    assert_eq!((places, run.account.authorization_count()), ([1, 2], 2));
}

#[test]
fn a_purchases_entry_tells_its_invoice() {
    let mut run = opened(standard());
    let mut sale = run.reserves("5", None).unwrap();
    let effects = sale.capture(&mut run.account, sale.amount, "F-17", &STAMP).unwrap();
    assert_eq!(sale.invoice_of(&effects.entries[0].posting), Some("F-17"));
}
