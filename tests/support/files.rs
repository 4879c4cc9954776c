//! Making the files that a bank would send, and sending them in.

use bytes::Bytes;
use http::Method;

pub use super::made_up::{Entry, IBAN, camt, ocr};
use super::{Account, B, Check, Value, World, column, text};

pub fn notification(entries: &[Entry]) -> String {
    camt("054.001.02", &super::unique(), entries)
}

pub fn statement(entries: &[Entry]) -> String {
    camt("053.001.08", &super::unique(), entries)
}

/// One of Bankgirot's reports. `date` is `YYYYMMDD`, and `end` is its end record from position 15.
pub fn report(name: &str, date: &str, records: &[String], end: &str) -> String {
    let opening = format!("01AUTOGIRO{:14}{date:<20}{name:<20}4711170009912346", "");
    [&[opening], records, &[format!("09{date}9900{end}")]]
        .concat()
        .iter()
        .map(|record| format!("{record:<80}\r\n"))
        .collect()
}

pub fn advice(date: &str, payer: &str, event_and_result: &str) -> String {
    report("AG-MEDAVI", date, &[format!("730009912346{payer:0>16}{:33}{event_and_result}{date}", "")], "0000001")
}

/// The answer to one debit record, with its status.
pub fn specification(debit: &str, status: u8) -> String {
    let (date, paid) = (&debit[2..10], u8::from(status == 0));
    let deposit = (status == 0).then(|| format!("15{:035}{date}00001{:0>18}   00000001", 0, &debit[31..43]));
    let records: Vec<String> = deposit.into_iter().chain([format!("{}{status}", &debit[..79])]).collect();
    report("BET. SPEC & STOPP TK", date, &records, &format!("{paid:06}{paid:012}{:036}", 0))
}

pub fn refund(debit: &str, date: &str) -> String {
    let records =
        [format!("17{:035}{date}00001{:0>18}   00000001", 0, &debit[31..43]), format!("77{}{date}02", &debit[2..69])];
    report("BET. SPEC & STOPP TK", date, &records, &format!("{:036}{:06}{:012}", 0, 1, 1))
}

impl World {
    pub async fn upload(&self, file: impl Into<Bytes>) -> cardledger::client::Answer {
        self.operator.raw(Method::POST, &format!("{B}/bank-files"), file).await
    }

    /// Sends a file in, and returns what it says when it has been worked off.
    pub async fn import(&self, file: impl Into<Bytes>) -> Value {
        let id = text(&self.upload(file).await.is(202)["@id"]);
        self.settle().await;
        let import = self.operator.read(&id).await;
        assert_eq!(import["status"], "done");
        import
    }

    /// What became of each row of a file that has been imported.
    pub async fn rows(&self, import: &Value, fields: &str) -> Vec<String> {
        column(&self.operator.read_all(&text(&import["rows"])).await, fields)
    }

    /// Answers for the oldest payment in suspense.
    pub async fn decide(&self, rel: &str) -> cardledger::client::Answer {
        self.operator.post(&format!("{}/{rel}", text(&self.suspense().await[0]["@id"])), Value::Null).await
    }

    /// How many of a file's payments were booked, unmatched and duplicates.
    pub async fn counts(&self, file: impl Into<Bytes>) -> String {
        column(&[self.import(file).await], "booked unmatched duplicates").concat()
    }

    /// The account's records in the debit files, oldest first.
    pub async fn debits(&self, account: &Account) -> Vec<String> {
        let mut debits = Vec::new();
        for file in self.operator.read_all(&format!("{B}/autogiro-files")).await.iter().rev() {
            let content = self.operator.get(&text(&file["content"])).await.text();
            let own = content.lines().filter(|record| record.starts_with("82") && record[22..29] == account.no);
            debits.extend(own.map(str::to_owned));
        }
        debits
    }

    pub async fn last_debit(&self, account: &Account) -> String {
        self.debits(account).await.pop().unwrap()
    }

    pub async fn suspense(&self) -> Vec<Value> {
        self.operator.read_all(&format!("{B}/unmatched-payments")).await.into_iter().rev().collect()
    }

    /// The balance of one of the lender's accounts.
    pub async fn balance_of(&self, account: &str) -> String {
        let trial = self.operator.read(&format!("{B}/trial-balance")).await;
        super::items(&trial)
            .iter()
            .find(|line| line["account"] == account)
            .map_or("0.00".to_owned(), |line| text(&line["balance"]))
    }
}
