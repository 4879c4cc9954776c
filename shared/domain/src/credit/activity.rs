//! Something that was done to an account and moved no money.

use serde::{Deserialize, Serialize};

use crate::values::stamp::Stamp;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Activity {
    pub stamp: Stamp,
    pub what: String,
}
