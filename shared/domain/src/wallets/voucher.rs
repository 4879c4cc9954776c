//! A top-up card: registered once, then claimed or redeemed once.

use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::values::money::Money;
use crate::values::sealed::Sealed;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Voucher {
    pub operator: String,
    pub serial: String,
    pub value: Money,
    pub expires_at: Option<DateTime<Utc>>,
    pub magic_code: Sealed,
    pub registered: Registration,
    pub used: Option<(DateTime<Utc>, Use)>,
}

/// Which line of which request stored a voucher. A request that is sent again knows its own by this.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Registration {
    pub at: DateTime<Utc>,
    pub request: String,
    pub index: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Use {
    Claimed { imsi: String },
    Redeemed { customer: String },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(rename = "VoucherStatus")]
pub enum Status {
    Unused,
    Expired,
    Claimed,
    Redeemed,
}

impl Voucher {
    pub fn status(&self, now: DateTime<Utc>) -> Status {
        match &self.used {
            Some((_, Use::Claimed { .. })) => Status::Claimed,
            Some((_, Use::Redeemed { .. })) => Status::Redeemed,
            None if self.expires_at.is_some_and(|expiry| expiry <= now) => Status::Expired,
            None => Status::Unused,
        }
    }

    /// The voucher as used, if it can be.
    pub fn spend(self, how: Use, now: DateTime<Utc>) -> Option<Self> {
        (self.status(now) == Status::Unused).then_some(Self { used: Some((now, how)), ..self })
    }
}
