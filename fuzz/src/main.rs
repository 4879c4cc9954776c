//! `fuzz/run` builds and starts this.
#![no_main]

use std::sync::LazyLock;

use cardledger_fuzz::{bank_file, notification, sheet};

static PARSE: LazyLock<fn(&[u8]) -> bool> = LazyLock::new(|| match std::env::var("PARSER").as_deref() {
    Ok("notifications") => notification,
    Ok("sheets" | "workbooks") => sheet,
    _ => bank_file,
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    PARSE(input);
});
