//! What a plan tells of its parts.

use super::run::STAMP;
use super::scene::*;
use crate::credit::journal::Heading;
use crate::credit::plan::{Outline, Plan, Replanning};

#[test]
fn a_loan_lists_the_parts_that_are_to_come_less_what_is_paid_ahead() {
    let mut run = opened(standard());
    let amount = run.money(kr("100"));
    let outline = Outline { card: 1, concept: String::new(), amount, start: day("01-05"), count: 3 };
    let plan = Plan::new(1, outline, vec![], &run.account, true).unwrap();
    let effects = Replanning::default().adding(&plan, &run.account).apply(&mut run.account, &plan, &STAMP).unwrap();
    run.store(effects);
    let coming = plan.coming_on(&run.on("01-20").account).into_iter().map(|(bill, part)| (bill, part.principal));
    assert_eq!(Vec::from_iter(coming), [(day("02-15"), kr("33.33")), (day("03-15"), kr("33.33"))]);

    for (paid, left) in
        [("33.34", &["33.33", "33.33"][..]), ("10", &["23.33", "33.33"]), ("26.66", &["30"]), ("30", &[])]
    {
        run.pays(paid);
        let parts = plan.left_to_bill(&run.account, &[]).into_iter().map(|(_, part)| part.principal);
        assert_eq!(Vec::from_iter(parts), Vec::from_iter(left.iter().copied().map(kr)));
    }
}

#[test]
fn a_purchases_plan_lists_its_own_parts_and_no_others() {
    let (mut run, price) = (opened(standard()), free_for(2));
    for amount in ["600", "2000"] {
        run.buy_on(kr(amount), price).unwrap();
    }
    run.on("01-20");
    let parts = run.purchase_plans[1].parts(&run.account, &run.documents);
    let listed = parts.iter().map(|dated| (dated.bill, dated.is_billed, dated.part.principal));
    assert_eq!(Vec::from_iter(listed), [(day("01-15"), true, kr("1000")), (day("02-15"), false, kr("1000"))]);
}

#[test]
fn a_purchase_that_is_back_from_a_dispute_can_be_split_whole() {
    let mut run = usual();
    run.dispute(0, None, false).unwrap();
    run.resolve(0, false).unwrap();
    run.split(0, free_for(4)).unwrap();
    assert_eq!(run.on("01-15").sent_bills(), ["01-15 0.00 1000.00 -4000.00"]);
}

/// 300.00 for ten days at 15 %.
#[test]
fn an_overdue_part_and_an_overdue_purchase_both_bear_penalty_interest() {
    let mut run = bought("100", standard());
    run.lend(kr("400"), 2, day("01-05"));
    assert_eq!(run.on("02-15").earned(Heading::InterestIncome), kr("1.23"));
}
