//! Holding an account's cached state against its journal.

use std::collections::BTreeSet;

use super::Account;
use crate::credit::book::Book;
use crate::credit::document::Document;
use crate::credit::journal::{Entry, Heading, Legs};

impl Account {
    /// What is wrong between the account and all its entries and documents; nothing, if all is well.
    /// `checkpoint` is the one of [`Self::replays_from`].
    pub fn audit(&self, checkpoint: Option<Book>, entries: Vec<Entry>, documents: Vec<Document>) -> Vec<String> {
        let mut history = self.history(checkpoint, entries.clone());
        history.documents = documents;
        self.faults(&entries, self.needs_upgrade() || self.replay(&history, &[]).book == self.book)
    }

    pub(crate) fn faults(&self, entries: &[Entry], replays_the_same: bool) -> Vec<String> {
        let mut faults = Vec::new();
        let numbers: BTreeSet<u64> = entries.iter().map(|entry| entry.seq).collect();
        if numbers.len() != entries.len() || !numbers.into_iter().eq(1..=self.entries) {
            faults.push(format!("the journal has {} entries, not those numbered 1 to {}", entries.len(), self.entries));
        }
        faults.extend(
            entries
                .iter()
                .filter(|entry| !entry.posting.legs.sum().is_zero())
                .map(|entry| format!("entry {} does not balance", entry.seq)),
        );
        let summed = entries.iter().fold(Legs::default(), |legs, entry| legs.plus(&entry.posting.legs));
        let difference = self.book.balances().minus(&summed.customers());
        faults.extend(
            difference.iter().map(|(heading, amount)| format!("{heading:?} differs from the journal by {amount}")),
        );
        let disputed = self.book.held() - summed.get(Heading::Disputed);
        faults.extend((!disputed.is_zero()).then(|| format!("Disputed differs from the journal by {disputed}")));
        if !replays_the_same {
            faults.push("playing the journal again gives another state".to_owned());
        }
        faults
    }
}
