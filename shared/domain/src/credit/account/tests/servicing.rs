//! What staff do to put an account right.

use super::run::STAMP;
use super::scene::*;
use crate::Refusal;
use crate::credit::account::{Scope, Status};
use crate::credit::book::Cause;
use crate::credit::journal::{Heading, Kind};
use crate::credit::terms::Terms;

#[test]
fn a_block_stops_new_purchases_and_nothing_else() {
    let mut run = example_b(standard());
    let mut promised = run.reserves("10", None).unwrap();
    run.turn_block(Cause::Fraud);
    run.turn_block(Cause::Other);
    assert_eq!(run.account.clone().block(Cause::Fraud, &STAMP).err(), Some(Refusal::AlreadyBlocked));
    run.capture(&mut promised);
    assert_eq!(run.on("02-09").sent_letters(), ["First 02-09 260.00"]);

    run.turn_block(Cause::Fraud);
    assert_eq!(run.reserves("1", None).err(), Some(Refusal::BlockedByLender));
    run.turn_block(Cause::Other);
    assert!(run.reserves("1", None).is_ok() && run.faults().is_empty());
}

#[test]
fn a_death_stops_letters_fees_and_debits_but_not_one_that_is_at_the_bank() {
    for (reported, debits) in [("01-20", vec![]), ("02-03", vec!["229.00"])] {
        let mut run = debited(Scope::BilledAmount, "4000", Terms { bill_fee: kr("29"), ..standard() });
        run.on(reported).turn_block(Cause::Deceased);
        run.is_debited_until("09-01");
        assert_eq!((run.sent_debits(), run.fees()), (debits.iter().map(ToString::to_string).collect(), kr("29")));
        assert!(run.bills().skip(1).all(|bill| bill.debit.is_none()) && run.bills().count() == 8);
        run.assert_left_in_peace();
    }
}

#[test]
fn after_a_death_that_was_a_mistake_the_steps_start_again_without_a_fee() {
    let mut run = example_b(standard());
    run.on("02-25").turn_block(Cause::Deceased);
    run.on("04-20").turn_block(Cause::Deceased);
    let letters = run.on("04-21").sent_letters();
    assert!(letters.len() == 3 && letters[2].starts_with("First 04-21"), "{letters:?}");
    assert_eq!((run.fees(), run.faults()), (kr("60"), vec![]));
}

#[test]
fn late_news_adds_no_fee_to_the_time_of_a_death() {
    let mut run = example_b(Terms { bill_fee: kr("29"), ..standard() });
    let payment = run.pays("4029");
    run.on("02-10").turn_block(Cause::Deceased);
    run.on("05-01").send_back(payment);
    assert_eq!(run.on("06-01").fees(), kr("29"));
    run.assert_left_in_peace();
}

#[test]
fn a_charge_is_billed_like_a_purchase_and_a_credit_takes_from_the_oldest() {
    let mut run = example_b(standard());
    run.pays("200");
    run.adjust(kr("7000"));
    run.adjust(kr("-1800"));
    // Ten days on 2000.00: the charge is still free of interest.
    assert_eq!(run.on("02-15").sent_bills()[1], "02-15 5.48 455.48 -9005.48");
    assert_eq!((run.earned(Heading::Adjustments), run.faults()), (kr("5200"), vec![]));

    run.adjust(kr("-9100"));
    assert_eq!([run.shows(), run.left_to_pay()], ["94.52 10094.52", "-"]);
}

#[test]
fn a_limit_is_raised_only_on_an_open_account_and_a_closed_one_can_be_reopened() {
    let mut run = opened_on("01-01", standard());
    let (lower, higher) = (run.money(kr("5000")), run.money(kr("20000")));
    assert_eq!(run.account.reopen(), Err(Refusal::AccountOpen));
    run.account.request_close();
    assert_eq!([run.account.set_limit(lower), run.account.set_limit(higher)], [Ok(()), Err(Refusal::AccountClosing)]);

    assert_eq!([run.account.reopen(), run.account.set_limit(higher)], [Ok(()), Ok(())]);
    assert_eq!((run.account.status(), run.buys("15000").shows().as_str()), (Status::Open, "-15000.00 5000.00"));
}

#[test]
fn a_reservation_is_released_once_and_its_authorization_is_then_cancelled() {
    let mut run = opened_on("01-01", standard());
    let (mut authorization, _) = (run.reserves("100", None).unwrap(), run.reserves("30", None));
    let mut reservation = authorization.reservation(run.today()).unwrap();
    run.account.release(&mut reservation);
    run.account.release(&mut reservation);
    assert_eq!(run.account.reserved().amount(), kr("30"));

    authorization.heed(Some(&reservation));
    assert_eq!(authorization.cancel(&mut run.account), Err(Refusal::AuthorizationCancelled));
}

#[test]
fn a_payment_that_is_moved_counts_from_its_own_day_and_leaves_the_bank_alone() {
    let (mut wrong, mut right) = (usual(), usual());
    let payment = wrong.on("02-04").pays("200");
    wrong.on("02-20").move_out(payment).unwrap();
    right.on("02-20").move_in(kr("200"), day("02-04"));

    assert_eq!([wrong.debt(), right.debt()], ["4011.23", "3810.41"].map(kr));
    assert_eq!(
        (wrong.sent_letters(), wrong.fees(), right.fees()),
        (vec!["First 02-20 200.00".into()], kr("0"), kr("0"))
    );
    let both = |heading: Heading| wrong.earned(heading) + right.earned(heading);
    assert_eq!([both(Heading::Bank), both(Heading::MovedPayments)], ["-200", "0"].map(kr));
    assert_eq!(wrong.move_out(payment), Err(Refusal::PaymentMoved { to: wrong.account.no }));
    assert_eq!([wrong.faults(), right.faults()].concat(), Vec::<String>::new());
}

#[test]
fn a_waiver_of_what_a_correction_added_is_played_again_the_same() {
    let mut run = usual();
    let payment = run.on("02-04").pays("4000");
    run.on("02-20").send_back(payment);
    run.waives(Kind::Interest, "11.23", "02-20").unwrap();
    assert_eq!((run.earned(Heading::InterestIncome), run.faults()), (kr("0"), vec![]));
}

#[test]
fn a_history_reaches_back_to_the_charges_that_a_correction_in_it_added() {
    let mut run = usual();
    let payment = run.on("02-04").pays("3000");
    assert_eq!(run.on("03-20").history(day("03-16")).first_day(), Some(day("03-15")));
    run.send_back(payment);
    assert_eq!(run.history(day("03-16")).first_day(), Some(day("01-15")));
}

#[test]
fn a_waiver_that_is_too_large_is_told_what_has_been_charged() {
    let mut run = usual();
    let charged = run.on("02-10").money(kr("60"));
    assert_eq!(run.waives(Kind::Fee, "100", "02-09"), Err(Refusal::WaiverTooLarge { charged }));
}

#[test]
fn a_second_return_names_the_interest_of_a_bill_that_the_first_did_not_reach() {
    let mut run = usual();
    let payments = [run.on("02-04").pays("200"), run.on("03-07").pays("200.41")];
    run.on("03-20").send_back(payments[1]);
    let before = run.entries.len();
    run.on("03-25").send_back(payments[0]);
    let mut named = run.entries[before..].iter().flat_map(|entry| &entry.posting.charges);
    assert_eq!(named.find(|part| part.day == day("02-15")).map(|part| part.amount), Some(kr("0.82")));
}

#[test]
fn an_account_shows_as_blocked_by_staff_or_by_collection_and_otherwise_not() {
    let (mut by_staff, mut unpaid) = (usual(), usual());
    assert!(!by_staff.account.is_blocked() && !unpaid.on("03-10").account.is_blocked());
    by_staff.turn_block(Cause::Fraud);
    assert!(by_staff.account.is_blocked() && unpaid.on("03-11").account.is_blocked());
}
