//! An account that is carried on from format 1. The tests over HTTP have the data that it really stored.

use serde_json::json;

use super::run::{Run, STAMP};
use super::scene::*;
use crate::credit::account::Effects;
use crate::credit::book::{Charged, FinanceCharge, Movement};
use crate::credit::journal::{Entry, Heading, Kind, Legs, Posting};
use crate::credit::terms::Terms;

impl Run {
    /// As if format 1 had written all so far, which named no charges.
    fn upgrade(&mut self) -> &mut Self {
        self.entries.iter_mut().for_each(|entry| entry.posting.charges.clear());
        let effects = self.account.upgrade(&self.documents, self.today());
        self.store(effects);
        self
    }
}

#[test]
fn a_payment_from_the_day_of_the_upgrade_can_come_back() {
    let mut run = usual();
    let payment = run.on("01-20").pays("500");
    run.upgrade().on("01-25").send_back(payment);
    assert_eq!((run.debt(), run.faults()), (kr("4000"), vec![]));
}

#[test]
fn news_from_before_the_upgrade_rewrites_its_checkpoint_and_makes_no_other() {
    let mut run = usual();
    run.on("01-20").upgrade().on("02-20");
    let history = run.history(day("01-18"));
    let days: Vec<_> = run.account.replay(&history, &[]).checkpoints.iter().map(|book| book.today()).collect();
    assert_eq!(days, ["01-20", "02-15"].map(day));
}

#[test]
fn a_bill_that_is_long_in_falling_due_can_still_be_paid_whole() {
    let mut run = bought("4000", Terms { days_to_pay: Terms::MOST_DAYS_TO_PAY, ..standard() });
    assert_eq!(run.on("05-14").upgrade().account.book().left_of_balance(day("01-15")), kr("4000"));
}

#[test]
fn old_entries_are_told_which_charges_they_made_and_gave_back() {
    let mut run = bought("4000", Terms { bill_fee: kr("25"), ..standard() });
    let payment = run.on("02-20").pay(kr("225"), day("02-04"));
    run.on("02-22").send_back(payment);
    let named = |entries: &[Entry]| -> Vec<Charged> {
        let charges = entries.iter().flat_map(|entry| entry.posting.charges.clone());
        charges.filter(|part| !part.amount.is_zero()).collect()
    };
    let mut expected = named(&run.entries);
    // What a correction added is only known to be from after its news.
    expected.iter_mut().rfind(|part| part.charge == FinanceCharge::Interest).unwrap().day = day("02-04");
    assert!(expected.contains(&Charged::new(FinanceCharge::LateFee, day("02-09"), kr("-60"))));

    run.upgrade();
    assert_eq!(named(&run.account.history(None, run.entries.clone()).entries), expected);
}

#[test]
fn a_correction_in_the_customers_favour_waives_only_interest_that_it_added() {
    for (kind, change, waived) in
        [(Kind::Interest, "3", "3"), (Kind::Interest, "0", "0"), (Kind::Interest, "-3", "0"), (Kind::Fee, "3", "0")]
    {
        let mut run = usual();
        let debt = run.on("02-15").debt();
        let legs = Legs::default().with(Heading::InterestDue, kr(change)).with(Heading::InterestIncome, -kr(change));
        let entry = Entry::new(None, 0, &STAMP, Posting::new(kind, "", run.today(), legs)).unwrap();
        let mut effects = Effects { entries: vec![entry], ..Effects::default() };
        run.account.forgo_added_interest(&mut effects, &STAMP).unwrap();
        assert_eq!((debt - run.debt(), effects.entries.len() > 1), (kr(waived), waived != "0"), "{kind:?} {change}");
    }
}

#[test]
fn only_a_payment_that_the_upgrades_checkpoint_has_needs_an_earlier_one() {
    let mut run = usual();
    run.on("01-20").pays("500");
    run.upgrade().pays("500");
    assert_eq!([0, 1].map(|payment| run.account.reach_of_return(&run.payments[payment])), ["01-19", "01-20"].map(day));
}

#[test]
fn a_later_waiver_has_nothing_from_before_the_upgrade_played_again() {
    let mut run = usual();
    run.on("02-04").pays("200");
    run.on("02-15").upgrade().on("02-20").waives(Kind::Interest, "5", "02-15").unwrap();
    assert_eq!(run.history(day("02-16")).first_day(), Some(day("02-15")));
}

#[test]
fn an_old_waiver_is_of_the_charge_on_its_day_and_not_of_the_newest() {
    let mut run = usual();
    run.on("03-20").waives(Kind::Interest, "5", "02-15").unwrap();
    let waiver = |entries: &[Entry]| entries.last().unwrap().posting.movement.clone();
    run.upgrade();
    assert_eq!(waiver(&run.account.history(None, run.entries.clone()).entries), waiver(&run.entries));
}

/// Format 1 kept an unpaid late fee in its bill's claim. This claim has none, so the fee has been paid.
#[test]
fn what_was_paid_on_a_late_fee_counts_towards_its_bill_from_the_next_day() {
    let mut run = usual();
    let owed = |run: &mut Run| [run.account.book().claimed_through(day("01-15")), run.account.book().late_fees()];
    assert_eq!(owed(run.on("02-10").upgrade()), ["200", "0"].map(kr));
    _ = run.account.catch_up(day("02-11"), true, &STAMP).unwrap();
    assert_eq!(owed(&mut run), ["140", "60"].map(kr));
}

#[test]
fn a_later_bills_fee_is_not_in_the_balance_of_one_that_is_yet_to_fall_due() {
    let mut run = bought("4000", Terms { bill_fee: kr("25"), days_to_pay: 45, ..standard() });
    run.on("02-20").upgrade();
    assert_eq!(["01-15", "02-15"].map(|bill| run.account.book().left_of_balance(day(bill))), ["4025", "4050"].map(kr));
}

#[test]
fn a_balance_has_its_donation_and_none_of_a_loans_later_parts_until_its_due_date() {
    let mut run = bought("4001", overlapping());
    run.lend(kr("1200"), 4, day("01-05"));
    run.donate(true);
    let left = |run: &mut Run| ["01-15", "02-15"].map(|bill| run.account.book().left_of_balance(day(bill)));
    let mut upgraded = run.on("02-20").clone();
    upgraded.upgrade();
    for date in ["02-20", "03-02"] {
        assert_eq!(left(upgraded.on(date)), left(run.on(date)));
    }
}

/// The bill's fee stands for the late fee that format 1 kept in its claim.
#[test]
fn a_balance_is_cleared_without_its_late_fee() {
    let mut run = bought("4000", Terms { bill_fee: kr("60"), ..standard() });
    let balance = run.on("02-20").upgrade().debt();
    run.pay(balance - kr("60"), run.today());
    assert_eq!([run.account.book().principal(), run.account.book().late_fees()], ["0", "60"].map(kr));
}

#[test]
fn a_waiver_is_read_as_either_format_stores_it() {
    let waiver = Movement::Waiver(vec![Charged::new(FinanceCharge::Interest, day("02-15"), kr("5"))]);
    for stored in [json!({"waiver": ["interest", [["2027-02-15", "5"]]]}), json!(waiver)] {
        assert_eq!(serde_json::from_value::<Movement>(stored).unwrap(), waiver);
    }
}
