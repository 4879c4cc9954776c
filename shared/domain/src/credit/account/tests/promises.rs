//! The promises in `docs/billing.md`, as properties over random terms, histories and customers.

use chrono::{Days, NaiveDate};
use proptest::prelude::*;
use rust_decimal::Decimal;

use super::customer::{Customer, anyone, scope, slow_posts};
use super::run::{Debit, Mandate, Run};
use super::scene::statement;
use super::story::{Act, BUSY_DAYS, Post, Story, config, delay, story};
use crate::Refusal;
use crate::credit::account::Scope;
use crate::credit::book::{FinanceCharge, Movement, PlanLine, Step};
use crate::credit::document::{Content, Document};
use crate::credit::journal::{Heading, Kind, Posting};
use crate::credit::term::Term;
use crate::credit::terms::Terms;

const ZERO: Decimal = Decimal::ZERO;

fn postings(run: &Run) -> impl Iterator<Item = &Posting> {
    run.entries.iter().map(|entry| &entry.posting)
}

fn is_blocked(run: &Run) -> bool {
    run.account.check_credit(ZERO) == Err(Refusal::AccountBlocked)
}

/// What was bought or borrowed after the bill was issued.
fn lent_since(run: &Run, bill: &Document) -> Decimal {
    let lent = postings(run).filter(|posting| {
        matches!(posting.kind, Kind::Purchase | Kind::Plan | Kind::Adjustment | Kind::Dispute | Kind::WriteOff)
    });
    lent.filter(|posting| posting.value_date >= bill.date).map(|posting| posting.debt_change().max(ZERO)).sum()
}

/// Whether a won dispute has shrunk a write-off since, so that more was owed at the bill than it said.
fn has_grown(run: &Run, bill: &Document) -> bool {
    let since = postings(run).filter(|posting| posting.value_date >= bill.date && posting.debt_change() > ZERO);
    since.map(|posting| &posting.description).any(|description| description == "Write-off corrected")
}

/// What was bought or charged before that day, less what has been refunded of it.
fn kept_from_before(run: &Run, day: NaiveDate) -> Decimal {
    let is_earlier = |dispute: u64| run.disputes.iter().any(|own| own.id == dispute && own.purchase.date < day);
    let change = |posting: &Posting| match &posting.movement {
        Some(Movement::Purchase(amount)) if posting.value_date < day => *amount,
        Some(Movement::Opening(opening)) => opening.principal,
        Some(Movement::Adjustment(amount)) if posting.value_date < day => ZERO.max(*amount),
        Some(Movement::Concede { dispute, amount } | Movement::Uphold { dispute, amount, .. })
            if is_earlier(*dispute) =>
        {
            -amount
        }
        Some(Movement::Refund(parts)) => {
            -parts.iter().filter(|part| part.bought < day).map(|part| part.amount).sum::<Decimal>()
        }
        Some(Movement::Credit(parts)) => {
            -parts.iter().filter(|(bought, _)| *bought < day).map(|part| part.1).sum::<Decimal>()
        }
        _ => ZERO,
    };
    postings(run).map(change).sum::<Decimal>().max(ZERO)
}

/// A plan that a dispute keeps alive takes the place of its purchase's interest, and that money stays the customer's.
fn may_stay_over(run: &Run) -> Decimal {
    if run.account.book().part_payments().is_empty() { ZERO } else { run.account.book().surplus() }
}

fn sets_the_trifle(term: &Term) -> bool {
    matches!(term, Term::MinimumAmount(_) | Term::SmallestReminder(_))
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn p1_a_fee_needs_its_letter(story in story(anyone())) {
        let (mut returns, mut letters, mut must_restart) = (0, 0, false);
        let run = story.watch(|run| {
            // A day's scheduled letter comes before its news, and so may one that a return brings.
            let mut steps = run.letters().skip(letters).map(Document::step);
            assert!(!must_restart || steps.next().is_none_or(|step| step == Some(Step::First)));
            let now = postings(run).filter(|posting| matches!(posting.movement, Some(Movement::Return(_)))).count();
            let last = run.letters().skip(letters).last().and_then(Document::step);
            must_restart = (must_restart || now > returns) && last != Some(Step::First);
            (returns, letters) = (now, run.letters().count());
        });
        for fee in postings(&run).filter(|posting| posting.kind == Kind::Fee && posting.debt_change() > ZERO) {
            let price = |document: &Document| match document.step() {
                None if fee.charges[0].charge == FinanceCharge::PlanFee => PlanLine::sum(&statement(document).plan_lines).fees,
                None => run.terms_of(document).bill_fee,
                Some(Step::First) => run.terms_of(document).reminder_fee,
                Some(Step::Second) => ZERO,
                Some(Step::Collection) => run.terms_of(document).collection_fee,
            };
            let mut that_day = run.documents.iter().filter(|document| document.date == fee.value_date);
            prop_assert!(that_day.any(|document| price(document) == fee.debt_change()), "{fee:?}");
            prop_assert!(!fee.description.contains("correct"), "{fee:?}");
        }
        for (last, next) in run.letters().zip(run.letters().skip(1)) {
            prop_assert!(next.date > last.due);
        }
        for letter in run.letters() {
            let Content::Reminder(reminder) = &letter.content else { continue };
            let asked = |bill: &Document| bill.book.claims().iter().find(|claim| claim.billed == bill.date).map(|claim| claim.total());
            let bills = run.bills().filter(|bill| bill.date <= reminder.claim.billed && bill.due < letter.date);
            let claim = &reminder.claim;
            prop_assert!(claim.principal + claim.plan + claim.interest <= bills.filter_map(asked).sum());
        }
    }

    /// The same payments bring the same letters, blocks and interest, whether or not the letters cost anything.
    #[test]
    fn p2_late_fees_bring_nothing_further(story in story(delay().prop_map(|days| Customer::Late(days + 6, vec![Post::default()])))) {
        let story = story.without_other_payments().without(|act| !matches!(act, Act::Buy(_) | Act::BuyOn(..) | Act::Plan { .. } | Act::Terms(..)));
        let story = story.keeping(|term| matches!(term, Term::ReminderFee(_) | Term::CollectionFee(_)));
        let terms = Terms { reminder_fee: ZERO, collection_fee: ZERO, ..story.terms.clone() };
        let state = |run: &Run| (run.letters().count(), is_blocked(run), run.earned(Heading::InterestIncome));
        let mut expected = Vec::new();
        let free = Story { terms, ..story.clone() }.watch(|run| {
            // A trifle is written off only if it is all there is, and from then on the two debts differ.
            if postings(run).all(|posting| posting.description != "Small debt written off") {
                expected.push(state(run));
            }
        });
        let mut expected = expected.into_iter();
        Story { customer: Customer::Absent, ..story }.watch(|run| {
            let today = run.today();
            free.payments.iter().filter(|payment| payment.date == today).for_each(|payment| _ = run.pay(payment.amount, today));
            assert!(expected.next().is_none_or(|expected| expected == state(run)), "on {today}");
        });
    }

    #[test]
    fn p3_a_little_short_brings_no_letter(story in story((1..=100_u32).prop_map(Customer::Short))) {
        prop_assert_eq!(story.without_other_payments().keeping(sets_the_trifle).play().letters().count(), 0);
    }

    #[test]
    fn p3_a_trifle_is_never_chased_or_charged_for(story in story(anyone())) {
        let run = story.play();
        for document in &run.documents {
            let smallest = run.terms_of(document).smallest_reminder();
            match &document.content {
                Content::Reminder(_) => prop_assert!(document.amount - document.book.late_fees() >= smallest),
                Content::Bill(bill) => {
                    let (fee, before) = (bill.statement.fees, document.debt() - bill.statement.fees);
                    prop_assert!(fee.is_zero() || (document.book.principal() > ZERO && before >= smallest));
                    prop_assert!(bill.statement.principal > ZERO || document.book.unasked_principal().is_zero() || document.book.pause().is_some());
                }
            }
        }
    }

    #[test]
    fn p2_a_balance_that_is_paid_but_for_its_late_fees_leaves_no_principal(story in story(Just(Customer::Absent)), day in 60..BUSY_DAYS) {
        let mut run = story.on_day(day);
        run.jump_to(run.account.book().next_bill());
        let amount = run.debt() - run.account.book().late_fees();
        prop_assume!(amount > ZERO && run.bills().any(|bill| bill.date == run.today()));
        run.pay(amount, run.today());
        prop_assert_eq!(run.account.book().principal(), ZERO);
    }

    #[test]
    fn p3_a_debt_that_is_paid_but_for_a_trifle_ends(story in story(anyone()), day in 0..BUSY_DAYS, percent in 0..100_u32) {
        let mut run = story.without(|act| matches!(act, Act::Plan { .. })).keeping(sets_the_trifle).on_day(day);
        let terms = run.account.terms().clone();
        let most = (terms.smallest_reminder() - terms.currency.minor_unit()).max(ZERO);
        let amount = run.account.book().payoff_amount(&terms) - terms.currency.round_half_up(most * Decimal::new(percent.into(), 2));
        prop_assume!(amount > ZERO);
        let plans = run.account.book().part_payments().to_vec();
        run.pay(amount, run.today());
        // A plan that is a trifle by its quote keeps its price.
        prop_assume!(run.account.book().part_payments().iter().all(|plan| !plans.contains(plan)));
        let (letters, fees) = (run.letters().count(), run.earned(Heading::FeeIncome));
        // Two bills, of which a pause or a new billing day can put each off.
        let is_delayed = run.account.book().pause().is_some() || !run.account.waiting_changes().is_empty();
        let (first, spare) = (run.account.book().next_bill(), may_stay_over(&run));
        run.jump_to(first + Days::new(if is_delayed { 200 } else { 31 }));
        prop_assert!((-spare..=ZERO).contains(&run.debt()), "{}", run.debt());
        prop_assert_eq!((run.letters().count(), run.earned(Heading::FeeIncome)), (letters, fees));
    }

    #[test]
    fn p4_the_minimum_never_brings_a_letter(ignored in 0..4_usize, story in story(Just(Customer::Absent))) {
        let run = Story { customer: Customer::MinimumAfter(ignored), ..story.without_other_payments() }.play();
        let first_paid = run.bills().nth(ignored).map_or(NaiveDate::MAX, |bill| bill.due);
        prop_assert!(run.letters().all(|letter| ignored > 0 && letter.date <= first_paid));
    }

    #[test]
    fn p4_the_whole_balance_leaves_nothing_of_it(story in story(any::<bool>().prop_map(|with_donation| Customer::WholeBalance { with_donation }))) {
        // A story buys whatever the account's state, but nobody can while a whole write-off is left to recover.
        let story = story.without_other_payments().without(|act| matches!(act, Act::WriteOff(None)));
        let run = story.watch(|run| {
            for bill in run.bills().filter(|bill| bill.due == run.today() && !has_grown(run, bill)) {
                assert!(run.account.book().principal() <= lent_since(run, bill), "of the bill of {}", bill.date);
            }
        });
        prop_assert_eq!(run.letters().count(), 0);
        let has_lost = postings(&run).any(|posting| matches!(posting.movement, Some(Movement::Reject(_))));
        let has_ended_a_plan = run.purchase_plans.iter().any(|plan| plan.ended.is_some());
        let has_been_unfree = story.acts.iter().any(|(_, act)| matches!(act, Act::Terms(_, terms) if terms.contains(&Term::InterestFreeUntilDue(false))));
        let is_imported = matches!(story.acts.first(), Some((_, Act::BringForward(_))));
        prop_assert!(!story.terms.interest_free_until_due || is_imported || has_lost || has_been_unfree || has_ended_a_plan || run.bills().all(|bill| statement(bill).interest.is_zero()));
    }

    #[test]
    fn p4_the_payoff_amount_ends_the_debt(story in story(anyone()), day in 0..BUSY_DAYS) {
        let mut run = story.on_day(day);
        let amount = run.account.payoff_amount().amount();
        prop_assume!(amount > ZERO);
        run.pay(amount, run.today());
        let (letters, fees) = (run.letters().count(), run.earned(Heading::FeeIncome));
        let spare = may_stay_over(&run);
        run.jump_to(run.today() + Days::new(200));
        prop_assert!((-spare..=ZERO).contains(&run.debt()), "{}", run.debt());
        prop_assert_eq!((run.letters().count(), run.earned(Heading::FeeIncome)), (letters, fees));
    }

    #[test]
    fn p4_no_bill_asks_for_more_than_is_left_of_its_purchases(story in story(anyone())) {
        story.watch(|run| {
            let mut asked = ZERO;
            for claim in run.account.book().claims().iter().take(6) {
                asked += claim.principal;
                assert!(asked <= kept_from_before(run, claim.billed), "on {}", run.today());
            }
        });
    }

    /// A clerk waives every charge, by the date that the transactions show, on the day that it is booked.
    #[test]
    fn p5_any_charge_can_be_waived_and_stays_so(story in story(anyone())) {
        story.without(|act| matches!(act, Act::Waive(..) | Act::WriteOff(_))).watch(|run| {
            for (kind, income) in [(Kind::Interest, Heading::InterestIncome), (Kind::Fee, Heading::FeeIncome)] {
                if run.earned(income) > ZERO {
                    run.waive(kind, run.earned(income), run.today(), run.today()).unwrap();
                }
            }
            assert_eq!([Heading::InterestIncome, Heading::FeeIncome].map(|income| run.earned(income)), [ZERO; 2]);
        });
    }

    #[test]
    fn p5_waiving_a_late_fee_leaves_the_bills_as_they_were(story in story(Just(Customer::Absent)), wait in delay()) {
        let story = story.without_other_payments().without(|act| matches!(act, Act::Waive(..) | Act::Refund(..) | Act::Adjust(..0) | Act::Block(_) | Act::WriteOff(_) | Act::Dispute(..)));
        story.watch(|run| {
            let day = run.today() - Days::new(wait);
            if run.letters().any(|letter| letter.date == day && letter.step() == Some(Step::First)) {
                let later = |run: &Run| run.account.book().claims().iter().skip(1).map(|claim| claim.total()).sum::<Decimal>();
                let (debt, bills, fee) = (run.debt(), later(run), run.account.terms().reminder_fee);
                run.waive(Kind::Fee, fee, day, day).unwrap();
                assert_eq!((run.debt(), later(run)), (debt - fee, bills));
            }
        });
    }

    #[test]
    fn p6_a_debit_takes_what_is_owed_once_however_late_the_answers(story in story((scope(), slow_posts()).prop_map(|(scope, posts)| Customer::Debited(scope, posts)))) {
        let story = story.without(|act| !matches!(act, Act::Buy(_) | Act::BuyOn(..) | Act::Plan { .. } | Act::Pause(..) | Act::Terms(..)));
        let run = story.watch(|run| assert!(run.debt() + run.unbilled() >= ZERO, "on {}", run.today()));
        prop_assert_eq!(run.letters().count(), 0);
        prop_assert_eq!(run.account.missed_debit(), None);
    }

    #[test]
    fn p6_a_debit_is_what_its_bill_announced(scope in scope(), story in story(Just(Customer::Absent))) {
        let story = story.without(|act| !matches!(act, Act::Buy(_) | Act::BuyOn(..) | Act::Plan { .. } | Act::Pause(..) | Act::Terms(..)));
        let run = Story { customer: Customer::Debited(scope, vec![Post::default()]), ..story }.play();
        for debit in &run.debits {
            let bill = run.bills().find(|bill| bill.seq == debit.bill).unwrap();
            let coming = run.parts_after(bill);
            prop_assert!(Some(debit.amount) <= bill.debit && debit.amount <= bill.debt() - coming);
            if let Scope::Fixed(fixed) = scope {
                // It is less only if that is all there is to pay, beside what the earlier ones were announced as.
                let earlier = run.debits.iter().filter(|other| other.bill < bill.seq && other.date >= bill.date);
                let announced = |other: &Debit| run.bills().find(|bill| bill.seq == other.bill)?.debit;
                let all = debit.amount + earlier.filter_map(announced).sum::<Decimal>();
                let is_corrected = postings(&run).any(|posting| posting.debt_change() < ZERO && posting.kind != Kind::Payment);
                prop_assert!(debit.amount >= fixed || is_corrected || all >= bill.debt() - coming, "{debit:?}");
            }
        }
    }

    #[test]
    fn p6_no_debit_is_announced_without_a_mandate_or_taken_twice(story in story(anyone()), from in 0..400_u64) {
        let from = story.start + Days::new(from);
        let run = story.watch(|run| run.mandate = if run.today() < from { Mandate::Active } else { Mandate::Impossible });
        prop_assert!(run.bills().all(|bill| bill.date <= from || bill.debit.is_none()));
        prop_assert!(run.debits.is_sorted_by(|earlier, later| earlier.bill != later.bill));
    }

    #[test]
    fn p7_a_block_lasts_while_bills_are_overdue(story in story(anyone())) {
        let (mut was_blocked, mut entries) = (false, 0);
        story.watch(|run| {
            let (book, today) = (run.account.book(), run.today());
            let arrears: Decimal = book.claims().iter().filter(|claim| claim.due < today).map(|claim| claim.total()).sum();
            let is_overdue = arrears > ZERO && arrears >= run.account.terms().smallest_reminder();
            // Late news can show that the demand had no cause, or that all was paid at some time since.
            let news = run.entries[entries..].iter().any(|entry| entry.posting.value_date < today || matches!(entry.posting.movement, Some(Movement::Return(_) | Movement::Uphold { .. })));
            // After a pause or a dispute it lasts longer: see `pauses.rs` and `disputes.rs`.
            let may_last = !run.disputes.is_empty() || postings(run).any(|posting| matches!(posting.movement, Some(Movement::Pause(_))));
            assert!(news || !was_blocked || is_blocked(run) == is_overdue || (may_last && is_blocked(run)), "on {today}");
            (was_blocked, entries) = (is_blocked(run), run.entries.len());
        });
    }

    #[test]
    fn p7_payouts_and_card_payments_stay_within_their_cover(story in story(anyone()), day in 0..BUSY_DAYS, shares in prop::collection::vec(1..150_i64, 1..5)) {
        let mut run = story.on_day(day);
        let (payoff, currency) = (run.account.payoff_amount().amount(), run.account.currency());
        let amounts = shares.iter().map(|share| currency.round_half_up(payoff * Decimal::new(*share, 2)) + currency.minor_unit());
        let accepted: Decimal = amounts.filter(|amount| run.account.start_card_payment(currency.of(*amount)).is_ok()).sum();
        prop_assert!(accepted <= payoff + run.account.book().left_to_recover());

        run.pay(payoff + Decimal::from(5000), run.today());
        let reserved = currency.round_half_up(run.account.available().amount() * Decimal::new(shares[0].min(100), 2));
        run.account.reserve(run.today(), reserved);
        _ = run.pay_out(None);
        _ = (!reserved.is_zero()).then(|| run.buy(reserved));
        prop_assert!(run.account.book().principal() <= run.account.limit().amount());
    }
}
