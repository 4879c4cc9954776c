//! The credit-account API.

pub mod authorizations;
pub mod billing;
pub mod books;
pub mod campaigns;
pub mod documents;
pub mod lifecycle;
pub mod portfolio;
mod remedies;
mod reminders;
pub mod resources;
pub mod servicing;
mod terms;
