//! Holding a file's rows against what the ledger has.

use cardledger_domain::credit::account_import::{Row, Totals};
use cardledger_domain::values::account_no::AccountNo;
use cardledger_platform::steps::account_imports::{self, Verdict};
use cardledger_platform::steps::pieces::Packed;
use cardledger_platform::{Result, Tx};
use futures_util::future::try_join_all;

use crate::faults::Faults;

/// How many pieces are looked up, or stored, side by side.
pub const AT_ONCE: usize = 4;

#[derive(Default)]
pub struct Outlook {
    /// How many accounts would be opened, how many of those for customers that the ledger has, and their sums.
    pub new: usize,
    pub known_customers: usize,
    pub sums: Totals,
    /// The account numbers that must never be given out.
    pub lookalikes: Vec<AccountNo>,
    pub faults: Faults,
}

pub async fn check(tx: &Tx, pieces: &[Packed]) -> Result<Outlook> {
    let mut outlook = Outlook::default();
    for batch in pieces.chunks(AT_ONCE) {
        for (row, verdict) in try_join_all(batch.iter().map(|piece| judge(tx, piece))).await?.into_iter().flatten() {
            match verdict {
                Verdict::New { is_known_customer } => {
                    outlook.new += 1;
                    outlook.known_customers += usize::from(is_known_customer);
                    outlook.sums.add(&row);
                    outlook.lookalikes.extend(account_imports::lookalike(&row));
                }
                Verdict::Skipped => {}
                Verdict::Bad(cause) => outlook.faults.add(row.line, cause),
            }
        }
    }
    Ok(outlook)
}

async fn judge(tx: &Tx, piece: &Packed) -> Result<Vec<(Row, Verdict)>> {
    let (mut reader, rows, mut judged) = (Tx::new(&tx.app, &tx.ledger_id), piece.rows::<Row>()?, Vec::new());
    for row in &rows {
        account_imports::want(&mut reader, row).await?;
    }
    reader.ledger().await?;
    for mut row in rows {
        let verdict = account_imports::judge(&mut reader, &mut row).await?;
        judged.push((row, verdict));
    }
    Ok(judged)
}
