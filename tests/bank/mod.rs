//! The bank's files, in and out.

pub mod autogiro;
pub mod cases;
pub mod doubts;
pub mod histories;
pub mod import;
pub mod rarities;
pub mod rows;
pub mod side_by_side;
