//! A fault that is the lender's terminal's, and no card's.

use chrono::{DateTime, TimeDelta, Utc};
use serde::{Deserialize, Serialize};

/// The codes for what the gateway has none for.
pub const NO_TERMINAL: &str = "NO_TERMINAL";
pub const NO_TOKEN: &str = "NO_TOKEN";
pub const PARTLY_REFUNDED: &str = "SIS0057";

const SHOWN_FOR: TimeDelta = TimeDelta::days(7);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TerminalFault {
    pub code: String,
    pub order: String,
    pub at: DateTime<Utc>,
}

impl TerminalFault {
    pub fn is_recent(&self, now: DateTime<Utc>) -> bool {
        now < self.at + SHOWN_FOR
    }

    pub fn advice(&self) -> &'static str {
        match self.code.as_str() {
            NO_TERMINAL => "No terminal is set up, or it has no usable secret",
            NO_TOKEN | "SIS0298" => "The terminal keeps no cards on file; ask the bank to turn tokens on",
            PARTLY_REFUNDED => "Some of the order has been refunded by hand; refund any rest in the bank's panel",
            "SIS0026" | "SIS0028" | "0904" => "The bank has no such merchant or terminal, or has closed it",
            "SIS0027" => "The terminal has another currency; give the ledger a terminal of its own",
            "SIS0041" | "SIS0042" | "SIS0412" => "The secret is not the terminal's, or is from the bank's other system",
            "SIS0218" | "SIS0252" | "SIS0463" => "The terminal takes only payments on the bank's page",
            "SIS0321" | "SIS0466" | "SIS0467" | "SIS0468" => {
                "The bank does not know a stored card's token for this merchant; the customer must register the card again"
            }
            _ => "The gateway refused the request; ask the bank what the code means",
        }
    }
}
