//! What a transfer, or a lump sum that it is in, is known by.

use cardledger_domain::bank::recognition::{Marks, Seen, Tag};
use cardledger_domain::bank::transfer::{Dates, Level, Lump, Source, Transfer};
use cardledger_domain::values::account_no::AccountNo;

use super::Intake;
use crate::{Result, Tx};

/// 72 bits, among the few transfers of one amount and month.
const TAG_LENGTH: usize = 12;

/// A text can hold anything that a payer wrote, so it is hashed with a key.
async fn tag(tx: &Tx, text: &str) -> Result<Tag> {
    Ok(if text.is_empty() { Tag::new() } else { tx.hash("transfer", text).await?.chars().take(TAG_LENGTH).collect() })
}

pub async fn of_transfer(
    tx: &Tx,
    intake: &Intake,
    id: u64,
    transfer: &Transfer,
    account: Option<AccountNo>,
) -> Result<Marks> {
    // What format 1 had stored and not yet booked has neither its dates' kinds nor a source.
    let mut marks = if transfer.position == 0 {
        let (dates, source) = (
            Dates { other: Some(transfer.date), ..Dates::default() },
            Source { id: intake.import, series: intake.import, ..Source::default() },
        );
        let position = u32::try_from(id % 1_000_000).unwrap_or_default();
        empty(transfer, dates, Seen::new(intake.format, source, position, dates, intake.received))
    } else {
        let seen = Seen::new(intake.format, transfer.source, transfer.position, transfer.dates, intake.received);
        empty(transfer, transfer.dates, Seen { particulars: transfer.particulars, ..seen })
    };
    for reference in &transfer.bank_references {
        let tags = match reference.level {
            Level::Payment => &mut marks.payment,
            Level::Entry if transfer.lumps.is_empty() => &mut marks.entry,
            Level::Entry => &mut marks.batch,
            Level::Payer => &mut marks.payers,
            Level::Whole => continue,
        };
        tags.push(tag(tx, &reference.value).await?);
    }
    if account.is_none() {
        marks.text.push(tag(tx, &transfer.plain_reference()).await?);
    }
    Ok(Marks { account, ..marks })
}

pub async fn of_lump(tx: &Tx, intake: &Intake, transfer: &Transfer, lump: Lump) -> Result<Marks> {
    let seen = Seen::new(intake.format, transfer.source, lump.position, transfer.dates, intake.received);
    let mut marks = empty(transfer, transfer.dates, seen);
    let references = || transfer.bank_references.iter();
    for whole in references().filter(|reference| reference.level == Level::Whole && reference.amount == lump.amount) {
        // The part has the same name, at the level that it came from.
        match references().find(|own| own.value == whole.value && own.level != Level::Whole).map(|own| own.level) {
            Some(Level::Payment) => marks.payment.push(tag(tx, &whole.value).await?),
            Some(Level::Entry) => marks.entry.push(tag(tx, &whole.value).await?),
            _ => {}
        }
    }
    Ok(marks)
}

fn empty(transfer: &Transfer, dates: Dates, seen: Seen) -> Marks {
    let (payment, entry, batch, payers, text) = Default::default();
    let Transfer { takes_back, means, .. } = *transfer;
    Marks { takes_back, account: None, dates, means, payment, entry, batch, payers, text, seen: vec![seen] }
}
