//! The log of every stack in the test process.

use std::sync::Mutex;

use super::Value;

static LINES: Mutex<Vec<u8>> = Mutex::new(Vec::new());

struct Sink;

impl std::io::Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        LINES.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

pub fn capture() {
    cardledger_platform::logging::init(|| Sink);
}

pub fn all() -> String {
    String::from_utf8(LINES.lock().unwrap().clone()).unwrap()
}

pub fn of_request(id: &str) -> Vec<Value> {
    all().lines().filter(|line| line.contains(id)).map(|line| serde_json::from_str(line).unwrap()).collect()
}
