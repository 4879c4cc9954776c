//! Making the files that a bank would send, and sending them in.

use bytes::Bytes;
use http::Method;

use super::{Account, B, Check, Value, World, column, text};

pub const IBAN: &str = "SE4550000000058398257466";

/// An entry of a camt file. Its XML is valid in version .02, and in .08 once [`camt`] has had it.
#[derive(Clone)]
pub struct Entry {
    pub date: &'static str,
    pub credit: bool,
    pub reversal: bool,
    pub status: &'static str,
    pub currency: &'static str,
    pub amount: String,
    pub bank_reference: Option<String>,
    /// Each one's own bank reference, amount and `RmtInf`.
    pub details: Vec<(Option<String>, String, String)>,
}

fn element(name: &str, content: Option<&String>) -> String {
    content.map(|content| format!("<{name}>{content}</{name}>")).unwrap_or_default()
}

pub fn ocr(reference: &str) -> String {
    format!("<Strd><CdtrRefInf><Tp><CdOrPrtry><Cd>SCOR</Cd></CdOrPrtry></Tp><Ref>{reference}</Ref></CdtrRefInf></Strd>")
}

impl Entry {
    pub fn lump(date: &'static str, amount: &str) -> Self {
        Self {
            date,
            credit: true,
            reversal: false,
            status: "BOOK",
            currency: "SEK",
            amount: amount.to_owned(),
            bank_reference: None,
            details: vec![],
        }
    }

    pub fn payment(date: &'static str, amount: &str, reference: &str) -> Self {
        Self::lump(date, amount).with(None, amount, &ocr(reference))
    }

    pub fn with(mut self, bank_reference: Option<&str>, amount: &str, remittance: &str) -> Self {
        self.details.push((bank_reference.map(str::to_owned), amount.to_owned(), remittance.to_owned()));
        self
    }

    pub fn named(self, bank_reference: &str) -> Self {
        Self { bank_reference: Some(bank_reference.to_owned()), ..self }
    }

    pub fn reversed(self, date: &'static str) -> Self {
        Self { date, credit: false, reversal: true, ..self }
    }

    fn xml(&self) -> String {
        let Self { date, reversal, status, currency, amount, .. } = self;
        let detail = |(reference, amount, remittance): &(Option<String>, String, String)| {
            let references = element("AcctSvcrRef", reference.as_ref()) + "<EndToEndId>NOTPROVIDED</EndToEndId>";
            format!(
                "\n        <TxDtls><Refs>{references}</Refs><AmtDtls><TxAmt><Amt Ccy=\"{currency}\">{amount}</Amt></TxAmt></AmtDtls>\
                 \n          <RltdPties><Dbtr><Nm>Åsa &amp; Örjan</Nm></Dbtr></RltdPties>\n          <RmtInf>{remittance}</RmtInf></TxDtls>"
            )
        };
        let details = Some(self.details.iter().map(detail).collect::<String>()).filter(|details| !details.is_empty());
        format!(
            "    <Ntry>\n      <Amt Ccy=\"{currency}\">{amount}</Amt><CdtDbtInd>{}</CdtDbtInd><RvslInd>{reversal}</RvslInd><Sts>{status}</Sts>\
             \n      <BookgDt><Dt>{date}</Dt></BookgDt><ValDt><Dt>{date}</Dt></ValDt>{}\
             \n      <BkTxCd><Domn><Cd>PMNT</Cd><Fmly><Cd>RCDT</Cd><SubFmlyCd>DMCT</SubFmlyCd></Fmly></Domn></BkTxCd>\n      {}\n    </Ntry>\n",
            if self.credit { "CRDT" } else { "DBIT" },
            element("AcctSvcrRef", self.bank_reference.as_ref()),
            element("NtryDtls", details.as_ref()),
        )
    }
}

/// `kind` is such as `054.001.02`.
pub fn camt(kind: &str, id: &str, entries: &[Entry]) -> String {
    let amount = |entry: &Entry| entry.amount.parse::<rust_decimal::Decimal>().unwrap();
    let (root, report, balances) = if kind.starts_with("053") {
        let booked = entries.iter().filter(|entry| entry.status == "BOOK" && entry.currency == "SEK");
        let closing = booked.fold(
            50_000.into(),
            |sum: rust_decimal::Decimal, entry| if entry.credit { sum + amount(entry) } else { sum - amount(entry) },
        );
        let balance = |code: &str, amount: String| {
            format!(
                "    <Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp><Amt Ccy=\"SEK\">{amount}</Amt><CdtDbtInd>CRDT</CdtDbtInd><Dt><Dt>2027-02-04</Dt></Dt></Bal>\n"
            )
        };
        ("BkToCstmrStmt", "Stmt", balance("OPBD", "50000.00".to_owned()) + &balance("CLBD", closing.to_string()))
    } else {
        ("BkToCstmrDbtCdtNtfctn", "Ntfctn", String::new())
    };
    let (count, sum) = (entries.len(), entries.iter().map(amount).sum::<rust_decimal::Decimal>());
    let mut entries: String = entries.iter().map(Entry::xml).collect();
    if kind.ends_with("08") {
        entries = entries
            .replace("<Sts>", "<Sts><Cd>")
            .replace("</Sts>", "</Cd></Sts>")
            .replace("<Dbtr>", "<Dbtr><Pty>")
            .replace("</Dbtr>", "</Pty></Dbtr>");
    }
    let created = "<CreDtTm>2027-02-04T18:00:00</CreDtTm>";
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Document xmlns=\"urn:iso:std:iso:20022:tech:xsd:camt.{kind}\">\n<{root}>\n  <GrpHdr><MsgId>{id}</MsgId>{created}</GrpHdr>\
         \n  <{report}>\n    <Id>{id}</Id>{created}\n    <Acct><Id><IBAN>{IBAN}</IBAN></Id></Acct>\n{balances}    <TxsSummry><TtlNtries><NbOfNtries>{count}</NbOfNtries>\
         <Sum>{sum}</Sum></TtlNtries></TxsSummry>\n{entries}  </{report}>\n</{root}>\n</Document>\n"
    )
}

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
