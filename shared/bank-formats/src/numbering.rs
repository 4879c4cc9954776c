//! Telling apart the payments in a file that look alike, and putting them in order.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, RandomState};

use cardledger_domain::bank_import::Instruction;

/// Gives the first of each kind 1, the second 2, and so on. It keeps 128-bit hashes in place of the
/// values, which holds a large file's memory down.
#[derive(Default)]
pub(crate) struct Numbering {
    hashers: [RandomState; 2],
    counts: HashMap<[u64; 2], u32>,
}

impl Numbering {
    pub fn next(&mut self, value: impl Hash) -> u32 {
        let count = self.counts.entry(self.hashers.each_ref().map(|hasher| hasher.hash_one(&value))).or_default();
        *count += 1;
        *count
    }
}

/// By date, and on one day a payment before its reversal. Ties keep the file's order.
pub(crate) fn put_in_order(instructions: &mut [Instruction]) {
    instructions.sort_by_cached_key(|instruction| match instruction {
        Instruction::Transfer(transfer) => (transfer.date, transfer.takes_back, transfer.bank_references.is_empty()),
        Instruction::Answer(answer) => (answer.date, true, true),
    });
}
