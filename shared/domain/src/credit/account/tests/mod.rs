//! The engine's tests. They need no stack: [`run::Run`] stands in for the store and the bank.

mod cases;
mod customer;
mod histories;
mod promises;
mod run;
mod story;
