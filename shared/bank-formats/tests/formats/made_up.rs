//! Making camt files as a bank would. The HTTP tests use this file too.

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
