//! A whole balance that is paid on time, among plans, overlapping bills and disputes that are lost.

use chrono::{Days, NaiveDate};
use proptest::prelude::*;
use rust_decimal::Decimal;

use super::run::Run;
use super::scene::*;
use super::story::config;
use crate::credit::annuity::Price;
use crate::credit::book::PlanLine;
use crate::credit::document::Document;
use crate::credit::terms::Terms;
use crate::values::percent::Percent;

const ZERO: Decimal = Decimal::ZERO;

#[derive(Clone, Copy, Debug)]
enum Lending {
    Purchase,
    FreePlan,
    PricedPlan,
    /// Its first part is after so many days.
    Loan(u64),
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Lend(Lending, u8),
    /// So many per cent of what is left of the first bill's balance.
    Pay(u8),
    /// A purchase that a bill has shown, or half of it. It is lost after so many days.
    Dispute(usize, bool, u64),
    Refund(usize, u8),
}

/// What the first bill shows, and what happens after so many per cent of its days to pay. Amounts count in 120s.
#[derive(Clone, Debug)]
struct Case {
    days_to_pay: u32,
    bill_fee: u8,
    shown: Vec<(Lending, u8)>,
    steps: Vec<(u64, Step)>,
}

fn lending() -> impl Strategy<Value = (Lending, u8)> {
    let (loan, plan) =
        (prop_oneof![Just(0), Just(150)], prop_oneof![Just(Lending::FreePlan), Just(Lending::PricedPlan)]);
    (prop_oneof![2 => Just(Lending::Purchase), 2 => plan, 1 => loan.prop_map(Lending::Loan)], 1..60_u8)
}

fn case(until: u64) -> impl Strategy<Value = Case> {
    let step = prop_oneof![
        6 => lending().prop_map(|(how, size)| Step::Lend(how, size)),
        4 => (1..=100_u8).prop_map(Step::Pay),
        4 => (0..60_usize, any::<bool>(), 0..120_u64).prop_map(|(pick, half, wait)| Step::Dispute(pick, half, wait)),
        1 => (0..60_usize, 1..60_u8).prop_map(|(pick, size)| Step::Refund(pick, size)),
    ];
    let (shown, steps) = (prop::collection::vec(lending(), 1..4), prop::collection::vec((0..until, step), 0..10));
    (prop::sample::select(&[20, 45, 75][..]), prop_oneof![Just(0), Just(25)], shown, steps)
        .prop_map(|(days_to_pay, bill_fee, shown, steps)| Case { days_to_pay, bill_fee, shown, steps })
}

fn priced() -> Price {
    Price { rate: Percent(kr("9")), setup_fee: kr("95"), monthly_fee: kr("12"), ..free_for(6) }
}

fn lend(run: &mut Run, how: Lending, size: u8) {
    let amount = Decimal::from(size) * kr("120");
    match how {
        Lending::Purchase => run.buy(amount),
        Lending::FreePlan => run.buy_on(amount, free_for(6)).unwrap(),
        Lending::PricedPlan => run.buy_on(amount, priced()).unwrap_or_else(|_| run.buy(amount)),
        Lending::Loan(days) => run.lend(amount, 4, run.today() + Days::new(days)),
    }
}

/// What the payments since that bill lack of its balance.
fn lacking(run: &Run, bill: &Document) -> Decimal {
    let paid = run.payments.iter().filter(|payment| payment.date >= bill.date).map(|payment| payment.amount);
    bill.debt() - paid.sum::<Decimal>()
}

fn pay_towards(run: &mut Run, bill: &Document, percent: u8) {
    let amount = (lacking(run, bill) * Decimal::new(percent.into(), 2)).round_dp(2);
    _ = (amount > ZERO).then(|| run.pay(amount, run.today()));
}

impl Case {
    fn due(&self) -> NaiveDate {
        day("01-15") + Days::new(self.days_to_pay.into())
    }

    fn without(mut self, is_left_out: impl Fn(&Step) -> bool) -> Self {
        self.steps.retain(|(_, step)| !is_left_out(step));
        self
    }

    /// The customer pays each bill's whole balance on its due date.
    fn play_until(&self, end: NaiveDate) -> Run {
        // No trifle is written off, so that the balances are what there is to pay.
        let (days_to_pay, bill_fee, smallest_reminder) = (self.days_to_pay, self.bill_fee.into(), Some(ZERO));
        let mut run = opened(Terms { days_to_pay, bill_fee, smallest_reminder, ..standard() });
        self.shown.iter().for_each(|(how, size)| lend(&mut run, *how, *size));
        let mut losses = Vec::new();
        for (days, today) in (0..).zip(day("01-15").iter_days().take_while(|today| *today <= end)) {
            run.go_to(today);
            let is_today = |share: u64| share * u64::from(self.days_to_pay + 1) / 100 == days;
            for (_, step) in self.steps.iter().filter(|(share, _)| is_today(*share)) {
                losses.extend(step.take(&mut run));
            }
            for bill in Vec::from_iter(run.bills().filter(|bill| bill.due == today).cloned()) {
                pay_towards(&mut run, &bill, 100);
            }
            for (dispute, _) in losses.iter().enumerate().filter(|(_, lost)| **lost == today) {
                _ = run.disputes[dispute].decision.is_none().then(|| run.resolve(dispute, false).unwrap());
            }
        }
        run
    }
}

impl Step {
    /// Returns the day on which a new dispute is to be lost.
    fn take(self, run: &mut Run) -> Option<NaiveDate> {
        match self {
            Self::Lend(how, size) => lend(run, how, size),
            Self::Pay(percent) => pay_towards(run, &run.documents[0].clone(), percent),
            Self::Refund(pick, size) => {
                let sale = pick.checked_rem(run.sales.len())?;
                let own = &run.sales[sale].0;
                _ = (own.credited() != own.captured()).then(|| run.refund_sale(sale, Decimal::from(size) * kr("120")));
            }
            // It could hold what is owed in another's place, which no bill has shown.
            Self::Dispute(..) if run.disputes.iter().any(|dispute| dispute.decision.is_some()) => {}
            Self::Dispute(pick, is_half, wait) => {
                let billed = run.bills().last()?.date;
                let sale =
                    pick.checked_rem(run.sales.partition_point(|(_, entry)| entry.posting.value_date < billed))?;
                let half = is_half.then(|| run.sales[sale].0.captured().amount() / Decimal::TWO);
                return run.dispute(sale, half, false).ok().map(|()| run.today() + Days::new(wait));
            }
        }
        None
    }
}

fn is_dispute(step: &Step) -> bool {
    matches!(step, Step::Dispute(..))
}

/// What is left of each plan on a campaign.
fn campaigns(run: &Run) -> Vec<Decimal> {
    let left = |entry| run.account.book().part_payment(entry).map_or(ZERO, |plan| plan.annuity.left);
    run.purchase_plans.iter().map(|plan| left(plan.entry)).collect()
}

/// Of the loans made from that day on.
fn coming_loans(run: &Run, from: NaiveDate) -> Decimal {
    let loans = run.plans.iter().filter(|(made, _)| *made >= from);
    loans.flat_map(|(_, plan)| plan.coming(run.account.book())).map(|(_, part)| part).sum()
}

fn paid_on_loans(run: &Run) -> Decimal {
    run.account.book().paid_ahead_from(run.account.book().next_bill())
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_whole_balance_ends_the_campaigns_that_it_showed_and_leaves_newer_ones_alone(case in case(100)) {
        let case = case.without(|step| matches!(step, Step::Dispute(..) | Step::Refund(..)));
        let run = case.play_until(case.due());
        let bills = |since: NaiveDate| run.bills().filter(|bill| bill.date > since).count();
        let expected = run.purchase_plans.iter().map(|plan| match plan.began < day("01-15") {
            true => ZERO,
            false => plan.quote().unwrap().schedule.iter().skip(bills(plan.began)).map(|part| part.principal).sum(),
        });
        prop_assert_eq!(campaigns(&run), Vec::from_iter(expected));
        // Loans are one sum, so a newer one's billed part can stand in for an older one.
        let newer = run.plans.iter().filter(|(made, _)| *made >= day("01-15")).map(|(_, plan)| plan.outline.amount.amount());
        let left = coming_loans(&run, NaiveDate::MIN) - paid_on_loans(&run);
        prop_assert!((coming_loans(&run, day("01-15"))..=newer.sum()).contains(&left), "{left}");
    }

    #[test]
    fn minimums_that_are_paid_early_leave_every_campaign_to_its_quote(case in case(100), wait in 0..14_u64) {
        let mut run = opened(Terms { days_to_pay: 45, ..standard() });
        case.shown.iter().for_each(|(how, size)| lend(&mut run, *how, *size));
        run.on("01-20");
        case.without(|step| !matches!(step, Step::Lend(..))).steps.iter().for_each(|(_, step)| _ = step.take(&mut run));
        run.go_to(day("02-15") + Days::new(wait));
        let (before, [balance, minimum]) = (campaigns(&run), [run.documents[0].debt(), run.documents[1].amount]);
        run.pay(minimum, run.today());
        prop_assert!(campaigns(&run) == before || (minimum - balance).abs() <= standard().donation_round_to);
    }

    #[test]
    fn a_lost_dispute_costs_nothing_of_a_balance_that_was_paid_on_time(case in case(250)) {
        let run = case.play_until(day("2028-06-01"));
        prop_assert_eq!(run.bills().map(|bill| statement(bill).interest).sum::<Decimal>(), ZERO);
        let lines = run.bills().filter(|bill| bill.date > case.due()).flat_map(|bill| bill.plan_lines());
        let first_bills = PlanLine::sum(&Vec::from_iter(lines.copied().filter(|line| line.bought < day("01-15"))));
        prop_assert!(first_bills.amount().is_zero() && run.debt() <= ZERO);
        run.assert_left_in_peace();
    }

    #[test]
    fn a_dispute_that_is_lost_before_the_next_bill_leaves_the_debt_as_without_it(mut case in case(100)) {
        case.days_to_pay = 20;
        // A plan with fees keeps what has been paid ahead on it.
        let lent = case.steps.iter_mut().filter_map(|(_, step)| if let Step::Lend(how, _) = step { Some(how) } else { None });
        for how in lent.chain(case.shown.iter_mut().map(|(how, _)| how)).filter(|how| matches!(how, Lending::PricedPlan)) {
            *how = Lending::FreePlan;
        }
        for (share, step) in &mut case.steps {
            // A surplus that waits for the dispute goes to a new purchase, where a plan would have had it before.
            *share = if matches!(step, Step::Lend(..)) { 0 } else { (*share).max(5) };
            if let Step::Dispute(.., wait) = step {
                *wait %= 11;
            }
        }
        let form = |case: Case| {
            let run = case.play_until(day("02-14"));
            (run.debt(), run.account.book().unasked_principal(), campaigns(&run), paid_on_loans(&run))
        };
        prop_assert_eq!(form(case.clone()), form(case.without(is_dispute)));
    }
}
