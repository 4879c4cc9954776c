//! What refunds, won disputes and dropped loans promise around write-offs, as properties over random histories.

use chrono::Days;
use proptest::prelude::*;
use rust_decimal::Decimal;

use super::run::Run;
use super::scene::*;
use super::story::config;
use super::take_backs::standing;
use crate::credit::annuity::Price;
use crate::credit::book::Movement;
use crate::credit::journal::Heading;
use crate::credit::terms::{ReminderDays, Terms};
use crate::values::percent::Percent;

const ZERO: Decimal = Decimal::ZERO;

#[derive(Clone, Copy, Debug)]
enum Lending {
    Purchase,
    OnPlan,
    Loan,
}

/// A loan is dropped by either.
#[derive(Clone, Copy, Debug)]
enum Undoing {
    Refund,
    Win,
}

/// The number chooses among the things that have been lent.
#[derive(Clone, Copy, Debug)]
enum Step {
    Lend(Lending),
    Pay,
    PayOut,
    WriteOff,
    Dispute(usize),
    Reject(usize),
    Split(usize),
    RefundPart(usize),
    Undo(usize, Undoing),
}

/// After so many days, and for so many hundreds.
type Timed = (u64, u8, Step);

fn lending() -> impl Strategy<Value = Lending> {
    prop_oneof![2 => Just(Lending::Purchase), 1 => Just(Lending::OnPlan), 1 => Just(Lending::Loan)]
}

fn undoing() -> impl Strategy<Value = Undoing> {
    prop_oneof![Just(Undoing::Refund), Just(Undoing::Win)]
}

fn steps() -> impl Strategy<Value = Vec<Timed>> {
    let pick = || 0..60_usize;
    let step = prop_oneof![
        8 => lending().prop_map(Step::Lend),
        3 => Just(Step::Pay),
        1 => Just(Step::PayOut),
        4 => Just(Step::WriteOff),
        2 => pick().prop_map(Step::Dispute),
        1 => pick().prop_map(Step::Reject),
        1 => pick().prop_map(Step::Split),
        1 => pick().prop_map(Step::RefundPart),
        4 => (pick(), undoing()).prop_map(|(pick, how)| Step::Undo(pick, how)),
    ];
    prop::collection::vec((prop_oneof![3 => 0..2u64, 1 => 0..40u64], 1..15u8, step), 2..24)
}

/// An order in which to undo all that is left.
fn ending() -> impl Strategy<Value = Vec<(usize, Undoing)>> {
    prop::collection::vec((0..60_usize, undoing()), 25)
}

#[derive(Clone, Copy, PartialEq)]
enum Lent {
    Sale(usize),
    Loan(usize),
}

#[derive(Clone)]
struct Scene {
    run: Run,
    price: Price,
    /// What has not been undone.
    lent: Vec<Lent>,
}

impl Scene {
    fn free() -> Self {
        let (free, reminder_days) = (Percent(ZERO), ReminderDays::default());
        let terms = Terms { debt_interest: free, penalty_interest: free, reminder_days, ..standard() };
        Self { run: opened(terms), price: free_for(6), lent: Vec::new() }
    }

    fn costly() -> Self {
        let price = Price { rate: Percent(kr("9")), setup_fee: kr("95"), monthly_fee: kr("29"), ..free_for(6) };
        Self { run: opened(Terms { bill_fee: kr("25"), ..standard() }), price, lent: Vec::new() }
    }

    fn take(&mut self, &(days, hundreds, step): &Timed) {
        let amount = Decimal::from(hundreds) * Decimal::ONE_HUNDRED;
        self.run.go_to(self.run.today() + Days::new(days));
        let sale = |pick: usize| match self.lent.get(pick.checked_rem(self.lent.len())?)? {
            Lent::Sale(sale) => Some(*sale),
            Lent::Loan(_) => None,
        };
        match step {
            Step::Lend(how) => {
                let lent = self.lend(how, amount);
                self.lent.push(lent);
            }
            Step::Pay => _ = self.run.pay(amount, self.run.today()),
            Step::PayOut => _ = self.run.pay_out(None),
            // The larger amounts leave only a little.
            Step::WriteOff => {
                let whole = self.run.debt() - self.run.account.book().donation();
                let part = if hundreds > 9 { whole - amount + kr("900") } else { amount };
                _ = (ZERO < part && part < whole).then(|| self.run.write_off(Some(part)).unwrap());
            }
            Step::Dispute(pick) => _ = sale(pick).map(|sale| self.run.dispute(sale, None, true)),
            Step::Reject(pick) => {
                _ = sale(pick)
                    .and_then(|sale| self.open_dispute(sale))
                    .map(|own| self.run.resolve(own, false).unwrap());
            }
            Step::Split(pick) => _ = sale(pick).map(|sale| self.run.split(sale, self.price)),
            Step::RefundPart(pick) => {
                let left = |sale: &usize| {
                    self.run.sales[*sale].0.captured().amount() - self.run.sales[*sale].0.credited().amount()
                };
                _ = sale(pick).filter(|sale| amount < left(sale)).map(|sale| self.run.refund_sale(sale, amount));
            }
            Step::Undo(pick, how) => self.undo_any(pick, how),
        }
    }

    fn lend(&mut self, how: Lending, amount: Decimal) -> Lent {
        let (sale, loan) = (Lent::Sale(self.run.sales.len()), Lent::Loan(self.run.plans.len()));
        match how {
            Lending::Purchase => self.run.buy(amount),
            Lending::OnPlan => self.run.buy_on(amount, self.price).unwrap_or_else(|_| self.run.buy(amount)),
            Lending::Loan => self.run.lend(amount, 3, day("2031-01-01")),
        }
        if matches!(how, Lending::Loan) { loan } else { sale }
    }

    fn open_dispute(&self, sale: usize) -> Option<usize> {
        let entry = self.run.sales[sale].1.seq;
        self.run.disputes.iter().position(|own| own.purchase.entry == entry && own.decision.is_none())
    }

    fn undo_any(&mut self, pick: usize, how: Undoing) {
        if let Some(place) = pick.checked_rem(self.lent.len()) {
            let lent = self.lent.remove(place);
            self.undo(lent, how);
        }
    }

    /// It must cost the customer nothing, but for what a won dispute moves into or out of a write-off.
    fn undo(&mut self, lent: Lent, how: Undoing) {
        let (owed, costs, entries) = (self.owed(), self.costs(), self.run.entries.len());
        match (lent, how) {
            (Lent::Loan(loan), _) => self.run.drop_loan(&self.run.plans[loan].1.clone()),
            (Lent::Sale(sale), Undoing::Refund) => self.run.refund_sale(sale, Decimal::MAX),
            (Lent::Sale(sale), Undoing::Win) => {
                if self.open_dispute(sale).is_none() {
                    self.run.dispute(sale, None, true).unwrap();
                }
                self.run.resolve(self.open_dispute(sale).unwrap(), true).unwrap();
            }
        }
        let charges = self.run.entries[entries..].iter().flat_map(|entry| &entry.posting.charges);
        let moved: Decimal = charges.map(|part| part.amount.max(ZERO)).sum();
        let is_exact = matches!(how, Undoing::Refund) || !self.run.account.book().has_write_offs();
        let excused = if is_exact { ZERO } else { moved + self.waived() + self.passed_further(entries) };
        let [more_owed, more_costs] = [self.owed() - owed, self.costs() - costs].map(|more| more - self.run.rounding());
        assert!(more_owed <= excused && more_costs <= ZERO, "{more_owed} and {more_costs}");
    }

    /// By how much the replay since that entry has shrunk a write-off beyond what was won. It can, if an earlier won
    /// dispute now passes the write-off to a purchase that has been refunded since.
    fn passed_further(&self, entry: usize) -> Decimal {
        let (earlier, since) = self.run.entries.split_at(entry);
        let has_passed = earlier.iter().any(|own| matches!(own.posting.movement, Some(Movement::Unforgive { .. })));
        let beyond = since.iter().map(|own| match own.posting.movement {
            Some(Movement::Uphold { amount, .. }) => -amount,
            Some(_) => ZERO,
            None => -own.posting.legs.get(Heading::CreditLosses),
        });
        if has_passed { beyond.sum::<Decimal>().max(ZERO) } else { ZERO }
    }

    /// In dispute or not.
    fn owed(&self) -> Decimal {
        self.run.debt() + self.run.account.book().held() + self.run.unbilled()
    }

    /// Interest and fees, though they be written off.
    fn costs(&self) -> Decimal {
        let cost = |income| self.run.earned(income) + self.run.account.book().lost().get(income);
        cost(Heading::InterestIncome) + cost(Heading::FeeIncome) + self.run.unbilled()
    }

    /// Interest and fees. They can have gone to principal, and left other charges for a write-off to take.
    fn waived(&self) -> Decimal {
        let movements = self.run.entries.iter().flat_map(|entry| &entry.posting.movement);
        movements.flat_map(Movement::waived).map(|part| part.amount).sum()
    }

    /// Nothing takes those back.
    fn trifles(&self) -> Decimal {
        self.run.account.book().earned().get(Heading::CreditLosses)
    }

    /// Less what has been paid out.
    fn paid(&self) -> Decimal {
        -self.run.earned(Heading::Bank)
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn no_undoing_costs_the_customer_anything_or_gives_them_more_than_they_paid(steps in steps(), ending in ending()) {
        let mut scene = Scene::costly();
        for step in steps.into_iter().chain(ending.into_iter().map(|(pick, how)| (0, 1, Step::Undo(pick, how)))) {
            scene.take(&step);
            prop_assert!(scene.owed() >= -scene.paid() - scene.waived() - scene.trifles(), "{} after {step:?}", scene.owed());
        }
        prop_assert_eq!(scene.run.faults(), Vec::<String>::new());
    }

    #[test]
    fn when_all_is_undone_in_any_order_the_customer_gets_just_what_they_paid(steps in steps(), ending in ending(), donates: bool) {
        let mut scene = Scene::free();
        scene.run.donate(donates);
        steps.iter().for_each(|step| scene.take(step));
        ending.into_iter().for_each(|(pick, how)| scene.undo_any(pick, how));
        // A donation that a refund has paid is a debt like any other, so that much can stay written off. A trifle always does.
        let ([debt, written_off], donated) = (standing(&scene.run), scene.run.earned(Heading::Charity));
        prop_assert_eq!(debt + written_off + scene.trifles(), donated - scene.paid());
        prop_assert!(written_off <= donated, "{written_off}");
    }

    #[test]
    fn what_is_lent_later_and_undone_leaves_no_trace(steps in steps(), ending in ending(), later in (lending(), undoing()), is_paid: bool, between in 0..4_usize) {
        let mut scene = Scene::free();
        scene.run.donate(is_paid);
        steps.iter().for_each(|step| scene.take(step));
        scene.run.go_to(scene.run.today() + Days::new(1));
        let mut without = scene.clone();
        let lent = scene.lend(later.0, kr("1000"));
        for scene in [&mut scene, &mut without] {
            _ = is_paid.then(|| scene.run.pays("1000"));
            ending[..between].iter().for_each(|(pick, _)| scene.undo_any(*pick, Undoing::Refund));
        }
        scene.undo(lent, later.1);
        for (pick, _) in &ending[between..] {
            // Whether a donation that is not paid is dropped depends on what else is owed.
            let donated = scene.run.earned(Heading::Charity) - without.run.earned(Heading::Charity);
            let more = scene.owed() - without.owed();
            prop_assert!((donated.min(ZERO)..=donated.max(ZERO)).contains(&more), "{more} with {donated} more donated");
            [&mut scene, &mut without].into_iter().for_each(|scene| scene.undo_any(*pick, Undoing::Refund));
        }
    }
}
