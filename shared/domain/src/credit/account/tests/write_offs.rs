//! Write-offs, and what comes after them.

use rust_decimal::Decimal;

use super::run::{Run, STAMP};
use super::scene::*;
use crate::Refusal;
use crate::credit::account::Status;
use crate::credit::journal::{Heading, Kind};
use crate::credit::terms::{ReminderDays, Terms};

/// Credit losses, interest income, fee income and recoveries, as gains to the lender.
pub fn results(run: &Run) -> [Decimal; 4] {
    [Heading::CreditLosses, Heading::InterestIncome, Heading::FeeIncome, Heading::Recoveries].map(|own| run.earned(own))
}

fn assert_closed(run: &Run, written_off: &str) {
    assert_eq!((run.account.status(), run.debt(), run.faults()), (Status::Closed, kr("0"), vec![]));
    assert_eq!(run.account.book().written_off(), kr(written_off));
}

#[test]
fn a_whole_write_off_closes_the_account_and_reverses_what_was_never_paid() {
    let mut run = usual();
    run.on("03-20").write_off(None).unwrap();
    assert_closed(run.on("12-01"), "4282.87");
    assert_eq!((results(&run), run.letters().count()), (["-4000", "0", "0", "0"].map(kr), 3));
    assert_eq!(run.write_off(None), Err(Refusal::NothingToWriteOff));
    assert!(matches!(run.account.reopen(), Err(Refusal::WrittenOff(_))));
    assert!(matches!(run.waives(Kind::Fee, "60", "02-09"), Err(Refusal::WrittenOff(_))));
}

#[test]
fn later_money_is_recovered_up_to_what_was_written_off() {
    let mut run = usual();
    run.write_off(None).unwrap();
    let first = run.on("02-01").pays("1000");
    assert_closed(&run, "4000");
    run.pays("3500");
    assert_eq!((results(&run)[3], run.debt()), (kr("4000"), kr("-500")));

    run.on("03-01").send_back(first);
    assert_closed(&run, "4000");
    assert_eq!(results(&run)[3], kr("3500"));
}

#[test]
fn late_news_from_before_a_whole_write_off_changes_it_and_the_account_stays_closed() {
    let mut run = usual();
    let payment = run.on("02-04").pays("200");
    run.on("02-20").write_off(None).unwrap();
    assert_closed(&run, "3810.41");
    run.on("04-01").send_back(payment);
    assert_closed(run.on("06-01"), "4011.23");
    assert_eq!((results(&run), run.letters().count()), (["-4000", "0", "0", "0"].map(kr), 0));

    run.pay(kr("1000"), day("02-01"));
    assert_closed(&run, "3008.22");
    assert_eq!(results(&run), ["-3000", "0", "0", "0"].map(kr));
}

#[test]
fn a_part_is_forgiven_as_a_payment_would_settle_it() {
    let mut run = usual();
    let most = run.on("02-15").money(kr("4071.23"));
    assert_eq!(run.write_off(Some(kr("4071.24"))), Err(Refusal::WriteOffTooLarge { most }));
    run.write_off(Some(kr("1071.23"))).unwrap();
    assert_eq!((results(&run), run.left_to_pay()), (["-1000", "0", "0", "0"].map(kr), "-".into()));

    run.pays("3100");
    assert_eq!((run.account.status(), run.debt(), results(&run)[3]), (Status::Open, kr("-100"), kr("0")));
}

#[test]
fn a_fee_can_be_waived_only_if_it_came_after_the_last_part_was_written_off() {
    for (written_off, is_refused) in [("02-08", false), ("02-09", true), ("02-10", true)] {
        let mut run = usual();
        run.on(written_off).write_off(Some(kr("10"))).unwrap();
        let waived = run.on("02-11").waives(Kind::Fee, "60", "02-09");
        assert_eq!(matches!(waived, Err(Refusal::WrittenOff(_))), is_refused, "{written_off}");
        assert_eq!(waived.is_ok(), !is_refused);
    }
}

#[test]
fn a_whole_write_off_waits_for_reservations_and_disputes() {
    let mut run = usual();
    run.dispute(0, Some(kr("1")), false).unwrap();
    assert!(matches!(run.write_off(None), Err(Refusal::WriteOffWaits(why)) if why.contains("dispute")));
    run.reserves("1", None).unwrap();
    assert!(matches!(run.write_off(Some(kr("3999"))), Err(Refusal::WriteOffWaits(why)) if why.contains("reservation")));
}

#[test]
fn a_dispute_after_a_write_off_moves_the_loss_to_the_seller_or_changes_nothing() {
    for (is_won, written_off) in [(true, "1000"), (false, "4000")] {
        let mut run = usual();
        run.write_off(None).unwrap();
        run.on("03-01").dispute(0, Some(kr("3000")), false).unwrap();
        run.on("04-01").resolve(0, is_won).unwrap();
        assert_closed(run.on("06-01"), written_off);
        assert_eq!((results(&run)[3], run.earned(Heading::Sellers)), (kr("0"), kr(written_off)));
    }
}

#[test]
fn a_reopened_account_closes_again_when_the_money_comes_back() {
    let mut run = usual();
    run.write_off(None).unwrap();
    let payment = run.on("02-01").pays("4000");
    run.account.reopen().unwrap();
    run.on("03-01").send_back(payment);
    assert_closed(&run, "4000");
}

#[test]
fn after_a_whole_write_off_only_what_has_been_charged_since_can_be_credited() {
    let mut run = usual();
    run.write_off(None).unwrap();
    run.adjust(kr("100"));
    let credit = |amount| run.account.clone().adjust(kr(amount), "", &STAMP).map(drop);
    assert!(matches!(["-100", "-100.01"].map(credit), [Ok(()), Err(Refusal::WrittenOff(_))]));
}

#[test]
fn a_fee_that_is_written_off_before_a_bill_is_due_is_not_owed_again() {
    let mut run = bought("300", Terms { bill_fee: kr("25"), ..standard() });
    run.lend(kr("500"), 3, day("12-01"));
    for amount in ["400", "100"] {
        run.on("02-15").write_off(Some(kr(amount))).unwrap();
    }
    assert_eq!((results(&run), run.faults()), (["-389.04", "0", "0", "0"].map(kr), vec![]));
}

#[test]
fn a_late_fee_that_is_written_off_does_not_take_the_place_of_what_is_left() {
    let mut run = bought("533", standard());
    run.on("01-22").buys("333").on("02-15").write_off(Some(kr("900"))).unwrap();
    assert_eq!([run.account.book().principal(), run.account.book().late_fees()], ["27.60", "0"].map(kr));

    let mut run = bought("400", standard());
    let payment = run.on("01-25").pays("100");
    run.on("02-15").send_back(payment);
    run.write_off(Some(kr("400"))).unwrap();
    assert_eq!([run.account.book().principal(), run.account.book().late_fees()], ["61.23", "0"].map(kr));
}

#[test]
fn a_write_off_lowers_a_bills_balance_only_by_what_it_takes_of_that_balance() {
    let mut run = bought("4000", Terms { bill_fee: kr("25"), days_to_pay: 45, ..standard() });
    // The second pays the first bill's 225.00, and 10.00 of the next one's fee.
    for (paid, left) in [(None, "4020"), (Some("235"), "3790")] {
        let mut run = run.on("02-16").clone();
        _ = paid.map(|amount| run.pays(amount));
        run.write_off(Some(kr("5"))).unwrap();
        assert_eq!(run.account.book().left_of_balance(day("01-15")), kr(left));
    }
}

#[test]
fn a_balance_that_is_paid_but_for_its_late_fee_leaves_that_fee_though_a_later_one_is_written_off() {
    let mut run = bought("4000", Terms { reminder_days: ReminderDays::new(vec![5, 6, 7]).unwrap(), ..standard() });
    let book = run.on("03-05").account.book().clone();
    run.pay(book.claimed_through(run.today()) + kr("60"), run.today());
    run.write_off(Some(kr("180"))).unwrap();
    run.pay(run.debt() - kr("60"), run.today());
    assert_eq!([book.late_fees(), run.account.book().late_fees(), run.debt()], ["240", "60", "60"].map(kr));
}

#[test]
fn a_part_is_written_off_whole_beside_an_open_dispute_and_waits_for_it_if_late_money_has_paid_the_rest() {
    let mut run = bought("400", standard());
    run.dispute(0, None, false).unwrap();
    run.buys("500").on("01-06").write_off(Some(kr("200"))).unwrap();
    assert_eq!([run.debt(), run.account.book().written_off()], ["300", "200"].map(kr));
    run.pay(kr("500"), day("01-05"));
    run.resolve(0, false).unwrap();
    assert_eq!((run.debt(), results(&run)[0], run.faults()), (kr("200"), kr("-200"), vec![]));
}
