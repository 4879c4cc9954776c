//! Deciding several things side by side, for one transaction, with the result of deciding them in turn.

use std::collections::BTreeSet;

use super::Tx;

/// DynamoDB's limit for one transaction.
pub const MOST_WRITES: usize = 100;

impl Tx {
    /// A copy of an attempt that has what it has read. It is never committed itself.
    pub fn branch(&self) -> Self {
        Self { stamp: self.stamp.clone(), looked_at: Some(BTreeSet::new()), ..self.fork() }
    }

    /// Whether the branch would have gone just the same way here: it has read and written nothing that this has written.
    pub fn is_apart_from(&self, branch: &Self) -> bool {
        branch.looked_at.iter().flatten().chain(branch.writes.keys()).all(|address| !self.writes.contains_key(address))
    }

    /// Takes over the writes of a branch that [is apart](Self::is_apart_from), on the conditions that they had there.
    pub fn merge(&mut self, mut branch: Self) {
        for address in branch.looked_at.iter().flatten().chain(branch.writes.keys()) {
            match branch.seen.get(address) {
                Some(item) => self.seen.insert(address.clone(), item.clone()),
                None => self.seen.remove(address),
            };
        }
        self.writes.append(&mut branch.writes);
    }
}
