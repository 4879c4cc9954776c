//! Changing an account's terms. The account holds today's and the changes that wait; the earlier ones are in its journal.

use chrono::{Days, NaiveDate};
use serde::{Deserialize, Serialize};

use super::{Account, Effects, Status};
use crate::credit::book::{Movement, NewTerms};
use crate::credit::document::{Document, Parties};
use crate::credit::journal::Entry;
use crate::credit::term::Term;
use crate::credit::term_change::{Notice, Proposal, TermChange};
use crate::credit::terms::Terms;
use crate::values::ledger::Ceilings;
use crate::values::stamp::Stamp;
use crate::{Refusal, is_default};

/// That staff can add for one account. A profile's change is never turned away for this.
const MOST_WAITING: usize = 6;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct WaitingChange {
    pub id: u32,
    pub from: NaiveDate,
    pub terms: Vec<Term>,
    /// Whether the customer has had a notice of it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub announced: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub of_profile: bool,
}

impl Account {
    /// The earliest first.
    pub fn waiting_changes(&self) -> &[WaitingChange] {
        &self.waiting_changes
    }

    pub fn change_terms(
        &mut self,
        proposal: Proposal,
        notice_days: u32,
        reason: &str,
        stamp: &Stamp,
    ) -> Result<(TermChange, Effects), Refusal> {
        if self.status() == Status::Closed {
            return Err(Refusal::AccountClosed);
        }
        let needs_notice = proposal.check(&self.terms_on(proposal.from), self.today(), notice_days)?;
        if proposal.from > self.today() && self.waiting_changes.len() >= MOST_WAITING {
            return Err(Refusal::TooManyChanges(MOST_WAITING));
        }
        self.schedule(proposal, needs_notice, reason, stamp)?.ok_or(Refusal::NothingChanged)
    }

    /// A profile's change as it applies to this account, and whether any of it was left out. An account that it
    /// reaches late still gets its full notice. Without time for one, terms that are better here stay.
    pub fn adapt(&self, proposal: &Proposal, notice_days: Option<u32>) -> (Proposal, bool) {
        let from = proposal.from.max(self.today());
        let before = self.terms_on(from);
        let (worse, rest): (Vec<_>, Vec<_>) =
            proposal.terms.iter().cloned().partition(|term| term.is_worse_than(&before));
        match notice_days.filter(|_| !worse.is_empty()) {
            Some(days) => {
                (Proposal { from: from.max(self.today() + Days::new(days.into())), ..proposal.clone() }, false)
            }
            None => (Proposal { from, terms: rest }, !worse.is_empty()),
        }
    }

    /// Takes in a change that [`Self::adapt`] has made; `None` if it changes nothing here.
    pub fn follow_profile(
        &mut self,
        proposal: Proposal,
        reason: &str,
        stamp: &Stamp,
    ) -> Result<Option<(TermChange, Effects)>, Refusal> {
        let before = self.terms_on(proposal.from);
        let needs_notice = proposal.terms.iter().any(|term| term.is_worse_than(&before));
        let made = self.schedule(proposal, needs_notice, reason, stamp)?;
        let id = made.as_ref().map(|(change, _)| change.id);
        self.waiting_changes.iter_mut().for_each(|change| change.of_profile |= Some(change.id) == id);
        Ok(made)
    }

    /// A profile's newer word on a term calls off the rises above it that the profile had made for later days. A cut
    /// that waits has been promised, and stays. Returns the ids of the changes that lost some terms, or all.
    pub fn call_off_rises(&mut self, newer: &Proposal) -> Vec<u32> {
        let (wanted, mut shortened) = (self.terms.clone().with(&newer.terms), Vec::new());
        let is_overtaken =
            |term: &Term| newer.terms.iter().any(|new| new.name() == term.name()) && term.is_worse_than(&wanted);
        for change in self.waiting_changes.iter_mut().filter(|change| change.of_profile && change.from > newer.from) {
            if change.announced && change.terms.iter().any(is_overtaken) {
                change.terms.retain(|term| !is_overtaken(term));
                shortened.push(change.id);
            }
        }
        self.drop_unannounced_rises();
        shortened
    }

    pub fn withdraw_change(&mut self, id: u32) -> Result<(), Refusal> {
        let index = self.waiting_changes.iter().position(|change| change.id == id);
        self.waiting_changes.remove(index.ok_or(Refusal::ChangeNotWaiting)?);
        self.drop_unannounced_rises();
        Ok(())
    }

    /// Today's terms and waiting ones that are above the ceilings.
    pub fn terms_above(&self, ceilings: &Ceilings) -> Vec<Term> {
        let waiting = self.waiting_changes.iter().flat_map(|change| change.terms.iter().cloned());
        self.terms.list().into_iter().chain(waiting).filter(|term| term.above(ceilings).is_some()).collect()
    }

    /// Lowers the changes that wait to the ceilings, and today's terms by a change, if they need one.
    pub fn bring_down(
        &mut self,
        ceilings: &Ceilings,
        reason: &str,
        stamp: &Stamp,
    ) -> Result<Option<(TermChange, Effects)>, Refusal> {
        for term in self.waiting_changes.iter_mut().flat_map(|change| &mut change.terms) {
            if let Some((_, lowered)) = term.above(ceilings) {
                *term = lowered;
            }
        }
        self.schedule(Proposal { from: self.today(), terms: self.terms.lowered_to(ceilings) }, false, reason, stamp)
    }

    /// The terms that a document was issued on. `entries` are those from its date on.
    pub fn terms_of<'a>(&'a self, document: &Document, entries: &'a [Entry]) -> &'a Terms {
        self.terms_before(entries, |entry, new| match document.after_entry {
            Some(seq) => entry.seq > seq,
            None => new.follows_the_start_of(document.date, entry.posting.value_date),
        })
    }

    /// The terms at the start of a history: after that day's bill, or at the opening.
    pub(super) fn terms_at<'a>(&'a self, start: Option<NaiveDate>, entries: &'a [Entry]) -> &'a Terms {
        self.terms_before(entries, |entry, new| {
            start.is_none_or(|start| new.follows_the_start_of(start, entry.posting.value_date))
        })
    }

    /// Puts the changes in force whose day has come.
    pub(super) fn begin_new_terms(&mut self, at_dawn: bool, stamp: &Stamp) -> Result<Effects, Refusal> {
        let today = self.today();
        let due = self.waiting_changes.partition_point(|change| change.from <= today);
        if due == 0 {
            return Ok(Effects::default());
        }
        let (before, after) = (self.terms.clone(), self.terms_on(today));
        self.waiting_changes.drain(..due);
        let movement = Movement::Terms(Box::new(NewTerms { before, after: after.clone(), at_dawn }));
        let effects = self.enter(movement, "New terms", None, stamp)?;
        self.terms = after;
        Ok(effects)
    }

    fn schedule(
        &mut self,
        Proposal { from, mut terms }: Proposal,
        announced: bool,
        reason: &str,
        stamp: &Stamp,
    ) -> Result<Option<(TermChange, Effects)>, Refusal> {
        let before = self.terms_on(from);
        terms.retain(|term| before.clone().with([term]) != before);
        if terms.is_empty() {
            return Ok(None);
        }
        self.term_changes += 1;
        let (id, place) = (self.term_changes, self.waiting_changes.partition_point(|change| change.from <= from));
        self.waiting_changes
            .insert(place, WaitingChange { id, from, terms: terms.clone(), announced, of_profile: false });
        self.drop_unannounced_rises();
        // The store knows who the parties are, and fills them in.
        let notice = announced.then(|| Notice { before, book: self.book.clone(), parties: Parties::default() });
        let change =
            TermChange { id, made: stamp.clone(), from, terms, reason: reason.to_owned(), notice, withdrawn: false };
        Ok(Some((change, self.begin_new_terms(false, stamp)?)))
    }

    /// A cut that waits can turn into a rise, when a deeper one is put before it or an announced rise is withdrawn.
    fn drop_unannounced_rises(&mut self) {
        let mut running = self.terms.clone();
        self.waiting_changes.retain_mut(|change| {
            change.terms.retain(|term| change.announced || !term.is_worse_than(&running));
            running = running.clone().with(&change.terms);
            !change.terms.is_empty()
        });
    }

    /// For today or a later day.
    fn terms_on(&self, day: NaiveDate) -> Terms {
        let by_then = self.waiting_changes.iter().take_while(|change| change.from <= day);
        self.terms.clone().with(by_then.flat_map(|change| &change.terms))
    }

    fn terms_before<'a>(&'a self, entries: &'a [Entry], is_later: impl Fn(&Entry, &NewTerms) -> bool) -> &'a Terms {
        let later = entries.iter().filter_map(|entry| match &entry.posting.movement {
            Some(Movement::Terms(new)) if is_later(entry, new) => Some((entry.seq, &new.before)),
            _ => None,
        });
        later.min_by_key(|(seq, _)| *seq).map_or(&self.terms, |(_, before)| before)
    }
}
