//! Payments that come under the reference that an imported account had in its old system.

use std::collections::BTreeSet;

use cardledger_domain::bank::bank_import::Instruction;
use cardledger_domain::values::account_no::{AccountNo, plain_reference};
use cardledger_domain::values::check_digit::passes_luhn;
use cardledger_platform::steps::account_imports::reference_key;
use cardledger_platform::{Result, Tx};

const ROWS_AT_ONCE: usize = 500;

/// Inside a text, a shorter number or one without a check digit could be anything.
const SHORTEST_IN_A_TEXT: usize = 6;
const MOST_IN_A_TEXT: usize = 4;

/// Gives each transfer the account whose old reference it has. Returns the lines that were passed over and have one.
pub async fn apply(tx: &Tx, instructions: &mut [Instruction]) -> Result<BTreeSet<usize>> {
    let mut named_lines = BTreeSet::new();
    for rows in instructions.chunks_mut(ROWS_AT_ONCE) {
        let mut reader = Tx::new(&tx.app, &tx.ledger_id);
        for guess in Vec::from_iter(rows.iter().flat_map(guesses).flatten()) {
            reader.want(&reference_key(tx, &guess).await?);
        }
        for row in rows {
            match (account_of(&mut reader, guesses(row)).await?, row) {
                (account, Instruction::Transfer(transfer)) => transfer.imported = account,
                (Some(_), Instruction::Passed(passed)) => _ = named_lines.insert(passed.line),
                _ => {}
            }
        }
    }
    Ok(named_lines)
}

/// What may be an old reference, the likeliest first.
fn guesses(row: &Instruction) -> Vec<Vec<String>> {
    let (wholes, text) = match row {
        Instruction::Transfer(transfer) if transfer.debit.is_none() => {
            (vec![&*transfer.reference, &transfer.text], format!("{} {}", transfer.reference, transfer.message()))
        }
        Instruction::Passed(passed) => {
            (vec![&*passed.text, passed.text.split(' ').next().unwrap_or_default()], passed.text.to_string())
        }
        _ => return Vec::new(),
    };
    let numbers = text.split(|symbol: char| !symbol.is_ascii_digit());
    let numbers =
        numbers.filter(|number| number.len() >= SHORTEST_IN_A_TEXT && passes_luhn(number)).take(MOST_IN_A_TEXT);
    let wholes = wholes.into_iter().map(plain_reference).filter(|whole| !whole.is_empty());
    wholes.map(|whole| vec![whole]).chain([numbers.map(plain_reference).collect()]).collect()
}

/// A text that names two accounts names none, and one with a reference of the ledger's own is left to that.
async fn account_of(tx: &mut Tx, guesses: Vec<Vec<String>>) -> Result<Option<AccountNo>> {
    for equals in guesses {
        let mut named = BTreeSet::new();
        for guess in &equals {
            match (tx.get(&reference_key(tx, guess).await?).await?, AccountNo::from_reference(guess)) {
                (Some(imported), _) => _ = named.insert(imported),
                (None, Some(_)) => return Ok(None),
                (None, None) => {}
            }
        }
        if !named.is_empty() {
            return Ok(named.pop_first().filter(|_| named.is_empty()));
        }
    }
    Ok(None)
}
