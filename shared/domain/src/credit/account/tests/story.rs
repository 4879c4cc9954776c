//! Random histories: widely drawn terms, what happens at the till and the bank, and a customer.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering};

use chrono::{Days, NaiveDate};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rust_decimal::Decimal;

use super::customer::Customer;
use super::run::Run;
use super::shop::price;
use super::staff::NOTICE_DAYS;
use crate::Refusal;
use crate::credit::annuity::Price;
use crate::credit::book::{Cause, Opening};
use crate::credit::journal::Kind;
use crate::credit::term::Term;
use crate::credit::terms::{ReminderDays, Terms};
use crate::values::calendar::{BillingDay, Calendar};
use crate::values::money::Currency;
use crate::values::percent::Percent;

/// Things happen for this many days, and the story goes on for some months more.
pub const BUSY_DAYS: u64 = 240;
const DAYS: u64 = 480;

/// `CASES` and `SEED` ask for a longer or another search.
pub fn config() -> ProptestConfig {
    let setting = |name: &str, usual: u32| std::env::var(name).map_or(usual, |value| value.parse().unwrap());
    let (cases, seed) = (setting("CASES", 150), setting("SEED", 2027));
    let (rng_seed, max_global_rejects) = (RngSeed::Fixed(seed.into()), 4 * cases);
    ProptestConfig { cases, rng_seed, max_global_rejects, failure_persistence: None, ..Default::default() }
}

/// How many movements a test's histories have booked, not counting days, bills and charges. A long search tells it at the test's end, with the sum so far.
struct Tally(Cell<usize>);

thread_local!(static TALLY: Tally = const { Tally(Cell::new(0)) });

impl Drop for Tally {
    fn drop(&mut self) {
        static ALL: AtomicUsize = AtomicUsize::new(0);
        let all = ALL.fetch_add(self.0.get(), Ordering::Relaxed) + self.0.get();
        _ = std::env::var("CASES").map(|_| writeln!(std::io::stderr(), "{all} operations so far"));
    }
}

/// Amounts are in minor units.
#[derive(Clone, Debug)]
pub enum Act {
    /// Principal, interest and fees from another system, or with a negative principal a surplus. It comes first.
    BringForward([i64; 3]),
    Buy(i64),
    /// Of an earlier purchase, picked by the first number.
    Refund(usize, i64),
    Pay(i64, Post),
    Plan {
        cents: i64,
        count: u32,
        starts_after: u64,
    },
    DropPlan,
    BuyOn(i64, Price),
    /// A purchase, picked by the number, becomes a plan.
    Split(usize, Price),
    EndPlan(usize),
    Donate(bool),
    Waive(Kind, i64),
    /// A charge, or with a negative amount a credit.
    Adjust(i64),
    /// On, or off again.
    Block(Cause),
    /// For so many days, with or without interest; or the end of the pause that is running.
    Pause(u64, bool),
    /// Of a purchase, picked by the first number: so much, or all of it. The outcome comes after so many days, and
    /// is the customer's or not.
    Dispute(usize, Option<i64>, u64, bool),
    WriteOff(Option<i64>),
    /// One of the payments so far goes to another account.
    MoveOut(usize),
    /// A payment from so many days ago comes from another account.
    MoveIn(i64, u64),
    /// From so many days on, or with notice if they need it.
    Terms(u64, Vec<Term>),
}

impl Act {
    pub fn is_a_payment(&self) -> bool {
        matches!(self, Self::Pay(..) | Self::MoveOut(_) | Self::MoveIn(..))
    }
}

/// How news of a payment travels, in days.
#[derive(Clone, Copy, Debug, Default)]
pub struct Post {
    pub booked_after: u64,
    pub returned_after: Option<u64>,
}

#[derive(Clone, Debug)]
pub struct Story {
    pub terms: Terms,
    pub start: NaiveDate,
    /// By days since the start.
    pub acts: Vec<(u64, Act)>,
    pub customer: Customer,
}

pub fn terms() -> impl Strategy<Value = Terms> {
    let of = |values: &'static [i64]| prop::sample::select(values).prop_map(Decimal::from);
    let steps: &[&[u32]] = &[&[5, 20, 35], &[5, 20, 35], &[1, 2, 3], &[10, 45, 90], &[40], &[3, 9], &[]];
    let days = (1..=31_u32, prop_oneof![0..=3_u32, 0..=45_u32, 0..=120_u32], prop::sample::select(steps));
    let minimum =
        (of(&[0, 1, 5, 5, 20, 100]), of(&[0, 1, 100, 100, 500]), prop::option::weighted(0.2, of(&[0, 1, 50])));
    let prices = (0..3000_i64, 0..3000_i64, of(&[0, 0, 5, 29]), of(&[1, 10, 100]));
    (days, minimum, prices, any::<[bool; 2]>(), prop::bool::weighted(0.2)).prop_map(
        |(
            (day, days_to_pay, steps),
            (percent, amount, smallest),
            (rate, penalty, fee, round),
            [free, swedish],
            yen,
        )| {
            Terms {
                billing_day: BillingDay::new(day).unwrap(),
                days_to_pay,
                reminder_days: ReminderDays::new(steps.to_vec()).unwrap(),
                minimum_percent: Percent::new(percent).unwrap(),
                minimum_amount: amount,
                smallest_reminder: smallest,
                debt_interest: Percent::new(Decimal::new(rate, 2)).unwrap(),
                penalty_interest: Percent::new(Decimal::new(penalty, 2)).unwrap(),
                bill_fee: fee,
                donation_round_to: round,
                interest_free_until_due: free,
                calendar: if swedish { Calendar::Sweden } else { Calendar::EveryDay },
                ..Terms::standard(Currency::parse(if yen { "JPY" } else { "SEK" }).unwrap())
            }
        },
    )
}

/// Their amounts are whole, and so fit any currency.
fn some_terms() -> impl Strategy<Value = Vec<Term>> {
    let is_whole = |term: &Term| !matches!(term, Term::SmallestReminder(amount) if !amount.is_integer());
    terms().prop_flat_map(move |terms| {
        prop::sample::subsequence(terms.list().into_iter().filter(is_whole).collect::<Vec<_>>(), 1..7)
    })
}

pub fn delay() -> impl Strategy<Value = u64> {
    prop_oneof![Just(0), 1..10_u64, 1..100_u64]
}

pub fn post() -> impl Strategy<Value = Post> {
    (delay(), prop::option::weighted(0.25, delay()))
        .prop_map(|(booked_after, returned_after)| Post { booked_after, returned_after })
}

pub fn story(customer: impl Strategy<Value = Customer>) -> impl Strategy<Value = Story> {
    let cents = || prop_oneof![1 => 1..1500_i64, 2 => 1..30_000_i64, 3 => 1..500_000_i64];
    let kind = prop_oneof![Just(Kind::Fee), Just(Kind::Interest)];
    let act = prop_oneof![
        6 => cents().prop_map(Act::Buy),
        2 => (any::<usize>(), prop_oneof![cents(), Just(500_000)]).prop_map(|(pick, cents)| Act::Refund(pick, cents)),
        5 => (cents(), post()).prop_map(|(cents, post)| Act::Pay(cents, post)),
        1 => (cents(), 1..25_u32, 0..70_u64).prop_map(|(cents, count, starts_after)| Act::Plan { cents, count, starts_after }),
        1 => Just(Act::DropPlan),
        3 => (cents(), price(24)).prop_map(|(cents, price)| Act::BuyOn(cents, price)),
        2 => (0..3_usize, price(24)).prop_map(|(pick, price)| Act::Split(pick, price)),
        1 => any::<usize>().prop_map(Act::EndPlan),
        1 => prop::bool::weighted(0.8).prop_map(Act::Donate),
        2 => (kind, 1..7000_i64).prop_map(|(kind, cents)| Act::Waive(kind, cents)),
        2 => (cents(), any::<bool>()).prop_map(|(cents, is_charge)| Act::Adjust(if is_charge { cents } else { -cents })),
        1 => prop::sample::select(&[Cause::Deceased, Cause::Deceased, Cause::Fraud][..]).prop_map(Act::Block),
        1 => (0..100_u64, any::<bool>()).prop_map(|(days, stops_interest)| Act::Pause(days, stops_interest)),
        2 => (any::<usize>(), prop::option::of(cents()), delay(), any::<bool>()).prop_map(|(pick, cents, days, is_won)| Act::Dispute(pick, cents, days, is_won)),
        1 => prop::option::weighted(0.7, cents()).prop_map(Act::WriteOff),
        1 => prop_oneof![any::<usize>().prop_map(Act::MoveOut), (cents(), delay()).prop_map(|(cents, days)| Act::MoveIn(cents, days))],
        2 => (prop_oneof![Just(0), 0..70_u64], some_terms()).prop_map(|(days, terms)| Act::Terms(days, terms)),
    ];
    // Most stories run through 29 February 2028.
    let brought = prop::option::weighted(0.2, (-50_000..500_000_i64, 0..3000_i64, 0..3000_i64));
    (terms(), 0..500_u64, prop::collection::vec((0..BUSY_DAYS, act), 1..30), customer, brought).prop_map(
        |(terms, start, mut acts, customer, brought)| {
            acts.splice(..0, brought.map(|sums| (0, Act::BringForward(sums.into()))));
            acts.sort_by_key(|(day, _)| *day);
            Story { terms, start: NaiveDate::from_ymd_opt(2026, 12, 1).unwrap() + Days::new(start), acts, customer }
        },
    )
}

/// What is on its way to the lender.
#[derive(Clone, Copy, Debug)]
pub enum News {
    Payment(Decimal, NaiveDate, Post),
    /// By its place among the debits.
    Debit(usize, Post),
    Return(usize),
    /// By its place among the disputes: after how many days, and whether the customer wins.
    Outcome(usize, u64, bool),
}

impl Story {
    #[must_use]
    pub fn without(mut self, is_left_out: impl Fn(&Act) -> bool) -> Self {
        self.acts.retain(|(_, act)| !is_left_out(act));
        self
    }

    /// With changes of the other terms only.
    #[must_use]
    pub fn keeping(mut self, is_kept: impl Fn(&Term) -> bool) -> Self {
        for (_, act) in &mut self.acts {
            if let Act::Terms(_, terms) = act {
                terms.retain(|term| !is_kept(term));
            }
        }
        self
    }

    /// The run as it stands at the end of that day.
    pub fn on_day(&self, day: u64) -> Run {
        let mut found = None;
        self.watch(|run| _ = (run.today() == self.start + Days::new(day)).then(|| found = Some(run.clone())));
        found.unwrap()
    }

    /// The customer's are then the only payments.
    #[must_use]
    pub fn without_other_payments(self) -> Self {
        self.without(Act::is_a_payment)
    }

    pub fn play(&self) -> Run {
        self.watch(|_| {})
    }

    /// Calls `watcher` at the end of each day.
    pub fn watch(&self, mut watcher: impl FnMut(&mut Run)) -> Run {
        let mut run = Run::open(self.terms.clone(), 1000.into(), self.start);
        let mut mail = BTreeMap::<NaiveDate, Vec<News>>::new();
        let mut habits = self.customer.begin(&mut run);
        for day in 0..=DAYS {
            let today = self.start + Days::new(day);
            run.go_to(today);
            let acts = self.acts.iter().filter(|(when, _)| *when == day);
            let mut sent: Vec<_> = acts.filter_map(|(_, act)| act.happen(&mut run)).collect();
            sent.extend(habits.act(&run));
            for news in sent {
                let days = match news {
                    News::Payment(_, _, post) | News::Debit(_, post) => post.booked_after,
                    News::Outcome(_, days, _) => days,
                    News::Return(_) => continue,
                };
                mail.entry(today + Days::new(days)).or_default().push(news);
            }
            while let Some(arrived) = mail.remove(&today) {
                for (after, payment) in arrived.into_iter().filter_map(|news| news.arrive(&mut run)) {
                    mail.entry(today + Days::new(after)).or_default().push(News::Return(payment));
                }
            }
            watcher(&mut run);
        }
        TALLY.with(|tally| {
            tally.0.set(tally.0.get() + run.entries.iter().filter(|entry| entry.posting.movement.is_some()).count())
        });
        run
    }
}

impl News {
    /// Returns the payment if it will come back, and after how many days.
    fn arrive(self, run: &mut Run) -> Option<(u64, usize)> {
        let (payment, post) = match self {
            Self::Payment(amount, date, post) => (run.pay(amount, date), post),
            Self::Debit(debit, post) => (run.collect(run.debits[debit]), post),
            Self::Return(payment) => {
                _ = run.payments[payment].stands().then(|| run.send_back(payment));
                return None;
            }
            Self::Outcome(dispute, _, is_won) => {
                let is_open = run.disputes[dispute].decision.is_none();
                assert_eq!(run.resolve(dispute, is_won).is_ok(), is_open);
                return None;
            }
        };
        Some((post.returned_after?, payment))
    }
}

impl Act {
    fn happen(&self, run: &mut Run) -> Option<News> {
        let (today, unit) = (run.today(), run.account.currency().minor_unit());
        let money = |cents: i64| unit * Decimal::from(cents);
        match *self {
            Self::BringForward([cents @ ..0, ..]) => {
                run.bring_forward(Opening { surplus: money(-cents), ..Opening::default() })
            }
            Self::BringForward(cents) => {
                let [principal, interest, fees] = cents.map(money);
                run.bring_forward(Opening { principal, interest, fees, ..Opening::default() });
            }
            Self::Buy(cents) => run.buy(money(cents)),
            Self::Refund(pick, cents) => run.refund_sale(pick.checked_rem(run.sales.len())?, money(cents)),
            Self::Pay(cents, post) => return Some(News::Payment(money(cents), today, post)),
            Self::Plan { cents, count, starts_after } => {
                run.lend(money(cents), count, today + Days::new(starts_after) - Days::new(35));
            }
            Self::Adjust(cents) => run.adjust(money(cents)),
            Self::Block(cause) => run.turn_block(cause),
            Self::Pause(..) if run.account.book().pause().is_some() => run.resume(),
            Self::Pause(days, stops_interest) => _ = run.pause(today + Days::new(days), stops_interest),
            Self::Dispute(pick, cents, days, is_won) => {
                run.dispute(pick.checked_rem(run.sales.len())?, cents.map(money), true).ok()?;
                return Some(News::Outcome(run.disputes.len() - 1, days, is_won));
            }
            Self::WriteOff(cents) => _ = run.write_off(cents.map(money)),
            Self::MoveOut(pick) => _ = run.move_out(pick.checked_rem(run.payments.len())?),
            Self::MoveIn(cents, days) => {
                run.move_in(money(cents), run.account.nearest_value_date(today - Days::new(days)))
            }
            Self::Terms(days, ref terms) => {
                if let Err(Refusal::NoticeTooShort { .. }) = run.change_terms(today + Days::new(days), terms) {
                    _ = run.change_terms(today + Days::new(days + u64::from(NOTICE_DAYS)), terms);
                }
            }
            Self::BuyOn(cents, price) => _ = run.buy_on(money(cents), price),
            Self::Split(from_newest, price) => _ = run.split(run.sales.len().checked_sub(from_newest + 1)?, price),
            Self::EndPlan(pick) => _ = run.end_plan(pick.checked_rem(run.purchase_plans.len())?),
            Self::DropPlan => run.drop_plan(),
            Self::Donate(donating) => run.donate(donating),
            Self::Waive(kind, cents) => _ = run.waive(kind, money(cents), today - Days::new(60), today),
        }
        None
    }
}
