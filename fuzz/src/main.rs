//! `fuzz/run` builds and starts this.
#![no_main]

use std::path::Path;
use std::sync::LazyLock;

use cardledger_fuzz::{bank_file, notification, sheet};

static PARSE: LazyLock<fn(&[u8]) -> bool> = LazyLock::new(|| match std::env::var("PARSER").as_deref() {
    Ok("notifications") => notification,
    Ok("sheets" | "workbooks") => sheet,
    _ => bank_file,
});

/// libFuzzer stops at any panic, but one in a crate that reads workbooks is caught, and refuses the file. It still
/// stops at each that gets out.
fn pass_over_others_panics() {
    let stop = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if panic.location().is_none_or(|place| Path::new(place.file()).is_relative()) {
            stop(panic);
        }
    }));
}

libfuzzer_sys::fuzz_target!(init: pass_over_others_panics(), |input: &[u8]| {
    PARSE(input);
});
