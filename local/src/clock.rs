//! The sandbox's clock. It only moves forward, and its position is kept with the data.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};
use chrono::{DateTime, TimeDelta, Utc};
use serde::{Deserialize, Serialize};

use crate::data::Folder;

const FILE: &str = "clock.json";

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Position {
    StoppedAt(DateTime<Utc>),
    MillisAhead(i64),
}

impl Position {
    fn now(self) -> DateTime<Utc> {
        match self {
            Self::StoppedAt(instant) => instant,
            Self::MillisAhead(millis) => Utc::now() + TimeDelta::milliseconds(millis),
        }
    }
}

/// The time in a data folder, whoever has it.
pub fn read(folder: &Path) -> Result<DateTime<Utc>> {
    let kept = std::fs::read_to_string(folder.join(FILE))
        .with_context(|| format!("cannot read {}", folder.join(FILE).display()))?;
    Ok(serde_json::from_str::<Position>(&kept)?.now())
}

pub struct Clock {
    folder: Arc<Folder>,
    position: Mutex<Position>,
}

impl Clock {
    /// A folder that has a clock keeps it; a new one starts at `stop_at`, or runs `lag` behind.
    pub fn open(folder: Arc<Folder>, stop_at: Option<DateTime<Utc>>, lag: TimeDelta) -> Result<Self> {
        let new = stop_at.map_or(Position::MillisAhead(-lag.num_milliseconds()), Position::StoppedAt);
        let kept = folder.read_or_create(FILE, || Ok(serde_json::to_string(&new)?))?;
        let position =
            serde_json::from_str(&kept).with_context(|| format!("{} is damaged", folder.path(FILE).display()))?;
        let clock = Self { folder, position: Mutex::new(position) };
        if let Some(instant) = stop_at {
            clock.set(Position::StoppedAt(instant.max(clock.now())))?;
        }
        Ok(clock)
    }

    pub fn now(&self) -> DateTime<Utc> {
        self.position().now()
    }

    pub fn is_stopped(&self) -> bool {
        matches!(self.position(), Position::StoppedAt(_))
    }

    /// A running clock runs on from there.
    pub fn advance_to(&self, instant: DateTime<Utc>) -> Result<()> {
        match self.position() {
            _ if instant <= self.now() => Ok(()),
            Position::StoppedAt(_) => self.set(Position::StoppedAt(instant)),
            Position::MillisAhead(_) => self.set(Position::MillisAhead((instant - Utc::now()).num_milliseconds() + 1)),
        }
    }

    fn position(&self) -> Position {
        *self.position.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Saved first, so that no entry is ever later than the clock that a restart finds.
    fn set(&self, position: Position) -> Result<()> {
        self.folder.write(FILE, &serde_json::to_string(&position)?)?;
        *self.position.lock().unwrap_or_else(PoisonError::into_inner) = position;
        Ok(())
    }
}
