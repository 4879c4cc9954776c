//! The operator's commands and console, webhooks, and due work.

pub mod commands;
pub mod console;
pub mod process;
pub mod restore;
pub mod webhooks;
pub mod work;
