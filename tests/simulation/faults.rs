//! What goes wrong, and how often.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use crate::support::wire::{Call, Fault, Wire};

/// Returns the running count of faults.
pub fn unleash(wire: &Wire, seed: u64) -> Arc<AtomicUsize> {
    let (dice, count) = (Mutex::new(StdRng::seed_from_u64(seed)), Arc::new(AtomicUsize::new(0)));
    let counter = count.clone();
    wire.sabotage(move |call| {
        let fault = pick(call, dice.lock().unwrap().random_range(0..100));
        counter.fetch_add(usize::from(fault.is_some()), Ordering::SeqCst);
        fault
    });
    count
}

fn pick(call: &Call, roll: u8) -> Option<Fault> {
    let on_index = call.request["IndexName"].is_string();
    // The scheduler asks every shard on every tick, so it gets its faults less often.
    if call.function == "scheduler" && call.operation == "Query" && !roll.is_multiple_of(10) {
        return None;
    }
    Some(match (call.operation.as_str(), roll) {
        (_, 0..3) => Fault::error("ThrottlingException"),
        ("TransactWriteItems", 3..9) => Fault::cancelled("TransactionConflict"),
        ("TransactWriteItems", 9..11) => Fault::cancelled("ThrottlingError"),
        ("TransactWriteItems", 11..17) => Fault::LoseReply,
        ("TransactWriteItems", 17..21) => Fault::DieAfter,
        ("TransactWriteItems", 21..24) => Fault::Die,
        ("TransactWriteItems", 24..30) => Fault::Delay,
        ("UpdateItem", 3..9) => Fault::error("TransactionConflictException"),
        ("UpdateItem", 9..15) => Fault::LoseReply,
        ("BatchGetItem", 3..13) => Fault::LeaveUnprocessed,
        ("Query", 3..25) => Fault::ShortPage,
        ("Query", 25..50) if on_index => Fault::Stale,
        ("SendMessageBatch", 3..13) => Fault::messages_lost(),
        ("SendMessageBatch", 13..33) => Fault::Repeat,
        ("SendMessageBatch", 33..48) => Fault::DeliverLater,
        ("SendMessageBatch", 48..56) => Fault::messages_refused(call),
        ("SendEmail", 3..20) => Fault::LoseReply,
        ("SendEmail", 20..30) => Fault::error("SendingPausedException"),
        ("SendEmail", 30..35) => Fault::Die,
        _ => return None,
    })
}
