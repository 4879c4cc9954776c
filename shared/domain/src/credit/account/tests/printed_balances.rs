//! Where bills overlap, a balance that is paid as it was printed ends its plans, whatever has been credited on top.

use rust_decimal::Decimal;

use super::run::Run;
use super::scene::*;

/// Each takes 100.00 off the debt, the first and the last off the second sale.
const CREDITS: [fn(&mut Run); 4] = [
    |run| run.refund_sale(1, kr("100")),
    |run| run.write_off(Some(kr("100"))).unwrap(),
    |run| run.adjust(kr("-100")),
    |run| {
        run.dispute(1, Some(kr("100")), true).unwrap();
        run.resolve(run.disputes.len() - 1, true).unwrap();
    },
];

/// February's bill shows a plan, and leaves out a purchase that January's showed and that has come back from a dispute.
fn after_a_lost_dispute(is_donating: bool) -> Run {
    let mut run = left_off_an_overlapping_bill("4818");
    run.donate(is_donating);
    run.on("02-20").resolve(0, false).unwrap();
    run.on("03-01").buys("1000");
    run
}

/// Whether that much beyond February's balance ends its plan, after each kind of credit.
fn ends_the_plan(run: &Run, beyond: Decimal) -> [bool; 4] {
    CREDITS.map(|credit| {
        let mut run = run.clone();
        credit(&mut run);
        run.pay(run.documents[1].debt() + beyond, run.today());
        assert_eq!(run.faults(), Vec::<String>::new());
        run.account.book().part_payments().is_empty()
    })
}

#[test]
fn only_another_sum_can_be_meant_for_the_older_bills_purchase() {
    let run = after_a_lost_dispute(false);
    assert_eq!(["-20", "0", "20"].map(|beyond| ends_the_plan(&run, kr(beyond))), [[false; 4], [true; 4], [false; 4]]);
}

#[test]
fn its_donation_can_be_left_out() {
    let run = after_a_lost_dispute(true);
    let donation = statement(&run.documents[1]).donation;
    assert!(donation > Decimal::ZERO);
    assert_eq!([Decimal::ZERO, -donation].map(|beyond| ends_the_plan(&run, beyond)), [[true; 4]; 2]);
}

#[test]
fn it_is_not_taken_for_the_later_minimum_that_it_meets_with_the_credit() {
    for credit in CREDITS {
        let mut run = opened(overlapping());
        run.buy_on(kr("1200"), free_for(6)).unwrap();
        run.buys("600").on("01-20").buy_on(kr("2600"), free_for(2)).unwrap();
        let [balance, minimum] = [run.on("02-20").documents[0].debt(), run.documents[1].amount];
        assert_eq!([balance, minimum], ["1800", "1900"].map(kr));
        credit(&mut run);
        run.pays("1800");
        assert_eq!((run.account.book().part_payment(run.purchase_plans[0].entry), run.debt()), (None, kr("2500")));
    }
}

#[test]
fn its_rest_ends_the_plan_after_a_part_of_it_has_passed_the_later_minimum() {
    let mut run = opened(overlapping());
    run.buy_on(kr("1200"), free_for(6)).unwrap();
    run.buys("600").on("01-20").buy_on(kr("2600"), free_for(2)).unwrap();
    run.on("02-20").pays("1500");
    run.refund_sale(1, kr("600"));
    assert_eq!(debts(&run), ["0", "800", "1300"]);
    run.pays("300");
    assert_eq!(debts(&run), ["0", "1300"]);
}

/// February's balance is 5300.00, of which 100.00 is refunded and 500.00 disputed.
#[test]
fn what_is_refunded_of_it_can_be_left_out_with_or_without_what_is_disputed() {
    for paid in ["5200", "4700"] {
        let mut run = bought("3000", overlapping());
        run.on("01-06").buy_on(kr("4800"), free_for(6)).unwrap();
        run.on("01-08").buys("500").on("02-01").dispute(0, None, false).unwrap();
        run.on("02-20").resolve(0, false).unwrap();
        run.dispute(2, None, false).unwrap();
        run.refund_sale(1, kr("100"));
        run.pays(paid);
        assert_eq!(run.account.book().part_payments(), [], "{paid}");
    }
}

/// The second plan is bought before January's bill or after it.
#[test]
fn it_goes_to_its_own_plan_before_an_older_one_that_it_left_out() {
    for (bought_on, payments) in [("01-06", &["4800"][..]), ("01-06", &["3000", "1800"]), ("01-20", &["4800"])] {
        let mut run = opened(overlapping());
        run.buy_on(kr("3000"), free_for(6)).unwrap();
        run.on(bought_on).buy_on(kr("4800"), free_for(12)).unwrap();
        run.on("02-01").dispute(0, None, false).unwrap();
        run.on("02-20").resolve(0, false).unwrap();
        payments.iter().for_each(|amount| _ = run.pays(amount));
        assert_eq!(
            (debts(&run), run.debt()),
            (vec!["0".into(), "2500".into()], kr("3000")),
            "{bought_on} {payments:?}"
        );
    }
}

#[test]
fn a_part_of_the_older_balance_that_passes_it_stays_with_the_older_plan() {
    let mut run = opened(overlapping());
    run.buy_on(kr("3000"), free_for(6)).unwrap();
    run.on("01-15").buy_on(kr("120"), free_for(6)).unwrap();
    run.on("01-30").dispute(0, None, false).unwrap();
    run.on("02-15").resolve(0, false).unwrap();
    run.pays("2500");
    run.pays("500");
    assert_eq!((debts(&run), run.debt()), (vec!["0".into(), "100".into()], kr("120")));
}

#[test]
fn a_later_minimum_that_is_short_of_it_does_not_keep_its_plan_when_more_follows() {
    let mut run = opened(overlapping());
    run.buy_on(kr("1200"), free_for(6)).unwrap();
    run.on("01-16").buys("1800").buy_on(kr("2400"), free_for(6)).unwrap();
    assert_eq!(run.on("02-20").documents[1].amount, kr("900"));
    run.pays("900");
    run.pays("1700");
    assert_eq!(debts(&run), ["400", "2000"]);
}

#[test]
fn rounded_up_it_still_goes_to_its_own_plan() {
    let mut run = opened(overlapping());
    run.buy_on(kr("6000"), free_for(6)).unwrap();
    run.on("01-16").buy_on(kr("3018"), free_for(6)).unwrap();
    run.dispute(0, None, false).unwrap();
    run.on("02-16").resolve(0, false).unwrap();
    run.pays("3020");
    assert_eq!(debts(&run), ["0", "5000"]);
}

#[test]
fn more_than_it_ends_its_plan_though_a_dispute_had_left_less_than_the_later_minimum() {
    let mut run = opened(overlapping());
    run.buy_on(kr("1200"), free_for(6)).unwrap();
    run.buys("600").on("01-20").buy_on(kr("2000"), free_for(2)).unwrap();
    run.on("02-18").dispute(1, None, false).unwrap();
    run.pays("1400");
    run.resolve(0, false).unwrap();
    run.pays("450");
    assert_eq!(debts(&run), ["0", "1000"]);
}
