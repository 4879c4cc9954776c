//! What there is to store and to do: the key of every kind of item, and every kind of job.

pub mod jobs;
pub mod keys;
