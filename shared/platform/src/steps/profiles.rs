//! Finding a profile, and holding its terms to the ledger's ceilings.

use cardledger_domain::credit::term::Term;
use cardledger_domain::values::ledger::Ledger;
use cardledger_domain::values::typed::{tidy, trimmed};
use rust_decimal::Decimal;

use crate::plumbing::http::form::{Checked, Invalid};
use crate::{Result, Tx, keys};

/// The name of the profile that looks like this, or else the name that a new one gets.
pub async fn stored_name(tx: &mut Tx, given: &str) -> Result<String> {
    if tx.get(&keys::profile(given)).await?.is_some() {
        return Ok(given.to_owned());
    }
    let alike = tx.only(&keys::profiles(), |profile| tidy(&profile.name) == tidy(given)).await?;
    Ok(alike.into_iter().next().map_or_else(|| trimmed(given), |profile| profile.name))
}

pub fn check_ceilings(terms: &[Term], ledger: &Ledger) -> Checked<()> {
    Invalid::gather(terms.iter().filter_map(|term| {
        let (ceiling, _) = term.above(&ledger.ceilings)?;
        Some(above_ceiling(term.name(), ceiling))
    }))
}

pub fn above_ceiling(field: &str, ceiling: Decimal) -> Invalid {
    Invalid::new(format!("Must not be above the ledger's ceiling of {ceiling}")).at(field)
}
