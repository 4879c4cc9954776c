//! Accounts that come from another system, and customers who take their data or have it erased.

mod erasure;
mod everything;
mod imports;
mod old_references;
