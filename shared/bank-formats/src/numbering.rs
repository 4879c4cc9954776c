//! Telling apart the transfers in a file, and putting them in order.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, RandomState};

use aws_lc_rs::digest::{Context, SHA256};
use cardledger_domain::bank::bank_import::Instruction;
use cardledger_domain::bank::transfer::{Level, Lump, Source, Transfer};
use cardledger_domain::values::account_no::AccountNo;
use chrono::NaiveDate;
use rust_decimal::Decimal;

/// A report of a whole lump sum that names an account names one of its first.
const MOST_FELLOWS: usize = 10;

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

/// The same in every version and on every machine, since it is stored.
pub(crate) fn digest<'a>(parts: impl IntoIterator<Item = &'a str>) -> u64 {
    let mut hash = Context::new(&SHA256);
    parts.into_iter().for_each(|part| hash.update(format!("{}:{part}", part.len()).as_bytes()));
    u64::from_be_bytes(hash.finish().as_ref().first_chunk().copied().unwrap_or_default())
}

/// Gives the transfers of one source their places in it, and the source an id from `names` and all that they say.
pub(crate) fn put_in_source(instructions: &mut [Instruction], source: Source, names: &str) {
    let (mut id, mut fellows) = (digest([names]), HashMap::<u32, Vec<AccountNo>>::new());
    for transfer in transfers(instructions) {
        for lump in &transfer.lumps {
            let accounts = fellows.entry(lump.position).or_default();
            if accounts.len() < MOST_FELLOWS {
                accounts.extend(transfer.leads().first().map(|lead| lead.account));
            }
        }
        let said =
            format!("{id} {} {} {} {}", transfer.takes_back, transfer.date, transfer.amount, transfer.particulars);
        let names = transfer.bank_references.iter().map(|reference| &*reference.value);
        id = digest([said.as_str(), &transfer.reference, &transfer.text, &transfer.more_text].into_iter().chain(names));
    }
    for (position, transfer) in (1..).zip(transfers(instructions)) {
        (transfer.source, transfer.position) = (Source { id, ..source }, position);
        transfer.fellows = transfer.lumps.iter().flat_map(|lump| &fellows[&lump.position]).copied().collect();
    }
}

fn transfers(instructions: &mut [Instruction]) -> impl Iterator<Item = &mut Transfer> {
    instructions
        .iter_mut()
        .filter_map(|one| if let Instruction::Transfer(transfer) = one { Some(&mut **transfer) } else { None })
}

/// Gives each lump sum of a source a place, beyond those of its transfers.
pub(crate) struct Lumps(u32);

impl Lumps {
    pub fn new() -> Self {
        Self(1 << 31)
    }

    pub fn next(&mut self, amount: Decimal) -> Lump {
        self.0 += 1;
        Lump { amount, position: self.0 }
    }
}

/// By the day that the money moved, and on one day a payment before its reversal. What says most about itself goes
/// first, so that it is not another that is taken for a known transfer. Ties keep the file's order.
pub(crate) fn put_in_order(instructions: &mut [Instruction]) {
    instructions.sort_by_cached_key(|instruction| match instruction {
        Instruction::Transfer(transfer) => {
            let is_nameless = transfer.bank_references.iter().all(|reference| reference.level == Level::Payer);
            let is_bare = !is_nameless && transfer.lumps.is_empty() && transfer.leads().is_empty();
            (transfer.dates.happened(), transfer.takes_back, is_nameless, is_bare)
        }
        Instruction::Answer(answer) => (answer.date, true, true, true),
        Instruction::Passed(_) => (NaiveDate::MAX, true, true, true),
    });
}
