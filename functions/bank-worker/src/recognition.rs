//! Looking a transfer up among those that were reported before, and leaving it there for the next.

use cardledger_domain::bank_import::{BankReference, Format, Level, Transfer};
use cardledger_domain::sighting::{Alike, Fate, Sighting};
use cardledger_domain::suspense::Resolution;
use cardledger_platform::store::Key;
use cardledger_platform::{Result, Tx, keys, suspense};

/// The items that a transfer is known by.
struct Names<'a> {
    place: Key<Sighting>,
    alike: Key<Alike>,
    references: Vec<(&'a BankReference, Key<Sighting>)>,
}

/// A name can hold a payer's message, so it is hashed with a key.
pub async fn sighting_key(tx: &Tx, name: &str) -> Result<Key<Sighting>> {
    Ok(keys::sighting(&tx.hash("sighting", name).await?))
}

async fn names<'a>(tx: &Tx, transfer: &'a Transfer, format: Format) -> Result<Names<'a>> {
    let mut references = Vec::new();
    for reference in &transfer.bank_references {
        references.push((reference, sighting_key(tx, &reference.name(transfer.takes_back)).await?));
    }
    Ok(Names {
        place: sighting_key(tx, &transfer.place(format)).await?,
        alike: keys::alike(&tx.hash("alike", &transfer.likeness()).await?),
        references,
    })
}

pub async fn want(tx: &mut Tx, transfer: &Transfer, format: Format) -> Result<()> {
    let names = names(tx, transfer, format).await?;
    tx.want(&names.place);
    tx.want(&names.alike);
    names.references.iter().for_each(|(_, key)| tx.want(key));
    Ok(())
}

/// What became of the transfer, if it has been reported before. Otherwise it is counted as new, and
/// must be [`remember`]ed in the same transaction.
pub async fn recognise(tx: &mut Tx, transfer: &Transfer, format: Format) -> Result<Option<Fate>> {
    let names = names(tx, transfer, format).await?;
    if let Some(earlier) = tx.get(&names.place).await? {
        return Ok(Some(earlier.fate));
    }
    let mut alike = tx.get(&names.alike).await?.unwrap_or_default();
    let fate = match by_reference(tx, transfer, format, &names).await? {
        Some(earlier) => {
            if !earlier.formats.contains(&format) {
                alike.note(format);
            }
            Some(earlier.fate)
        }
        None => (!alike.is_new(format, !transfer.bank_references.is_empty())).then_some(Fate::Handled),
    };
    tx.put(&names.alike, &alike)?;
    if let Some(fate) = &fate {
        remember(tx, transfer, format, fate).await?;
    }
    Ok(fate)
}

async fn by_reference(tx: &mut Tx, transfer: &Transfer, format: Format, names: &Names<'_>) -> Result<Option<Sighting>> {
    for (reference, key) in &names.references {
        let Some(earlier) = tx.get(key).await?.filter(|earlier| earlier.is_of(transfer, reference, format)) else {
            continue;
        };
        match (reference.level, &earlier.fate) {
            (Level::Whole, Fate::Split) => {}
            (Level::Whole, Fate::InSuspense(lump)) if give_way(tx, *lump).await? => {
                tx.put(key, &Sighting { fate: Fate::Split, ..earlier })?;
            }
            (Level::Whole, _) => return Ok(Some(Sighting { fate: Fate::Handled, ..earlier })),
            _ => return Ok(Some(earlier)),
        }
    }
    Ok(None)
}

/// A lump sum that a statement put in suspense leaves it again when its parts arrive.
async fn give_way(tx: &mut Tx, lump: u64) -> Result<bool> {
    let mut lump = tx.follow(&keys::unmatched(lump)).await?;
    if matches!(lump.resolved, Some((_, Resolution::Assigned(_)))) {
        return Ok(false);
    }
    if lump.resolved.is_none() {
        suspense::resolve(tx, &mut lump, Resolution::Dismissed("Its payments were reported one by one".to_owned()))
            .await?;
    }
    Ok(true)
}

pub async fn remember(tx: &mut Tx, transfer: &Transfer, format: Format, fate: &Fate) -> Result<()> {
    let names = names(tx, transfer, format).await?;
    let fresh = |fate: &Fate, borrowed: bool| Sighting {
        fate: fate.clone(),
        date: transfer.date,
        formats: vec![format],
        borrowed,
    };
    tx.put(&names.place, &fresh(fate, false))?;
    for (reference, key) in names.references {
        let sighting = match tx.get(&key).await?.filter(|earlier| earlier.is_of(transfer, reference, format)) {
            Some(earlier) if earlier.formats.contains(&format) => continue,
            Some(earlier) => Sighting { formats: [earlier.formats, vec![format]].concat(), ..earlier },
            None => {
                fresh(if reference.level == Level::Whole { &Fate::Split } else { fate }, transfer.borrows(reference))
            }
        };
        tx.put(&key, &sighting)?;
    }
    Ok(())
}

/// What became of the payment that a reversal names by the bank's reference, if it does.
pub async fn original(tx: &mut Tx, reversal: &Transfer) -> Result<Option<Fate>> {
    for reference in reversal.bank_references.iter().filter(|reference| reference.level != Level::Whole) {
        let key = sighting_key(tx, &reference.name(false)).await?;
        if let Some(earlier) =
            tx.get(&key).await?.filter(|earlier| matches!(earlier.fate, Fate::Booked(..) | Fate::InSuspense(_)))
        {
            return Ok(Some(earlier.fate));
        }
    }
    Ok(None)
}
