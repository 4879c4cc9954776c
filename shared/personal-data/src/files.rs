//! A customer's rows in the files from the bank and to it, which they share with other customers'.

use cardledger_bank_formats::autogiro::writer;
use cardledger_domain::bank::bank_import::Instruction;
use cardledger_domain::bank::mandate;
use cardledger_domain::bank::suspense::transfer_id;
use cardledger_domain::values::sealed::Sealed;
use cardledger_platform::steps::intake::accounts_of;
use cardledger_platform::steps::pieces::{self, PIECE, Packed};
use cardledger_platform::{Result, Tx};
use secrecy::ExposeSecret;

use crate::Held;
use crate::subject::Subject;

/// Each row of a piece, with whether it is theirs.
async fn rows(tx: &Tx, subject: &Subject, held: &Held) -> Result<Vec<(Instruction, bool)>> {
    let (import, index) =
        (held.number(1).unwrap_or_default(), held.number(2).and_then(|index| index.try_into().ok()).unwrap_or(0));
    let rows: Vec<Instruction> = pieces::open(tx, &held.address.key(), &held.read()?).await?;
    let is_theirs = |place: usize, row: &Instruction| match row {
        Instruction::Passed(passed) => subject.is_referred_to(&passed.text),
        _ => subject.has_transfer(transfer_id(import, place), accounts_of(row).first().copied()),
    };
    let flags = Vec::from_iter(rows.iter().enumerate().map(|(place, row)| is_theirs(index * PIECE + place, row)));
    Ok(rows.into_iter().zip(flags).collect())
}

pub async fn bank_rows(tx: &Tx, subject: &Subject, held: &Held) -> Result<Vec<Instruction>> {
    Ok(rows(tx, subject, held).await?.into_iter().filter(|(_, is_theirs)| *is_theirs).map(|(row, _)| row).collect())
}

/// The piece with no text in their rows. `None` if there was none.
pub async fn without_their_rows(tx: &Tx, subject: &Subject, held: &Held) -> Result<Option<Sealed>> {
    let (mut blanked, mut has_changed) = (Vec::new(), false);
    for (before, is_theirs) in rows(tx, subject, held).await? {
        match blanked.push_mut(before.clone()) {
            Instruction::Transfer(transfer) if is_theirs => {
                (transfer.reference, transfer.text, transfer.more_text, transfer.report) = Default::default();
                (transfer.payer, transfer.bank_references) = Default::default();
            }
            Instruction::Passed(passed) if is_theirs => passed.text = Box::default(),
            _ => {}
        }
        has_changed |= blanked.last() != Some(&before);
    }
    Ok(if has_changed { Some(Packed::new(&blanked)?.seal(tx, &held.address.key()).await?) } else { None })
}

async fn records(tx: &Tx, subject: &Subject, held: &Held) -> Result<Vec<(String, bool)>> {
    let text = tx.open(&held.address.key::<Sealed>(), &held.read()?).await?;
    let is_theirs =
        |record: &str| writer::payer_of(record).and_then(mandate::account_of).is_some_and(|no| subject.has(no));
    Ok(text.expose_secret().lines().map(|record| (record.to_owned(), is_theirs(record))).collect())
}

pub async fn autogiro_records(tx: &Tx, subject: &Subject, held: &Held) -> Result<Vec<String>> {
    Ok(records(tx, subject, held)
        .await?
        .into_iter()
        .filter(|(_, is_theirs)| *is_theirs)
        .map(|(record, _)| record)
        .collect())
}

/// The piece without their bank account and identity number. `None` if it had neither.
pub async fn without_their_mandates(tx: &Tx, subject: &Subject, held: &Held) -> Result<Option<Sealed>> {
    let records = records(tx, subject, held).await?;
    let blanked = Vec::from_iter(
        records.iter().map(|(record, is_theirs)| if *is_theirs { writer::anonymous(record) } else { record.clone() }),
    );
    let has_changed = !blanked.iter().eq(records.iter().map(|(record, _)| record));
    Ok(if has_changed { Some(tx.seal(&held.address.key::<Sealed>(), &blanked.join("\n")).await?) } else { None })
}
