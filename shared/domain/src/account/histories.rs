//! Properties of the engine over random histories.

use std::collections::BTreeMap;

use chrono::{DateTime, Days, NaiveDate};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rust_decimal::Decimal;

use super::{Account, AccountNo, Effects, History};
use crate::book::{Book, Charge, Movement};
use crate::calendar::{BillingDay, Calendar};
use crate::document::{Content, Document};
use crate::journal::{Entry, Legs, Stamp};
use crate::money::{Currency, Money};
use crate::payment::Payment;
use crate::plan::{Outline, Plan, Replanning};
use crate::terms::{Percent, Terms};

#[derive(Clone, Debug)]
enum Act {
    Buy(i64),
    /// Of an earlier purchase, picked by the first number.
    Credit(usize, i64),
    Pay {
        cents: i64,
        booked_after: u64,
        returned_after: Option<u64>,
    },
    Plan {
        cents: i64,
        count: u32,
        starts_after: u64,
    },
    DropPlan,
    Donate(bool),
    Waive(Charge, i64),
}

#[derive(Clone, Debug)]
struct Story {
    terms: Terms,
    start: NaiveDate,
    /// By days since the start.
    acts: Vec<(u64, Act)>,
}

fn terms() -> impl Strategy<Value = Terms> {
    let flags = any::<[bool; 4]>();
    (1..=31_u32, 0..=50_u32, 0..3000_i64, 1..=100_i64, flags).prop_map(
        |(day, days_to_pay, rate, minimum, [free, swedish, fee, yen])| Terms {
            billing_day: BillingDay::new(day).unwrap(),
            days_to_pay,
            debt_interest: Percent::new(Decimal::new(rate, 2)).unwrap(),
            minimum_percent: Percent::new(minimum.min(minimum * minimum / 50 + 1).into()).unwrap(),
            interest_free_until_due: free,
            calendar: if swedish { Calendar::Sweden } else { Calendar::EveryDay },
            bill_fee: if fee { 29.into() } else { Decimal::ZERO },
            ..Terms::standard(Currency::parse(if yen { "JPY" } else { "SEK" }).unwrap())
        },
    )
}

fn story(with_waivers: bool) -> impl Strategy<Value = Story> {
    let cents = || prop_oneof![1..30_000_i64, 1..500_000_i64];
    let delay = || prop_oneof![Just(0), 1..10_u64, 1..100_u64];
    let charge = prop_oneof![Just(Charge::Fee), Just(Charge::Interest)];
    let act = prop_oneof![
        6 => cents().prop_map(Act::Buy),
        2 => (any::<usize>(), cents()).prop_map(|(pick, cents)| Act::Credit(pick, cents)),
        7 => (cents(), delay(), prop::option::weighted(0.25, delay())).prop_map(|(cents, booked_after, returned_after)| Act::Pay { cents, booked_after, returned_after }),
        1 => (cents(), 1..14_u32, 0..70_u64).prop_map(|(cents, count, starts_after)| Act::Plan { cents, count, starts_after }),
        1 => Just(Act::DropPlan),
        1 => any::<bool>().prop_map(Act::Donate),
        2 => (charge, 1..7000_i64).prop_map(move |(charge, cents)| if with_waivers { Act::Waive(charge, cents) } else { Act::Buy(cents) }),
    ];
    // Most stories run through 29 February 2028.
    (terms(), 0..500_u64, prop::collection::vec((0..400_u64, act), 1..40)).prop_map(|(terms, start, mut acts)| {
        acts.sort_by_key(|(day, _)| *day);
        Story { terms, start: NaiveDate::from_ymd_opt(2026, 12, 1).unwrap() + Days::new(start), acts }
    })
}

impl Story {
    /// The same story with every payment booked on its value date, and the returned ones never made.
    fn without_late_news(&self) -> Self {
        let on_time = |(day, act): &(u64, Act)| match act {
            Act::Pay { returned_after: Some(_), .. } => None,
            Act::Pay { cents, .. } => Some((*day, Act::Pay { cents: *cents, booked_after: 0, returned_after: None })),
            other => Some((*day, other.clone())),
        };
        Self { acts: self.acts.iter().filter_map(on_time).collect(), ..self.clone() }
    }
}

/// An account with everything that the store would hold for it.
struct Run {
    account: Account,
    entries: Vec<Entry>,
    documents: Vec<Document>,
    checkpoints: BTreeMap<NaiveDate, Book>,
    purchases: Vec<(NaiveDate, Decimal)>,
    plans: Vec<Plan>,
    payments: BTreeMap<usize, Payment>,
}

const STAMP: Stamp = Stamp { at: DateTime::UNIX_EPOCH, by: None };

impl Run {
    fn of(story: &Story, day_by_day: bool) -> Self {
        let limit = story.terms.currency.of(Decimal::ZERO);
        let account =
            Account::open(AccountNo::nth(1), String::new(), String::new(), story.terms.clone(), limit, story.start);
        let mut run = Self {
            account,
            entries: vec![],
            documents: vec![],
            checkpoints: [].into(),
            purchases: vec![],
            plans: vec![],
            payments: [].into(),
        };
        let mut steps = Vec::new();
        for (index, (day, act)) in story.acts.iter().enumerate() {
            let (booked, returned) = match act {
                Act::Pay { booked_after, returned_after, .. } => (day + booked_after, *returned_after),
                _ => (*day, None),
            };
            steps.push((booked, index, false));
            steps.extend(returned.map(|after| (booked + after, index, true)));
        }
        steps.sort_unstable();
        for (day, index, is_return) in steps {
            run.go_to(story.start + Days::new(day), day_by_day);
            let effects = if is_return { run.send_back(index) } else { run.act(index, story) };
            run.store(effects);
        }
        run.go_to(story.start + Days::new(640), day_by_day);
        run
    }

    fn go_to(&mut self, date: NaiveDate, day_by_day: bool) {
        while self.account.today() < date {
            let (next_work, step) =
                (self.account.next_work(), if day_by_day { self.account.today() + Days::new(1) } else { date });
            let effects = self.account.catch_up(step, &STAMP).unwrap();
            assert!(
                effects.is_empty() || next_work.is_some_and(|day| day <= step),
                "work on {step} that nobody had scheduled"
            );
            self.store(effects);
        }
    }

    fn store(&mut self, effects: Effects) {
        self.entries.extend(effects.entries);
        self.documents.extend(effects.documents);
        self.checkpoints.extend(effects.checkpoints.into_iter().map(|book| (book.today(), book)));
    }

    fn history(&self, since: NaiveDate) -> History {
        let checkpoint = self.checkpoints.range(..=since).next_back().map(|(_, book)| book.clone());
        let entries = self
            .entries
            .iter()
            .filter(|entry| checkpoint.as_ref().is_none_or(|book| entry.posting.value_date >= book.today()));
        let history = History { entries: entries.cloned().collect(), checkpoint };
        history.must_reach().map_or(history, |earlier| self.history(earlier))
    }

    fn money(&self, cents: i64) -> Money {
        self.account.currency().of(self.account.currency().minor_unit() * Decimal::from(cents))
    }

    fn send_back(&mut self, index: usize) -> Effects {
        let mut payment = self.payments.remove(&index).unwrap();
        let history = self.history(payment.date);
        self.account.return_payment(&mut payment, &history, &STAMP).unwrap()
    }

    fn act(&mut self, index: usize, story: &Story) -> Effects {
        let ((day, act), today) = (&story.acts[index], self.account.today());
        match *act {
            Act::Buy(cents) => {
                self.purchases.push((today, self.money(cents).amount()));
                self.account.enter(Movement::Purchase(self.money(cents).amount()), "", None, &STAMP)
            }
            Act::Credit(pick, cents) if !self.purchases.is_empty() => {
                let (mut wanted, pick) = (self.money(cents).amount(), pick % self.purchases.len());
                let (bought, left) = &mut self.purchases[pick];
                self.account.enter(
                    Movement::Credit(vec![(*bought, crate::money::offset(left, &mut wanted))]),
                    "",
                    None,
                    &STAMP,
                )
            }
            Act::Pay { cents, .. } => {
                let (date, history) = (story.start + Days::new(*day), self.history(story.start + Days::new(*day)));
                let (payment, effects) = self.account.pay("", self.money(cents), date, &history, &STAMP).unwrap();
                self.payments.insert(index, payment);
                Ok(effects)
            }
            Act::Plan { cents, count, starts_after } => {
                let outline = Outline {
                    card: 1,
                    concept: String::new(),
                    amount: self.money(cents),
                    start: today + Days::new(starts_after) - Days::new(35),
                    count,
                };
                let plan = self.plans.push_mut(Plan::new(1, outline, vec![], &self.account, false).unwrap());
                assert_eq!(plan.parts().iter().map(|part| part.amount).sum::<Decimal>(), plan.outline.amount.amount());
                Replanning::default().adding(plan, today).apply(&mut self.account, plan, &STAMP)
            }
            Act::DropPlan => match self.plans.pop() {
                Some(plan) => Replanning::default().dropping(&plan, today).apply(&mut self.account, &plan, &STAMP),
                None => Ok(Effects::default()),
            },
            Act::Donate(donating) => self.account.set_donating(donating, &STAMP),
            Act::Waive(charge, cents) => {
                let (from, amount) = (today - Days::new(60), self.money(cents));
                let history = self.history(from - Days::new(1));
                Ok(self.account.waive(charge, amount, from..=today, "", &history, &STAMP).unwrap_or_default())
            }
            Act::Credit(..) => Ok(Effects::default()),
        }
        .unwrap()
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 200, rng_seed: RngSeed::Fixed(2027), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn legs_sum_to_zero_and_the_journal_gives_the_balances(story in story(true)) {
        let Run { account, entries, .. } = Run::of(&story, false);
        let mut total = Legs::default();
        for Entry { posting, .. } in &entries {
            prop_assert_eq!(posting.legs.sum(), Decimal::ZERO);
            prop_assert!(posting.legs.iter().all(|(_, amount)| Money::new(amount, account.currency()).is_ok()));
            total = total.plus(&posting.legs);
        }
        prop_assert_eq!(total.customers(), account.book().balances());
        prop_assert_eq!(account.audit(entries), Vec::<String>::new());
    }

    #[test]
    fn a_bills_opening_balance_and_its_lines_make_its_closing_balance(story in story(true)) {
        let run = Run::of(&story, false);
        let (mut debt, mut next_entry) = (Decimal::ZERO, 1);
        for document in &run.documents {
            let Content::Bill(bill) = &document.content else { continue };
            let lines = || run.entries.iter().filter(|entry| bill.entries.contains(&entry.seq) && entry.is_transaction());
            prop_assert_eq!((bill.opening_debt, *bill.entries.start()), (debt, next_entry));
            prop_assert!(lines().all(|line| (bill.earliest..=document.date).contains(&line.posting.value_date)));
            debt += lines().map(|line| line.posting.debt_change()).sum::<Decimal>();
            prop_assert_eq!(document.debt(), debt);
            prop_assert!(document.amount >= Decimal::ZERO && document.amount <= debt.max(Decimal::ZERO));
            prop_assert_eq!(document.date, story.terms.billing_day.in_month_of(document.date));
            next_entry = bill.entries.end() + 1;
        }
    }

    #[test]
    fn late_news_ends_in_the_same_debt_as_news_on_time(story in story(false)) {
        let (late, on_time) = (Run::of(&story, false), Run::of(&story.without_late_news(), false));
        prop_assert_eq!(late.account.book().balances(), on_time.account.book().balances());
        prop_assert_eq!(late.account.book().claims(), on_time.account.book().claims());
    }

    #[test]
    fn one_jump_gives_the_same_bills_as_day_by_day(story in story(true)) {
        let (jumping, stepping) = (Run::of(&story, false), Run::of(&story, true));
        prop_assert_eq!(jumping.documents, stepping.documents);
        prop_assert_eq!(jumping.entries, stepping.entries);
    }
}

#[test]
fn an_account_that_is_never_paid_stays_bounded() {
    let story = Story {
        terms: Terms::standard(Currency::parse("SEK").unwrap()),
        start: "2027-01-01".parse().unwrap(),
        acts: vec![(0, Act::Buy(900_000))],
    };
    let mut run = Run::of(&story, false);
    let sizes = ["2040-01-01", "2060-01-01"].map(|date| {
        run.go_to(date.parse().unwrap(), false);
        serde_json::to_string(&run.account).unwrap().len()
    });
    assert!(sizes[1] < sizes[0] + 500, "{sizes:?}");
    assert_eq!(run.account.audit(run.entries), Vec::<String>::new());
}
