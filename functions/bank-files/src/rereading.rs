//! A sheet that comes again with other options. Its rows are the same payments, however they are read now.

use std::collections::HashMap;

use cardledger_domain::bank::bank_import::Instruction;
use cardledger_domain::bank::transfer::Transfer;
use cardledger_domain::values::account_no::AccountNo;
use cardledger_domain::values::money::Money;
use cardledger_platform::steps::imports::{self, KEPT_FOR, PIECE};
use cardledger_platform::{Result, Tx, keys};
use chrono::NaiveDate;

/// The first ways in which a sheet was read are kept.
const MOST_READINGS: usize = 4;

/// Digests of a sheet's text, and of what was read from it.
pub struct Reading(u64, u64);

impl Reading {
    pub fn of(instructions: &[Instruction]) -> Option<Self> {
        let sources = || transfers(instructions).map(|transfer| transfer.source);
        let read = sources().fold(0_u64, |all, source| all.wrapping_mul(31).wrapping_add(source.id));
        sources().next().map(|first| Self(first.series, read))
    }

    /// Holds each row that an earlier import took for another date, amount or account.
    pub async fn hold_what_differs(&self, tx: &mut Tx, instructions: &mut [Instruction]) -> Result<()> {
        let readings = tx.get(&keys::readings(self.0)).await?.unwrap_or_default();
        for (_, import) in readings.into_iter().take_while(|(read, _)| *read != self.1) {
            let mut earlier = HashMap::new();
            for index in 0..instructions.len().div_ceil(PIECE) {
                let piece = imports::piece(&mut Tx::new(&tx.app, &tx.ledger_id), import, index).await?;
                earlier.extend(transfers(&piece.unwrap_or_default()).map(|one| (one.line, gist(one))));
            }
            for instruction in instructions.iter_mut() {
                let Instruction::Transfer(transfer) = instruction else { continue };
                let (now, account) = gist(transfer);
                let differs = |(then, named): &&(_, Option<_>)| *then != now || (named.is_some() && *named != account);
                if let Some(((date, amount), _)) = earlier.get(&transfer.line).filter(differs) {
                    let why = format!("File {import} has this row, read as {amount} on {date}. Undo that to book this");
                    transfer.hold = Some(why.into());
                }
            }
        }
        Ok(())
    }

    pub async fn remember(&self, tx: &mut Tx, import: u64) -> Result<()> {
        let (key, expiry) = (keys::readings(self.0), tx.now() + KEPT_FOR);
        let mut readings = tx.get(&key).await?.unwrap_or_default();
        if readings.len() < MOST_READINGS && readings.iter().all(|(read, _)| *read != self.1) {
            readings.push((self.1, import));
            tx.put(&key, &readings)?.expires(expiry);
        }
        Ok(())
    }
}

fn transfers(instructions: &[Instruction]) -> impl Iterator<Item = &Transfer> {
    instructions
        .iter()
        .filter_map(|one| if let Instruction::Transfer(transfer) = one { Some(&**transfer) } else { None })
}

fn gist(transfer: &Transfer) -> ((NaiveDate, Money), Option<AccountNo>) {
    ((transfer.date, transfer.signed_amount()), transfer.leads().first().map(|lead| lead.account))
}
