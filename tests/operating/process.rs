//! The `cardledger` program itself.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use cardledger::client::Client;
use tempfile::TempDir;

use crate::support::*;

pub fn cardledger(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cardledger"));
    command.args(arguments);
    command
}

pub struct Running {
    child: Child,
    /// Kept open, so that the program can go on printing.
    _output: BufReader<std::process::ChildStdout>,
    pub printed: String,
    pub url: String,
}

impl Running {
    /// Starts the program on a free port, and reads its output through the line that holds `last`.
    pub fn start(arguments: &[&str], data: &Path, last: &str) -> Self {
        let mut child = cardledger(arguments)
            .arg("--data")
            .arg(data)
            .args(["--port", "0"])
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (mut output, mut printed) = (BufReader::new(child.stdout.take().unwrap()), String::new());
        while !printed.contains(last) && output.read_line(&mut printed).unwrap() > 0 {}
        let url = printed
            .split_whitespace()
            .find(|word| word.starts_with("http://127.0.0.1:"))
            .unwrap_or_default()
            .trim_end_matches('.')
            .to_owned();
        Self { child, _output: output, printed, url }
    }

    pub fn caller(&self) -> Caller {
        Caller(Client::new(&self.url).unwrap())
    }
}

/// `kill -9`.
impl Drop for Running {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

#[tokio::test]
async fn the_first_start_plays_three_months_and_keeps_serving() {
    let data = TempDir::new().unwrap();
    let first = Running::start(&[], data.path(), "Ctrl-C");
    let token = first.printed.split("TOKEN=").nth(1).unwrap().lines().next().unwrap().to_owned();
    let accounts = Caller(first.caller().0.with_token(&token)).read(&format!("{B}/accounts")).await;
    assert!(first.printed.contains(&format!("{}{B}/accounts", first.url)));
    let bills: Vec<_> =
        first.printed.lines().filter(|line| line.ends_with(" closed") || line.ends_with(" open")).collect();
    assert_eq!(bills.len(), 3, "{}", first.printed);
    assert!(bills[2].contains(&text(&items(&accounts)[0]["totalBalance"])));
    drop(first);

    let second = Running::start(&[], data.path(), "Ctrl-C");
    assert!(!second.printed.contains("Its bills"));
    assert_eq!(items(&Caller(second.caller().0.with_token(&token)).read(&format!("{B}/accounts")).await).len(), 1);
}

#[tokio::test]
async fn acknowledged_writes_the_clock_and_due_work_survive_kill_9() {
    let data = TempDir::new().unwrap();
    let serve = || Running::start(&["serve", "--clock", "2027-01-01T08:00:00Z"], data.path(), "The clock stands");
    let running = serve();
    let operator = running.caller().sign_in(json!({"sub": "op", "scope": "operator"})).await;
    assert!(items(&operator.read(&format!("{B}/profiles")).await).is_empty());
    operator.put(&format!("{B}/profiles/p"), json!({})).await.is(200);
    let opening = json!({"accountProfileType": "p", "customerNo": "c", "creditLimit": 1});
    let account = text(&operator.post(&format!("{B}/accounts"), opening).await.is(201)["@id"]);
    operator.post("/sandbox/clock", json!({"now": "2027-01-10T08:00:00Z"})).await.is(200);
    for reference in 0..20 {
        operator
            .post(
                &format!("{account}/payments"),
                json!({"amount": 1, "paymentDate": "2027-01-10", "reference": reference}),
            )
            .await
            .is(201);
    }
    drop(running);

    let running = serve();
    let operator = running.caller().sign_in(json!({"sub": "op", "scope": "operator"})).await;
    assert_eq!(operator.read("/sandbox/clock").await["now"], "2027-01-10T08:00:00Z");
    operator.post("/sandbox/clock", json!({"now": "2027-01-09T08:00:00Z"})).await.is_invalid(&["now"]);
    operator.post("/sandbox/clock", json!({"now": "2027-01-15T08:00:00Z"})).await.is(200);
    assert_eq!(column(&operator.read_all(&format!("{account}/bills")).await, "closingBalance"), ["20.00"]);
}

#[tokio::test]
async fn a_taken_port_and_a_folder_in_use_get_clear_messages() {
    let (data, other) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    let running = Running::start(&["serve"], data.path(), "is serving");
    let port = running.url.rsplit(':').next().unwrap();

    for (port, folder, message) in [
        (port, &other, format!("port {port} is already in use")),
        ("0", &data, "is in use by another cardledger".to_owned()),
    ] {
        let output = cardledger(&["serve", "--port", port, "--data"]).arg(folder.path()).output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains(&message), "{output:?}");
    }
    running.caller().read("/health").await;
}
