//! Write-offs that give way when what they took is undone.

use chrono::Days;
use proptest::prelude::*;
use rust_decimal::Decimal;

use super::run::Run;
use super::scene::*;
use super::story::config;
use super::write_offs::results;
use crate::credit::terms::{ReminderDays, Terms};
use crate::values::percent::Percent;

fn standing(run: &Run) -> [Decimal; 2] {
    assert_eq!(run.faults(), Vec::<String>::new());
    [run.debt(), run.account.book().written_off()]
}

fn win(run: &mut Run, sale: usize) {
    run.dispute(sale, None, false).unwrap();
    run.resolve(run.disputes.len() - 1, true).unwrap();
}

#[test]
fn a_refund_or_a_dropped_plan_takes_a_write_off_back_and_pays_out_only_what_was_paid() {
    for amount in [Some(kr("3000")), None] {
        let (mut sold, mut lent) = (usual(), opened(standard()));
        lent.lend(kr("4000"), 4, day("02-01"));
        for run in [&mut sold, &mut lent] {
            run.pays("100");
            run.on("01-10").write_off(amount).unwrap();
        }
        sold.refund_sale(0, kr("4000"));
        lent.drop_plan();
        for run in [sold, lent] {
            assert_eq!((run.debt(), results(&run), run.faults()), (kr("-100"), [kr("0"); 4], vec![]));
        }
    }
}

#[test]
fn a_won_dispute_takes_a_write_off_back_and_pays_out_only_what_was_paid_for_the_purchase() {
    for (written_off, paid, left) in [("3000", "2500", "0"), ("2000", "3500", "-1000"), ("3000", "2600", "-100")] {
        let mut run = bought("3000", standard());
        run.on("01-20").buys("2500").write_off(Some(kr(written_off))).unwrap();
        let payment = run.on("02-01").pays(paid);
        run.on("02-20").dispute(0, None, false).unwrap();
        run.on("03-01").resolve(0, true).unwrap();
        assert_eq!((run.debt(), results(&run), run.faults()), (kr(left), [kr("0"); 4], vec![]));
        run.send_back(payment);
        assert_eq!((run.debt(), run.faults()), (kr("2500") - run.account.book().written_off(), vec![]));
    }
}

#[test]
fn a_write_off_gives_way_to_a_won_dispute_whenever_the_money_is_booked_and_whatever_is_won_first() {
    let mut run = bought("3000", standard());
    run.buys("2500").on("01-07").write_off(Some(kr("3000"))).unwrap();
    let mut late = run.clone();
    late.on("01-12").dispute(0, None, false).unwrap();
    late.resolve(0, true).unwrap();
    late.on("01-14").pay(kr("2500"), day("01-10"));
    assert_eq!((late.debt(), results(&late), late.faults()), (kr("0"), [kr("0"); 4], vec![]));

    run.pays("2500");
    run.on("01-10").buys("2500");
    for sales in [[0, 2], [2, 0]] {
        let mut run = run.clone();
        for (dispute, sale) in sales.into_iter().enumerate() {
            run.dispute(sale, None, false).unwrap();
            run.resolve(dispute, true).unwrap();
        }
        assert_eq!((run.debt(), results(&run), run.faults()), (kr("0"), [kr("0"); 4], vec![]));
    }
}

#[test]
fn a_write_off_from_before_a_purchase_stands_though_another_has_followed() {
    let mut run = bought("2100", standard());
    run.write_off(Some(kr("2000"))).unwrap();
    run.pays("100");
    let mut same_day = run.clone();
    same_day.buys("3000").pays("3000");
    run.on("03-26").buys("3000").pays("3000");
    run.on("05-20").buys("100").write_off(Some(kr("10"))).unwrap();
    run.pays("90");
    let mut refunded = run.clone();
    refunded.refund_sale(1, kr("3000"));
    for run in [&mut run, &mut same_day] {
        run.dispute(1, None, false).unwrap();
        run.resolve(0, true).unwrap();
    }
    for (run, debt) in [(run, "-2990"), (refunded, "-2990"), (same_day, "-3000")] {
        assert_eq!((run.debt(), run.account.book().written_off(), run.faults()), (kr(debt), kr("2000"), vec![]));
    }
}

#[test]
fn a_won_dispute_about_a_later_purchase_is_the_customers() {
    let mut run = usual();
    run.write_off(Some(kr("3000"))).unwrap();
    run.on("01-10").buys("500").pays("1500");
    run.dispute(1, None, false).unwrap();
    run.resolve(0, true).unwrap();
    assert_eq!([run.debt(), run.account.book().written_off()], ["-500", "3000"].map(kr));
}

#[test]
fn the_refund_of_a_later_purchase_is_the_customers() {
    let mut run = usual();
    run.write_off(Some(kr("3000"))).unwrap();
    run.on("01-10").buys("500").pays("1500");
    run.refund_sale(1, kr("500"));
    assert_eq!(run.debt(), kr("-500"));
}

#[test]
fn a_refund_takes_its_write_off_back_before_it_settles_a_later_purchase() {
    let mut run = bought("1000", standard());
    run.on("01-06").write_off(Some(kr("900"))).unwrap();
    run.on("01-07").buys("1000");
    let mut twice = run.clone();
    twice.on("01-08").write_off(Some(kr("900"))).unwrap();
    for (mut run, between) in [(run, ["1000", "0"]), (twice, ["100", "900"])] {
        for (sale, left) in [(0, between), (1, ["0", "0"])] {
            run.on("01-09").refund_sale(sale, kr("1000"));
            assert_eq!(standing(&run), left.map(kr));
        }
    }
}

/// The write-off has passed to the last purchase.
fn assert_passed_on(run: &mut Run, amount: &str) {
    assert_eq!(standing(run), ["0", amount].map(kr));
    run.refund_sale(run.sales.len() - 1, kr(amount));
    assert_eq!(standing(run), [Decimal::ZERO; 2]);
}

#[test]
fn a_write_off_passes_to_a_later_purchase_that_a_dispute_or_a_plan_has_taken_in() {
    let mut run = bought("1300", standard());
    run.write_off(Some(kr("100"))).unwrap();
    let mut split = run.on("01-06").buys("100").clone();
    run.dispute(0, None, false).unwrap();
    split.split(0, free_for(6)).unwrap();
    for mut run in [run, split] {
        run.refund_sale(0, kr("1300"));
        assert_passed_on(&mut run, "100");
    }
}

#[test]
fn a_won_dispute_asks_for_no_later_purchase_anew_and_leaves_none_to_cash_in() {
    let mut run = bought("1000", standard());
    run.buys("1000").on("01-06").write_off(Some(kr("1000"))).unwrap();
    run.on("01-07").pays("1000");
    run.buy_on(kr("1000"), free_for(6)).unwrap();
    win(run.on("01-08"), 0);
    assert_passed_on(&mut run, "1000");
}

#[test]
fn what_a_write_off_has_passed_to_stays_forgiven_when_a_dispute_is_won() {
    let mut run = opened(standard());
    run.buy_on(kr("600"), free_for(6)).unwrap();
    run.buys("100").buy_on(kr("1200"), free_for(6)).unwrap();
    run.write_off(Some(kr("1300"))).unwrap();
    run.on("01-06").buys("600").refund_sale(0, kr("600"));
    run.refund_sale(2, kr("1200"));
    assert_eq!(standing(&run), ["0", "700"].map(kr));
    win(&mut run, 1);
    assert_passed_on(&mut run, "600");
}

#[test]
fn an_open_dispute_neither_holds_a_take_back_up_nor_brings_one_on() {
    let mut run = bought("1000", standard());
    run.buys("1000").on("01-06").write_off(Some(kr("1000"))).unwrap();
    let mut later = run.clone();
    run.on("01-07").dispute(1, None, false).unwrap();
    run.refund_sale(0, kr("1000"));
    assert_eq!(standing(&run), [Decimal::ZERO; 2]);

    later.on("01-07").buys("500").dispute(2, None, false).unwrap();
    later.refund_sale(0, kr("1000"));
    assert_eq!(standing(&later), ["0", "1000"].map(kr));
}

#[test]
fn a_write_off_passes_to_a_later_purchase_when_an_unpaid_loan_is_dropped() {
    let mut run = bought("100", standard());
    run.lend(kr("700"), 3, day("01-05"));
    run.write_off(Some(kr("100"))).unwrap();
    run.on("01-06").buys("100").refund_sale(0, kr("100"));
    run.drop_plan();
    assert_passed_on(&mut run, "100");
}

#[test]
fn a_dropped_loan_takes_its_write_off_back_before_it_settles_a_fee_or_a_payout() {
    let mut run = opened(standard());
    run.lend(kr("1200"), 6, day("12-01"));
    run.on("01-06").write_off(Some(kr("1100"))).unwrap();
    let mut paid = run.clone();
    let debt = run.on("01-07").buys("500").on("02-12").debt();
    assert_eq!(run.account.book().late_fees(), kr("60"));
    run.drop_plan();
    assert_eq!(standing(&run), [debt - kr("100"), Decimal::ZERO]);

    let payment = paid.on("01-07").pays("1500");
    paid.pay_out(None).unwrap();
    paid.on("01-08").drop_plan();
    paid.pay_out(None).unwrap();
    paid.on("01-09").send_back(payment);
    assert_eq!(standing(&paid), ["1500", "0"].map(kr));
}

#[test]
fn what_is_added_to_a_loan_later_is_a_later_loan() {
    let mut run = bought("1000", standard());
    run.lend(kr("100"), 6, day("01-05"));
    run.on("01-06").write_off(Some(kr("900"))).unwrap();
    run.on("01-07").change_plan(kr("1200"));
    run.pays("1400");
    run.on("01-08").change_plan(kr("-1200"));
    assert_eq!(standing(&run), ["-1200", "900"].map(kr));
    run.drop_plan();
    assert_eq!(standing(&run), ["-1200", "800"].map(kr));
}

#[test]
fn what_was_paid_on_a_later_loan_is_the_customers() {
    let mut run = opened(standard());
    run.lend(kr("1200"), 6, day("01-05"));
    run.on("01-06").write_off(Some(kr("1100"))).unwrap();
    run.pays("100");
    run.on("01-07").lend(kr("600"), 6, day("01-07"));
    run.pays("600");
    run.on("01-08").write_plan_again();
    for left in [["-600", "1100"], ["-700", "0"]] {
        run.drop_plan();
        assert_eq!(standing(&run), left.map(kr));
    }
}

#[derive(Clone, Copy, Debug)]
enum Lending {
    Refunded,
    RefundedInHalves,
    RefundedInDispute,
    RefundedAfterSplit,
    Won,
    DisputedAtOnce,
    RefundedOnPlan,
    WonOnPlan,
    Loan,
}

#[derive(Clone, Copy, Debug)]
enum Step {
    /// With its place in the order of undoing.
    Lend(Lending, u8),
    Pay,
    WriteOff,
}

fn lending() -> impl Strategy<Value = Lending> {
    use Lending::*;
    prop::sample::select(
        &[
            Refunded,
            RefundedInHalves,
            RefundedInDispute,
            RefundedAfterSplit,
            Won,
            DisputedAtOnce,
            RefundedOnPlan,
            WonOnPlan,
            Loan,
        ][..],
    )
}

/// Each after so many days, and for so many hundreds.
fn steps() -> impl Strategy<Value = Vec<(u64, u8, Step)>> {
    let lend = (lending(), any::<u8>()).prop_map(|(how, place)| Step::Lend(how, place));
    let step = prop_oneof![2 => lend, 1 => Just(Step::Pay), 1 => Just(Step::WriteOff)];
    prop::collection::vec((prop_oneof![0..2u64, 0..25u64], 1..20u8, step), 2..12)
}

/// Returns what undoes it.
fn lend(run: &mut Run, how: Lending, amount: Decimal) -> impl Fn(&mut Run) + use<> {
    let (sale, loan) = (run.sales.len(), run.plans.len());
    match how {
        Lending::Loan => run.lend(amount, 3, day("2029-01-01")),
        Lending::RefundedOnPlan | Lending::WonOnPlan => {
            run.buy_on(amount, free_for(6)).unwrap_or_else(|_| run.buy(amount))
        }
        _ => run.buy(amount),
    }
    let dispute = run.disputes.len();
    if matches!(how, Lending::DisputedAtOnce) {
        run.dispute(sale, None, false).unwrap();
    }
    move |run| match how {
        Lending::Refunded | Lending::RefundedOnPlan => run.refund_sale(sale, amount),
        Lending::RefundedInHalves => (0..2).for_each(|_| run.refund_sale(sale, amount / Decimal::TWO)),
        Lending::RefundedInDispute => {
            run.dispute(sale, None, false).unwrap();
            run.refund_sale(sale, amount);
        }
        Lending::RefundedAfterSplit => {
            run.split(sale, free_for(6)).ok();
            run.refund_sale(sale, amount);
        }
        Lending::Won | Lending::WonOnPlan => win(run, sale),
        Lending::DisputedAtOnce => run.resolve(dispute, true).unwrap(),
        Lending::Loan => run.drop_loan(&run.plans[loan].1.clone()),
    }
}

/// On an account that charges nothing. Returns it with what was paid, and how to undo each thing that was lent.
fn play(steps: &[(u64, u8, Step)]) -> (Run, Decimal, Vec<impl Fn(&mut Run) + use<>>) {
    let (free, reminder_days) = (Percent(Decimal::ZERO), ReminderDays::default());
    let mut run = opened(Terms { debt_interest: free, penalty_interest: free, reminder_days, ..standard() });
    let (mut paid, mut undoings) = (Decimal::ZERO, Vec::new());
    for &(days, hundreds, step) in steps {
        let amount = Decimal::from(hundreds) * Decimal::ONE_HUNDRED;
        run.go_to(run.today() + Days::new(days));
        match step {
            Step::Lend(how, place) => undoings.push((place, lend(&mut run, how, amount))),
            Step::Pay => {
                run.pay(amount, run.today());
                paid += amount;
            }
            Step::WriteOff if amount < run.debt() => run.write_off(Some(amount)).unwrap(),
            Step::WriteOff => {}
        }
    }
    undoings.sort_by_key(|(place, _)| *place);
    (run, paid, undoings.into_iter().map(|(_, undo)| undo).collect())
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn when_all_is_undone_in_any_order_the_customer_gets_just_what_they_paid(steps in steps()) {
        let (mut run, paid, undoings) = play(&steps);
        for undo in undoings {
            let owed = |run: &Run| run.debt() + run.account.book().held();
            let before = owed(&run);
            undo(&mut run);
            prop_assert!((-paid..=before).contains(&owed(&run)));
        }
        prop_assert_eq!(standing(&run), [-paid, Decimal::ZERO]);
    }

    #[test]
    fn what_is_lent_later_and_undone_changes_no_write_off_and_no_payout(steps in steps(), how in lending(), is_paid: bool) {
        let (mut run, _, undoings) = play(&steps);
        run.go_to(run.today() + Days::new(1));
        let mut without = run.clone();
        let undo_later = lend(&mut run, how, kr("1000"));
        for run in [&mut run, &mut without] {
            if is_paid {
                run.pays("1000");
            }
        }
        undo_later(&mut run);
        prop_assert_eq!(standing(&run), standing(&without));
        for undo in undoings {
            [&mut run, &mut without].into_iter().for_each(&undo);
            // The payment may have gone to other debts, which decides whether a write-off passes on or is taken back.
            prop_assert_eq!(run.debt().min(Decimal::ZERO), without.debt().min(Decimal::ZERO));
        }
    }
}
