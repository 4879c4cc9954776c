//! `fuzz/run` builds and starts this.
#![no_main]

use std::sync::LazyLock;

use cardledger_fuzz::{bank_file, notification};

static IS_FOR_CARDS: LazyLock<bool> =
    LazyLock::new(|| std::env::var("PARSER").is_ok_and(|name| name == "notifications"));

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let parse = if *IS_FOR_CARDS { notification } else { bank_file };
    parse(input);
});
