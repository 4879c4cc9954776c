//! What holds for every request, whichever API it is to.

pub mod access;
pub mod cold_start;
pub mod cost;
pub mod idempotency;
pub mod input;
pub mod openapi;
pub mod overtaking;
pub mod protocol;
pub mod races;
pub mod secrets;
pub mod tokens;
pub mod traces;
