//! The paths that items had before they moved or were renamed. Nothing in the workspace uses them.

pub use crate::bank::{bank_import, columns, mandate, recognition, transfer};
pub use crate::cards::{card, stored_card};
pub use crate::credit::{activity, application, authorization, document, payment, plan};
pub use crate::values::{
    calendar, card_number, check_digit, customer, ledger, masking, money, public_address, refusal, sealed, sums, tally,
    typed,
};
pub use crate::wallets::{tracked, voucher, wallet};

pub mod account {
    pub use crate::credit::account::*;
    pub use crate::values::account_no::AccountNo;
}

pub mod book {
    pub use crate::credit::book::{FinanceCharge as Charge, *};
}

pub mod charge {
    pub use crate::cards::charge::{CardCharge as Charge, *};
}

pub mod direct_debit {
    pub use crate::bank::direct_debit::{AutogiroInstruction as Errand, *};
    pub use crate::credit::debit_days::*;
}

pub mod journal {
    pub use crate::credit::journal::*;
    pub use crate::values::stamp::Stamp;
}

pub mod sighting {
    pub use crate::bank::import_record::{Disposition as Fate, ImportRecord as Sighting};
}

pub mod suspense {
    pub use crate::bank::suspense::*;
    pub use crate::credit::payment::{payment_reference, transfer_of};
}

pub mod terms {
    pub use crate::credit::terms::*;
    pub use crate::values::percent::Percent;
}
