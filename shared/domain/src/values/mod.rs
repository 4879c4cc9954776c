//! What every subject is made of: amounts, days, numbers with check digits, text, the ledger and its customers.

pub mod account_no;
pub mod apr;
pub mod calendar;
pub mod card_number;
pub mod check_digit;
pub mod customer;
pub mod language;
pub mod ledger;
pub mod mail_address;
pub mod masking;
pub mod money;
pub mod name;
pub mod percent;
pub mod public_address;
pub mod refusal;
pub mod sealed;
pub mod stamp;
pub mod sums;
pub mod tally;
mod time_zone;
pub mod typed;
