//! The template, and how AWS differs from the local stack.

pub mod on_aws;
pub mod samples;
pub mod template;
