//! Playing a history up to today. Movements, bills and letters are taken as they were, and the rest is worked out.

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::charges::Charges;
use super::{Account, History};
use crate::credit::book::{Billed, Book, Charged, FinanceCharge, Letter, Movement, NewTerms, PlanLine, Split};
use crate::credit::document::{Content, Document};
use crate::credit::journal::Posting;
use crate::credit::terms::Terms;
use crate::values::sums::Sums;

pub(super) struct Replay<'a> {
    account: &'a Account,
    start: NaiveDate,
    terms: &'a Terms,
    /// The changes of terms that came at the start of their day.
    new_terms: BTreeMap<NaiveDate, &'a NewTerms>,
    /// How much of each entry upheld disputes have undone.
    undone: Sums<u64>,
    /// What they have cut the donations of those bills to.
    donations: BTreeMap<NaiveDate, Decimal>,
    /// The plans whose purchases are wholly undone: when, and what interest the first part had then.
    unwound: BTreeMap<u64, (NaiveDate, Decimal)>,
    bills: BTreeMap<NaiveDate, &'a Document>,
    /// The letters that came at the start of their day.
    letters: BTreeMap<NaiveDate, &'a Document>,
    /// The fees that were charged and have not been given back. A replay can charge no other.
    fees: Charges,
    pub book: Book,
    pub checkpoints: Vec<Book>,
    pub plan_lines: Vec<PlayedLine>,
    /// The interest and fees that stand so far: by the journal, and as they are worked out now.
    listed: Charges,
    worked_out: Charges,
    /// Each bill's interest on the plans that were last undone. No other is given back in its place.
    to_give_back: Sums<NaiveDate>,
}

/// What a billing day took of a plan that has a price. There need not have been a bill.
pub(super) struct PlayedLine {
    pub billed: NaiveDate,
    pub due: NaiveDate,
    pub line: PlanLine,
}

enum Fact<'a> {
    Entry(u64, &'a Posting),
    Letter(&'a Document),
}

impl Account {
    /// `news` is what the journal does not have yet.
    pub(super) fn replay<'a>(&'a self, history: &'a History, news: &'a [Posting]) -> Replay<'a> {
        let entries = history.entries.iter().map(|entry| (entry.seq, &entry.posting));
        let postings: Vec<(u64, &Posting)> = entries.chain((self.entries + 1..).zip(news)).collect();
        let returned: BTreeSet<u64> = postings
            .iter()
            .filter_map(
                |(_, posting)| if let Some(Movement::Return(seq)) = posting.movement { Some(seq) } else { None },
            )
            .collect();
        let (mut replay, mut facts) = (Replay::new(self, history), BTreeMap::new());
        for (seq, posting) in postings.into_iter().filter(|(seq, _)| !returned.contains(seq)) {
            match &posting.movement {
                Some(Movement::Terms(new)) if new.at_dawn => _ = replay.new_terms.insert(posting.value_date, new),
                Some(Movement::Uphold { purchase, dispute, amount, plan, donations }) => {
                    [purchase, dispute].into_iter().chain(plan).for_each(|entry| replay.undone.add(*entry, *amount));
                    replay.donations.extend(donations.iter().copied());
                }
                Some(Movement::Unwind(plans)) => {
                    let day = posting.value_date;
                    replay.unwound.extend(plans.iter().map(|(plan, interest)| (*plan, (day, *interest))));
                    facts.insert((day, seq, false), Fact::Entry(seq, posting));
                }
                _ => _ = facts.insert((posting.value_date, seq, false), Fact::Entry(seq, posting)),
            }
        }
        for letter in history.documents.iter().filter(|document| document.date >= replay.start) {
            facts.extend(letter.after_entry.map(|seq| ((letter.date, seq, true), Fact::Letter(letter))));
        }
        for ((date, ..), fact) in facts {
            replay.run_to(date);
            match fact {
                Fact::Entry(seq, posting) => replay.enter(seq, posting),
                Fact::Letter(letter) => replay.remind(letter),
            }
        }
        replay.run_to(self.today());
        replay
    }

    /// The bills of a history whose donations have not been paid in full, each with what has.
    pub(crate) fn donations_left_out(&self, history: &History) -> Vec<(NaiveDate, Decimal)> {
        let Replay { bills, checkpoints, book: now, .. } = self.replay(history, &[]);
        let left_out = |billed: &Book| {
            // A donation lapses by the next billing day.
            let next = checkpoints.iter().find(|next| next.today() >= billed.next_bill()).unwrap_or(&now);
            let paid = next.donated() - billed.donated();
            (paid < bills.get(&billed.today())?.book.donation()).then_some((billed.today(), paid))
        };
        checkpoints.iter().filter_map(left_out).collect()
    }
}

impl<'a> Replay<'a> {
    fn new(account: &'a Account, history: &'a History) -> Self {
        let terms = account.terms_at(history.first_day(), &history.entries);
        let book = history.checkpoint.clone().unwrap_or_else(|| Book::open(terms, account.start_date));
        let scheduled = history.documents.iter().filter(|document| document.after_entry.is_none());
        let (bills, letters) =
            scheduled.map(|document| (document.date, document)).partition(|(_, document)| document.step().is_none());
        let mut fees = Charges::default();
        history.entries.iter().for_each(|entry| fees.note_charged(&entry.posting));
        let (start, (new_terms, undone, donations, unwound, checkpoints, plan_lines, listed, worked_out)) =
            (book.today(), Default::default());
        Self {
            account,
            start,
            terms,
            new_terms,
            undone,
            donations,
            unwound,
            bills,
            letters,
            fees,
            book,
            checkpoints,
            plan_lines,
            listed,
            worked_out,
            to_give_back: Sums::default(),
        }
    }

    /// By how much each charge is now more than the journal has it.
    pub fn differences(&self) -> impl Iterator<Item = Charged> + use<> {
        let (start, differences) = (self.start, self.worked_out.clone().minus(&self.listed));
        let parts: Vec<_> =
            differences.iter().map(|((charge, day), amount)| Charged::new(charge, day, amount)).collect();
        parts.into_iter().filter(move |part| part.day > start)
    }

    fn run_to(&mut self, date: NaiveDate) {
        while self.book.today() < date {
            self.book.turn_day(self.terms);
            if let Some(new) = self.new_terms.get(&self.book.today()) {
                self.take_new_terms(new);
            }
            let (today, is_billing_day) = (self.book.today(), self.book.is_billing_day());
            if let Some(letter) = self.letters.get(&today) {
                self.remind(letter);
            }
            if is_billing_day {
                self.close_cycle();
            }
            if is_billing_day || self.account.was_upgraded_on(today) {
                self.checkpoints.push(self.book.clone());
            }
        }
    }

    fn close_cycle(&mut self) {
        let today = self.book.today();
        let (due, donation) = (self.book.due_date(self.terms, today), self.donations.get(&today).copied());
        let fees = [FinanceCharge::BillFee, FinanceCharge::PlanFee].map(|fee| self.fees.get((fee, today)));
        let billed = self.bills.get(&today).map(|bill| Billed::new(&bill.book, bill.plan_lines(), fees, donation));
        let in_time = self.unwound.iter().filter(|(_, (day, _))| *day <= due);
        let first_interest = in_time.map(|(plan, (_, interest))| (*plan, *interest)).collect();
        let billed = billed.unwrap_or_default().with_first_interest(first_interest);
        let (postings, statement) = self.book.close_cycle(self.terms, Some(&billed));
        self.plan_lines.extend(statement.plan_lines.into_iter().map(|line| PlayedLine { billed: today, due, line }));
        postings.iter().for_each(|posting| self.worked_out.note(posting));
    }

    fn remind(&mut self, document: &Document) {
        let (Content::Reminder(reminder), terms) = (&document.content, self.terms) else {
            return;
        };
        let fee = self.fees.take((FinanceCharge::LateFee, document.date), &mut reminder.step.fee(terms));
        let letter = Letter { step: reminder.step, through: reminder.claim.billed, due: document.due, fee };
        self.book.remind(terms, &letter).iter().for_each(|posting| self.worked_out.note(posting));
    }

    fn enter(&mut self, seq: u64, posting: &'a Posting) {
        for added in posting.charges.iter().filter(|part| part.amount > Decimal::ZERO && part.day < posting.value_date)
        {
            self.list_under(posting.value_date, added);
        }
        self.listed.note(posting);
        let movement = match &posting.movement {
            Some(Movement::Waiver(parts)) => &Movement::Waiver(self.waivable(parts)),
            Some(movement @ Movement::Unwind(plans)) => {
                self.note_interest_of(plans);
                movement
            }
            Some(Movement::GiveBack(parts)) => {
                let own = self.own_costs(parts);
                &Movement::GiveBack(self.waivable(&own))
            }
            Some(Movement::Purchase(amount)) => &Movement::Purchase(amount - self.undone.get(seq)),
            Some(Movement::Dispute { id, bought, amount, plan }) => {
                &Movement::Dispute { id: *id, bought: *bought, amount: amount - self.undone.get(seq), plan: *plan }
            }
            Some(Movement::Split(split)) => {
                &Movement::Split(Box::new(Split { undone: self.undone.get(seq), ..**split }))
            }
            Some(Movement::Terms(new)) => return self.take_new_terms(new),
            Some(movement) => movement,
            None => return,
        };
        self.book.apply(self.terms, movement);
    }

    fn take_new_terms(&mut self, new: &'a NewTerms) {
        self.book.apply(self.terms, &Movement::Terms(Box::new(new.clone())));
        self.terms = &new.after;
    }

    /// What a correction added is known by the correction's day from then on, as far as it still stands.
    fn list_under(&mut self, day: NaiveDate, added: &Charged) {
        let mut wanted = added.amount;
        for excess in
            self.differences().filter(|part| part.charge == added.charge && (added.day..day).contains(&part.day))
        {
            let moved = excess.amount.clamp(Decimal::ZERO, wanted);
            wanted -= moved;
            self.worked_out.add((added.charge, excess.day), -moved);
            self.worked_out.add((added.charge, day), moved);
        }
    }

    fn note_interest_of(&mut self, plans: &[(u64, Decimal)]) {
        let own = self.plan_lines.iter().filter(|played| plans.iter().any(|(plan, _)| *plan == played.line.plan));
        self.to_give_back = own.map(|played| (played.billed, played.line.part.unwrap_or_default().interest)).collect();
    }

    /// Fees stay one sum for each bill, as late news can have left those that stand on another plan.
    fn own_costs(&mut self, parts: &[Charged]) -> Vec<Charged> {
        let own = |part: &Charged| match part.charge {
            FinanceCharge::Interest => {
                Charged { amount: self.to_give_back.take(part.owed_since(), &mut part.amount.clone()), ..*part }
            }
            _ => *part,
        };
        parts.iter().map(own).collect()
    }

    /// A waiver shrinks with its charge: a fee that late news takes away is not given back twice. A charge from
    /// before the stretch is one that no news has reached.
    fn waivable(&mut self, parts: &[Charged]) -> Vec<Charged> {
        let standing = |part: &Charged| match part.day <= self.start {
            true => *part,
            false => {
                Charged { amount: self.worked_out.take((part.charge, part.day), &mut part.amount.clone()), ..*part }
            }
        };
        parts.iter().map(standing).collect()
    }
}
