//! Paying sellers, and the accountant's file.

mod settlements;
mod sie;
