//! The engine's tests. They need no stack: [`run::Run`] stands in for the store and the bank.

mod authorizations;
mod bills;
mod campaigns;
mod cases;
mod changing_terms;
mod customer;
mod debits;
mod disputes;
mod histories;
mod letters;
mod lifecycle;
mod pauses;
mod payoffs;
mod plans;
mod promises;
mod rarities;
mod remedies;
mod run;
mod scene;
mod servicing;
mod shop;
mod staff;
mod story;
mod take_backs;
mod upgrade;
mod write_offs;
