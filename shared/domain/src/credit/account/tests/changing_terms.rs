//! Changes of terms.

use super::run::STAMP;
use super::scene::*;
use crate::Refusal;
use crate::credit::journal::Heading;
use crate::credit::term::Term;
use crate::credit::term_change::Proposal;
use crate::credit::terms::{ReminderDays, Terms};
use crate::values::calendar::{BillingDay, Calendar};
use crate::values::ledger::Ceilings;
use crate::values::percent::Percent;

fn rate(percent: &str) -> Term {
    Term::DebtInterest(Percent(kr(percent)))
}

fn billing_day(day: u32) -> Term {
    Term::BillingDay(BillingDay::new(day).unwrap())
}

#[test]
fn the_days_before_a_new_rate_keep_the_old_one_through_late_news_too() {
    let mut run = usual();
    run.change_terms(day("02-10"), &[rate("20")]).unwrap();
    run.on("02-04").pays("200");
    // 3800.00 × (5 days × 10 % + 5 days × 20 %) / 365.
    assert_eq!(run.on("02-15").sent_bills()[1], "02-15 15.62 205.62 -3815.62");
    assert_eq!([0, 1].map(|bill| run.terms_of(&run.documents[bill]).debt_interest.get()), ["10", "20"].map(kr));

    run.on("03-01").change_terms(day("03-01"), &[rate("0")]).unwrap();
    run.pay(kr("1900"), day("02-04"));
    assert_eq!((run.earned(Heading::InterestIncome), run.faults()), (kr("7.81"), vec![]));
}

#[test]
fn only_a_change_for_the_worse_needs_notice_and_makes_one() {
    let steps = |days: &[u32]| Term::ReminderDays(ReminderDays::new(days.to_vec()).unwrap());
    let share = |percent: &str| Percent(kr(percent));
    let terms = Terms { calendar: Calendar::Sweden, bill_fee: kr("5"), ..standard() };
    for (worse, better) in [
        (rate("10.01"), rate("9")),
        (Term::PenaltyInterest(share("16")), Term::PenaltyInterest(share("14"))),
        (Term::InterestFreeUntilDue(false), billing_day(1)),
        (Term::DaysToPay(19), Term::DaysToPay(21)),
        (Term::Calendar(Calendar::EveryDay), Term::Alias("new".into())),
        (steps(&[6, 19]), steps(&[5, 21])),
        (Term::MinimumPercent(share("6")), Term::MinimumPercent(share("4"))),
        (Term::MinimumAmount(kr("101")), Term::MinimumAmount(kr("50"))),
        (Term::SmallestReminder(kr("9")), Term::SmallestReminder(kr("11"))),
        (Term::DonationRoundTo(kr("100")), Term::DonationRoundTo(kr("1"))),
        (Term::BillFee(kr("6")), Term::BillFee(kr("0"))),
        (Term::ReminderFee(kr("61")), Term::ReminderFee(kr("59"))),
        (Term::CollectionFee(kr("181")), Term::CollectionFee(kr("0"))),
    ] {
        let (mut run, both) = (opened(terms.clone()), [better.clone(), worse.clone()]);
        let too_soon = Refusal::NoticeTooShort { term: worse.name(), earliest: day("02-04") };
        assert_eq!(run.change_terms(day("02-03"), &both).err(), Some(too_soon));
        assert!(run.change_terms(day("01-05"), &both[..1]).unwrap().notice.is_none());
        assert!(run.change_terms(day("02-04"), &both[1..]).unwrap().notice.is_some());
        assert_eq!(*run.on("02-03").account.terms(), terms.clone().with(&both[..1]));
        assert_eq!(*run.on("02-04").account.terms(), terms.clone().with(&both));
    }
}

#[test]
fn a_new_billing_day_never_brings_a_bill_or_a_part_sooner() {
    for (new, dates) in [(25, "01-15 02-25 03-25 04-25"), (5, "01-15 03-05 04-05 05-05")] {
        let mut run = opened(standard());
        run.lend(kr("4000"), 4, day("01-05"));
        run.on("01-20").pays("1000");
        run.buys("500").change_terms(day("01-20"), &[billing_day(new)]).unwrap();
        run.account.set_consent(Some(crate::credit::account::Scope::TotalDebt));
        run.is_debited_until("08-01");
        let bills: Vec<_> = run.bills().take(4).map(|bill| bill.date.format("%m-%d").to_string()).collect();
        assert_eq!(
            (bills.join(" ").as_str(), run.sent_debits().join(" ").as_str()),
            (dates, "1500.00 1000.00 1000.00")
        );
        assert_eq!((run.debt(), run.earned(Heading::InterestIncome)), (kr("0"), kr("0")));
        run.assert_left_in_peace();
    }
}

#[test]
fn purchases_keep_their_time_free_of_interest_and_no_bill_is_due_before_an_earlier_one() {
    let mut run = bought("4000", Terms { days_to_pay: 60, ..standard() });
    run.change_terms(day("02-10"), &[Term::DaysToPay(5), Term::InterestFreeUntilDue(false)]).unwrap();
    run.on("02-01").buys("500").on("03-16").pays("4500");
    let due: Vec<_> = run.bills().map(|bill| bill.due).collect();
    assert_eq!(due, ["03-16", "03-16", "03-20"].map(day));
    assert_eq!((run.on("05-01").debt(), run.faults()), (kr("0"), vec![]));
}

#[test]
fn a_cut_that_waits_never_turns_into_a_rise_that_nobody_was_told_of() {
    let mut run = usual();
    run.change_terms(day("01-20"), &[rate("8")]).unwrap();
    run.change_terms(day("01-05"), &[rate("5")]).unwrap();
    assert_eq!(run.account.waiting_changes(), []);

    let rise = run.change_terms(day("03-01"), &[rate("15")]).unwrap();
    assert!(run.change_terms(day("04-01"), &[rate("12")]).unwrap().notice.is_none());
    assert_eq!(run.change_terms(day("04-02"), &[rate("12")]).err(), Some(Refusal::NothingChanged));
    assert_eq!([rise.id; 2].map(|id| run.account.withdraw_change(id)), [Ok(()), Err(Refusal::ChangeNotWaiting)]);
    assert_eq!(run.on("05-01").account.terms().debt_interest.get(), kr("5"));
}

#[test]
fn a_profiles_change_gives_each_account_its_full_notice_or_leaves_what_is_better() {
    let mut run = opened(Terms { debt_interest: Percent(kr("5")), ..standard() });
    let proposal = Proposal { from: day("01-10"), terms: vec![rate("8"), Term::ReminderFee(kr("0"))] };
    let (adapted, is_spared) = run.on("01-12").account.adapt(&proposal, None);
    assert_eq!((adapted.from, &adapted.terms[..], is_spared), (day("01-12"), &proposal.terms[1..], true));
    let (adapted, is_spared) = run.account.adapt(&proposal, Some(30));
    assert_eq!((adapted.from, &adapted.terms, is_spared), (day("02-11"), &proposal.terms, false));
}

#[test]
fn bringing_down_reaches_the_changes_that_wait() {
    let mut run = usual();
    run.change_terms(day("03-01"), &[rate("20"), Term::BillFee(kr("9"))]).unwrap();
    let ceilings = Ceilings { debt_interest: Some(kr("12")), reminder_fee: Some(kr("50")), ..Ceilings::default() };
    assert_eq!(run.account.terms_above(&ceilings), [Term::ReminderFee(kr("60")), rate("20")]);

    let (_, effects) = run.account.bring_down(&ceilings, "", &STAMP).unwrap().unwrap();
    run.store(effects);
    assert_eq!(run.account.terms_above(&ceilings), []);
    let expected = standard().with(&[rate("12"), Term::BillFee(kr("9")), Term::ReminderFee(kr("50"))]);
    assert_eq!((run.on("03-01").account.terms().clone(), run.faults()), (expected, vec![]));
}

#[test]
fn a_profiles_newer_word_calls_off_only_its_own_later_rises_of_that_term() {
    let mut run = opened(standard());
    let proposal = |from: &str, terms: &[Term]| Proposal { from: day(from), terms: terms.to_vec() };
    let fee = Term::BillFee(kr("9"));
    run.change_terms(day("08-01"), &[rate("25")]).unwrap();
    for (from, terms) in [
        ("03-01", vec![rate("14")]),
        ("04-01", vec![rate("20"), fee.clone()]),
        ("05-01", vec![rate("5")]),
        ("06-01", vec![rate("11"), Term::BillFee(kr("10"))]),
    ] {
        _ = run.account.follow_profile(proposal(from, &terms), "", &STAMP).unwrap().unwrap();
    }
    assert_eq!(run.account.call_off_rises(&proposal("03-01", &[rate("12")])), [3]);
    let waiting = run.account.waiting_changes().iter().map(|change| (change.terms.clone(), change.of_profile));
    let expected = [
        (vec![rate("14")], true),
        (vec![fee], true),
        (vec![rate("5")], true),
        (vec![rate("11"), Term::BillFee(kr("10"))], true),
        (vec![rate("25")], false),
    ];
    assert_eq!(waiting.collect::<Vec<_>>(), expected);
}

#[test]
fn a_due_date_that_waits_for_an_earlier_one_makes_no_purchase_free_of_interest() {
    let mut run = bought("4000", Terms { days_to_pay: 60, interest_free_until_due: false, ..standard() });
    run.change_terms(day("02-10"), &[Term::DaysToPay(5)]).unwrap();
    run.on("02-11").buys("3300").on("03-15");
    // 28 days on 7300.00.
    assert_eq!(statement(run.bills().last().unwrap()).interest, kr("56"));
}

#[test]
fn a_lost_dispute_keeps_the_time_that_a_waiting_due_date_gives() {
    let mut run = bought("4000", Terms { days_to_pay: 60, ..standard() });
    run.change_terms(day("02-10"), &[Term::DaysToPay(5)]).unwrap();
    run.on("02-11").buys("500").dispute(1, None, false).unwrap();
    run.resolve(0, false).unwrap();
    run.on("03-16").pays("4500");
    assert_eq!(run.on("05-01").earned(Heading::InterestIncome), kr("0"));
}

#[test]
fn the_days_before_a_new_rate_count_when_part_of_the_debt_is_overdue() {
    let mut run = usual();
    run.change_terms(day("02-10"), &[rate("5")]).unwrap();
    // 3800.00 × (5 days × 10 % + 5 days × 5 %) / 365 is 7.81, and 200.00 × 10 days × 15 % / 365 is 0.82.
    assert_eq!(statement(run.on("02-15").bills().last().unwrap()).interest, kr("8.63"));
}

#[test]
fn a_purchase_that_no_bill_has_shown_yet_keeps_its_time_free_of_interest() {
    let mut run = opened(standard());
    run.change_terms(day("02-10"), &[Term::InterestFreeUntilDue(false)]).unwrap();
    run.on("02-01").buys("500").on("03-07").pays("500");
    assert_eq!([run.on("05-01").debt(), run.earned(Heading::InterestIncome)], [kr("0"); 2]);
}

/// January's bill is paid before the cuts, which is known at once or only after February's.
#[test]
fn after_two_cuts_in_the_days_to_pay_no_payment_moves_a_due_date() {
    for booked in ["01-20", "02-17"] {
        let mut run = bought("3000", Terms { days_to_pay: 75, ..standard() });
        for (from, days) in [("02-06", 45), ("02-09", 10)] {
            run.change_terms(day(from), &[Term::DaysToPay(days)]).unwrap();
        }
        run.on("01-16").buys("2000").on(booked).pay(kr("3000"), day("01-20"));
        run.on("03-31").assert_left_in_peace();
        assert_eq!(Vec::from_iter(run.bills().map(|bill| bill.due)), [day("03-31"); 3]);
    }
}

#[test]
fn days_to_pay_that_no_bill_has_had_put_off_no_due_date() {
    let mut run = usual();
    for (from, days) in [("02-06", 90), ("02-09", 10)] {
        run.change_terms(day(from), &[Term::DaysToPay(days)]).unwrap();
    }
    assert_eq!(run.on("02-15").bills().last().unwrap().due, day("02-25"));
}
