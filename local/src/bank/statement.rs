//! What the simulated bank has been asked to charge. It is kept with the data, without card numbers.

use std::sync::Arc;

use anyhow::{Context, Result};
use cardledger_domain::values::money::Money;
use chrono::{DateTime, Utc};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::cards::Card;
use crate::data::Folder;

const FILE: &str = "bank.json";

#[derive(Clone, Serialize, Deserialize)]
pub struct Line {
    pub order: String,
    #[serde(flatten)]
    pub card: Card,
    pub amount: Money,
    pub response: u32,
    #[serde(default)]
    pub at: DateTime<Utc>,
    /// In full.
    pub refunded: bool,
    #[serde(default)]
    pub partly_refunded: Decimal,
    /// A digest of the token that the charge made.
    pub token: Option<String>,
}

impl Line {
    pub fn is_approved(&self) -> bool {
        self.response == 0
    }

    pub fn refunds(&self) -> Decimal {
        if self.refunded { self.amount.amount() } else { self.partly_refunded }
    }
}

pub struct Statement {
    folder: Arc<Folder>,
    lines: Vec<Line>,
}

impl Statement {
    pub fn open(folder: Arc<Folder>) -> Result<Self> {
        let lines = serde_json::from_str(folder.read(FILE)?.as_deref().unwrap_or("[]"));
        Ok(Self { lines: lines.with_context(|| format!("{} is damaged", folder.path(FILE).display()))?, folder })
    }

    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    pub fn find(&self, order: &str) -> Option<&Line> {
        self.lines.iter().find(|line| line.order == order)
    }

    /// Adds a line, or replaces the one of its order.
    pub fn write(&mut self, line: Line) -> Result<()> {
        match self.lines.iter_mut().find(|known| known.order == line.order) {
            Some(known) => *known = line,
            None => self.lines.push(line),
        }
        self.folder.write(FILE, &serde_json::to_string(&self.lines)?)
    }
}
