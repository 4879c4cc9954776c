//! What waits to go to Bankgirot, and the files that it goes in.

use chrono::{DateTime, NaiveDate, Utc};
use rust_decimal::Decimal;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::values::account_no::AccountNo;
use crate::values::stamp::Stamp;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Outgoing {
    /// The first day on which it may go.
    pub from: NaiveDate,
    pub account: AccountNo,
    #[serde(rename = "errand")]
    pub instruction: AutogiroInstruction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum AutogiroInstruction {
    /// By payer number.
    NewMandate(u64),
    EndMandate(u64),
    /// The order of that bill.
    Debit(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum FileKind {
    Mandates,
    Debits,
}

impl AutogiroInstruction {
    pub fn kind(self) -> FileKind {
        if matches!(self, Self::Debit(_)) { FileKind::Debits } else { FileKind::Mandates }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OutgoingFile {
    pub id: u64,
    pub kind: FileKind,
    pub created_at: DateTime<Utc>,
    /// Its records are kept in this many pieces, sealed, since a mandate holds an identity number.
    pub pieces: u32,
    pub records: usize,
    pub total: Decimal,
    /// The bank day by which it must be at Bankgirot.
    pub send_by: Option<NaiveDate>,
    /// What stands before and after its records. Once these are set, the file never changes.
    pub ends: Option<(Vec<String>, Vec<String>)>,
    pub first_fetched: Option<Stamp>,
}
