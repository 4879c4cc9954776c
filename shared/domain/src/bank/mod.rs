//! The bank's files: payments that come in, and direct debits that go out.

pub mod bank_import;
pub mod columns;
pub mod direct_debit;
pub mod import_record;
pub mod mandate;
pub mod recognition;
pub mod suspense;
pub mod transfer;
