//! The time and the author of a change.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

/// When something was done, and by whom if not by the schedule.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    pub at: DateTime<Utc>,
    pub by: Option<String>,
}
