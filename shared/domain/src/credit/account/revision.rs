//! Late news: playing the days since a value date again, and booking the difference.

use chrono::{Months, NaiveDate};
use rust_decimal::Decimal;

use super::{Account, Effects, History};
use crate::Refusal;
use crate::credit::book::{Charged, FinanceCharge, LOSSES, Movement, corrected_holds};
use crate::credit::journal::{Heading, Kind, Legs, Posting};
use crate::values::money::offset;
use crate::values::stamp::Stamp;

/// How far back news may reach. A revision rewrites one checkpoint a month, all in one transaction.
const MOST_MONTHS_BACK: u32 = 60;

const NO_INTEREST_ADDED: &str = "Interest waived: this correction adds none";

/// What a replay can change: its kind, the customer's heading and the lender's, and the words for more and for less.
const CORRECTIONS: [(Kind, Heading, Heading, [&str; 2]); 4] = [
    (
        Kind::Interest,
        Heading::InterestDue,
        Heading::InterestIncome,
        ["Interest added after a correction", "Interest given back"],
    ),
    (Kind::Fee, Heading::FeesDue, Heading::FeeIncome, ["Fees corrected", "Fees given back"]),
    (Kind::Donation, Heading::DonationDue, Heading::Charity, ["Donation corrected"; 2]),
    (Kind::WriteOff, Heading::Principal, Heading::CreditLosses, ["Write-off taken back", "Small debt written off"]),
];

impl Account {
    pub fn nearest_value_date(&self, date: NaiveDate) -> NaiveDate {
        date.max(self.start_date).max(self.today() - Months::new(MOST_MONTHS_BACK)).min(self.today())
    }

    pub fn check_value_date(&self, date: NaiveDate) -> Result<(), Refusal> {
        let (earliest, latest) = (self.nearest_value_date(NaiveDate::MIN), self.today());
        if date < earliest || date > latest {
            return Err(Refusal::ValueDateOutOfRange { earliest, latest });
        }
        Ok(())
    }

    /// For news that can only lower the debt. On some terms the present rules make more interest of days that format 1
    /// had worked out, as when the penalty rate is the lower one. Such news is no occasion to collect that.
    pub(super) fn revise_in_favour(
        &mut self,
        news: Posting,
        since: NaiveDate,
        history: &History,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        let base = self.replays_from();
        let mut effects = self.revise(news, since, history, stamp)?;
        if self.replays_from() != base {
            self.forgo_added_interest(&mut effects, stamp)?;
        }
        Ok(effects)
    }

    /// For a won dispute. The payments since have gone to other things than they did, and other disputes may have held
    /// less. That is no reason to charge more interest.
    pub(crate) fn revise_at_no_cost(
        &mut self,
        news: Posting,
        since: NaiveDate,
        history: &History,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        let before = self.book.clone();
        let mut effects = self.revise(news, since, history, stamp)?;
        self.forgo_added_interest(&mut effects, stamp)?;
        if let Some(balance_days) = self.book.accrued_beyond(&self.terms, &before) {
            self.follow_up(&mut effects, Movement::Forgo(balance_days), NO_INTEREST_ADDED, stamp)?;
        }
        Ok(effects)
    }

    pub(super) fn forgo_added_interest(&mut self, effects: &mut Effects, stamp: &Stamp) -> Result<(), Refusal> {
        let interest =
            effects.entries.iter().map(|entry| &entry.posting).find(|posting| posting.kind == Kind::Interest);
        let parts = interest.map(waived_parts).unwrap_or_default();
        if parts.is_empty() {
            Ok(())
        } else {
            self.follow_up(effects, Movement::Waiver(parts), NO_INTEREST_ADDED, stamp)
        }
    }

    /// Makes the book what it would have been had `news` been known on the day `since`. The
    /// posting comes with the lender's legs; the customer's follow from the replay.
    pub(super) fn revise(
        &mut self,
        news: Posting,
        since: NaiveDate,
        history: &History,
        stamp: &Stamp,
    ) -> Result<Effects, Refusal> {
        let replay = self.replay(history, std::slice::from_ref(&news));
        let differences: Vec<Charged> = replay.differences().collect();
        let (book, mut checkpoints) = (replay.book, replay.checkpoints);
        if self.rebase(history.first_day()) {
            checkpoints.extend(history.checkpoint.clone());
        } else {
            checkpoints.retain(|checkpoint| checkpoint.today() > since);
        }
        let before = std::mem::replace(&mut self.book, book);

        let (earned, today) = (self.book.earned().clone().minus(before.earned()), self.today());
        let mut corrections = corrections(&earned, &differences, today);
        corrections.extend(corrected_losses(&self.book.lost().clone().minus(before.lost()), today));
        corrections.extend(corrected_holds(self.book.held() - before.held() - news.legs.get(Heading::Disputed), today));
        let change = self.book.balances().minus(&before.balances());
        let legs =
            corrections.iter().fold(change, |legs, posting| legs.minus(&posting.legs.customers())).plus(&news.legs);
        let entries = self.post_all(std::iter::once(Posting { legs, ..news }).chain(corrections), stamp)?;
        Ok(Effects { entries, documents: Vec::new(), checkpoints })
    }
}

/// What a correction adds in all, by the billing days that it adds to. The oldest are first, as most bills have those in their balance.
fn waived_parts(correction: &Posting) -> Vec<Charged> {
    let mut added = correction.debt_change().max(Decimal::ZERO);
    let waived = |part: &Charged| {
        let amount = offset(&mut part.amount.max(Decimal::ZERO), &mut added);
        Charged { day: correction.value_date, amount, arose: Some(part.day), ..*part }
    };
    let rest = Charged::new(FinanceCharge::Interest, correction.value_date, Decimal::MAX);
    correction.charges.iter().chain([&rest]).map(waived).filter(|part| !part.amount.is_zero()).collect()
}

fn corrections(earned: &Legs, differences: &[Charged], today: NaiveDate) -> Vec<Posting> {
    let correction = |(kind, customers, lenders, [added, removed]): (Kind, Heading, Heading, [&str; 2])| {
        let more = -earned.get(lenders);
        let legs = Legs::default().with(customers, more).with(lenders, -more);
        let charges = differences.iter().filter(|part| part.charge.kind() == kind).copied().collect();
        Posting { charges, ..Posting::new(kind, if more > Decimal::ZERO { added } else { removed }, today, legs) }
    };
    CORRECTIONS
        .into_iter()
        .map(correction)
        .filter(|posting| !(posting.legs.is_empty() && posting.charges.is_empty()))
        .collect()
}

/// A whole write-off takes what was owed on its day, so late news changes it, and what has been recovered of it.
fn corrected_losses(lost: &Legs, today: NaiveDate) -> impl Iterator<Item = Posting> {
    let legs = |pairs: &[(Heading, Heading)]| -> Legs {
        pairs.iter().flat_map(|(owed, loss)| [(*owed, -lost.get(*loss)), (*loss, lost.get(*loss))]).collect()
    };
    let recovered = legs(&[(Heading::Surplus, Heading::Recoveries)]);
    [
        Posting::new(Kind::WriteOff, "Write-off corrected", today, legs(&LOSSES)),
        Posting::new(Kind::Recovery, "What counts towards the written-off debt is corrected", today, recovered),
    ]
    .into_iter()
    .filter(|posting| !posting.legs.is_empty())
}
