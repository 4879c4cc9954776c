//! The engine's tests. They need no stack: [`run::Run`] stands in for the store and the bank.

mod bills;
mod cases;
mod customer;
mod histories;
mod letters;
mod lifecycle;
mod promises;
mod run;
mod scene;
mod servicing;
mod story;
